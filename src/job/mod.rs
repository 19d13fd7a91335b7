//! One tessellation of a model: its batches and its second attempts.

use crate::encoding::constants::FOLD_UNITS;
use crate::encoding::{FaceId, PartBudget, all_faces, distance_of, encode, placements_of};
use crate::passes::schedule::{Executor, Output, Schedule, Stop};
use crate::report::{FAULT_TOO_LARGE, is_curable, problems};
use crate::timing::PassTimes;
use crate::{Error, Mesh, Model, Options, PartMesh, assembly, evening};

/// The control points of a batch, before it is known how many triangles they make.
const BATCH_POINTS: usize = 1 << 18;
/// The share of a part's area that may face backwards in slivers, as where the chords of two
/// touching trims cross, before the faces that have the most are meshed more finely.
const FOLDED_SHARE: f64 = 8e-5;

/// Faces differ, and a batch that does not fit is lost work.
const AIMED_FULLNESS: f64 = 0.75;

pub(crate) struct Job<'a> {
    model: &'a Model,
    options: &'a Options,
    budgets: Vec<PartBudget>,
    distance: Option<f64>,
    faces: Vec<FaceId>,
}

#[derive(Default)]
struct Attempt {
    parts: Vec<PartMesh>,
    faults: Vec<(FaceId, u32)>,
    folds: Vec<(FaceId, u32)>,
}

impl Attempt {
    fn append(&mut self, model: &Model, faces: &[FaceId], output: Output<'_>) {
        for (found, words) in
            [(&mut self.faults, &output.face_faults), (&mut self.folds, &output.face_folds)]
        {
            found.extend(
                faces.iter().copied().zip(words.iter().copied()).filter(|item| item.1 != 0),
            );
        }
        let part = faces[0].part;
        if part == faces[faces.len() - 1].part && faces.len() == model.parts[part].faces.len() {
            assembly::take_part(&mut self.parts[part], output);
        } else {
            assembly::append(&mut self.parts, faces, &output);
        }
    }

    fn curable_faces(&self) -> impl Iterator<Item = FaceId> {
        self.faults.iter().filter(|fault| is_curable(fault.1)).map(|fault| fault.0)
    }

    fn folded_units(&self) -> u64 {
        self.folds.iter().map(|fold| u64::from(fold.1)).sum()
    }
}

/// How many faces are likely to fit the processor, if so many fill it so far.
fn faces_to_fit(faces: usize, fullness: f64, aim: f64) -> usize {
    ((faces as f64 * aim / fullness) as usize).max(1)
}

