//! An SVG picture of elements in parallel projection, with a title and legends.

use clap::ValueEnum;
use thu::{Element, Space};

use crate::Result;

/// The longer side of the drawing, in pixels.
const SIZE: f64 = 760.0;
const MARGIN: f64 = 20.0;
/// The height of the title, and of each legend.
const LINE: f64 = 26.0;

/// The Bézier points along each side of an element.
const SIDES: [[usize; 4]; 4] = [[0, 1, 2, 3], [3, 7, 11, 15], [15, 14, 13, 12], [12, 8, 4, 0]];

pub type Colour = [u8; 3];

pub fn blend(from: Colour, to: Colour, share: f64) -> Colour {
    [0, 1, 2].map(|k| {
        (f64::from(from[k]) + share.min(1.0) * (f64::from(to[k]) - f64::from(from[k]))).round() as u8
    })
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Keeps a name as text. XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), "\u{FFFD}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

#[derive(Clone, Copy, ValueEnum)]
pub enum View {
    X,
    Y,
    Z,
    Oblique,
}

impl View {
    /// The directions to the right, upwards and towards the viewer.
    fn axes(self) -> [[f64; 3]; 3] {
        match self {
            Self::X => [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]],
            Self::Y => [[-1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, 1.0, 0.0]],
            Self::Z => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            Self::Oblique => [[0.8, 0.6, 0.0], [-0.36, 0.48, 0.8], [0.48, -0.64, 0.6]],
        }
    }
}

pub struct Canvas {
    axes: [[f64; 3]; 3],
    /// The left and the top of the drawing in the view's axes, and the pixels for a unit there.
    corner: [f64; 2],
    scale: f64,
    height: f64,
    body: String,
}

impl Canvas {
    pub fn new(space: &Space, view: View) -> Self {
        let mut canvas =
            Self { axes: view.axes(), corner: [0.0; 2], scale: 1.0, height: 0.0, body: String::new() };
        let mut low = [f64::INFINITY; 2];
        let mut high = [f64::NEG_INFINITY; 2];
        for point in
            space.elements().flat_map(|element| element.bezier_points()).map(|point| canvas.turned(point))
        {
            (low, high) = ([0, 1].map(|k| low[k].min(point[k])), [0, 1].map(|k| high[k].max(point[k])));
        }
        let extent = (high[0] - low[0]).max(high[1] - low[1]);
        canvas.scale = if extent.is_normal() { SIZE / extent } else { 1.0 };
        canvas.corner = [(low[0] + high[0] - extent) / 2.0, high[1]];
        canvas.height = 2.0 * MARGIN + LINE + canvas.scale * (high[1] - low[1]);
        canvas
    }

    fn turned(&self, point: [f64; 3]) -> [f64; 3] {
        self.axes.map(|axis| axis.iter().zip(point).map(|(a, x)| a * x).sum())
    }

    fn place(&self, point: [f64; 3]) -> String {
        let [x, y, _] = self.turned(point);
        format!(
            "{:.2} {:.2}",
            MARGIN + self.scale * (x - self.corner[0]),
            MARGIN + LINE + self.scale * (self.corner[1] - y)
        )
    }

    /// The element's two diagonals, in the view's axes.
    fn diagonals(&self, element: &Element) -> [[f64; 3]; 2] {
        let points = element.bezier_points();
        [(0, 15), (3, 12)].map(|(a, b)| self.turned([0, 1, 2].map(|d| points[b][d] - points[a][d])))
    }

    /// About how long a side of the element is in the picture.
    pub fn pixels(&self, element: &Element) -> f64 {
        self.diagonals(element).iter().map(|d| 0.35 * self.scale * d[0].hypot(d[1])).sum()
    }

