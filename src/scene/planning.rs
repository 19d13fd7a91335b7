//! Finds a job that fits the workspace and the buffers, or else what has to give way.

use super::Scene;
use super::choosing::Choice;
use super::jobs::{Job, Task};
use super::numbering::Numbering;
use super::parts::MAIN;
use super::recorder::Recorder;
use crate::Error;
use crate::encoding::Batch;
use crate::encoding::tables::Table;
use crate::passes::schedule::Schedule;
use rayon::prelude::*;

/// Jobs aim at this share of the workspace, since each of its stores keeps its largest size.
const JOB_SHARE: f64 = 0.7;
/// What is only guessed of the least job gets less and less room, until the job fits.
const SQUEEZES: [f64; 7] = [1.0, 0.75, 0.55, 0.4, 0.3, 0.2, 0.1];

/// Why a job cannot run.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Misfit {
    Workspace,
    Buffers,
}

/// A frame's batch and its work so far.
pub(super) struct Plan {
    pub batch: Batch,
    pub recorder: Recorder,
    pub job: Option<Job>,
}

impl Scene {
    /// A plan that starts with the change of the face ids, if there is one.
    pub(super) fn start_plan(
        &self,
        mut batch: Batch,
        job: Option<Job>,
        numbering: &Numbering,
    ) -> Plan {
        let drawn = self.shown.as_ref();
        batch.tables.new_ids.0 = drawn.map_or(Vec::new(), |it| it.numbering.changes_to(numbering));
        let mut recorder =
            Recorder::new(self.recording.sizing(), job.as_ref().map(|job| job.limits));
        if let Some(shown) = drawn.filter(|_| batch.tables.new_ids.len() > 0) {
            let vertices = self.pool.vertices.end().min(shown.stores.contents.mesh[0]);
            let faces = shown.numbering.face_count();
            recorder.make_room(Table::OldRanges, 2 * faces);
            Schedule::new(&mut recorder, &batch, &self.request.options, 0)
                .renumber(vertices, faces);
        }
        Plan { batch, recorder, job }
    }

    /// Encodes each task's faces, on all cores, and joins them.
    fn batch_for(&mut self, tasks: &mut [Task], numbering: &Numbering) -> Batch {
        let mut by_part = vec![Vec::new(); self.parts.len()];
        tasks.iter().enumerate().for_each(|(index, task)| by_part[task.part].push(index));
        let busy = self.parts.iter_mut().zip(by_part).filter(|(_, indices)| !indices.is_empty());
        let busy: Vec<_> =
            busy.filter_map(|(held, indices)| Some((held.as_mut()?, indices))).collect();
        let encode = |(held, indices): (&mut _, Vec<usize>)| -> Vec<_> {
            indices
                .into_iter()
                .map(|index| (index, tasks[index].batch(held).into_owned()))
                .collect()
        };
        let mut batches: Vec<_> = busy.into_par_iter().flat_map_iter(encode).collect();
        batches.sort_unstable_by_key(|batch| batch.0);
        let mut batch = Batch::default();
        for (task, (_, own)) in tasks.iter_mut().zip(&batches) {
            task.first_face = batch.tables.faces.len();
            batch.append(own, numbering.first_id(task.part));
            let Some(held) = &self.parts[task.part] else { continue };
            if task.recipe.deformed_for.is_some() && !task.faces.is_empty() {
                batch.deform(held.part(), task.first_face as usize);
            }
            task.make_room_for_facets(held, &self.pool);
        }
        batch
    }

    /// Lists a job's work, and tells whether it fits.
    fn try_job(
        &self,
        plan: &mut Plan,
        numbering: &Numbering,
        may_exceed: bool,
    ) -> Result<(), Misfit> {
        let Plan { batch, recorder, job: Some(job) } = plan else { return Ok(()) };
        let (kept, options) =
            (job.direct(batch, |part| numbering.first_id(part)), &self.request.options);
        if batch.tables.drives.len() > 0 {
            let deformed = job.tasks.iter().filter(|task| task.recipe.deformed_for.is_some());
            deformed
                .filter(|task| !task.faces.is_empty())
                .for_each(|task| self.fetch_controls(task.part, recorder));
            Schedule::new(recorder, batch, options, 0).deform().map_err(|_| Misfit::Workspace)?;
            recorder.copy(Table::DeformedPoints, Table::Points);
        }
        // A recorder never waits, so its future is ready at once.
        pollster::block_on(Schedule::new(recorder, batch, options, 0).publish(kept))
            .map_err(|_| Misfit::Workspace)?;
        job.tallies = std::mem::take(&mut recorder.tallies);
        let layout = recorder.layout(batch);
        let fits = layout.total() <= self.memory.workspace() || may_exceed;
        (fits && layout.largest() <= self.recording.largest_store())
            .then_some(())
            .ok_or(Misfit::Workspace)
    }

