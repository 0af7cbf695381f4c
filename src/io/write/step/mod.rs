//! STEP (ISO 10303-21, with the schema of AP 214): a B-spline face for each quad, joined by shared edges.

mod patch;
mod shells;
mod text;

use std::io;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::error::{refuse, Result};
use crate::io::atomic::write_file;
use crate::level::CORNERS;
use crate::memory;
use crate::mesh::Tag;
use crate::space::{ShapeFrom, Space};
use patch::{Patch, Patches};
use shells::{Shell, Topology};
use text::{list, logical, Entities, Id, Real, Text};

/// The name of each unit of length here and in STEP, and its millimetres.
const UNITS: [(&str, &str, f64); 10] = [
    ("mm", "MILLI", 1.0),
    ("um", "MICRO", 1e-3),
    ("cm", "CENTI", 10.0),
    ("m", "", 1e3),
    ("km", "KILO", 1e6),
    ("uin", "MICROINCH", 25.4e-6),
    ("mil", "MIL", 25.4e-3),
    ("in", "INCH", 25.4),
    ("ft", "FOOT", 304.8),
    ("mi", "MILE", 1_609_344.0),
];
/// The first units are the metre with a prefix.
const METRIC: usize = 5;

/// What has been written of the faces, edges and vertices.
#[derive(Default)]
struct Written {
    surfaces: Vec<Id>,
    /// By edge: its curve, and then the edge itself.
    edges: Vec<Id>,
    vertices: FxHashMap<u32, Id>,
    faces: Vec<Id>,
}

impl Space {
    /// Writes the geometry as STEP, exactly. Each connected piece is a shell, or a solid if it is closed, and each tag is a layer.
    ///
    /// `unit` is that of the coordinates: "um", "mm", "cm", "m", "km", "uin", "mil", "in", "ft" or "mi". `None` takes it from
    /// a tag such as "unit_m", which a space from CAD has, and else means "mm".
    pub fn write_step(&self, path: impl AsRef<Path>, unit: Option<&str>) -> Result<()> {
        let place = |name: &str| UNITS.iter().position(|known| known.0 == name);
        let tagged = self.mesh().tags().iter().find_map(|tag| place(tag.name().strip_prefix("unit_")?));
        let Some(unit) = unit.map_or(tagged.or(place("mm")), place) else {
            let known = UNITS.map(|known| known.0).join(", ");
            refuse!(
                InvalidArgument,
                "the unit is {:?}, and must be one of {known}",
                unit.unwrap_or_default()
            );
        };
        // Refinement does not move the mesh's own geometry, so that needs none of its knots.
        let is_plain = self.control.from == ShapeFrom::Mesh && self.revision > 0;
        let plain = is_plain.then(|| Self::plain(self.mesh(), &self.options)).transpose()?;
        let space = plain.as_ref().unwrap_or(self);
        let patches = Patches::of(space)?;
        let topology = Topology::of(space)?;
        memory::ensure(topology.quads.len(), 160, "writing STEP")?;
        write_file(path.as_ref(), |out| {
            let out = &mut Entities::begin(out)?;
            let mut written = write_surfaces(out, &patches, &topology)?;
            write_edges(out, &topology, &mut written)?;
            write_faces(out, space, &topology, &mut written)?;
            let context = write_context(out, unit)?;
            write_product(out, &topology.shells, &written.faces, context)?;
            space
                .mesh()
                .tags()
                .iter()
                .try_for_each(|tag| write_layer(out, space, tag, &topology, &written))?;
            out.end()
        })
    }
}

/// The multiplicities of cubic knots between which the slopes agree, and then the knots.
fn knots(knots: &[f64]) -> [String; 2] {
    let multiplicities = (0..knots.len()).map(|k| if k == 0 || k + 1 == knots.len() { 4 } else { 2 });
    [list(multiplicities), list(knots.iter().copied().map(Real))]
}

