//! Opens the caller's file, and those that it includes.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::reading::Reading;
use super::scanner::Scanner;
use super::{stl, text};
use crate::error::{refuse, Error, Result};
use crate::memory;

/// The most files that may include one another in a chain.
const MAX_INCLUDE_DEPTH: usize = 32;
/// The most bytes in one file.
const MAX_FILE_SIZE: u64 = 32 << 30;
/// What one look for an included file takes from the allowance.
const LOOK_COST: usize = 64;

/// Opens the caller's file.
pub(super) fn open_top(reading: &Reading) -> Result<Scanner<'_>> {
    let path = reading.top();
    let bytes = load(&path)?;
    if bytes.trim_ascii().is_empty() {
        refuse!(EmptyMesh, "the file is empty");
    }
    reading.grant(bytes.len());
    reading.known.borrow_mut().insert(path.canonicalize().unwrap_or(path), 0);
    Ok(Scanner::new(reading, 0, bytes))
}

/// Runs `read` on an included file. It is looked for beside the caller's file, where a solver would
/// run, then beside the file that names it, and then in `folders`, which count from the caller's file.
pub(super) fn include<'a>(
    reading: &'a Reading,
    name: &str,
    folders: &[String],
    read: impl FnOnce(&Scanner<'a>) -> Result<()>,
) -> Result<()> {
    if reading.open.borrow().len() > MAX_INCLUDE_DEPTH {
        refuse!(SizeLimit, "including {name:?} passes the limit of {MAX_INCLUDE_DEPTH} nested includes");
    }
    let (path, canonical) = find(reading, name, folders)?;
    if is_open(reading, &canonical) {
        refuse!(Parse, "{name:?} includes itself");
    }
    let bytes =
        load(&path).map_err(|error| Error::new(error.kind(), format!("including {name:?}: {error}")))?;
    let known = reading.known.borrow().get(&canonical).copied();
    let file = known.unwrap_or(reading.names.borrow().len() as u32);
    if known.is_some() {
        reading.spend(bytes.len())?;
    } else {
        reading.grant(bytes.len());
        reading.names.borrow_mut().push(path);
        reading.known.borrow_mut().insert(canonical, file);
    }
    let place = reading.place.get();
    reading.open.borrow_mut().push(file);
    read(&Scanner::new(reading, file, bytes))?;
    reading.open.borrow_mut().pop();
    reading.place.set(place);
    Ok(())
}

/// Whether a file to include can be found.
pub(super) fn exists(reading: &Reading, name: &str) -> bool {
    !find(reading, name, &[]).is_err_and(|error| error.kind() == crate::ErrorKind::Io)
}

fn is_open(reading: &Reading, canonical: &Path) -> bool {
    reading.known.borrow().get(canonical).is_some_and(|file| reading.open.borrow().contains(file))
}

/// The path of an included file, as found and in canonical form.
fn find(reading: &Reading, name: &str, folders: &[String]) -> Result<(PathBuf, PathBuf)> {
    if name.is_empty() {
        refuse!(Parse, "the name of the file to include is missing");
    }
    // Decks written on Windows part their folders with backslashes.
    let portable = |name: &str| name.replace('\\', "/");
    let beside =
        |file: u32| reading.names.borrow()[file as usize].parent().unwrap_or(Path::new("")).to_owned();
    let look_in = |folder: PathBuf| {
        let path = folder.join(portable(name));
        reading.spend(LOOK_COST + path.as_os_str().len())?;
        Ok(path.canonicalize().ok().map(|canonical| (path, canonical)))
    };
    match (look_in(beside(0))?, look_in(beside(reading.place.get().file))?) {
        // A file that is being read cannot be the one that is meant.
        (Some(first), Some(second)) if is_open(reading, &first.1) => return Ok(second),
        (Some(first), Some(second)) if first.1 != second.1 => {
            reading.note("included from beside the top file, though a namesake lies nearer", name);
            return Ok(first);
        }
        (Some(found), _) | (None, Some(found)) => return Ok(found),
        (None, None) => {}
    }
    for folder in folders {
        if let Some(found) = look_in(beside(0).join(portable(folder)))? {
            return Ok(found);
        }
    }
    refuse!(Io, "the included file {name:?} cannot be found");
}

fn load(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| Error::new(crate::ErrorKind::Io, format!("the file cannot be read: {error}"));
    // Asked before opening, because opening a FIFO waits for a writer.
    let metadata = std::fs::metadata(path).map_err(failed)?;
    if !metadata.is_file() {
        refuse!(Io, "it is not a regular file");
    }
    let size = metadata.len();
    if size > MAX_FILE_SIZE {
        refuse!(SizeLimit, "the file has {size} bytes, and the limit is {MAX_FILE_SIZE}");
    }
    memory::ensure(usize::try_from(size).unwrap_or(usize::MAX), 1, "the file")?;
    let mut bytes = Vec::with_capacity(size as usize);
    // No more than the stated size: some files of the kernel claim to be empty and never end.
    std::fs::File::open(path).and_then(|file| file.take(size).read_to_end(&mut bytes)).map_err(failed)?;
    // The title of a binary STL file may look like any encoding. Only text in UTF-32 can pass for such a file.
    let may_be_stl = !bytes.chunks_exact(4).all(|unit| unit[2..] == [0, 0]);
    if may_be_stl && stl::is_binary(&bytes) {
        return Ok(bytes);
    }
    text::normalise(bytes)
}