    /// A plan for some tasks, or else the tasks back.
    fn fit(&mut self, choice: Choice, numbering: &Numbering) -> Result<Plan, (Vec<Task>, Misfit)> {
        let Choice { mut tasks, weight, is_least, is_oversize } = choice;
        let may_exceed = (is_least || is_oversize) && !self.memory.is_limited();
        let (was_over, mut misfit) = (self.is_over_limit(), Misfit::Workspace);
        let is_thrifty = |task: &Task| {
            let draft =
                self.parts[task.part].as_ref().and_then(|it| it.meshes[task.level].draft.as_ref());
            task.own_block.is_some()
                || draft.is_some_and(|it| it.is_thrifty || !it.urgent.is_empty())
        };
        let gives_room_back = tasks.iter().all(is_thrifty);
        let mut batch = self.batch_for(&mut tasks, numbering);
        for share in SQUEEZES.into_iter().take(if is_least { usize::MAX } else { 1 }) {
            let job = Job::new(tasks, weight, self.forecast.limits(weight, share), &self.pool);
            let is_admitted = self.admits(gives_room_back, was_over);
            let mut plan = self.start_plan(batch, Some(job), numbering);
            misfit = match self.try_job(&mut plan, numbering, may_exceed) {
                Ok(()) if is_admitted => {
                    self.memory.has_evicted &= gives_room_back;
                    return Ok(plan);
                }
                Ok(()) => Misfit::Buffers,
                Err(misfit) => misfit,
            };
            (batch, tasks) = (plan.batch, plan.job.map_or(Vec::new(), |job| job.tasks));
        }
        Err((tasks, misfit))
    }

    pub(super) fn undo(&mut self, tasks: Vec<Task>) {
        for task in tasks {
            if let Some(held) = &mut self.parts[task.part] {
                task.undo(held);
            }
        }
    }

    /// The plan of this frame's job, if there is one that fits.
    pub(super) fn plan_job(&mut self, numbering: &Numbering) -> Option<Plan> {
        let is_quiet = self.reports.frames().all(|frame| frame.job.is_none());
        let mut bytes = JOB_SHARE * self.memory.workspace() as f64;
        for attempt in 0.. {
            self.assess();
            let mut choice = self.choose(bytes, attempt == 0 && !self.memory.is_limited());
            let first = choice.tasks.first().map(|task| task.part);
            if attempt == 0 || first.is_none() {
                choice.tasks.splice(..0, self.tidy(self.limits(), first.is_some()));
            }
            if choice.tasks.is_empty() {
                if is_quiet && self.is_over_limit() && !self.give_way() {
                    self.failure = Some(Error::TooLargeForDevice);
                }
                return None;
            }
            let is_least = choice.is_least || first.is_none();
            let (tasks, misfit) = match self.fit(choice, numbering) {
                Ok(plan) => return Some(plan),
                Err(refused) => refused,
            };
            self.undo(tasks);
            match (misfit, first) {
                // Jobs in flight hold more room than they will keep.
                (Misfit::Buffers, _) if !is_quiet => break,
                _ if !is_least => bytes /= 4.0,
                (_, Some(part)) => return self.make_way(part, misfit),
                (_, None) => break,
            }
        }
        None
    }

    /// Not even the least job of a part fits.
    fn make_way(&mut self, part: usize, misfit: Misfit) -> Option<Plan> {
        let held = self.parts[part].as_mut()?;
        let (is_divisible, mesh) = (!held.is_deformed, &mut held.meshes[MAIN]);
        let edits = mesh.draft.as_mut().filter(|draft| is_divisible && !draft.urgent.is_empty());
        if let Some(draft) = edits {
            // So large an edit takes several frames.
            if mesh.flips_in_flight == 0 {
                let faces = std::mem::take(&mut draft.urgent);
                draft.add_left(faces.into_keys());
            }
        } else if !if misfit == Misfit::Workspace { self.relieve(part) } else { self.give_way() } {
            self.parts[part].as_mut()?.refuse(Error::TooLargeForDevice);
        }
        None
    }
}
