//! Status values and messages.

use libc::c_char;

use super::args::{optional, put, text};
use super::guard::{guard, last_message, set_message};
use crate::error::{refuse, INDEX_BASE};

/// What a call returns: `THU_OK` or a `THU_ERROR_*` value. The values never change.
pub type thu_status = i32;

/// The call succeeded.
pub const THU_OK: thu_status = 0;
/// A required pointer is NULL.
pub const THU_ERROR_NULL_POINTER: thu_status = 1;
/// A count is negative, or an array has the wrong length.
pub const THU_ERROR_INVALID_COUNT: thu_status = 2;
/// An id names nothing.
pub const THU_ERROR_OUT_OF_RANGE: thu_status = 3;
/// A number is NaN or infinite.
pub const THU_ERROR_NOT_FINITE: thu_status = 4;
/// The mesh has no faces.
pub const THU_ERROR_EMPTY_MESH: thu_status = 5;
/// A face names one vertex twice.
pub const THU_ERROR_REPEATED_VERTEX: thu_status = 6;
/// More than two faces share an edge.
pub const THU_ERROR_NON_MANIFOLD_EDGE: thu_status = 7;
/// The faces at a vertex do not form one fan.
pub const THU_ERROR_NON_MANIFOLD_VERTEX: thu_status = 8;
/// The surface has only one side.
pub const THU_ERROR_NOT_ORIENTABLE: thu_status = 9;
/// An interior vertex of valence 2 cannot be repaired.
pub const THU_ERROR_LOW_VALENCE: thu_status = 10;
/// An output array is too short.
pub const THU_ERROR_BUFFER_TOO_SMALL: thu_status = 11;
/// Refinement would pass the deepest level.
pub const THU_ERROR_DEPTH_LIMIT: thu_status = 12;
/// A size passes a stated limit.
pub const THU_ERROR_SIZE_LIMIT: thu_status = 13;
/// A value lies outside what the call allows.
pub const THU_ERROR_INVALID_ARGUMENT: thu_status = 14;
/// The geometry has collapsed, so a direction or a derivative does not exist.
pub const THU_ERROR_DEGENERATE: thu_status = 15;
/// A file cannot be read or written.
pub const THU_ERROR_IO: thu_status = 16;
/// A mesh file breaks the rules of its format.
pub const THU_ERROR_PARSE: thu_status = 17;
/// The input uses a feature that the library does not support.
pub const THU_ERROR_UNSUPPORTED: thu_status = 18;
/// Physical derivatives were asked for exactly at an extraordinary vertex.
pub const THU_ERROR_SINGULAR_POINT: thu_status = 19;
/// Two spaces do not share a mesh and options, or are not nested as the call needs.
pub const THU_ERROR_INCOMPATIBLE: thu_status = 20;
/// No item matches a name, an id or a point.
pub const THU_ERROR_NOT_FOUND: thu_status = 21;
/// A saved space is cut short or altered.
pub const THU_ERROR_CORRUPT_FILE: thu_status = 22;
/// A saved space comes from a later version of the library.
pub const THU_ERROR_NEWER_FORMAT: thu_status = 23;
/// A space failed its self-check.
pub const THU_ERROR_CHECK_FAILED: thu_status = 24;
/// An element is turned over.
pub const THU_ERROR_FOLDED: thu_status = 25;
/// An iteration did not reach its tolerance.
pub const THU_ERROR_NO_CONVERGENCE: thu_status = 26;
/// The system refused the memory that the call needs.
pub const THU_ERROR_OUT_OF_MEMORY: thu_status = 27;
/// A fault in the library itself. If the call was changing a space, that space can only be freed.
pub const THU_ERROR_INTERNAL: thu_status = 28;
/// The callback of `thu_progress_set` has stopped the call.
pub const THU_ERROR_STOPPED: thu_status = 29;

