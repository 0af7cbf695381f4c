//! The progress of long calls.

use std::ffi::{c_char, c_void, CString};

use super::guard::guard;
use super::status::thu_status;

/// Gets the name of a stage, the share of it that is done, from 0 to 1, and the caller's own pointer. It returns 0 to go
/// on, and anything else to stop. It must return, and must not use the handles of the call that is running.
pub type thu_progress =
    Option<unsafe extern "C" fn(stage: *const c_char, share: f64, data: *mut c_void) -> i32>;

/// Sets the callback of this thread's long calls: the accuracy option, fits, projections, recovery and the bending
/// error. It runs on this thread, as each stage starts and then some 20 times a second. Stages may recur.
///
/// A call that it stops gives `THU_ERROR_STOPPED`, and changes nothing.
///
/// @param[in] callback The callback, or NULL for none.
/// @param[in,out] data Any pointer, which is passed on to it.
#[no_mangle]
pub unsafe extern "C" fn thu_progress_set(callback: thu_progress, data: *mut c_void) -> thu_status {
    guard(|| {
        crate::set_progress(callback.map(|callback| -> crate::Progress {
            Box::new(move |stage, share| {
                let stage = CString::new(stage).unwrap_or_default();
                // SAFETY: the caller vouches for the callback and its pointer, until it sets another.
                unsafe { callback(stage.as_ptr(), share, data) == 0 }
            })
        }));
        Ok(())
    })
}
