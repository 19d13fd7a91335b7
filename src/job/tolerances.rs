//! The tolerances of single parts and faces, and the share of them that is kept for later changes.

use super::Job;
use crate::encoding::{PartBudget, placements_of};
use crate::{Error, Overrides, PartMesh};

/// The share of its tolerance that a face is meshed to where some must be left.
const SPARING_AIM: f64 = 15.0 / 16.0;
/// The finest aim, over the rounding error of a vertex.
const FINEST_AIM: f64 = 4.0;

impl PartBudget {
    /// Returns whether that lowers the aim of a face that the passes mesh.
    pub(super) fn lower_aim(&mut self, face: usize, aim: f64) -> bool {
        let Some(&old) = self.face_aims.get(face) else { return false };
        self.face_aims[face] =
            aim.max(FINEST_AIM * self.rounding / self.strictness(face).share).min(old);
        self.face_aims[face] < old
    }

    /// How far a face's mesh may still move. The face may be off its edges by half of its
    /// tolerance, which is more than its aim was charged for, so only half of the difference is free.
    pub(super) fn leeway_of(&self, face: usize) -> f64 {
        let tolerance = self.tolerance_of(face);
        (tolerance - self.face_aims.get(face).copied().unwrap_or(SPARING_AIM * tolerance)) / 2.0
    }
}

impl Job<'_> {
    pub fn with_overrides(mut self, overrides: &Overrides) -> Result<Self, Error> {
        overrides.validate(self.model)?;
        let entries: Vec<_> = overrides.distances.iter().collect();
        let placements = if entries.is_empty() { Vec::new() } else { placements_of(self.model) };
        for group in entries.chunk_by(|a, b| a.0.0 == b.0.0) {
            let index = group[0].0.0;
            let (part, old) = (&self.model.parts[index], &self.budgets[index]);
            let mut distances = vec![old.tolerance * old.stretch; part.face_count()];
            for &(&(_, face), &distance) in group {
                distances[face.map_or(0..part.face_count(), |face| face..face + 1)].fill(distance);
            }
            // The finest face decides where coordinates are measured from.
            let finest = distances.iter().copied().reduce(f64::min).or(self.distance);
            let mut budget = PartBudget::new(part, self.options, finest, &placements[index], None)?;
            budget.face_tolerances = distances.iter().map(|one| one / budget.stretch).collect();
            budget.is_coarsened = old.is_coarsened && group[0].0.1.is_some();
            self.budgets[index] = budget;
        }
        Ok(self)
    }

    pub(super) fn keep_leeway(&mut self) {
        for budget in self.budgets.iter_mut().filter(|_| self.options.solid || self.options.leeway)
        {
            let faces = 0..budget.attempts.len();
            budget.face_aims = faces.clone().map(|face| budget.tolerance_of(face)).collect();
            faces.for_each(|face| _ = budget.lower_aim(face, SPARING_AIM * budget.aim_of(face)));
        }
    }

    /// Tells each part's mesh what it was held to, and returns the coarsest of that.
    pub(super) fn state_tolerances(&self, parts: &mut [PartMesh]) -> f64 {
        let mut coarsest = self.distance.unwrap_or(0.0);
        for (mesh, budget) in parts.iter_mut().zip(&self.budgets) {
            let own = budget.face_tolerances.iter().map(|own| own * budget.stretch);
            mesh.face_tolerances = own.clone().collect();
            mesh.tolerance = own.reduce(f64::max).unwrap_or(budget.tolerance * budget.stretch);
            if self.distance.is_none() || !mesh.face_tolerances.is_empty() {
                coarsest = coarsest.max(mesh.tolerance);
            }
            if self.options.leeway && !self.options.solid {
                let faces = (0..mesh.faces.len()).map(|face| budget.leeway_of(face));
                mesh.leeway = faces.reduce(f64::min).unwrap_or(0.0);
            }
        }
        coarsest
    }
}
