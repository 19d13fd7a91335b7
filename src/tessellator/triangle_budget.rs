//! Searches for the finest tolerance whose mesh has at most so many triangles.

use super::Tessellator;
use crate::encoding::KeptBatches;
use crate::gpu::block_on;
use crate::{Error, Mesh, Model, Options, Overrides, Tolerance};

/// The search ends once a tolerance that fits is within this factor of one that does not.
const PRECISION: f64 = 1.02;
/// The largest factor between one try and the next, until there is a try on either side.
const STRIDE: f64 = 16.0;
/// No tolerance is tried that is this many times the first, or the inverse.
const RANGE: f64 = 1e9;
/// A try is stopped once it has this many times the budget.
const OVERSHOOT: u64 = 2;

impl Tolerance {
    fn scaled(mut self, factor: f64) -> Self {
        match &mut self {
            Self::Absolute(value)
            | Self::Relative(value)
            | Self::PerPart { share: value, .. }
            | Self::Pixels { pixels: value, .. } => *value *= factor,
        }
        self
    }
}

impl Tessellator {
    /// Meshes a model to the finest tolerance, within 2%, that gives at most `triangles`, with each
    /// part counted as often as it is placed. It returns that tolerance too, which is that of
    /// `options` times a factor. It takes about eight tessellations.
    ///
    /// # Errors
    /// [`Error::OverBudget`] if the faces, the angle or the longest edge need more at any tolerance.
    pub fn tessellate_to_budget(
        &mut self,
        model: &Model,
        options: &Options,
        triangles: u64,
    ) -> Result<(Mesh, Tolerance), Error> {
        options.validate()?;
        let max_triangles = options.max_triangles.min(triangles.saturating_mul(OVERSHOOT));
        let (mut kept, none) = (KeptBatches::default(), Overrides::default());
        let (mut fitting, mut too_fine) = (None::<(f64, Mesh)>, None::<f64>);
        let (mut factor, mut last_count) = (1.0, None);
        loop {
            let tried =
                Options { tolerance: options.tolerance.scaled(factor), max_triangles, ..*options };
            let mesh = match block_on(self.run(model, Some(&mut kept), &tried, &none, true))? {
                Err(Error::TooManyTriangles { .. } | Error::ToleranceTooFine { .. }) => None,
                other => Some(other?),
            };
            // Past the limit of 32-bit floats, some parts no longer get the tolerance.
            let mesh = mesh
                .filter(|all| all.parts.iter().all(|one| one.tolerance <= all.tolerance * 1.0001));
            let count = mesh.as_ref().map(|mesh| mesh.placed_counts(model).1);
            match mesh.filter(|_| count <= Some(triangles)) {
                Some(mesh) => fitting = Some((factor, mesh)),
                None => too_fine = Some(factor),
            }
            // Triangles go at most as the inverse of the tolerance, so its square passes the aim.
            let is_stalled = std::mem::replace(&mut last_count, count) == count;
            let excess = count
                .filter(|_| !is_stalled)
                .map(|count| (count as f64 / triangles as f64).powi(2));
            factor = match (fitting.as_ref().map(|fit| fit.0), too_fine) {
                (Some(coarse), Some(fine)) if coarse <= PRECISION * fine => break,
                (Some(coarse), Some(fine)) => (coarse * fine).sqrt(),
                (Some(_), None) => factor * excess.unwrap_or(0.0).clamp(1.0 / STRIDE, 0.9),
                (None, _) => factor * excess.unwrap_or(STRIDE).clamp(1.1, STRIDE),
            };
            if !(1.0 / RANGE..RANGE).contains(&factor) {
                break;
            }
        }
        let (factor, mesh) = fitting.ok_or(Error::OverBudget { triangles })?;
        Ok((mesh, options.tolerance.scaled(factor)))
    }
}
