//! The *ELEMENT keywords.

use super::cards::{starts_with_ids, Cards};
use crate::error::{refuse, Result};
use crate::io::read::growth::push;
use crate::io::read::left_out::Class;
use crate::io::read::linked::Item;
use crate::io::read::model::Model;
use crate::io::read::numbers::{card_real, field};
use crate::io::read::reading::OFFSETS;

/// Each element with its part.
pub(super) type Parts = Vec<(i64, Item)>;

pub(super) fn shells(cards: &Cards, options: &[&str], model: &mut Model, parts: &mut Parts) -> Result<()> {
    const KNOWN: [&str; 10] =
        ["THICKNESS", "BETA", "MCID", "OFFSET", "DOF", "COMPOSITE", "LONG", "SHL4", "TO", "SHL8"];
    if !options.iter().all(|option| KNOWN.contains(option)) {
        refuse!(Unsupported, "*ELEMENT_SHELL_{} is not supported", options.join("_"));
    }
    let has = |names: &[&str]| usize::from(names.iter().any(|name| options.contains(name)));
    let thickness = has(&KNOWN[..3]);
    let layers = has(&["COMPOSITE"]) > 0;
    let offsets = cards.inclusion;
    let mut first = true;
    while let Some(card) = cards.filled() {
        let fields = cards.ids(&card);
        // Nothing counts the cards of layers.
        if layers && !first && !starts_with_ids(&fields, 5) {
            continue;
        }
        first = false;
        let node = |k| offsets.node.id(field(&fields, k), "a node id");
        let id = offsets.element.id(field(&fields, 0), "an element id")?;
        let part = offsets.part.id(field(&fields, 1), "a part id")?;
        let is_given = |k| !matches!(field(&fields, k), "" | "0");
        let corners = [node(2)?, node(3)?, node(4)?, node(if is_given(5) { 5 } else { 4 })?];
        push(parts, (part, model.add_face(id, &corners)?))?;
        let mut middles = [6, 7, 8, 9].map(|k| node(k).ok().filter(|_| is_given(k)));
        // A triangle of six nodes has the middle of its last side third.
        if corners[2] == corners[3] && middles[3].is_none() {
            middles.swap(2, 3);
        }
        model.add_middles(&corners, middles)?;
        // Midside nodes bring a second card of thicknesses.
        for _ in 0..thickness * (1 + usize::from((6..10).any(is_given))) {
            cards.next();
        }
        if let Some(card) = options.contains(&"OFFSET").then(|| cards.next()).flatten() {
            if card_real(field(&cards.offset(&card), 0), "").is_ok_and(|offset| offset != 0.0) {
                cards.scanner.reading.note(OFFSETS, "*ELEMENT_SHELL_OFFSET");
            }
        }
        if options.contains(&"DOF") {
            cards.next();
        }
    }
    Ok(())
}

/// Reports an offset if a field of a card is not zero.
pub(super) fn note_offset(cards: &Cards, card: &str, index: usize, source: &str) {
    if card_real(field(&cards.list(card), index), "").is_ok_and(|offset| offset != 0.0) {
        cards.scanner.reading.note(OFFSETS, source);
    }
}

/// Looks for an NLOC in each *SECTION_SHELL, up to one that has further cards.
pub(super) fn sections(cards: &Cards, options: &[&str]) {
    while let (Some((_, head)), Some(thicknesses)) = (cards.head(options), cards.next()) {
        note_offset(cards, &thicknesses, 4, "NLOC of *SECTION_SHELL");
        let fields = cards.list(&head);
        let number = |k| card_real(field(&fields, k), "").unwrap_or(0.0);
        // Layers, a user's own formulation and the options bring those.
        if number(6) != 0.0 || number(1) > 100.0 || options.iter().any(|&option| option != "TITLE") {
            break;
        }
    }
}

/// Plain beams, which tag edges.
pub(super) fn beams(cards: &Cards, model: &mut Model, parts: &mut Parts) -> Result<()> {
    let offsets = cards.inclusion;
    while let Some(card) = cards.filled() {
        let fields = cards.ids(&card);
        model.left_out.add(Class::Line, "*ELEMENT_BEAM", 1);
        // A spot weld's beam may have no second node.
        if starts_with_ids(&fields, 4) {
            let ends = [offsets.node.id(fields[2], "a node id")?, offsets.node.id(fields[3], "a node id")?];
            let line = model.add_line(offsets.element.id(fields[0], "an element id")?, ends)?;
            push(parts, (offsets.part.id(fields[1], "a part id")?, line))?;
        }
    }
    Ok(())
}

/// Counts the elements under any other keyword. Their further cards come in too many forms
/// to list, so an element's first card is known by its likeness to the keyword's first.
pub(super) fn leave_out(
    cards: &Cards,
    name: &str,
    class: Class,
    model: &mut Model,
    parts: &mut Parts,
) -> Result<()> {
    let Some(first) = cards.filled() else { return Ok(()) };
    let filled = |card: &str| cards.ids(card).iter().filter(|field| !matches!(**field, "" | "0")).count();
    // Then a solid's nodes have cards of their own.
    let is_bare = class == Class::Solid && filled(&first) == 2;
    let fewest_ids = match class {
        Class::Solid if !is_bare => 6,
        Class::Line => 3,
        _ => 2,
    };
    let is_start =
        |card: &str| starts_with_ids(&cards.ids(card), fewest_ids) && (!is_bare || filled(card) == 2);
    let others = std::iter::from_fn(|| cards.filled()).filter(|card| is_start(card));
    for card in std::iter::once(first).chain(others) {
        let fields = cards.ids(&card);
        // The mesh does not depend on these ids, so a faulty one refuses nothing.
        model.leave_out(class, name, cards.inclusion.element.id(field(&fields, 0), "").unwrap_or(0))?;
        if let (Ok(part), Class::Solid | Class::Line) =
            (cards.inclusion.part.id(field(&fields, 1), ""), class)
        {
            push(parts, (part, Item::LeftOut))?;
        }
    }
    Ok(())
}
