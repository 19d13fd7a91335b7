//! Records a frame.

use super::Scene;
use super::draws::List;
use super::jobs::Job;
use super::numbering::Numbering;
use super::parts::HeldPart;
use super::planning::Plan;
use super::stores::{Contents, Stores};
use crate::encoding::tables::Table;
use crate::encoding::{Batch, COARSEST};
use crate::passes::schedule::Schedule;
use crate::{Error, Options, Tolerance};
use glam::DVec3;
use rayon::prelude::*;
use std::sync::Arc;

/// What an engine draws from, as the last recorded frame leaves it.
#[derive(Clone)]
pub(super) struct Shown {
    pub stores: Stores,
    pub numbering: Numbering,
    pub lists: Arc<[List]>,
    /// The ids of the views, in the order of their draws.
    pub views: Vec<usize>,
}

/// A frame that has been recorded.
pub(super) struct Frame {
    pub number: u64,
    pub job: Option<Job>,
    /// Whether later frames rely on a buffer that it filled, or on its new ids.
    pub is_relied_on: bool,
}

impl Scene {
    /// Records what it takes to bring the buffers nearer to what is asked, which may be nothing. It
    /// does not submit, poll or read back, and in a steady frame it makes no buffer.
    ///
    /// Submit the encoder to the scene's queue, or drop it, before the next call. An error leaves the
    /// last meshes in place, unless it is [`Error::Device`]: then drop the encoder and make a new
    /// scene.
    pub fn encode(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
    ) -> Result<(), Error> {
        options.validate()?;
        self.on_device(|scene| {
            scene.catch_up();
            scene.device_failure.clone().map_or(Ok(()), Err)?;
            scene.take_options(options);
            scene.assess();
            scene.check_controls();
            if scene.is_idle() && scene.could_relax() {
                scene.relax();
            }
            scene.are_draws_outdated |= scene.holds_excess() && scene.is_idle();
            let numbering = scene.numbering();
            let plan = scene.plan_job(&numbering);
            let refusal = plan.is_none().then(|| scene.refusal()).flatten();
            if plan.is_some() || scene.are_draws_outdated {
                let plan =
                    plan.unwrap_or_else(|| scene.start_plan(Batch::default(), None, &numbering));
                scene.record(encoder, plan, numbering)?;
            }
            scene.failure.take().or(refusal).map_or(Ok(()), Err)
        })
    }

    pub(super) fn numbering(&self) -> Numbering {
        let count = |held: &Option<HeldPart>| held.as_ref().map_or(0, |it| it.part().face_count());
        Numbering::of(self.parts.iter().map(count))
    }

    /// A part that is too large for the device is an error. Any other is one only if all are.
    pub(super) fn refusal(&self) -> Option<Error> {
        let mut refusals = self.held().map(|(_, held)| held.refusal.as_ref());
        let of_all = refusals.try_fold(None, |first, refusal| Some(first.or(Some(refusal?))));
        let of_size = |(_, held): (_, &HeldPart)| held.refusal == Some(Error::TooLargeForDevice);
        self.held().any(of_size).then_some(Error::TooLargeForDevice).or(of_all.flatten().cloned())
    }

    fn take_options(&mut self, options: &Options) {
        if self.request.is_made() && self.request.options == *options {
            return;
        }
        let style = self.request.style;
        self.request.set_options(options);
        self.memory.note_change();
        if self.request.style == style {
            // What was too large may be small from here.
            let is_shown = |held: &&mut HeldPart| held.main().shown.is_some();
            for held in self.held_mut().filter(is_shown).filter(|held| held.refusal.is_some()) {
                (held.refusal, held.problems) = (None, None);
            }
            return;
        }
        self.try_again();
        self.is_diagonal_outdated = true;
        for held in self.parts.iter_mut().flatten() {
            self.are_draws_outdated |= held.drop_coarse_meshes();
        }
    }

    /// Moves and edits leave the diagonal as it is, so that they mesh no other part.
    fn measure_distance(&mut self) {
        self.request.distance = match self.request.options.tolerance {
            Tolerance::Absolute(distance) => Some(distance),
            Tolerance::Relative(share) => {
                let join = |[a, b]: [DVec3; 2], [c, d]: [DVec3; 2]| [a.min(c), b.max(d)];
                let placed = self.held_mut().map(|held| held.placed_box()).reduce(join);
                let diagonal = placed.map(|[low, high]| (high - low).max(DVec3::ZERO).length());
                // Until something is placed, the largest part stands for the whole.
                let largest =
                    self.held().map(|(_, held)| held.coarsest / COARSEST).reduce(f64::max);
                Some(share * diagonal.filter(|&length| length > 0.0).or(largest).unwrap_or(0.0))
            }
            own @ Tolerance::PerPart { .. } => {
                Some(self.held_mut().filter_map(|held| held.own_distance(own)).fold(0.0, f64::max))
            }
            Tolerance::Pixels { .. } => None,
        };
        self.request.serial += 1;
    }

