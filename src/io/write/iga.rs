//! The .iga file of Rhino's T-splines. Its readers want single spaces, and no comments or blank lines.

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::analysis::Trace;
use crate::bits::Bits;
use crate::error::{refuse, Result};
use crate::ids::{ElementId, FunctionId, TagId};
use crate::io::atomic::write_file;
use crate::memory;
use crate::mesh::{ends_of, pack};
use crate::space::Space;

const SIDES: [&str; 4] = ["BOTTOM", "RIGHT", "TOP", "LEFT"];

/// The first line of an .iga file. Some readers take only one of the two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IgaType {
    /// `type plane`, for a planar space only.
    Plane = 0,
    /// `type surface`.
    Surface = 1,
}

fn line<T: Display>(out: &mut dyn Write, words: impl Iterator<Item = T>) -> io::Result<()> {
    for (k, word) in words.enumerate() {
        write!(out, "{}{word}", if k == 0 { "" } else { " " })?;
    }
    writeln!(out)
}

/// The shortest text that reads back as the same double.
fn real(x: f64) -> String {
    format!("{x:?}")
}

/// The three sets of a tag.
struct Sets {
    name: String,
    functions: Vec<FunctionId>,
    elements: Vec<ElementId>,
    sides: Vec<(ElementId, u8)>,
}

impl Sets {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let side = |&(element, side): &(ElementId, u8)| format!("{element} {}", SIDES[usize::from(side)]);
        self.write_one(out, "node", self.functions.iter())?;
        self.write_one(out, "elem", self.elements.iter())?;
        self.write_one(out, "side", self.sides.iter().map(side))
    }

    fn write_one(
        &self,
        out: &mut dyn Write,
        what: &str,
        items: impl ExactSizeIterator<Item = impl Display>,
    ) -> io::Result<()> {
        if items.len() == 0 {
            return Ok(());
        }
        write!(out, "set {} {what} {} ", items.len(), self.name)?;
        line(out, items)
    }
}

impl Space {
    /// Writes the operators as an .iga file. A tag gives a set of elements, a set of sides, and a
    /// set of the functions that act on those and on its points, each where it is not empty.
    pub fn write_iga(&self, path: impl AsRef<Path>, kind: IgaType) -> Result<()> {
        if kind == IgaType::Plane && self.dim() != 2 {
            refuse!(InvalidArgument, "a surface in space cannot be written with the type plane");
        }
        let points = self.points_in_space()?;
        memory::ensure(self.mesh().tags().len(), 4 * size_of::<Sets>(), "the sets")?;
        let mut names = HashSet::new();
        let mut sets = Vec::new();
        for (id, tag) in (0..).map(TagId).zip(self.mesh().tags()) {
            // A name is one word of ASCII, and no two are alike.
            memory::ensure(tag.name().len(), 4, "the sets")?;
            let mut name: String =
                tag.name().chars().map(|c| if c.is_ascii_graphic() { c } else { '_' }).collect();
            while !names.insert(name.clone()) {
                name = format!("{name}_{id}");
            }
            sets.push(self.sets_of(id, name)?);
        }
        write_file(path.as_ref(), |out| {
            writeln!(out, "type {}", if kind == IgaType::Plane { "plane" } else { "surface" })?;
            writeln!(out, "nodeN {}\nelemN {}", self.function_count(), self.element_count())?;
            points
                .iter()
                .try_for_each(|&[x, y, z]| writeln!(out, "node {} {} {} 1.0", real(x), real(y), real(z)))?;
            for element in self.elements() {
                writeln!(out, "belem {} 3 3", element.function_count())?;
                line(out, element.functions())?;
                element.operator().try_for_each(|(_, row)| line(out, row.iter().copied().map(real)))?;
            }
            sets.iter().try_for_each(|sets| sets.write(out))
        })
    }

    fn sets_of(&self, tag: TagId, name: String) -> Result<Sets> {
        let elements = self.tag_elements(tag)?;
        let mut sides = self.boundary_sides(Some(tag))?;
        let lines = self.line_sides(tag)?;
        memory::grow(&mut sides, lines.len(), "the sets")?;
        sides.extend(lines);
        let mut on_edges = self.functions_on(&sides, Trace::Value)?;
        let mesh = self.mesh();
        let members = self.mesh().tag(tag)?;
        let mut on_lines = Bits::new(mesh.point_count());
        let edges = members.edges().iter().chain(members.inner_edges());
        on_lines
            .extend(edges.flat_map(|&edge| ends_of(mesh.quads(), pack(edge))).map(|point| point as usize));
        for &point in members.points().iter().filter(|point| !on_lines.contains(point.index())) {
            memory::grow(&mut on_edges, self.max_element_functions(), "the sets")?;
            on_edges.extend(self.node_rows(&[point])?.columns().iter().map(|&function| FunctionId(function)));
        }
        let on_faces = elements.iter().flat_map(|element| self.element_at(element.index()).functions());

        let mut acts = memory::filled(self.function_count(), false, "the sets")?;
        on_faces.chain(on_edges).for_each(|function| acts[function.index()] = true);
        let count = acts.iter().filter(|&&acts| acts).count();
        memory::ensure(count, size_of::<FunctionId>(), "the sets")?;
        let mut functions = Vec::with_capacity(count);
        functions.extend((0..).map(FunctionId).zip(acts).filter(|&(_, acts)| acts).map(|(id, _)| id));
        Ok(Sets { name, functions, elements, sides })
    }
}
