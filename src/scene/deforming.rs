//! Changing a part's shape in every frame: from control points on the device, or by moving the
//! vertices alone.

use super::jobs::places_in;
use super::meshes::Piece;
use super::parts::{HeldPart, MAIN};
use super::recorder::Recorder;
use super::{PartId, Scene};
use crate::Error;
use crate::encoding::constants::FACE_DEFORMED;
use crate::encoding::{Batch, all_faces, encode};
use crate::passes::schedule::Schedule;

const POINT_BYTES: u64 = 16;

impl HeldPart {
    fn control_points(&self) -> impl Iterator<Item = [f64; 3]> {
        self.part().faces.iter().flat_map(|face| face.surface.control_points())
    }

    fn control_count(&self) -> u64 {
        self.part().faces.iter().map(|face| face.surface.points.len() as u64).sum()
    }

    fn require_controls(&self, buffer: &wgpu::Buffer, offset: u64) -> Result<(), Error> {
        let end = offset.checked_add(POINT_BYTES * self.control_count());
        let fits = end.is_some_and(|end| end <= buffer.size()) && offset.is_multiple_of(4);
        let usable = fits && buffer.usage().contains(wgpu::BufferUsages::COPY_SRC);
        let expected = "a multiple of 4 that leaves room for them all, in a buffer with COPY_SRC";
        Error::unless(usable, "the offset of the control points", offset as f64, expected)
    }
}

impl Scene {
    /// A part's control points at rest, laid out as [`Scene::deform`] takes them: face after face,
    /// each in the order of [`Surface::control_points`](crate::Surface::control_points), and measured
    /// from [`Scene::origin`]. The fourth lane is not read.
    pub fn control_points(&self, part: PartId) -> Result<Vec<[f32; 4]>, Error> {
        let held = self.part_held(part)?;
        let from_origin =
            |point| (glam::DVec3::from(point) - held.origin).as_vec3().extend(1.0).into();
        Ok(held.control_points().map(from_origin).collect())
    }

    /// Meshes a part from control points in an engine's buffer, as the commands before the next
    /// [`Scene::encode`] leave them. Call it for each frame in which they change. The scene keeps the
    /// buffer, and reads it again if the part has to be meshed for another reason.
    ///
    /// Weights, knots and trims stay the part's own. The mesh stays closed however the points move.
    pub fn deform(
        &mut self,
        part: PartId,
        buffer: &wgpu::Buffer,
        offset: u64,
    ) -> Result<(), Error> {
        self.part_held(part)?.require_controls(buffer, offset)?;
        self.controls.insert(part.0, (buffer.clone(), offset));
        self.set_deformed(part, true)
    }

    /// Goes back to the part's own control points.
    pub fn stop_deforming(&mut self, part: PartId) -> Result<(), Error> {
        self.part_held(part)?;
        self.controls.remove(&part.0).map_or(Ok(()), |_| self.set_deformed(part, false))
    }

    fn set_deformed(&mut self, part: PartId, is_deformed: bool) -> Result<(), Error> {
        let held = self.part_held_mut(part)?;
        held.cancel_draft(MAIN);
        held.drop_coarse_meshes();
        (held.is_deformed, held.has_new_controls) = (is_deformed, is_deformed);
        (held.refusal, held.problems) = (None, None);
        self.are_draws_outdated = true;
        Ok(())
    }

    /// Refuses the deformed parts that an edit has given more points than their buffers hold.
    pub(super) fn check_controls(&mut self) {
        for (&part, (buffer, offset)) in &self.controls {
            let edited = self.parts[part].as_mut().filter(|held| !held.edited.is_empty());
            if let Some(held) = edited.filter(|held| held.refusal.is_none()) {
                held.require_controls(buffer, *offset).unwrap_or_else(|error| held.refuse(error));
            }
        }
    }

    pub(super) fn fetch_controls(&self, part: usize, recorder: &mut Recorder) {
        if let Some((held, (buffer, offset))) =
            self.parts[part].as_ref().zip(self.controls.get(&part))
        {
            recorder.fetch_controls(buffer, *offset, held.control_count() as u32);
        }
    }

    /// Records a cheaper frame that moves the vertices onto the edited surfaces and keeps the
    /// triangles. The mesh stays closed, but the bound holds again only after [`Scene::encode`].
    ///
    /// Edits of trims do not show until then, and skirts collapse. Submit the encoder, or drop it,
    /// before the next call of either.
    pub fn reevaluate(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<(), Error> {
        self.on_device(|scene| {
            scene.catch_up();
            scene.assess();
            scene.encode_reevaluation(encoder)
        })
    }

    fn encode_reevaluation(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<(), Error> {
        let (numbering, mut batch, mut ranges) = (self.numbering(), Batch::default(), Vec::new());
        // What a job in flight has written may be shown by now.
        let jobs = || self.reports.frames().filter_map(|frame| frame.job.as_ref());
        for (part, held) in self.parts.iter_mut().enumerate() {
            let Some(held) = held.as_mut().filter(|held| !held.is_deformed) else { continue };
            let draft = held.main().draft.as_ref();
            let tasks = || jobs().flat_map(|job| &job.tasks).filter(|task| task.part == part);
            let shown = held.main().shown.as_ref();
            let recipe =
                shown.map(|shown| &shown.recipe).or(tasks().next().map(|task| &task.recipe));
            let is_edited =
                !held.edited.is_empty() || draft.is_some_and(|it| !it.edited.is_empty());
            let Some(recipe) = recipe.filter(|_| is_edited) else { continue };
            let kept = tasks().flat_map(|task| task.kept.iter().flatten().map(|kept| &kept.1));
            let pieces = shown.into_iter().flat_map(|shown| &shown.pieces).chain(kept);
            ranges.extend(
                pieces
                    .filter_map(|piece: &Piece| piece.vertices.as_ref())
                    .flat_map(|it| it.ranges()),
            );
            let own_jobs = jobs().filter(|job| job.tasks.iter().any(|task| task.part == part));
            ranges.extend(own_jobs.flat_map(|job| job.vertices.ranges()));
            let budgets = std::slice::from_ref(&recipe.budget);
            batch.append(
                &encode(&held.model, budgets, &all_faces(&held.model), true),
                numbering.first_id(part),
            );
            // No vertex is on its edge's curve any longer, so no face can be kept.
            held.edited.extend(0..held.outlines.faces.len());
        }
        if ranges.is_empty() || batch.tables.faces.len() == 0 {
            return Ok(());
        }
        batch.tables.faces.0.iter_mut().for_each(|face| face.flags |= FACE_DEFORMED);
        ranges.sort_unstable_by_key(|range| range.start);
        ranges.dedup();
        let count;
        (batch.tables.vertex_places.0, count) = places_in(ranges.into_iter());
        let mut plan = self.start_plan(batch, None, &numbering);
        let schedule = Schedule::new(&mut plan.recorder, &plan.batch, &self.request.options, 0);
        pollster::block_on(schedule.reevaluate(count)).map_err(|_| Error::TooLargeForDevice)?;
        self.record(encoder, plan, numbering)
    }
}
