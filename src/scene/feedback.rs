//! What the host learns when a frame has run, or has been dropped.

use super::Scene;
use super::frames::Frame;
use super::jobs::{Job, Task};
use super::meshes::{Block, Piece, Version};
use super::parts::{HeldPart, MAIN};
use super::reports::{Fate, Report};
use crate::Error;
use crate::gpu::loss_of;
use crate::report::is_curable;
use glam::UVec2;
use std::sync::Arc;

impl Scene {
    /// Takes in every report that has arrived.
    pub(super) fn catch_up(&mut self) {
        while let Some((frame, fate)) = self.reports.next() {
            let Frame { number, job, is_relied_on } = frame;
            let before = self.shown_before.take_if(|_| number == self.status.encoded_frames);
            let lost = match fate {
                Fate::Ran(report) => self.take_in(number, job, &report),
                Fate::Dropped => {
                    match before {
                        Some(before) => self.shown = before,
                        None if is_relied_on => self
                            .fail("an encoder was dropped after a later one was recorded".into()),
                        None => {}
                    }
                    // A lost device drops what is submitted, too.
                    self.device_failure =
                        self.device_failure.take().or(loss_of(&self.recording.device));
                    self.are_draws_outdated = true;
                    job
                }
                Fate::Failed(cause) => {
                    self.fail(cause);
                    job
                }
            };
            self.undo(lost.map_or(Vec::new(), |job| job.tasks));
        }
        let in_flight = self.reports.frames().next().map(|frame| frame.number - 1);
        self.status.finished_frame = in_flight.unwrap_or(self.status.encoded_frames);
    }

    /// The host no longer knows what the buffers hold.
    fn fail(&mut self, cause: String) {
        let loss = loss_of(&self.recording.device);
        self.device_failure.get_or_insert(loss.unwrap_or(Error::Device { cause }));
    }

    /// Returns the job if it was lost.
    fn take_in(&mut self, number: u64, job: Option<Job>, report: &Report) -> Option<Job> {
        if let Some(job) = job.as_ref().filter(|job| !job.tallies.is_empty()) {
            self.forecast.learn(job.weight, &job.limits, &job.tallies, &report.log);
        }
        if report.is_cut_short {
            self.blame(job.as_ref());
        }
        if report.is_cut_short || report.has_overflowed {
            self.status.lost_frames += 1;
            return job;
        }
        self.status.shown_frame = number;
        self.status.triangles =
            report.results.last().map_or(self.status.triangles, |ends| ends[0].into());
        let Job { tasks, mut vertices, mut block, .. } = job?;
        for mut task in tasks {
            let ends =
                |face: usize| face.checked_sub(1).map_or([0; 4], |face| report.results[face]);
            let made = |faces: [usize; 2]| {
                let [first, end] = faces.map(|face| ends(task.first_face as usize + face));
                (UVec2::new(end[0] - first[0], end[1] - first[1]), end[2] - first[2])
            };
            let (kept, count) = (task.kept_count(), made([0, task.faces.len()]).0);
            let own = task.own_block.take();
            let own = own.unwrap_or_else(|| [0, 1].map(|at| block[at].split(kept[at] + count[at])));
            let mut first = UVec2::new(own[0].start(), own[1].start()) + kept;
            let piece = |(place, &face): (usize, &usize)| {
                let (count, vertex_count) = made([place, place + 1]);
                let index = task.first_face as usize + place;
                let budget = &task.recipe.budget;
                let offset = self.parts[task.part].as_ref().map(|held| held.offset_of(face));
                let strict =
                    budget.remainder(face, offset.unwrap_or(0.0)) / budget.strictness(face).share;
                first += count;
                let piece = Piece {
                    vertices: Some(Arc::new(vertices.split(vertex_count))),
                    first: first - count,
                    count,
                    fault: report.faults[index],
                    finest: strict as f32 / f32::from_bits(report.results[index][3]).max(1.0),
                };
                (face, piece)
            };
            let pieces: Vec<_> = task.faces.iter().enumerate().map(piece).collect();
            if let Some(held) = &mut self.parts[task.part] {
                self.are_draws_outdated |= task.level != MAIN && task.kept.is_some();
                held.take_in(task, own, pieces);
            }
        }
        None
    }

    /// A driver has ended a loop early. The parts of the job go alone, until one of them is to blame.
    fn blame(&mut self, job: Option<&Job>) {
        let Some(Job { tasks, .. }) = job else {
            return self.failure = Some(Error::TooLargeForDevice);
        };
        for task in tasks.iter().filter(|task| !task.faces.is_empty()) {
            match &mut self.parts[task.part] {
                Some(held) if held.goes_alone => held.refuse(Error::TooLargeForDevice),
                Some(held) => held.goes_alone = true,
                None => {}
            }
        }
    }
}

impl HeldPart {
    fn offset_of(&self, face: usize) -> f64 {
        crate::encoding::PartBudget::offset(&self.part().faces[face])
    }

    /// Takes in the pieces that a task has made in a block.
    fn take_in(&mut self, task: Task, block: Block, made: Vec<(usize, Piece)>) {
        let (count, mesh) = (self.part().face_count(), &mut self.meshes[task.level]);
        let draft = mesh.draft.as_mut().filter(|draft| draft.id == task.draft);
        self.need = None;
        let Some(kept) = task.kept else {
            if let Some(draft) = draft {
                draft.stages_in_flight -= 1;
                draft.staged.extend(made);
                draft.staged_blocks.push(block);
            }
            return;
        };
        mesh.flips_in_flight -= 1;
        // The device has flipped to a main mesh, whatever has become of its draft.
        if draft.is_none() && task.level != MAIN {
            return;
        }
        let mut pieces = vec![Piece::default(); count];
        let mut first = UVec2::new(block[0].start(), block[1].start());
        for (face, piece) in kept.into_iter().chain(made) {
            pieces[face] = Piece { first, ..piece };
            first += pieces[face].count;
        }
        let recipe = task.recipe;
        let is_mendable = !recipe.is_stopgap && recipe.deformed_for.is_none();
        let mut suspects: Vec<_> =
            (0..count).filter(|&face| is_mendable && is_curable(pieces[face].fault)).collect();
        if !suspects.is_empty() {
            let mut budget = recipe.budget.clone();
            suspects.retain(|&face| budget.tighten(face));
        }
        mesh.finish(Version { recipe, pieces, block, suspects }, task.draft, task.edition);
        self.problems = None;
    }
}
