//! Opens a mesh or a saved space.

use std::io::Read;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use thu::{Geometry, Mesh, MeshOptions, Options, Space};

use crate::output::Progress;
use crate::{Failure, Result};

#[derive(Args)]
pub struct Input {
    /// A mesh (.obj .off .stl .msh .inp .k .bdf .vtk .vtu) or a saved space (.thu)
    #[arg(value_name = "FILE")]
    pub path: PathBuf,
    /// Threads for building and checking
    #[arg(long, value_name = "N", default_value_t = 1)]
    threads: usize,
    #[command(flatten, next_help_heading = "Options for a mesh (a saved space has its own)")]
    building: Building,
}

#[derive(Args, Default, PartialEq)]
struct Building {
    /// Join points that lie within this distance
    #[arg(long, value_name = "TOLERANCE")]
    weld: Option<f64>,
    /// Allow ribs and other joints, and keep every fold that is sharper than this; 180 gives joints alone
    #[arg(long, value_name = "DEGREES")]
    creases: Option<f64>,
    /// Make creases of a tag's edges and of the border of its faces, as between two materials; may repeat
    #[arg(long, value_name = "NAME")]
    crease_tag: Vec<String>,
    /// Make a crease of the edge between two nodes, counted from 0 in the file's order; may repeat
    #[arg(long, value_name = "A,B", value_parser = parse_edge)]
    crease_edge: Vec<[u32; 2]>,
    /// Keep only the faces of this tag; may repeat
    #[arg(long, value_name = "NAME")]
    select: Vec<String>,
    /// Leave solid elements out, instead of refusing the file
    #[arg(long)]
    skip_solids: bool,
    /// Take a flat mesh in any plane as planar
    #[arg(long)]
    flatten: bool,
    /// Join triangles into quads, which saves most of the functions that they would cost
    #[arg(long)]
    pair_triangles: bool,
    /// Join the boundary edges that this translation carries onto each other; up to three times
    #[arg(long, value_name = "X,Y[,Z]", value_parser = parse_period, allow_hyphen_values = true)]
    period: Vec<[f64; 3]>,
    /// Take the periods from a Gmsh file's $Periodic
    #[arg(long)]
    file_periods: bool,
    /// Fit the mesh's shape, and refine until the bending error is at most this; 0.005 suits plates and shells
    #[arg(long, value_name = "TOLERANCE")]
    accuracy: Option<f64>,
    /// How the points give the geometry [default: element-mesh]
    #[arg(long, value_enum)]
    geometry: Option<Reading>,
    /// The D-patch parameter at level 0, between 0 and 1 [default: 0.4]
    #[arg(long)]
    beta: Option<f64>,
    /// How far from straight the boundary must turn to have a corner [default: 35]
    #[arg(long, value_name = "DEGREES")]
    corner_angle: Option<f64>,
    /// Let at most this many levels act on one element
    #[arg(long, value_name = "LEVELS")]
    grading: Option<u32>,
    /// Refuse to pass this many elements
    #[arg(long, value_name = "N")]
    max_elements: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Reading {
    /// Every quad is an element, and the surface lies near the points
    ElementMesh,
    /// The points are control points, and the outer layer of quads is no element
    ControlNet,
    /// Every quad is an element, and the surface passes through the points
    Interpolate,
}

fn parse_edge(text: &str) -> std::result::Result<[u32; 2], String> {
    let node = |word: &str| word.trim().parse().map_err(|_| format!("{word:?} is no node number"));
    let (from, to) = text.split_once(',').ok_or("an edge is two nodes with a comma between")?;
    Ok([node(from)?, node(to)?])
}

fn parse_period(text: &str) -> std::result::Result<[f64; 3], String> {
    match text
        .split(',')
        .map(|word| word.trim().parse())
        .collect::<std::result::Result<Vec<f64>, _>>()
        .as_deref()
    {
        Ok(&[x, y]) => Ok([x, y, 0.0]),
        Ok(&[x, y, z]) => Ok([x, y, z]),
        _ => Err("a period is two or three numbers with commas between".into()),
    }
}

impl Input {
    pub fn open(&self) -> Result<Space> {
        let misused = |error: thu::Error| Failure::Usage(error.to_string());
        let options = self.options().map_err(misused)?;
        let mesh_options = self.mesh_options().map_err(misused)?;
        if self.is_saved() {
            if self.building != Building::default() {
                return Err(Failure::Usage(format!(
                    "{} is a saved space, so the options for a mesh do not apply",
                    self.path.display()
                )));
            }
            let mut space = Progress::step("loading", || Space::load(&self.path))?;
            space.set_threads(self.threads)?;
            return Ok(space);
        }
        let mesh = Progress::step("reading", || Mesh::read_with(&mesh_options, &self.path))?;
        Ok(Progress::step("building", || Space::new(&mesh, &options))?)
    }

    /// Solvers give their restart files any name, so the first bytes count too.
    fn is_saved(&self) -> bool {
        let mut start = [0; 8];
        let marked = self.path.is_file()
            && std::fs::File::open(&self.path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *b"THUSPACE";
        marked || self.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("thu"))
    }

    fn mesh_options(&self) -> thu::Result<MeshOptions> {
        let given = &self.building;
        let mut options = MeshOptions::default();
        options
            .set_skip_solids(given.skip_solids)
            .set_flatten(given.flatten)
            .set_pair_triangles(given.pair_triangles)
            .set_file_periods(given.file_periods)
            .set_periods(3, given.period.as_flattened())?;
        if let Some(tolerance) = given.weld {
            options.set_weld(tolerance)?;
        }
        if let Some(degrees) = given.creases {
            options.set_crease_angle(degrees)?;
        }
        // Even an empty list would allow joints.
        if !given.crease_edge.is_empty() {
            options.add_creases(&given.crease_edge)?;
        }
        for name in &given.crease_tag {
            options.add_crease_tag(name);
        }
        for name in &given.select {
            options.select_tag(name);
        }
        Ok(options)
    }

    fn options(&self) -> thu::Result<Options> {
        let given = &self.building;
        let mut options = Options::default();
        options.set_threads(self.threads)?.set_geometry(match given.geometry {
            None | Some(Reading::ElementMesh) => Geometry::ElementMesh,
            Some(Reading::ControlNet) => Geometry::ControlNet,
            Some(Reading::Interpolate) => Geometry::Interpolate,
        });
        if let Some(tolerance) = given.accuracy {
            options.set_accuracy(tolerance)?;
        }
        if let Some(beta) = given.beta {
            options.set_beta(beta)?;
        }
        if let Some(degrees) = given.corner_angle {
            options.set_corner_angle(degrees)?;
        }
        if let Some(levels) = given.grading {
            options.set_grading(levels)?;
        }
        if let Some(count) = given.max_elements {
            options.set_max_elements(count)?;
        }
        Ok(options)
    }
}
