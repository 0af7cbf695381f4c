//! Lists that grow with a file.

use crate::error::{refuse, Result};
use crate::memory;

/// Grows a list as the file delivers items, never by a count that it claims.
pub(super) fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    if list.len() == list.capacity() {
        grow(list)?;
    }
    list.push(item);
    Ok(())
}

#[cold]
fn grow<T>(list: &mut Vec<T>) -> Result<()> {
    /// What must remain for the small requests, which cannot fail politely, until a list next grows.
    const HEADROOM: usize = 1 << 20;
    if list.try_reserve(1).is_err() {
        refuse!(OutOfMemory, "the system refused the memory to read further");
    }
    memory::ensure(HEADROOM.min(8 * size_of_val(&list[..])), 1, "reading further")
}
