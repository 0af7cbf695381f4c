//! The one error type. Its kinds are the status values of the C interface.

use std::cell::Cell;
use std::fmt;

/// The result of a call that can be refused.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call was refused. The numbers are the C status values and never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(i32)]
pub enum ErrorKind {
    /// A required pointer is NULL.
    NullPointer = 1,
    /// A count is negative, or an array has the wrong length.
    InvalidCount = 2,
    /// An id names nothing.
    OutOfRange = 3,
    /// A number is NaN or infinite.
    NotFinite = 4,
    /// The mesh has no faces.
    EmptyMesh = 5,
    /// A face names one vertex twice.
    RepeatedVertex = 6,
    /// More than two faces share an edge.
    NonManifoldEdge = 7,
    /// The faces at a vertex do not form one fan.
    NonManifoldVertex = 8,
    /// The surface has only one side.
    NotOrientable = 9,
    /// An interior vertex of valence 2 cannot be repaired.
    LowValence = 10,
    /// An output array is too short.
    BufferTooSmall = 11,
    /// Refinement would pass the deepest level.
    DepthLimit = 12,
    /// A size passes a stated limit.
    SizeLimit = 13,
    /// A value lies outside what the call allows.
    InvalidArgument = 14,
    /// The geometry has collapsed, so a direction or a derivative does not exist.
    Degenerate = 15,
    /// A file cannot be read or written.
    Io = 16,
    /// A mesh file breaks the rules of its format.
    Parse = 17,
    /// The input uses a feature that the library does not support.
    Unsupported = 18,
    /// Physical derivatives were asked for exactly at an extraordinary vertex.
    SingularPoint = 19,
    /// Two spaces do not share a mesh and options, or are not nested as the call needs.
    Incompatible = 20,
    /// No item matches a name, an id or a point.
    NotFound = 21,
    /// A saved space is cut short or altered.
    CorruptFile = 22,
    /// A saved space comes from a later version of the library.
    NewerFormat = 23,
    /// A space failed its self-check.
    CheckFailed = 24,
    /// An element is turned over.
    Folded = 25,
    /// An iteration did not reach its tolerance.
    NoConvergence = 26,
    /// The system refused the memory that the call needs.
    OutOfMemory = 27,
    /// A fault in the library itself.
    Internal = 28,
    /// The progress callback has stopped the call.
    Stopped = 29,
}

/// A refused call: its kind, and a message that names the cause and the item.
#[derive(Clone, Debug)]
pub struct Error(Box<(ErrorKind, String)>);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0 .1)
    }
}

impl std::error::Error for Error {}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new((kind, message.into())))
    }

    /// Why the call was refused.
    pub fn kind(&self) -> ErrorKind {
        self.0 .0
    }
}

/// Returns early with an [`Error`]: `refuse!(OutOfRange, "element {}", Shown(e))`.
macro_rules! refuse {
    ($kind:ident, $($message:tt)+) => {
        return Err($crate::error::Error::new($crate::error::ErrorKind::$kind, format!($($message)+)))
    };
}
pub(crate) use refuse;

thread_local! {
    /// What the caller calls the first item: 1 under the Fortran module, else 0.
    pub(crate) static INDEX_BASE: Cell<i64> = const { Cell::new(0) };
}

/// A zero-based index in a message, printed in the caller's own numbering.
pub(crate) struct Shown<T>(pub T);

impl<T: Copy + TryInto<i64>> fmt::Display for Shown<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let index = self.0.try_into().unwrap_or(i64::MAX);
        index.saturating_add(INDEX_BASE.get()).fmt(f)
    }
}

/// Refuses an id that is not below `count`. `what` is a singular noun.
#[inline]
pub(crate) fn check_id(what: &str, id: u32, count: usize) -> Result<usize> {
    if id as usize >= count {
        return Err(out_of_range(what, id, count));
    }
    Ok(id as usize)
}

#[cold]
fn out_of_range(what: &str, id: u32, count: usize) -> Error {
    // Negative ids from C arrive with the same bits, and are shown as the caller wrote them.
    let id = Shown(id as i32);
    let message = match count {
        0 => format!("{what} {id} is out of range: there are none"),
        _ => format!("{what} {id} is out of range {} to {}", Shown(0), Shown(count - 1)),
    };
    Error::new(ErrorKind::OutOfRange, message)
}

/// Refuses an array of another length than `wanted`.
pub(crate) fn check_length(name: &str, length: usize, wanted: usize) -> Result<()> {
    if length != wanted {
        refuse!(InvalidCount, "{name} has {length} entries, not the {wanted} needed");
    }
    Ok(())
}

/// Refuses an array that holds NaN or an infinity.
pub(crate) fn check_finite(name: &str, values: &[f64]) -> Result<()> {
    // A pass with no early exit becomes vector code.
    if values.iter().fold(true, |finite, x| finite & x.is_finite()) {
        return Ok(());
    }
    match values.iter().position(|x| !x.is_finite()) {
        Some(k) => refuse!(NotFinite, "entry {} of {name} is {}", Shown(k), values[k]),
        None => Ok(()),
    }
}

/// Refuses a field without components.
pub(crate) fn check_components(components: usize) -> Result<()> {
    if components == 0 {
        refuse!(InvalidCount, "a field needs at least one component");
    }
    Ok(())
}
