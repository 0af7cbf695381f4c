//! A diagonal mass matrix that is always positive.

use super::project::{check_data, check_enough};
use super::sample::Sample;
use super::Rule;
use crate::error::{refuse, Result, Shown};
use crate::memory;
use crate::space::Space;

impl Space {
    /// A lumped mass for each function, for explicit dynamics: m_a = ∫ ρ |N_a| / Σ_b |N_b|.
    ///
    /// Each is positive, and together they are the whole mass. Where no function is negative they are the
    /// row sums of the mass matrix; those can be negative at a reflex corner. `densities` is the mass for a
    /// unit of area at [`Self::quadrature_points`], or `None` for 1. `gauss` must be at least 4.
    pub fn lumped_mass(&self, gauss: usize, densities: Option<&[f64]>) -> Result<Vec<f64>> {
        check_enough(gauss)?;
        let rule = Rule::gauss(gauss)?;
        let points = gauss * gauss;
        if let Some(densities) = densities {
            check_data(1, densities, points * self.element_count())?;
            if let Some(k) = densities.iter().position(|&density| density <= 0.0) {
                refuse!(
                    InvalidArgument,
                    "the density at point {} is {}, and must be positive",
                    Shown(k),
                    densities[k]
                );
            }
        }
        let mut masses = memory::filled(self.function_count(), 0.0, "the lumped mass")?;
        let mut sample = Sample::default();
        let mut shares = vec![0.0; points];
        for element in self.elements() {
            sample.take(&element, &rule)?;
            sample.values.iter_mut().for_each(|value| *value = value.abs());
            for (q, share) in shares.iter_mut().enumerate() {
                let density = densities.map_or(1.0, |densities| densities[points * element.id().index() + q]);
                *share = density / sample.values[q..].iter().step_by(points).sum::<f64>();
            }
            sample.add_load(&shares, &mut masses);
        }
        if let Some(function) = masses.iter().position(|mass| !mass.is_normal()) {
            refuse!(
                Degenerate,
                "the geometry has no extent under function {}, so it has no mass",
                Shown(function)
            );
        }
        Ok(masses)
    }
}