/// Each edge and each vertex takes its geometry from the first face that has it.
fn write_surfaces(out: &mut Entities, patches: &Patches, topology: &Topology) -> io::Result<Written> {
    let mut written = Written::default();
    for (root, corners) in topology.quads.iter().enumerate() {
        let Patch { knots: [u, v], points } = patches.get(root);
        let mut ids = Vec::with_capacity(points.len());
        for point in &points {
            ids.push(out.add(format_args!("CARTESIAN_POINT('',{})", list(point.iter().copied().map(Real))))?);
        }
        let columns = 2 * u.len();
        let rows = 2 * v.len();
        let at = |i: usize, j: usize| ids[i + columns * j];
        let net = list((0..columns).map(|i| list((0..rows).map(|j| at(i, j)))));
        let [u_counts, u_knots] = knots(&u);
        let [v_counts, v_knots] = knots(&v);
        written.surfaces.push(out.add(format_args!(
            "B_SPLINE_SURFACE_WITH_KNOTS('',3,3,{net},.UNSPECIFIED.,.F.,.F.,.U.,{u_counts},{v_counts},{u_knots},{v_knots},.UNSPECIFIED.)"
        ))?);
        for (side, (i, j)) in CORNERS.into_iter().enumerate() {
            let i = i * (columns - 1);
            let j = j * (rows - 1);
            if let std::collections::hash_map::Entry::Vacant(place) = written.vertices.entry(corners[side]) {
                place.insert(out.add(format_args!("VERTEX_POINT('',{})", at(i, j)))?);
            }
            if topology.edge_of[4 * root + side] as usize == written.edges.len() {
                let (points, [counts, knots]) = match side % 2 {
                    0 => (list((0..columns).map(|i| at(i, j))), knots(&u)),
                    _ => (list((0..rows).map(|j| at(i, j))), knots(&v)),
                };
                written.edges.push(out.add(format_args!(
                    "B_SPLINE_CURVE_WITH_KNOTS('',3,{points},.UNSPECIFIED.,.F.,.U.,{counts},{knots},.UNSPECIFIED.)"
                ))?);
            }
        }
    }
    Ok(written)
}

/// An edge also gets its line in the parameters of its faces. A reader could not find that by projection at an
/// extraordinary vertex, where the derivatives vanish.
fn write_edges(out: &mut Entities, topology: &Topology, written: &mut Written) -> io::Result<()> {
    let plane = out.add(format_args!(
        "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('',''))"
    ))?;
    let mut corners = Vec::new();
    for (i, j) in CORNERS {
        corners.push(out.add(format_args!("CARTESIAN_POINT('',({i}.,{j}.))"))?);
    }
    // By side: backwards, and forwards.
    let mut lines = Vec::new();
    for (side, back) in (0..8).map(|k| (k / 2, 1 - k % 2)) {
        let ends = list([side + back, side + 1 - back].into_iter().map(|corner| corners[corner % 4]));
        let line = out.add(format_args!(
            "B_SPLINE_CURVE_WITH_KNOTS('',1,{ends},.POLYLINE_FORM.,.F.,.F.,(2,2),(0.,1.),.UNSPECIFIED.)"
        ))?;
        lines.push(out.add(format_args!("DEFINITIONAL_REPRESENTATION('',({line}),{plane})"))?);
    }
    for (sides, edge) in topology.sides_of.iter().zip(&mut written.edges) {
        let mut in_faces = Vec::new();
        // The format has room for two.
        for &side in sides.iter().take(2) {
            let line = lines[2 * (side as usize % 4) + usize::from(topology.runs_with_edge(side))];
            in_faces
                .push(out.add(format_args!("PCURVE('',{},{line})", written.surfaces[side as usize / 4]))?);
        }
        let curve =
            out.add(format_args!("SURFACE_CURVE('',{edge},{},.CURVE_3D.)", list(in_faces.into_iter())))?;
        let [start, end] = topology.ends_of_edge(sides[0]).map(|vertex| written.vertices[&vertex]);
        *edge = out.add(format_args!("EDGE_CURVE('',{start},{end},{curve},.T.)"))?;
    }
    Ok(())
}

/// A face has the name of the smallest tag that holds it.
fn write_faces(
    out: &mut Entities,
    space: &Space,
    topology: &Topology,
    written: &mut Written,
) -> io::Result<()> {
    let mut tags: Vec<&Tag> = space.mesh().tags().iter().collect();
    tags.sort_by_key(|tag| std::cmp::Reverse(tag.faces().len()));
    let mut names = vec![""; space.mesh().quad_count()];
    tags.iter().for_each(|tag| tag.faces().iter().for_each(|quad| names[quad.index()] = tag.name()));
    for (root, &is_turned) in (0..).zip(&topology.is_turned) {
        let mut sides = Vec::new();
        for side in 4 * root..4 * root + 4 {
            let edge = written.edges[topology.edge_of[side as usize] as usize];
            sides.push(out.add(format_args!(
                "ORIENTED_EDGE('',*,*,{edge},{})",
                logical(topology.runs_with_edge(side))
            ))?);
        }
        let outline = out.add(format_args!("EDGE_LOOP('',{})", list(sides.into_iter())))?;
        let sense = logical(!is_turned);
        let bound = out.add(format_args!("FACE_OUTER_BOUND('',{outline},{sense})"))?;
        let name = Text(names[space.basis.base().face(root).index()]);
        let surface = written.surfaces[root as usize];
        written.faces.push(out.add(format_args!("ADVANCED_FACE({name},({bound}),{surface},{sense})"))?);
    }
    Ok(())
}