// The header needs literals; this keeps them equal to the kinds that are returned.
const _: () = {
    use crate::ErrorKind::*;
    assert!(THU_ERROR_NULL_POINTER == NullPointer as i32);
    assert!(THU_ERROR_INVALID_COUNT == InvalidCount as i32);
    assert!(THU_ERROR_OUT_OF_RANGE == OutOfRange as i32);
    assert!(THU_ERROR_NOT_FINITE == NotFinite as i32);
    assert!(THU_ERROR_EMPTY_MESH == EmptyMesh as i32);
    assert!(THU_ERROR_REPEATED_VERTEX == RepeatedVertex as i32);
    assert!(THU_ERROR_NON_MANIFOLD_EDGE == NonManifoldEdge as i32);
    assert!(THU_ERROR_NON_MANIFOLD_VERTEX == NonManifoldVertex as i32);
    assert!(THU_ERROR_NOT_ORIENTABLE == NotOrientable as i32);
    assert!(THU_ERROR_LOW_VALENCE == LowValence as i32);
    assert!(THU_ERROR_BUFFER_TOO_SMALL == BufferTooSmall as i32);
    assert!(THU_ERROR_DEPTH_LIMIT == DepthLimit as i32);
    assert!(THU_ERROR_SIZE_LIMIT == SizeLimit as i32);
    assert!(THU_ERROR_INVALID_ARGUMENT == InvalidArgument as i32);
    assert!(THU_ERROR_DEGENERATE == Degenerate as i32);
    assert!(THU_ERROR_IO == Io as i32);
    assert!(THU_ERROR_PARSE == Parse as i32);
    assert!(THU_ERROR_UNSUPPORTED == Unsupported as i32);
    assert!(THU_ERROR_SINGULAR_POINT == SingularPoint as i32);
    assert!(THU_ERROR_INCOMPATIBLE == Incompatible as i32);
    assert!(THU_ERROR_NOT_FOUND == NotFound as i32);
    assert!(THU_ERROR_CORRUPT_FILE == CorruptFile as i32);
    assert!(THU_ERROR_NEWER_FORMAT == NewerFormat as i32);
    assert!(THU_ERROR_CHECK_FAILED == CheckFailed as i32);
    assert!(THU_ERROR_FOLDED == Folded as i32);
    assert!(THU_ERROR_NO_CONVERGENCE == NoConvergence as i32);
    assert!(THU_ERROR_OUT_OF_MEMORY == OutOfMemory as i32);
    assert!(THU_ERROR_INTERNAL == Internal as i32);
    assert!(THU_ERROR_STOPPED == Stopped as i32);
};

/// Copies this thread's last message, cut to fit and terminated. Returns its full length in
/// bytes, without the terminator. A call that succeeds leaves the message as it was.
///
/// @param[in] capacity Bytes in `message`, with room for the terminator.
/// @param[out] message `[capacity]` UTF-8 text, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_last_error(capacity: i32, message: *mut c_char) -> i32 {
    let text = last_message();
    if capacity > 0 {
        let fits = (0..=text.len().min(capacity as usize - 1)).rev().find(|&k| text.is_char_boundary(k));
        let length = fits.unwrap_or(0);
        // SAFETY: the caller vouches for `capacity` bytes, and `length` is below that.
        if let Some(out) = unsafe { optional(message.cast::<u8>(), length + 1) } {
            out[..length].copy_from_slice(&text.as_bytes()[..length]);
            out[length] = 0;
        }
    }
    i32::try_from(text.len()).unwrap_or(i32::MAX)
}

/// Replaces this thread's last message. It is meant for bindings that refuse an argument themselves.
///
/// @param[in] message Terminated UTF-8 text.
#[no_mangle]
pub unsafe extern "C" fn thu_set_last_error(message: *const c_char) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        set_message(text(message, "message")?.to_owned());
        Ok(())
    })
}

/// Sets how this thread's messages count: from 0 (the default) or from 1. It is meant for
/// bindings with one-based ids. The arguments of all calls stay zero-based.
///
/// @param[in] base 0 or 1.
/// @param[out] previous The base before this call, or NULL.
#[no_mangle]
pub unsafe extern "C" fn thu_set_message_base(base: i32, previous: *mut i32) -> thu_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        if !(0..=1).contains(&base) {
            refuse!(InvalidArgument, "base is {base}, and must be 0 or 1");
        }
        put(previous, INDEX_BASE.replace(base.into()) as i32);
        Ok(())
    })
}
