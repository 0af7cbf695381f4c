//! VTK's XML unstructured grid, with each element as an exact Bézier cell.

use std::io::{self, Write};
use std::path::Path;

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use crate::analysis::{weighed, Lagrange, Rule};
use crate::bernstein::net_through;
use crate::bytes::Field as Bytes;
use crate::error::{check_components, check_finite, check_length, refuse, Result};
use crate::io::atomic::write_file;
use crate::space::{Element, Space};

const BEZIER_QUADRILATERAL: u8 = 77;
/// The Bézier point at each position of a cell: corners, sides in the direction of their parameter, interior.
const CELL_ORDER: [usize; 16] = [0, 3, 15, 12, 1, 2, 7, 11, 13, 14, 4, 8, 5, 6, 9, 10];
type Property = fn(&Element) -> u32;
/// The cell data that every file has.
const BUILT_IN: [(&str, Property); 3] =
    [("level", |e| e.address().level), ("kind", |e| e.kind() as u32), ("face", |e| e.address().face.0)];

/// Named results to write with a space.
#[derive(Clone, Debug, Default)]
pub struct Fields(Vec<Named>);

/// What a result has its values for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Functions,
    Elements,
    /// So many in each direction.
    GaussPoints(usize),
}

#[derive(Clone, Debug)]
struct Named {
    name: String,
    place: Place,
    components: usize,
    values: Vec<f64>,
}

impl Fields {
    /// Adds a spline, with the coefficients `field[components * function + c]`.
    pub fn add_field(&mut self, name: &str, components: usize, field: &[f64]) -> Result<&mut Self> {
        self.add(name, Place::Functions, components, field)
    }

    /// Adds data that is constant on each element: `values[components * element + c]`.
    pub fn add_element_data(&mut self, name: &str, components: usize, values: &[f64]) -> Result<&mut Self> {
        self.add(name, Place::Elements, components, values)
    }

    /// Adds `values[components * point + c]` at [`Space::quadrature_points`]. They may jump between elements, and the
    /// result of [`Space::recover`] is written exactly.
    pub fn add_point_data(
        &mut self,
        name: &str,
        gauss: usize,
        components: usize,
        values: &[f64],
    ) -> Result<&mut Self> {
        Rule::gauss(gauss)?;
        self.add(name, Place::GaussPoints(gauss), components, values)
    }

    fn add(&mut self, name: &str, place: Place, components: usize, values: &[f64]) -> Result<&mut Self> {
        check_components(components)?;
        check_finite(name, values)?;
        if name.is_empty() || name.chars().any(|c| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}')) {
            refuse!(InvalidArgument, "the name {name:?} is empty or holds a control character");
        }
        let on_elements = place == Place::Elements;
        let built_in = on_elements && BUILT_IN.iter().any(|(taken, _)| *taken == name);
        if built_in || self.0.iter().any(|other| other.name == name && other.is_on_elements() == on_elements)
        {
            refuse!(InvalidArgument, "the name {name:?} is taken");
        }
        crate::memory::ensure(values.len(), 8, "the field")?;
        self.0.push(Named { name: name.into(), place, components, values: values.to_vec() });
        Ok(self)
    }
}

impl Named {
    fn is_on_elements(&self) -> bool {
        self.place == Place::Elements
    }

    fn write_at_points(&self, space: &Space, out: &mut dyn Write) -> io::Result<()> {
        let &Self { components, ref values, .. } = self;
        // For each Bézier point, the weights of the Gauss points.
        let mut weights = [const { Vec::new() }; 16];
        if let Place::GaussPoints(gauss) = self.place {
            let lagrange = Lagrange::new(gauss);
            for q in 0..gauss * gauss {
                let net = net_through(|u, v| lagrange.at([u, v])[q]);
                weights.iter_mut().zip(net).for_each(|(weights, weight)| weights.push(weight));
            }
        }
        let net = |element: &Element, c: usize| match weights[0].len() {
            0 => element.combine(|function| values[components * function.index() + c]),
            points => {
                let own = &values[components * points * element.id().index()..];
                weights.each_ref().map(|weights| weighed(weights, own, components, c))
            }
        };
        let on_cell = |element: Element| {
            let points: Vec<_> = (0..components).map(|c| net(&element, c)).collect();
            (0..16 * components).map(move |n| points[n % components][CELL_ORDER[n / components]])
        };
        array(
            out,
            ("Float64", &self.name, components),
            16 * space.element_count(),
            space.elements().flat_map(on_cell),
        )
    }
}

impl Space {
    /// Writes the geometry and fields for ParaView, exactly, with each element's level, kind and face.
    pub fn write_vtu(&self, path: impl AsRef<Path>, fields: &Fields) -> Result<()> {
        for field in &fields.0 {
            let items = match field.place {
                Place::Functions => self.function_count(),
                Place::Elements => self.element_count(),
                Place::GaussPoints(gauss) => gauss * gauss * self.element_count(),
            };
            check_length(
                &format!("{:?}", field.name),
                field.values.len(),
                field.components.saturating_mul(items),
            )?;
        }
        let cells = self.element_count();
        write_file(path.as_ref(), |out| {
            writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
            writeln!(
                out,
                r#"<VTKFile type="UnstructuredGrid" version="2.2" byte_order="LittleEndian" header_type="UInt64">"#
            )?;
            writeln!(
                out,
                "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{cells}\">\n<Points>",
                16 * cells
            )?;
            let points = self
                .elements()
                .map(|element| element.bezier_points())
                .flat_map(|points| CELL_ORDER.map(|k| points[k]));
            array(out, ("Float64", "Points", 3), 16 * cells, points.flatten())?;
            writeln!(out, "</Points>\n<Cells>")?;
            array(out, ("Int64", "connectivity", 1), 16 * cells, 0..16 * cells as i64)?;
            array(out, ("Int64", "offsets", 1), cells, (1..=cells as i64).map(|cell| 16 * cell))?;
            array(out, ("UInt8", "types", 1), cells, std::iter::repeat_n(BEZIER_QUADRILATERAL, cells))?;
            writeln!(out, "</Cells>\n<PointData>")?;
            for field in fields.0.iter().filter(|field| !field.is_on_elements()) {
                field.write_at_points(self, out)?;
            }
            writeln!(out, "</PointData>\n<CellData>")?;
            for (name, value) in BUILT_IN {
                array(out, ("Int32", name, 1), cells, self.elements().map(|element| value(&element)))?;
            }
            for field in fields.0.iter().filter(|field| field.is_on_elements()) {
                array(out, ("Float64", &field.name, field.components), cells, field.values.iter().copied())?;
            }
            writeln!(out, "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
        })
    }
}

/// A data array: the number of its bytes and then the bytes, as one run of base64.
fn array<T: Bytes>(
    out: &mut dyn Write,
    (kind, name, components): (&str, &str, usize),
    tuples: usize,
    mut items: impl Iterator<Item = T>,
) -> io::Result<()> {
    let name = name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    writeln!(
        out,
        r#"<DataArray type="{kind}" Name="{name}" NumberOfComponents="{components}" format="binary">"#
    )?;
    let mut encoder = EncoderWriter::new(out, &STANDARD);
    let mut chunk = ((tuples * components * T::WIDTH) as u64).to_le_bytes().to_vec();
    while !chunk.is_empty() {
        encoder.write_all(&chunk)?;
        chunk.clear();
        items.by_ref().take(4096).for_each(|item| item.write(&mut chunk));
    }
    writeln!(encoder.finish()?, "\n</DataArray>")
}
