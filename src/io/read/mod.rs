//! Mesh readers, one module a format. Each scans the [`files`] into a [`model`], and tags it once it is [`linked`].

mod abaqus;
mod dyna;
mod files;
mod format;
mod frames;
mod gmsh;
mod growth;
mod ids;
mod left_out;
mod linked;
mod model;
mod nastran;
mod numbers;
mod obj;
mod off;
mod reading;
mod scanner;
mod stl;
mod text;
mod vtk;

use std::path::Path;

use crate::error::Result;
use crate::{Mesh, MeshOptions};
use format::Format;
use linked::Linked;
use reading::Reading;

impl Mesh {
    /// Reads and repairs an OBJ, OFF, STL, Gmsh, Abaqus, LS-DYNA, Nastran or VTK file, whatever its name.
    ///
    /// A file whose z is all zero, to rounding, gives `dim` 2. Groups, sets and parts become tags.
    pub fn read(path: impl AsRef<Path>) -> Result<Mesh> {
        read(path.as_ref(), &MeshOptions::default())
    }

    /// Like [`Mesh::read`], with options.
    pub fn read_with(options: &MeshOptions, path: impl AsRef<Path>) -> Result<Mesh> {
        read(path.as_ref(), options)
    }

    /// Like [`Mesh::read`], but points at most `tolerance` apart become one first.
    pub fn read_welded(path: impl AsRef<Path>, tolerance: f64) -> Result<Mesh> {
        read(path.as_ref(), MeshOptions::default().set_weld(tolerance)?)
    }
}

fn read(path: &Path, options: &MeshOptions) -> Result<Mesh> {
    let reading = Reading::new(path, options);
    let mesh = scan(&reading).and_then(|linked| {
        reading.leave_lines();
        linked.into_input()?.into_mesh(options)
    });
    mesh.map_err(|error| reading.locate(error))
}

fn scan(reading: &Reading) -> Result<Linked<'_>> {
    let scanner = files::open_top(reading)?;
    match Format::of(&reading.top(), &scanner)? {
        Format::Abaqus => abaqus::read(&scanner),
        Format::Dyna => dyna::read(&scanner),
        Format::Gmsh => gmsh::read(&scanner),
        Format::Nastran => nastran::read(&scanner),
        Format::Obj => obj::read(&scanner),
        Format::Off => off::read(&scanner),
        Format::Stl => stl::read(&scanner),
        Format::Vtk => vtk::legacy::read(&scanner),
        Format::VtkXml => vtk::xml::read(&scanner),
    }
}