    /// Near elements come last, and so hide far ones.
    pub fn back_to_front<'a>(&self, space: &'a Space) -> Vec<Element<'a>> {
        let mut elements: Vec<_> = space
            .elements()
            .map(|element| (element.bezier_points().iter().map(|&p| self.turned(p)[2]).sum::<f64>(), element))
            .collect();
        elements.sort_by(|a, b| a.0.total_cmp(&b.0));
        elements.into_iter().map(|(_, element)| element).collect()
    }

    /// Darkens what is turned away from the viewer.
    fn lit(&self, element: &Element, colour: Colour) -> String {
        let [a, b] = self.diagonals(element);
        let normal = [0, 1, 2].map(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
        let facing = normal[2].abs() / normal[0].hypot(normal[1]).hypot(normal[2]);
        hex(blend(colour, [0; 3], if facing.is_finite() { 0.35 * (1.0 - facing) } else { 0.0 }))
    }

    /// A side's Bézier points after the first.
    fn curve(&self, points: &[[f64; 3]; 16], [_, rest @ ..]: [usize; 4]) -> String {
        rest.map(|k| self.place(points[k])).join(" ")
    }

    /// One side, as a heavy line.
    pub fn side(&mut self, element: &Element, side: u8, colour: Colour) {
        let points = element.bezier_points();
        let side = SIDES[usize::from(side)];
        self.body += &format!(
            "<path d=\"M{}C{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"2.5\" stroke-linecap=\"round\"/>\n",
            self.place(points[side[0]]),
            self.curve(&points, side),
            hex(colour)
        );
    }

    /// The element's sides, which are cubic Bézier curves and so are drawn exactly.
    pub fn outline(&mut self, element: &Element, fill: Option<Colour>) {
        let points = element.bezier_points();
        let curves = SIDES.map(|side| self.curve(&points, side)).join(" ");
        let fill = fill.map_or("none".into(), |colour| self.lit(element, colour));
        let width = (self.pixels(element) / 20.0).clamp(0.02, 0.7);
        self.body += &format!(
            "<path d=\"M{}C{curves}Z\" fill=\"{fill}\" stroke=\"#333\" stroke-width=\"{width:.2}\"/>\n",
            self.place(points[0])
        );
    }

    /// A square of the element's parameters. Its own stroke closes the cracks between tiles.
    pub fn tile(&mut self, element: &Element, [u, v]: [f64; 2], half: f64, colour: Colour) -> Result<()> {
        let corner = |(i, j): (f64, f64)| {
            Ok(self.place(element.position([u + i * half, v + j * half].map(|t| t.clamp(0.0, 1.0)))?))
        };
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .into_iter()
            .map(corner)
            .collect::<Result<Vec<_>>>()?;
        self.body += &format!(
            "<path d=\"M{}Z\" fill=\"{1}\" stroke=\"{1}\" stroke-width=\"0.5\"/>\n",
            corners.join(" "),
            self.lit(element, colour)
        );
        Ok(())
    }

    /// Adds a row of swatches below the drawing.
    pub fn legend(&mut self, title: &str, entries: impl IntoIterator<Item = (String, Colour)>) {
        let mut x = MARGIN + 50.0;
        let y = self.height;
        self.body += &format!("<text x=\"{MARGIN}\" y=\"{:.0}\">{title}</text>\n", y + 12.0);
        for (name, colour) in entries {
            self.body += &format!("<rect x=\"{x}\" y=\"{y:.0}\" width=\"14\" height=\"14\" fill=\"{}\" stroke=\"#333\" stroke-width=\"0.5\"/>", hex(colour));
            self.body += &format!("<text x=\"{}\" y=\"{:.0}\">{name}</text>\n", x + 20.0, y + 12.0);
            x += 40.0 + 8.0 * name.len() as f64;
        }
        self.height += LINE;
    }

    pub fn finish(self, title: &str) -> String {
        let width = SIZE + 2.0 * MARGIN;
        let height = self.height.ceil();
        let title = escaped(title);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"sans-serif\" font-size=\"14\" stroke-linejoin=\"round\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n<text x=\"{MARGIN}\" y=\"{LINE}\">{title}</text>\n{}</svg>\n",
            self.body
        )
    }
}
