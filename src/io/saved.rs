//! Saves and loads a space. docs/saved-spaces.md gives the layout.
//!
//! A file holds what defines the space, not its operators: the mesh, the options, the refined
//! faces and the control points. The control points are in the order of the function numbers, so
//! that order is part of the format.

use std::path::Path;
use std::sync::Arc;

use super::atomic::write_file;
use super::sections::{put_sections, take_sections, Sections};
use crate::base::Base;
use crate::bytes::{put, put_array, take, take_array};
use crate::error::{refuse, Error, ErrorKind, Result};
use crate::forest::Outline;
use crate::ids::VertexId;
use crate::level::Tilt;
use crate::memory;
use crate::mesh::Mesh;
use crate::options::{Geometry, Options};
use crate::space::{Report, ShapeFrom, Space};
use crate::workers::Workers;

const MAGIC: [u8; 8] = *b"THUSPACE";
const FORMAT: u32 = 3;
/// The magic, the format and the file's length.
const HEADER: usize = 20;

impl Space {
    /// The space as the bytes of a saved file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let size = self.mesh().encoded_size() + 24 * self.function_count() + 5 * self.element_count() + 1024;
        memory::ensure(size, 2, "saving")?;
        let mut out = Vec::with_capacity(size);
        put(&mut out, MAGIC);
        put(&mut out, FORMAT);
        put(&mut out, 0u64);
        self.mesh().encode(&mut out);
        put_levels(&mut out, &self.options);
        put(&mut out, self.options.grading);
        put(&mut out, self.options.max_elements as u64);
        put(&mut out, self.options.corner_tilt as u8);
        put(&mut out, self.options.accuracy.unwrap_or(0.0));
        let outline = self.basis.outline();
        put_array(&mut out, &outline.pinned);
        put_array(&mut out, &outline.refined);
        put(&mut out, self.revision);
        let Report { marked, closure, elements_gained, functions_gained } = self.report;
        put(&mut out, [marked as i64, closure as i64, elements_gained, functions_gained]);
        put(&mut out, [self.control.from as u8, self.dim() as u8]);
        put_array(&mut out, &self.control_points());
        put_sections(&mut out, self);
        let length = out.len() as u64 + 4;
        out[HEADER - 8..HEADER].copy_from_slice(&length.to_le_bytes());
        let sum = crc32fast::hash(&out);
        put(&mut out, sum);
        Ok(out)
    }

    /// Saves the space. A file that is there is replaced only once the new one is whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = self.to_bytes()?;
        write_file(path.as_ref(), |out| out.write_all(&bytes))
    }

    /// Loads a saved space, with the same numbering and control points. It has one thread.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let failed = |cause: std::io::Error| {
            Error::new(ErrorKind::Io, format!("cannot read {}: {cause}", path.display()))
        };
        let about = std::fs::metadata(path).map_err(failed)?;
        if !about.is_file() {
            refuse!(Io, "cannot read {}: it is not a regular file", path.display());
        }
        memory::ensure(usize::try_from(about.len()).unwrap_or(usize::MAX), 1, "the saved file")?;
        Self::from_bytes(&std::fs::read(path).map_err(failed)?)
            .map_err(|error| Error::new(error.kind(), format!("{}: {error}", path.display())))
    }

    /// As [`Self::load`], from the bytes of a saved file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (format, body) = unwrap(bytes)?;
        decode(format, body).map_err(|error| match error.kind() {
            ErrorKind::OutOfMemory | ErrorKind::CorruptFile | ErrorKind::NewerFormat => error,
            _ => Error::new(ErrorKind::CorruptFile, format!("the saved space is damaged: {error}")),
        })
    }

    /// A number that is equal for spaces with the same mesh, options and refined faces, and so with
    /// the same numbering and operators. The control points and tags do not count.
    pub fn checksum(&self) -> u64 {
        let mesh = self.mesh();
        let mut rest = Vec::new();
        put_levels(&mut rest, &self.options);
        put_array(&mut rest, &self.basis.outline().refined);
        if self.basis.base().has_affine_corners() {
            put(&mut rest, Tilt::Affine as u8);
        }
        if mesh.is_second_order() && self.options.follows_midsides() {
            put(&mut rest, ShapeFrom::Fit as u8);
        }
        mesh.periods().into_iter().for_each(|period| put(&mut rest, period));
        let sizes = [mesh.dim(), mesh.point_count(), mesh.quad_count()].map(|size| size as u64);
        let points = mesh.points().iter().map(|x| x.to_bits());
        let words = sizes
            .into_iter()
            .chain(points)
            .chain(mesh.quads().as_flattened().iter().map(|&v| v.into()))
            .chain(mesh.last_crease_sides().map(u64::from))
            .chain(rest.into_iter().map(u64::from));
        // Each step is a bijection of the sum, so a change in any one word changes the result.
        words.fold(0x243F_6A88_85A3_08D3, |sum, word| {
            let mixed = (sum ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            mixed ^ mixed >> 32
        })
    }
}

