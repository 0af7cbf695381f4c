//! Turns errors and panics into a status and this thread's last message.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::float_mode::HostMode;
use crate::error::{Error, ErrorKind, Result};

thread_local! {
    static INSIDE: Cell<bool> = const { Cell::new(false) };
    static MESSAGE: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Runs the body of an exported call. Returns its status: 0, or the number of the error's kind.
#[inline]
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> i32 {
    let mut body = Some(body);
    guarded(&mut || body.take().map_or(Ok(()), |body| body()))
}

/// It has no type parameter, so it is compiled once and not for each call.
fn guarded(body: &mut dyn FnMut() -> Result<()>) -> i32 {
    static HOOK: Once = Once::new();
    HOOK.call_once(silence_own_panics);
    let _host_mode = HostMode::suspend();
    let outcome = INSIDE.with(|inside| {
        // A progress callback may make calls of its own.
        let was_inside = inside.replace(true);
        let outcome = panic::catch_unwind(AssertUnwindSafe(body));
        inside.set(was_inside);
        outcome
    });
    match outcome {
        Ok(Ok(())) => 0,
        Ok(Err(error)) => record(&error),
        Err(payload) => {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
            record(&Error::new(ErrorKind::Internal, format!("internal fault in thu: {text}")))
        }
    }
}

/// Panics of other Rust code in the process still reach the hook that was there.
fn silence_own_panics() {
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let worker = std::thread::current().name().is_some_and(|name| name == "thu");
        if !INSIDE.get() && !worker {
            previous(info);
        }
    }));
}

#[cold]
fn record(error: &Error) -> i32 {
    set_message(error.to_string());
    error.kind() as i32
}

pub(super) fn set_message(text: String) {
    // A call from a thread-exit handler finds the message gone; the status still tells.
    let _ = MESSAGE.try_with(|message| message.replace(text));
}

pub(super) fn last_message() -> String {
    MESSAGE.try_with(|message| message.borrow().clone()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(guard(|| panic!("lost {}", 7)), ErrorKind::Internal as i32);
        assert_eq!(last_message(), "internal fault in thu: lost 7");
    }
}