    /// Brings what each part needs up to date.
    pub(super) fn assess(&mut self) {
        for held in self.parts.iter_mut().flatten() {
            self.are_draws_outdated |= held.take_in_edits();
        }
        if !self.request.is_made() {
            return;
        } else if std::mem::take(&mut self.is_diagonal_outdated) {
            self.measure_distance();
        }
        let request = &self.request;
        let mut outdated: Vec<_> = self.parts.iter_mut().flatten().collect();
        outdated.retain(|held| !held.is_assessed(request));
        outdated.into_par_iter().with_min_len(4).for_each(|held| held.assess(request));
    }

    /// Whether no job is in flight or waits for a frame. The parts have been assessed.
    pub(super) fn is_idle(&self) -> bool {
        self.reports.frames().all(|frame| frame.job.is_none())
            && !self.held().any(|(_, held)| held.has_work(&self.request))
    }

    /// Ends a plan with the draws, and records it.
    pub(super) fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        mut plan: Plan,
        numbering: Numbering,
    ) -> Result<(), Error> {
        let shown = match self.prepare(&mut plan, numbering) {
            Ok(shown) => shown,
            Err(error) => {
                self.recording.drop_work();
                self.undo(plan.job.map_or(Vec::new(), |job| job.tasks));
                return Err(error);
            }
        };
        let Plan { batch, recorder, job } = plan;
        for task in job.iter().flat_map(|job| &job.tasks) {
            let (Some(held), stores) = (&self.parts[task.part], &shown.stores) else { continue };
            let first_id = shown.numbering.first_id(task.part);
            self.uploads.bytes += task.upload_facets(held, first_id, &mut self.recording, stores);
        }
        recorder.replay(&mut self.recording, |table| match table {
            Table::Placements => self.placements.store.clone(),
            _ => shown.stores.place_of(table).map(|place| place.0.clone()),
        });
        self.recording.end_pass();
        self.recording.encode(encoder, usize::MAX);

        let faces = job.iter().flat_map(|job| &job.tasks).map(|task| task.faces.len()).sum();
        self.status.encoded_frames += 1;
        (self.status.meshed_faces, self.are_draws_outdated) = (faces, false);
        self.status.total_meshed_faces += faces as u64;
        let sizes =
            job.as_ref().map_or([0; 2], |job| [job.tallies.len(), batch.tables.faces.0.len()]);
        let is_regrown =
            self.shown.as_ref().is_some_and(|old| old.stores.contents != shown.stores.contents);
        let is_relied_on = is_regrown || batch.tables.new_ids.len() > 0;
        let frame = Frame { number: self.status.encoded_frames, job, is_relied_on };
        self.reports.request(&mut self.recording, encoder, frame, sizes);
        self.shown_before = Some(self.shown.replace(shown));
        Ok(())
    }

    /// Does all that may fail: makes the buffers that a plan needs, and uploads its tables.
    fn prepare(&mut self, plan: &mut Plan, numbering: Numbering) -> Result<Shown, Error> {
        let Plan { batch, recorder, .. } = plan;
        let (lists, views) = (self.list_draws(batch), self.request.views.len() as u32);
        let slots = lists.last().map_or(0, |list| list.slots.end);
        if views > 0 {
            self.placements.admit(self.parts.iter_mut().flatten());
            self.uploads.bytes +=
                self.placements.upload(&mut self.recording, &mut self.parts, &numbering)?;
        }
        Schedule::new(recorder, batch, &self.request.options, 0)
            .write_draws(self.placements.count(), slots)
            .map_err(|_| Error::TooLargeForDevice)?;
        let layout = recorder.layout(batch);
        if layout.largest() > self.recording.largest_store() {
            return Err(Error::TooLargeForDevice);
        }
        let needed = Contents {
            mesh: self.pool.ends(),
            faces: numbering
                .face_count()
                .max(self.shown.as_ref().map_or(0, |it| it.numbering.face_count())),
            parts: self.parts.len() as u32,
            lists: views.saturating_mul(lists.len() as u32),
            slots: views.saturating_mul(slots),
            has_attributes: self.request.options.attributes,
        };
        let old = self.shown.as_ref().map(|shown| &shown.stores);
        let contents =
            old.map(|old| old.contents).unwrap_or_default().holding(&needed, self.limits());
        let stores = Stores::new(&mut self.recording, contents, old)?;
        if self.recording.lay_out(&layout, self.memory.workspace()) {
            self.uploads.forget();
        }
        self.uploads.write(&self.recording, batch);
        stores.lend_words(&mut self.recording);
        self.recording.start_proof().map_err(|_| Error::TooLargeForDevice)?;
        let views =
            self.views.iter().enumerate().filter(|view| view.1.is_some()).map(|view| view.0);
        Ok(Shown { stores, numbering, lists: lists.into(), views: views.collect() })
    }
}
