//! Reads .iga and BEXT files back with readers written from the formats' descriptions.
//! VTU files are read by VTK itself, in the `vtk` stage of scripts/test.

use std::str::FromStr;

use thu::{ErrorKind, Fields, IgaType, Space, Trace};

use crate::boundaries::with_left_tag;
use crate::meshes::*;
use crate::probe::*;

type Operator = Vec<(usize, Vec<f64>)>;

fn operators(space: &Space) -> Vec<Operator> {
    space
        .elements()
        .map(|element| element.operator().map(|(f, row)| (f.index(), row.to_vec())).collect())
        .collect()
}

fn nodes(space: &Space) -> Vec<Vec<f64>> {
    space
        .control_points()
        .chunks(space.dim())
        .map(|p| vec![p[0], p[1], p.get(2).copied().unwrap_or(0.0), 1.0])
        .collect()
}

fn parse<'a, T: FromStr>(words: impl Iterator<Item = &'a str>) -> Vec<T> {
    words.map(|word| word.parse().unwrap_or_else(|_| panic!("{word:?} is no number"))).collect()
}

#[test]
fn an_iga_file_holds_the_operators() {
    let path = scratch("iga").join("space.iga");
    for_random_spaces(8, 2, |space, _| {
        space.write_iga(&path, IgaType::Surface).unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        // Splitting at single spaces leaves an empty word wherever there is a blank too many.
        let mut lines = text.split_terminator('\n');
        let mut record = |start: &str| lines.next().unwrap().strip_prefix(start).unwrap().split(' ');
        assert!(record("type ").eq(["surface"]));
        let (node_count, element_count): (usize, usize) =
            (parse(record("nodeN "))[0], parse(record("elemN "))[0]);
        assert_eq!((0..node_count).map(|_| parse(record("node "))).collect::<Vec<Vec<f64>>>(), nodes(&space));
        let element = |_| {
            let (head, functions): (Vec<usize>, Vec<usize>) = (parse(record("belem ")), parse(record("")));
            assert_eq!(head, [functions.len(), 3, 3]);
            functions.into_iter().map(|function| (function, parse(record("")))).collect()
        };
        assert_eq!((0..element_count).map(element).collect::<Vec<Operator>>(), operators(&space));
        assert_eq!(lines.next(), None);
    });
}

#[test]
fn an_iga_file_has_a_set_for_each_tag() {
    let (path, (mut mesh, tag)) = (scratch("iga-sets").join("space.iga"), with_left_tag(grid(2)));
    mesh.add_tag("left_<edge>", &[3.into()], &[]).unwrap();
    let space = plain(&mesh);
    space.write_iga(&path, IgaType::Plane).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    let sets: Vec<_> = text.lines().filter(|line| line.starts_with("set ")).collect();
    assert!(text.starts_with("type plane\n"));
    assert_eq!(
        [sets[1], sets[2], sets[4]],
        ["set 1 elem left_<edge> 0", "set 2 side left_<edge> 0 LEFT 2 LEFT", "set 1 elem left_<edge>_1 3"]
    );
    // The 16 functions of the face, and the one more along the edge.
    let functions: Vec<u32> = parse(sets[0].strip_prefix("set 17 node left_<edge> ").unwrap().split(' '));
    assert!(space
        .boundary_functions(Some(tag), Trace::Value)
        .unwrap()
        .iter()
        .all(|f| functions.contains(&f.0)));
    assert_eq!(
        plain(&cube(1)).write_iga(&path, IgaType::Plane).unwrap_err().kind(),
        ErrorKind::InvalidArgument
    );
}