/// The options that shape each level.
fn put_levels(out: &mut Vec<u8>, options: &Options) {
    put(out, [options.beta, options.corner_angle]);
    put_array(
        out,
        &options.corners.iter().map(|(vertex, &corner)| [vertex.0, corner.into()]).collect::<Vec<_>>(),
    );
    put(out, options.geometry as u8);
}

/// Checks the frame that all formats share, and returns the format and what lies in it.
fn unwrap(bytes: &[u8]) -> Result<(u32, &[u8])> {
    if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
        refuse!(CorruptFile, "this is not a saved thu space");
    }
    let Some((body, sum)) = bytes.split_last_chunk::<4>().filter(|(body, _)| body.len() >= HEADER) else {
        refuse!(CorruptFile, "the saved space is cut short: it has only {} bytes", bytes.len());
    };
    let mut rest = &body[MAGIC.len()..];
    let (format, length): (u32, u64) = (take(&mut rest)?, take(&mut rest)?);
    if format > FORMAT {
        refuse!(
            NewerFormat,
            "the space was saved in format {format}, and this version of thu reads up to format {FORMAT}"
        );
    }
    if length != bytes.len() as u64 {
        let fault = if length > bytes.len() as u64 { "is cut short" } else { "has bytes past its end" };
        refuse!(CorruptFile, "the saved space {fault}: it has {} bytes, not {length}", bytes.len());
    }
    if format == 0 || crc32fast::hash(body) != u32::from_le_bytes(*sum) {
        refuse!(CorruptFile, "the saved space has been altered: its checksum does not match");
    }
    Ok((format, rest))
}

fn take_flag(value: u32) -> Result<bool> {
    if value > 1 {
        refuse!(InvalidArgument, "a flag is {value}");
    }
    Ok(value == 1)
}

fn decode(format: u32, mut bytes: &[u8]) -> Result<Space> {
    let bytes = &mut bytes;
    let mut mesh = Mesh::decode(format, bytes)?;
    let mut options = Options::default();
    options.set_beta(take(bytes)?)?.set_corner_angle(take(bytes)?)?;
    for [vertex, corner] in take_array::<[u32; 2]>(bytes)? {
        options.set_corner(VertexId(vertex), take_flag(corner)?);
    }
    options.set_geometry(Geometry::from_code(take::<u8>(bytes)?.into())?).set_grading(take(bytes)?)?;
    options.set_max_elements(usize::try_from(take::<u64>(bytes)?).unwrap_or(usize::MAX))?;
    let affine = format >= 2 && take_flag(take::<u8>(bytes)?.into())?;
    options.corner_tilt = if affine { Tilt::Affine } else { Tilt::Square };
    let (accuracy, pinned) =
        if format >= 2 { (take::<f64>(bytes)?, take_array(bytes)?) } else { (0.0, Vec::new()) };
    if accuracy != 0.0 {
        options.set_accuracy(accuracy)?.check()?;
    }
    let outline = Outline { pinned, refined: take_array(bytes)? };
    let revision = take(bytes)?;
    let [marked, closure, elements_gained, functions_gained] = take::<[i64; 4]>(bytes)?;
    let [from, dim] = take::<[u8; 2]>(bytes)?;
    let points = take_array::<f64>(bytes)?;
    let Some(from) =
        [ShapeFrom::Mesh, ShapeFrom::Caller, ShapeFrom::Fit].into_iter().find(|&known| known as u8 == from)
    else {
        refuse!(InvalidArgument, "{from} is no source of control points");
    };
    let sections = if format >= 3 { take_sections(bytes, &mut mesh)? } else { Sections::default() };
    if !bytes.is_empty()
        || marked.min(closure) < 0
        || (from != ShapeFrom::Caller && usize::from(dim) != mesh.dim())
    {
        refuse!(InvalidArgument, "its last fields do not fit the rest");
    }

    let base = Arc::new(Base::new(&mesh, &options)?);
    let mut space = Space::grown(base, &outline, &options, Workers::default(), None)?;
    space.restore_control_points(dim.into(), &points, from)?;
    space.revision = revision;
    space.fit = sections.fit;
    space.since_step.is_lost = revision > 0 || from != ShapeFrom::Mesh;
    space.report =
        Report { marked: marked as usize, closure: closure as usize, elements_gained, functions_gained };
    Ok(space)
}