/// Whether a mesh has at least an area. It seldom has to look at more than a few triangles.
fn covers(mesh: &PartMesh, area: f64) -> bool {
    let mut sum = 0.0;
    mesh.corners().any(|[a, b, c]| {
        sum += (b - a).cross(c - a).length() / 2.0;
        sum >= area
    })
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
            faces: all_faces(model),
        })
    }

    pub async fn run(
        mut self,
        executor: &mut impl Executor,
        progress: &mut (dyn FnMut(f64) + Send),
    ) -> Result<Mesh, Error> {
        let mut attempt = self.attempt(executor, progress).await?;
        if self.options.even && self.options.max_edge.is_infinite() {
            attempt = self.even_out(attempt, executor, progress).await?;
        }
        let mut suspects = self.suspects_in(&attempt);
        loop {
            suspects.retain(|id| self.budgets[id.part].tighten(id.face));
            if suspects.is_empty() {
                break;
            }
            let stricter = self.attempt(executor, progress).await?;
            suspects = self.suspects_in(&stricter);
            // Where the model itself folds, a finer mesh is only larger. But chords that cross may
            // well cross again before they part.
            if attempt.curable_faces().next().is_some()
                || stricter.folded_units() < attempt.folded_units()
            {
                attempt = stricter;
            }
        }
        let Attempt { mut parts, faults, .. } = attempt;
        for ((mesh, part), budget) in parts.iter_mut().zip(&self.model.parts).zip(&self.budgets) {
            assembly::finish(mesh, part, budget, self.options);
        }
        let coarsest =
            self.budgets.iter().map(|budget| budget.tolerance * budget.stretch).fold(0.0, f64::max);
        let [failures, notes] = problems(self.model, &self.budgets, &faults);
        progress(1.0);
        Ok(Mesh { parts, tolerance: self.distance.unwrap_or(coarsest), failures, notes })
    }

    async fn even_out(
        &mut self,
        mut attempt: Attempt,
        executor: &mut impl Executor,
        progress: &mut (dyn FnMut(f64) + Send),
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
            attempt = self.attempt(executor, progress).await?;
        }
        Ok(attempt)
    }

    /// The faces that stricter bounds may mend.
    fn suspects_in(&self, attempt: &Attempt) -> Vec<FaceId> {
        let mut suspects = self.most_folded(&attempt.parts, &attempt.folds);
        suspects.extend(attempt.curable_faces());
        suspects.sort_unstable();
        suspects.dedup();
        suspects
    }

    fn most_folded(&self, parts: &[PartMesh], folds: &[(FaceId, u32)]) -> Vec<FaceId> {
        let mut faces = Vec::new();
        for group in folds.chunk_by(|a, b| a.0.part == b.0.part) {
            let (part, units) =
                (group[0].0.part, group.iter().map(|fold| u64::from(fold.1)).sum::<u64>());
            let area = units as f64 / f64::from(FOLD_UNITS) * self.budgets[part].tolerance.powi(2);
            if !covers(&parts[part], area / FOLDED_SHARE) {
                let counts =
                    |fold: &&(FaceId, u32)| 4 * u64::from(fold.1) * group.len() as u64 >= units;
                faces.extend(group.iter().filter(counts).map(|fold| fold.0));
            }
        }
        faces
    }

    /// How many faces from `start` on make a batch.
    fn batch_size(&self, start: usize) -> usize {
        let mut points = 0;
        let fits = |id: &&FaceId| {
            let face = &self.model.parts[id.part].faces[id.face];
            let trims: usize =
                face.loops.iter().flatten().map(|used| used.trim.points.len() + 4).sum();
            points += face.surface.points.len() + trims;
            points <= BATCH_POINTS
        };
        self.faces[start..].iter().take_while(fits).count().max(1)
    }

    async fn attempt(
        &self,
        executor: &mut impl Executor,
        progress: &mut (dyn FnMut(f64) + Send),
    ) -> Result<Attempt, Error> {
        let mut attempt = Attempt {
            parts: vec![PartMesh::default(); self.model.parts.len()],
            ..Attempt::default()
        };
        let (mut start, mut most, mut triangles) = (0, usize::MAX, 0);
        let mut aim = AIMED_FULLNESS;
        while start < self.faces.len() {
            let faces = &self.faces[start..][..self.batch_size(start).min(most)];
            let started = executor.times().start();
            let batch = encode(self.model, &self.budgets, faces, false);
            executor.times().stop("host", "encode", started);
            let share =
                |done: f64| (start as f64 + done * faces.len() as f64) / self.faces.len() as f64;
            let clock = PassTimes(executor.times().0.as_ref().map(|_| Vec::new()));
            let schedule = Schedule::new(executor, &batch, self.options, triangles);
            let take_in = |output: Output<'_>| {
                let (started, count) = (clock.start(), output.indices.len() as u64 / 3);
                attempt.append(self.model, faces, output);
                (started, count)
            };
            match schedule.tessellate(&mut |done| progress(share(done)), take_in).await {
                Ok((started, count)) => {
                    executor.times().stop("host", "assemble", started);
                    triangles += count;
                    most = faces_to_fit(faces.len(), executor.fullness(), aim);
                }
                Err(Stop::TooLarge) if faces.len() > 1 => {
                    // Room that tables keep for growth can make a batch fail that is not yet full.
                    if (AIMED_FULLNESS / 4.0..1.0).contains(&executor.fullness()) {
                        aim = aim.min(AIMED_FULLNESS * executor.fullness());
                    }
                    most = faces_to_fit(faces.len(), executor.fullness(), aim).min(faces.len() / 2);
                    continue;
                }
                Err(Stop::TooLarge) => {
                    attempt.faults.push((faces[0], FAULT_TOO_LARGE));
                    assembly::append_nothing(&mut attempt.parts[faces[0].part]);
                }
                Err(Stop::Failed(error)) => return Err(error),
            }
            start += faces.len();
        }
        Ok(attempt)
    }
}
