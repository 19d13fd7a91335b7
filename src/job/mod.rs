//! One tessellation of a model.

mod batches;
mod mending;
mod solid;
mod tolerances;

use crate::encoding::{KeptBatches, PartBudget, all_faces, distance_of, placements_of};
use crate::passes::schedule::{Executor, Room};
use crate::report::problems;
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
        let placed = model.parts.iter().zip(placements_of(model));
        let budgets = placed
            .map(|(part, placements)| PartBudget::new(part, options, distance, &placements, None));
        Ok(Self {
            model,
            options,
            budgets: budgets.collect::<Result<_, _>>()?,
            distance,
            kept: None,
        })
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
        let Attempt { mut parts, mut flaws, .. } = self.mend(attempt, executor, progress).await?;
        for ((mesh, part), budget) in parts.iter_mut().zip(&self.model.parts).zip(&self.budgets) {
            assembly::finish(mesh, part, budget, self.options);
        }
        let defects = self.make_solid(&mut parts, &mut flaws.faults, executor, progress).await?;
        let [failures, notes] = problems(self.model, &self.budgets, &flaws.faults);
        progress(1.0);
        let (tolerance, solid) = (self.state_tolerances(&mut parts), self.options.solid);
        Ok(Mesh { parts, tolerance, failures, notes, solid, defects })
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
