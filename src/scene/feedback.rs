//! What the host learns when a frame has run.

use super::forecast::Squeeze;
use super::frames::UPDATE_HEADROOM;
use super::reports::Report;
use super::{Scene, SceneStatus};
use crate::encoding::constants::{SIZE_CROWDED, SIZE_OVERFLOW, SIZE_TRIANGLES};
use crate::report::{is_curable, problems};
use crate::{Error, FaceProblem};

impl Scene {
    /// What the frames that have finished say. Reports arrive when the device is polled or another
    /// submission is made.
    pub fn status(&mut self) -> SceneStatus {
        let collected = self.on_device(|scene| {
            scene.collect_reports();
            Ok(())
        });
        let faults: Vec<_> = self.faults.iter().map(|(&id, &fault)| (id, fault)).collect();
        let [mut failures, notes] = problems(&self.model, &self.budgets, &faults);
        let facets = self.model.parts.iter().flat_map(|part| &part.facets);
        let cause = "it came as triangles, which a scene does not hold";
        failures.extend(
            facets.map(|facets| FaceProblem { face: facets.name.clone(), cause: cause.into() }),
        );
        let is_edited = self.model.parts.iter().any(|part| !part.changed.is_empty());
        let has_work = self.needs_whole || self.is_outdated || self.has_faces_left || is_edited;
        SceneStatus {
            is_settled: !has_work
                && self.reports.is_empty()
                && self.failure.is_none()
                && collected.is_ok(),
            failures,
            notes,
            uploaded_bytes: self.uploads.bytes,
            allocations: self.recording.allocations,
            buffer_bytes: self.recording.held_bytes(),
            ..self.status.clone()
        }
    }

    pub(super) fn collect_reports(&mut self) {
        while let Some(report) = self.reports.next() {
            match report {
                Ok(report) => self.take_in(&report),
                Err(cause) => {
                    (self.failure, self.needs_whole) = (Some(Error::Device { cause }), true)
                }
            }
        }
    }

    fn take_in(&mut self, report: &Report) {
        let Report { frame, sizes, .. } = report;
        let headroom = self.headroom * if frame.is_whole { 1.0 } else { UPDATE_HEADROOM };
        self.forecasts[usize::from(frame.is_whole)].learn(&frame.tallies, &report.log, headroom);
        self.status.finished_frame = frame.number;
        if frame.is_whole {
            self.known = self.known.found_in(
                &frame.tallies,
                &report.log,
                sizes[SIZE_OVERFLOW as usize] == 0,
            );
            if self.known.vertices() < self.squeeze.vertices / 2 {
                self.squeeze = Squeeze::NONE;
            }
        }
        let is_current = frame.number >= self.last_whole_frame;
        if report.cut_short {
            self.failure = Some(Error::TooLargeForDevice);
        }
        self.needs_whole |=
            is_current && (sizes[SIZE_OVERFLOW as usize] | sizes[SIZE_CROWDED as usize]) != 0;
        if sizes[SIZE_OVERFLOW as usize] != 0 {
            return;
        }
        (self.status.shown_frame, self.status.triangles) =
            (frame.number, sizes[SIZE_TRIANGLES as usize].into());
        let mut start = 0;
        for (id, &end) in frame.faces.iter().zip(&report.face_ends).filter(|_| is_current) {
            if let Some(triangles) =
                self.face_triangles.get_mut(self.budgets[id.part].first_id as usize + id.face)
            {
                *triangles = end.saturating_sub(start);
            }
            start = end;
        }
        for (&id, &fault) in frame.faces.iter().zip(&report.faults) {
            if fault == 0 || self.slots[id.part].is_removed {
                self.faults.remove(&id);
                continue;
            }
            self.faults.insert(id, fault);
            if is_curable(fault) && self.budgets[id.part].tighten(id.face) {
                self.model.parts[id.part].changed.insert(id.face);
            }
        }
    }
}
