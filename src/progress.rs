//! Tells the caller how far a long call has got, and lets it stop the call.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use crate::error::{refuse, Result};

/// Gets the name of a stage and the share of it that is done, and returns whether to go on.
pub type Progress = Box<dyn FnMut(&str, f64) -> bool>;

/// Within a stage, the callback rests this long.
const PAUSE: Duration = Duration::from_millis(50);

thread_local! {
    /// With the time of its last call.
    static CALLBACK: RefCell<Option<(Progress, Instant)>> = const { RefCell::new(None) };
}

/// Sets the callback of this thread's long calls: the accuracy option, fits, projections, recovery and the bending
/// error. It runs on this thread, as each stage starts and then some 20 times a second. Stages may recur.
///
/// A call that it stops has the kind [`Stopped`](crate::ErrorKind::Stopped), and changes nothing.
pub fn set_progress(callback: Option<Progress>) {
    put(callback.map(|callback| (callback, Instant::now())));
}

/// A call from a thread-exit handler finds no callback.
fn put(callback: Option<(Progress, Instant)>) -> Option<(Progress, Instant)> {
    CALLBACK.try_with(|own| own.replace(callback)).ok()?
}

/// Fails if the caller wants to stop.
pub(crate) fn tell(stage: &str, share: f64) -> Result<()> {
    // The callback is out of its place while it runs, so its own calls of the library do not come back to it.
    let Some((mut callback, mut last)) = put(None) else { return Ok(()) };
    let is_due = share == 0.0 || last.elapsed() >= PAUSE;
    let goes_on = !is_due || callback(stage, share);
    if is_due {
        last = Instant::now();
    }
    put(Some((callback, last)));
    if !goes_on {
        refuse!(Stopped, "the progress callback stopped the call while {stage}");
    }
    Ok(())
}

/// Runs work that could not be undone if it were stopped.
pub(crate) fn unstoppable<R>(work: impl FnOnce() -> R) -> R {
    let callback = put(None);
    let result = work();
    put(callback);
    result
}