fn write_context(out: &mut Entities, unit: usize) -> io::Result<Id> {
    let (_, name, millimetres) = UNITS[unit];
    let prefix = match if unit < METRIC { name } else { "MILLI" } {
        "" => "$".into(),
        prefix => format!(".{prefix}."),
    };
    let mut length = out.add(format_args!("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.METRE.))"))?;
    if unit >= METRIC {
        let factor = out
            .add(format_args!("LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length})", Real(millimetres)))?;
        let powers = out.add(format_args!("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)"))?;
        length = out.add(format_args!(
            "(CONVERSION_BASED_UNIT('{name}',{factor})LENGTH_UNIT()NAMED_UNIT({powers}))"
        ))?;
    }
    let angle = out.add(format_args!("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))"))?;
    let solid_angle = out.add(format_args!("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())"))?;
    // The geometry is exact, so this is the usual least tolerance of a CAD kernel.
    let gap = Real(1e-7 / millimetres);
    let gap = out.add(format_args!(
        "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({gap}),{length},'distance_accuracy_value','')"
    ))?;
    out.add(format_args!(
        "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({gap}))\
         GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT('',''))"
    ))
}

fn write_product(out: &mut Entities, shells: &[Shell], faces: &[Id], context: Id) -> io::Result<()> {
    let mut items = Vec::new();
    let mut open = Vec::new();
    for Shell { roots, is_solid } in shells {
        let kind = if *is_solid { "CLOSED" } else { "OPEN" };
        let shell = out
            .add(format_args!("{kind}_SHELL('',{})", list(roots.iter().map(|&root| faces[root as usize]))))?;
        match is_solid {
            true => items.push(out.add(format_args!("MANIFOLD_SOLID_BREP('',{shell})"))?),
            false => open.push(shell),
        }
    }
    // Within one model, a reader keeps the edges that shells share.
    if !open.is_empty() {
        items.push(out.add(format_args!("SHELL_BASED_SURFACE_MODEL('',{})", list(open.into_iter())))?);
    }
    let kind = match shells.iter().filter(|shell| shell.is_solid).count() {
        0 => "MANIFOLD_SURFACE_",
        solids if solids == shells.len() => "ADVANCED_BREP_",
        _ => "",
    };
    let shape =
        out.add(format_args!("{kind}SHAPE_REPRESENTATION('',{},{context})", list(items.into_iter())))?;
    let field = out.add(format_args!("APPLICATION_CONTEXT('automotive design')"))?;
    out.add(format_args!(
        "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{field})"
    ))?;
    let discipline = out.add(format_args!("PRODUCT_CONTEXT('',{field},'mechanical')"))?;
    let product = out.add(format_args!("PRODUCT('thu','thu','',({discipline}))"))?;
    out.add(format_args!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"))?;
    let version = out.add(format_args!("PRODUCT_DEFINITION_FORMATION('','',{product})"))?;
    let stage = out.add(format_args!("PRODUCT_DEFINITION_CONTEXT('part definition',{field},'design')"))?;
    let definition = out.add(format_args!("PRODUCT_DEFINITION('design','',{version},{stage})"))?;
    let property = out.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{definition})"))?;
    out.add(format_args!("SHAPE_DEFINITION_REPRESENTATION({property},{shape})")).map(drop)
}

fn write_layer(
    out: &mut Entities,
    space: &Space,
    tag: &Tag,
    topology: &Topology,
    written: &Written,
) -> io::Result<()> {
    let base = space.basis.base();
    let faces = tag.faces().iter().filter_map(|&quad| Some(written.faces[base.root(quad)? as usize]));
    let on_boundary = tag.edges().iter().filter_map(|&edge| base.boundary_side(edge));
    let sides = on_boundary.chain(tag.inner_edges().iter().filter_map(|&edge| base.inner_side(edge)));
    let edges = sides.map(|side| written.edges[topology.edge_of[side as usize] as usize]);
    let vertices = tag.points().iter().filter_map(|point| written.vertices.get(&point.0).copied());
    let members = faces.chain(edges).chain(vertices);
    if members.clone().next().is_some() {
        out.add(format_args!("PRESENTATION_LAYER_ASSIGNMENT({},'',{})", Text(tag.name()), list(members)))?;
    }
    Ok(())
}