#[test]
fn iga_sets_cover_points_and_inner_edges() {
    let path = scratch("iga_points").join("space.iga");
    let mut mesh = grid(2);
    let at = |x: f64, y: f64| {
        thu::VertexId(mesh.points().chunks(2).position(|point| point == [x, y]).unwrap() as u32)
    };
    let (corner, middle, below) = (at(0.0, 0.0), at(0.5, 0.5), at(0.5, 0.0));
    for (name, points, edges) in
        [("corner", &[corner][..], &[][..]), ("middle", &[middle], &[]), ("line", &[], &[[below, middle]])]
    {
        let tag = mesh.add_tag(name, &[], &[]).unwrap();
        mesh.extend_tag(tag, points, edges).unwrap();
    }
    plain(&mesh).write_iga(&path, IgaType::Plane).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    // Three cubic B-splines have a value at a knot, and four on a span.
    for set in ["set 1 node corner ", "set 9 node middle ", "set 12 node line ", "set 1 side line "] {
        assert!(text.contains(set), "{set}");
    }
}

/// `count` values that start on a fresh line, in columns of a fixed width, with full lines but the last.
fn wrapped<T: FromStr>(
    lines: &mut std::str::Lines,
    count: usize,
    (per_line, width): (usize, usize),
) -> Vec<T> {
    let mut values = Vec::new();
    while values.len() < count {
        let (line, wanted) = (lines.next().unwrap(), per_line.min(count - values.len()));
        assert_eq!((line.len(), line.split_whitespace().count()), (width * wanted, wanted));
        values.extend(parse::<T>(line.split_whitespace()));
    }
    values
}

#[test]
fn a_bext_file_holds_the_operators_in_the_returned_order() {
    const INTEGERS: (usize, usize) = (10, 8);
    const REALS: (usize, usize) = (5, 24);
    let path = scratch("bext").join("space.bext");
    for_random_spaces(8, 2, |space, _| {
        let order = space.write_bext(&path).unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        let lines = &mut text.lines();
        assert_eq!(lines.next(), Some("B E X T 2.0"));
        let patch: Vec<usize> = wrapped(lines, 5, INTEGERS);
        assert_eq!([patch[2], patch[4]], [space.element_count(), 0]);
        assert_eq!((0..patch[1]).map(|_| wrapped(lines, 4, REALS)).collect::<Vec<Vec<f64>>>(), nodes(&space));
        let blocks: Vec<Vec<usize>> =
            (0..wrapped(lines, 1, INTEGERS)[0]).map(|_| wrapped(lines, 6, INTEGERS)).collect();
        let mut elements: Vec<[Vec<usize>; 2]> = Vec::new();
        for block in blocks {
            assert_eq!([block[0], block[3], block[4], block[5]], [1, block[2], 3, 3]);
            elements.extend(
                (0..block[1])
                    .map(|_| [wrapped(lines, block[2], INTEGERS), wrapped(lines, block[3], INTEGERS)]),
            );
        }
        assert_eq!(wrapped::<usize>(lines, 2, INTEGERS), [1, 0]);
        assert_eq!(wrapped::<usize>(lines, 2, INTEGERS), [patch[3], 16]);
        let vectors: Vec<Vec<f64>> = (0..patch[3]).map(|_| wrapped(lines, 16, REALS)).collect();
        assert_eq!(lines.next(), None);

        let mut read = vec![Vec::new(); order.len()];
        for ([functions, rows], element) in elements.iter().zip(order) {
            read[element.index()] = functions
                .iter()
                .zip(rows)
                .map(|(function, row)| (function - 1, vectors[row - 1].clone()))
                .collect();
        }
        assert_eq!(read, operators(&space));
    });
}

#[test]
fn a_refused_field_leaves_the_old_file() {
    let (path, space, mut fields) = (scratch("vtu").join("space.vtu"), plain(&grid(1)), Fields::default());
    for name in ["", "a\nb", "level"] {
        assert_eq!(fields.add_element_data(name, 1, &[1.0]).unwrap_err().kind(), ErrorKind::InvalidArgument);
    }
    std::fs::write(&path, "old").unwrap();
    let error = space.write_vtu(&path, fields.add_field("stale", 1, &[0.0; 15]).unwrap()).unwrap_err();
    assert!(error.kind() == ErrorKind::InvalidCount && error.to_string().contains("stale"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
}
