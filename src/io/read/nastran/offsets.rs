//! Finds the shells that do not lie at their grid points.

use super::card::Card;
use crate::io::read::numbers::card_real;

/// Whether an element's card has a ZOFFS, which may also be a word such as TOP.
pub(super) fn of_element(card: &Card) -> bool {
    let field = match card.name.as_str() {
        "CTRIA3" | "CTRIAR" => 6,
        "CQUAD4" | "CQUADR" => 7,
        "CTRIA6" => 9,
        "CQUAD8" => 15,
        _ => return false,
    };
    // Older decks keep a continuation's mark or a remark there.
    let text = card.field(field);
    card_real(text, "").is_ok_and(|offset| offset != 0.0)
        || ["TOP", "BOTTOM"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether the bottom of a PCOMP or PCOMPG, its Z0, lies elsewhere than half its thickness below the grid points.
pub(super) fn of_layers(card: &Card) -> bool {
    if card.field(1).is_empty() {
        return false;
    }
    let (first, width) = if card.name == "PCOMP" { (1, 4) } else { (2, 8) };
    let mut total = 0.0;
    let mut thickness = 0.0;
    for ply in card
        .fields
        .get(8..)
        .unwrap_or_default()
        .chunks(width)
        .filter(|ply| ply.iter().any(|field| !field.is_empty()))
    {
        // A blank repeats the thickness before.
        thickness = ply
            .get(first)
            .and_then(|field| card_real(field, "").ok())
            .filter(|&t| t != 0.0)
            .unwrap_or(thickness);
        total += thickness;
    }
    let half = if card.field(7).eq_ignore_ascii_case("SYM") { total } else { total / 2.0 };
    // Eight columns hold about four digits.
    !card_real(card.field(1), "").is_ok_and(|bottom| (bottom + half).abs() <= 1e-3 * half)
}
