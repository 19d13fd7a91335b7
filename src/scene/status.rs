//! What a scene says of itself.

use super::Scene;
use crate::FaceProblem;

/// What is known of a scene's frames. It lags by as many frames as the GPU does.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct SceneStatus {
    /// The calls of [`Scene::encode`] that recorded any work.
    pub encoded_frames: u64,
    /// The last of those that the GPU has finished, or whose encoder was dropped.
    pub finished_frame: u64,
    /// The last whose job was not lost. A lost job leaves the meshes as they were.
    pub shown_frame: u64,
    /// The frames whose job outgrew its room, and had to be done again.
    pub lost_frames: u64,
    /// Whether the buffers hold what was last asked for, as far as a memory limit allows, so that
    /// another frame would do nothing.
    pub is_settled: bool,
    /// The triangles that the last shown frame made, of those that meshed anything.
    pub triangles: u64,
    /// The triangles of all parts' main meshes, each part counted once.
    pub held_triangles: u64,
    /// The faces that the last encoded frame meshed.
    pub meshed_faces: usize,
    /// The faces that all frames have meshed.
    pub total_meshed_faces: u64,
    /// With a tolerance in pixels, a bound of the error on screen. It passes the tolerance while
    /// faces wait for their turn, and where a memory limit has made detail give way.
    pub screen_error: Option<f64>,
    /// The same with any other tolerance, as a distance.
    pub distance_error: Option<f64>,
    /// As [`Mesh::failures`](crate::Mesh::failures), and the parts that could not be meshed at all.
    pub failures: Vec<FaceProblem>,
    /// As [`Mesh::notes`](crate::Mesh::notes).
    pub notes: Vec<FaceProblem>,
    /// The bytes of the model and its placements that have been uploaded so far.
    pub uploaded_bytes: u64,
    /// The GPU buffers that have been made so far.
    pub allocations: u64,
    /// The size of the scene's GPU buffers now.
    pub buffer_bytes: u64,
}

impl Scene {
    /// What the frames that have finished say. Reports arrive when the device is polled or another
    /// submission is made.
    pub fn status(&mut self) -> SceneStatus {
        let caught_up = self.on_device(|scene| {
            scene.catch_up();
            Ok(())
        });
        self.assess();
        let (mut status, mut excess) = (self.status.clone(), 1.0_f64);
        for held in self.parts.iter_mut().flatten() {
            let [failures, notes] = held.problems();
            status.failures.extend_from_slice(failures);
            status.notes.extend_from_slice(notes);
            status.held_triangles += held.main().shown.as_ref().map_or(0, |it| it.count().x.into());
            excess = excess.max(held.excess(&self.request));
        }
        let has_parts = self.held().next().is_some();
        let is_waiting = self.are_draws_outdated
            || self.holds_excess()
            || (has_parts && !self.request.is_made());
        let has_failed = caught_up.is_err() || self.failure.is_some() || self.refusal().is_some();
        let stores = self.shown.as_ref().map_or(0, |shown| shown.stores.bytes());
        let others = self.recording.own_bytes() + self.placements.bytes() + self.reports.bytes();
        SceneStatus {
            is_settled: self.is_idle()
                && self.reports.frames().next().is_none()
                && !(is_waiting || has_failed || self.could_relax() || self.is_over_limit()),
            screen_error: self.request.own_eye().map(|(_, pixels)| pixels * excess),
            distance_error: self.request.distance.map(|distance| distance * excess),
            uploaded_bytes: self.uploads.bytes,
            allocations: self.recording.allocations,
            buffer_bytes: stores + others,
            ..status
        }
    }
}
