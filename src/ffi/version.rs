//! The version of the library, and of its binary interface.

use super::args::put;
use super::status::{thu_status, THU_OK};

/// The major version of this header. `thu_version` gives that of the library in use.
pub const THU_VERSION_MAJOR: i32 = 0;
/// The minor version of this header.
pub const THU_VERSION_MINOR: i32 = 3;
/// The patch version of this header.
pub const THU_VERSION_PATCH: i32 = 0;
/// The N of libthu.so.N. It changes only if a call or a constant is removed or altered.
#[allow(dead_code, reason = "CMake reads it from the header")]
pub const THU_ABI_VERSION: i32 = 1;

// The header needs literals; this keeps them equal to the version in Cargo.toml.
const _: () = {
    const fn equals(text: &str, number: i32) -> bool {
        matches!(i32::from_str_radix(text, 10), Ok(parsed) if parsed == number)
    }
    assert!(equals(env!("CARGO_PKG_VERSION_MAJOR"), THU_VERSION_MAJOR));
    assert!(equals(env!("CARGO_PKG_VERSION_MINOR"), THU_VERSION_MINOR));
    assert!(equals(env!("CARGO_PKG_VERSION_PATCH"), THU_VERSION_PATCH));
};

/// Gets the version of the library in use, which may be later than that of the header.
///
/// @param[out] major As `THU_VERSION_MAJOR`.
/// @param[out] minor As `THU_VERSION_MINOR`.
/// @param[out] patch As `THU_VERSION_PATCH`.
#[no_mangle]
pub unsafe extern "C" fn thu_version(major: *mut i32, minor: *mut i32, patch: *mut i32) -> thu_status {
    // SAFETY: the module's contract.
    unsafe {
        put(major, THU_VERSION_MAJOR);
        put(minor, THU_VERSION_MINOR);
        put(patch, THU_VERSION_PATCH);
    }
    THU_OK
}
