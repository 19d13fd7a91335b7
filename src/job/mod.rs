//! One tessellation of a model.

mod batches;
mod mending;
mod solid;
#[cfg(test)]
mod tests;
mod tolerances;

use crate::encoding::{KeptBatches, PartBudget, all_faces, distance_of};
use crate::passes::schedule::{Executor, Room};
use crate::report::{is_unfinished, problems};
use crate::{Error, Mesh, Model, Options, assembly, evening};
use batches::Attempt;

pub(crate) type Listener<'a> = &'a mut (dyn FnMut(f64) + Send);

pub(crate) struct Job<'a> {
    model: &'a Model,
    pub options: &'a Options,
    budgets: Vec<PartBudget>,
    distance: Option<f64>,
    kept: Option<&'a mut KeptBatches>,
}

impl<'a> Job<'a> {
    pub fn new(model: &'a Model, options: &'a Options) -> Result<Self, Error> {
        options.validate()?;
        let distance = distance_of(model, options);
        let budgets = PartBudget::of_parts(model, options, distance)?;
        Ok(Self { model, options, budgets, distance, kept: None })
    }

    /// Takes the model's batches from those that are kept, and leaves them there.
    pub fn with_kept(self, kept: Option<&'a mut KeptBatches>) -> Self {
        Self { kept, ..self }
    }

    pub async fn run(
        mut self,
        executor: &mut impl Executor,
        progress: Listener<'_>,
    ) -> Result<Mesh, Error> {
        executor.room().into_iter().for_each(Room::start_job);
        self.keep_leeway();
        let mut attempt = self.attempt(all_faces(self.model), 0, executor, progress).await?;
        if self.options.even && self.options.max_edge.is_infinite() {
            attempt = self.even_out(attempt, executor, progress).await?;
        }
        let mended = self.mend(attempt, executor, progress).await?;
        let faults = mended.flaws.faults.clone();
        let mut mesh = self.finish(mended);
        if self.options.solid {
            self.make_solid(&mut mesh, faults, executor, progress).await?;
        }
        progress(1.0);
        Ok(mesh)
    }

    fn finish(&self, Attempt { mut parts, flaws, .. }: Attempt) -> Mesh {
        let unfinished = flaws.faults.iter().filter(|fault| is_unfinished(fault.1));
        assembly::clear_faces(&mut parts, &unfinished.map(|fault| fault.0).collect::<Vec<_>>());
        for ((mesh, part), budget) in parts.iter_mut().zip(&self.model.parts).zip(&self.budgets) {
            assembly::finish(mesh, part, budget, self.options);
        }
        let [failures, notes] = problems(self.model, &self.budgets, &flaws.faults);
        let tolerance = self.state_tolerances(&mut parts);
        Mesh { parts, tolerance, failures, notes, ..Mesh::default() }
    }

    async fn even_out(
        &mut self,
        mut attempt: Attempt,
        executor: &mut impl Executor,
        progress: Listener<'_>,
    ) -> Result<Attempt, Error> {
        let at_first: Vec<_> = attempt.parts.iter().map(|mesh| mesh.triangles.len()).collect();
        for round in 0..evening::MAX_ROUNDS {
            let mut has_changed = false;
            for ((budget, mesh), &at_first) in
                self.budgets.iter_mut().zip(&attempt.parts).zip(&at_first)
            {
                has_changed |= round == 0 && evening::even_out(budget, mesh)
                    || evening::refine_thin_faces(budget, mesh, at_first);
            }
            if !has_changed {
                break;
            }
            attempt = self.attempt(attempt.faces, 0, executor, progress).await?;
        }
        Ok(attempt)
    }
}
