//! Finds the points whose element-mesh surface passes through the mesh's own.

use super::control::Control;
use crate::basis::{summed, Basis};
use crate::error::{refuse, Result};
use crate::options::{Geometry, Options};

/// Gauss–Seidel gains a digit in about three sweeps here, whatever the size of the mesh.
const MAX_SWEEPS: usize = 2000;

/// The surface at a point of an element mesh, as weights on its points.
fn surface_point(basis: &Basis, point: u32) -> Vec<(u32, f64)> {
    let mut terms = Vec::new();
    basis.for_each_at_vertex(point, |label, share| {
        let home = basis.home(label);
        basis.base().control_point(home.at.0, home.place, home.enriched, |point, weight| {
            terms.push((point, share * weight))
        });
    });
    summed(&mut terms).collect()
}

impl Control {
    /// Sets the nodes, if the options ask for it and they are not known.
    pub(super) fn interpolate(&mut self, basis: &Basis, options: &Options) -> Result<()> {
        if options.geometry != Geometry::Interpolate || self.nodes.is_some() {
            return Ok(());
        }
        let mesh = &basis.base().mesh;
        let dim = mesh.dim();
        let targets = mesh.points();
        crate::memory::ensure(mesh.point_count(), 512, "interpolation")?;
        let rows: Vec<_> = (0..mesh.point_count() as u32).map(|point| surface_point(basis, point)).collect();
        // Solving for the displacement keeps the accuracy of a small mesh far from the origin.
        let pull = |vertex: usize, d: usize| {
            rows[vertex].iter().map(|&(v, w)| w * mesh.chord(v, vertex as u32)[d]).sum::<f64>()
        };
        let wanted: Vec<f64> = (0..targets.len()).map(|k| pull(k / dim, k % dim)).collect();
        let tolerance = 1e-13 * wanted.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        let mut shift = vec![0.0; targets.len()];
        for _ in 0..MAX_SWEEPS {
            let mut worst = 0.0f64;
            for (vertex, row) in rows.iter().enumerate() {
                let diagonal = row.iter().find(|term| term.0 as usize == vertex).map_or(1.0, |term| term.1);
                for d in 0..dim {
                    let defect = wanted[dim * vertex + d]
                        - row.iter().map(|&(v, w)| w * shift[dim * v as usize + d]).sum::<f64>();
                    shift[dim * vertex + d] += defect / diagonal;
                    worst = worst.max(if defect.is_nan() { f64::INFINITY } else { defect.abs() });
                }
            }
            if worst <= tolerance {
                self.nodes = Some(targets.iter().zip(shift).map(|(x, dx)| x + dx).collect());
                return Ok(());
            }
        }
        refuse!(NoConvergence, "no surface through the mesh's points was found in {MAX_SWEEPS} sweeps")
    }
}
