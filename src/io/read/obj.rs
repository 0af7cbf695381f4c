//! Wavefront OBJ. Vertices and faces have ids from 1 in the file's order.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::growth::push;
use super::left_out::Class;
use super::linked::{Item, Linked};
use super::model::Model;
use super::numbers::{self, integer, natural, real};
use super::reading::NOT_READ;
use super::scanner::Scanner;
use super::text::{quoted, words};
use crate::error::{refuse, Result};

pub(super) fn read<'a>(scanner: &Scanner<'a>) -> Result<Linked<'a>> {
    let mut model = Model::new(scanner.reading);
    // The names of each `g` and `o` statement, and the two statements in force.
    let mut names: Vec<Vec<String>> = Vec::new();
    let mut group = None;
    let mut object = None;
    let mut groups: Vec<(usize, Item)> = Vec::new();
    let mut corners = Vec::new();
    // Whether each edge that has been named is sharp. A later statement overwrites an earlier one.
    let mut creases = BTreeMap::new();
    while let Some(line) = statement(scanner) {
        let mut words = words(&line);
        let mut add =
            |item| [object, group].into_iter().flatten().try_for_each(|key| push(&mut groups, (key, item)));
        match words.next().unwrap_or_default() {
            "v" | "V" => {
                let point = numbers::point(|_, what| real(words.next().unwrap_or_default(), what))?;
                model.add_node(model.node_count() as i64 + 1, point)?;
            }
            keyword @ ("f" | "F" | "fo" | "FO" | "l" | "L") => {
                corners.clear();
                words.try_for_each(|word| push(&mut corners, vertex(word, model.node_count())?))?;
                if keyword.eq_ignore_ascii_case("l") {
                    corners.windows(2).try_for_each(|ends| add(model.add_line(0, [ends[0], ends[1]])?))?;
                } else {
                    add(model.add_face(model.face_count() as i64 + 1, &corners)?)?;
                }
            }
            "p" | "P" => words.try_for_each(|word| match vertex(word, model.node_count()) {
                Ok(id) => add(Item::Node(id)),
                Err(_) => add(Item::LeftOut),
            })?,
            "t" | "T" => match words.next().unwrap_or_default().to_ascii_lowercase().as_str() {
                "crease" => match sharpnesses(&words.collect::<Vec<_>>()) {
                    Some(edges) => creases.extend(edges),
                    None => scanner.reading.note(NOT_READ, "a faulty t crease"),
                },
                name @ ("hole" | "corner" | "vertexedit") => {
                    scanner.reading.note(NOT_READ, format_args!("t {name}"))
                }
                _ => {}
            },
            name @ ("curv" | "cdc") => model.left_out.add(Class::Line, name, 1),
            name @ ("bsp" | "bzp" | "cdp") => model.left_out.add(Class::Other, name, 1),
            "g" | "G" => {
                group = Some(names.len());
                push(&mut names, words.map(String::from).collect())?;
            }
            "o" | "O" => {
                object = Some(names.len());
                push(&mut names, vec![words.collect::<Vec<_>>().join(" ")])?;
            }
            other => check_ignorable(other)?,
        }
    }
    let mut linked = model.link()?;
    linked.tag_groups(&mut groups, |key| &names[key])?;
    linked.leave_out_stray_lines()?;
    for (ends, _) in creases.into_iter().filter(|&(_, is_sharp)| is_sharp) {
        match ends.map(|id| linked.nodes.find(id)) {
            [Some(a), Some(b)] => push(&mut linked.creases, [a, b])?,
            _ => scanner.reading.note(NOT_READ, "a t crease of a vertex that does not exist"),
        }
    }
    Ok(linked)
}

/// The edges in OpenSubdiv's `t crease n/m/0`, by the ids of their ends, and whether the sharpness of each is positive.
/// It goes on with n vertices, in pairs and counted from 0, and m sharpnesses: one for all, or one a pair or a vertex.
fn sharpnesses(words: &[&str]) -> Option<Vec<([i64; 2], bool)>> {
    let (counts, values) = words.split_first()?;
    let mut counts = counts.split('/').map(|count| count.parse::<usize>().ok());
    let (vertices, rest) = values.split_at_checked(counts.next()??)?;
    let sharpnesses = rest.get(..counts.next()??)?;
    let stride = match sharpnesses.len() {
        1 => 0,
        count if 2 * count == vertices.len() => 1,
        _ => 2,
    };
    if vertices.len() % 2 != 0 {
        return None;
    }
    let id = |word| natural(word, "").ok()?.checked_add(1);
    let mut edges = Vec::new();
    for (k, ends) in vertices.chunks(2).enumerate() {
        let [a, b] = [id(ends[0])?, id(ends[1])?];
        edges.push(([a.min(b), a.max(b)], real(sharpnesses.get(stride * k)?, "").ok()? > 0.0));
    }
    Some(edges)
}

/// The next line without its comment, joined to those that backslashes add to it.
fn statement<'s>(scanner: &'s Scanner) -> Option<Cow<'s, str>> {
    let first = scanner.line()?;
    if !first.contains(['#', '\\']) {
        return Some(first);
    }
    let mut whole = String::new();
    let mut next = Some(first);
    while let Some(line) = next.take() {
        let text = line.split('#').next().unwrap_or_default().trim_end();
        whole.push_str(text.trim_end_matches('\\'));
        if text.ends_with('\\') {
            whole.push(' ');
            next = scanner.filled_line();
        }
    }
    Some(whole.into())
}

/// The id in `v`, `v/vt`, `v//vn` or `v/vt/vn`. A negative one counts back from the latest vertex.
fn vertex(word: &str, count: usize) -> Result<i64> {
    let id = integer(word.split('/').next().unwrap_or_default(), "a vertex number")?;
    if id < -(count as i64) {
        refuse!(OutOfRange, "vertex {id} lies before the first: only {count} are defined so far");
    }
    Ok(if id < 0 { id + count as i64 + 1 } else { id })
}

/// Programs add statements of their own, so any name passes unless it would bring geometry.
fn check_ignorable(keyword: &str) -> Result<()> {
    if ["surf", "call"].iter().any(|name| keyword.eq_ignore_ascii_case(name)) {
        refuse!(Unsupported, "the statement {} is not supported: only polygons are read", quoted(keyword));
    }
    if keyword.starts_with(|c: char| c.is_ascii_digit())
        || !keyword.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    {
        refuse!(Parse, "expected an OBJ statement, and found {}", quoted(keyword));
    }
    Ok(())
}
