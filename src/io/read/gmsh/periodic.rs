//! The translations of `$Periodic`.

use nalgebra::Matrix4;

use super::INT;
use crate::error::{refuse, Result};
use crate::io::read::scanner::{Layout, Number, Scanner};
use crate::vector::Point;

/// More different translations than the 13 directions around a cell, each both ways, are no cell's.
const MOST: usize = 26;

/// `size` is the kind of counts in format 4.1. Earlier ones have this section as text, and name the matrix.
pub(super) fn read(scanner: &Scanner, size: Option<Number>) -> Result<()> {
    let layout = scanner.layout.get();
    scanner.layout.set(size.map_or(Layout::Text, |_| layout));
    let count = |what| scanner.natural(size.unwrap_or(INT), what);
    let mut periods: Vec<Point> = Vec::new();
    for _ in 0..count("the number of periodic links")? {
        scanner.skip(3, INT, "an entity")?;
        let has_matrix = match size {
            Some(_) => count("the size of a matrix")? == 16,
            None => scanner.word("the word Affine")? == "Affine",
        };
        if !has_matrix {
            refuse!(Unsupported, "a link of $Periodic has no matrix: give the periods yourself");
        }
        let mut matrix = Matrix4::zeros();
        for k in 0..16 {
            matrix[(k / 4, k % 4)] = scanner.real(Number::Real(8), "an entry of a matrix")?;
        }
        if !matrix.fixed_view::<3, 3>(0, 0).is_identity(1e-9) {
            refuse!(
                Unsupported,
                "a link of $Periodic is a rotation or a reflection, and only translations are periods"
            );
        }
        let period: Point = matrix.fixed_view::<3, 1>(0, 3).into();
        periods.extend((period.norm().is_normal() && !periods.contains(&period)).then_some(period));
        if periods.len() > MOST {
            refuse!(Unsupported, "$Periodic has more than {MOST} translations");
        }
        scanner.skip(
            count("the number of periodic nodes")?.saturating_mul(2),
            size.unwrap_or(INT),
            "a node",
        )?;
    }
    scanner.layout.set(layout);
    // The others are sums of the shortest.
    periods.sort_by(|a, b| a.norm().total_cmp(&b.norm()));
    scanner.reading.periods.iter().for_each(|known| known.borrow_mut().clone_from(&periods));
    Ok(())
}
