//! A part, and all that a scene keeps of it.

use super::meshes::CachedMesh;
use super::needs::Need;
use super::outlines::Outlines;
use super::placement_table::Records;
use super::placings::Placings;
use crate::encoding::{COARSEST, FaceId, KeptBatches, box_of};
use crate::geometry::bounds;
use crate::report::problems;
use crate::{Error, FaceProblem, Model, Part, Placement};
use glam::DVec3;
use std::collections::BTreeSet;

/// The coarse meshes that a part may have for its far placements. Each is four times as fine as the
/// one before, and the last is near what 32 bits resolve.
pub(super) const COARSE_MESHES: usize = 7;
/// The index of the mesh that suits every placement in every view.
pub(super) const MAIN: usize = COARSE_MESHES;

#[derive(Debug)]
pub(super) struct HeldPart {
    /// Of this part alone.
    pub model: Model,
    pub origin: DVec3,
    /// The tolerance of its coarsest mesh.
    pub coarsest: f64,
    pub outlines: Outlines,
    pub prepared: KeptBatches,
    pub placings: Placings,
    pub records: Records,
    pub meshes: [CachedMesh; MAIN + 1],
    /// Faces whose edits no draft has yet.
    pub edited: BTreeSet<usize>,
    /// Whether its control points are an engine's, and whether no draft has their last change yet.
    pub is_deformed: bool,
    pub has_new_controls: bool,
    /// What it was last found to need, until it changes.
    pub need: Option<Need>,
    /// The last frame that had a task of it. Parts that change in every frame take turns by this.
    pub last_turn: u64,
    /// The last call for thrift that it has answered.
    pub thrift: u64,
    /// The factor by which its tolerance gives way, since a face was too large for one job.
    pub relief: f64,
    /// The finest tolerance that 32 bits resolve on it, once a finer one has been asked for.
    pub least_distance: f64,
    /// Why it is left as it is.
    pub refusal: Option<Error>,
    /// Whether a job with it in was cut short, so that it now gets its own.
    pub goes_alone: bool,
    /// These follow from the rest, and are made when first asked for.
    pub problems: Option<[Vec<FaceProblem>; 2]>,
    pub placed_box: Option<[DVec3; 2]>,
    pub coarse_triangles: Option<(u64, [f64; COARSE_MESHES])>,
}

impl HeldPart {
    pub fn new(mut part: Part, placements: &[Placement]) -> Self {
        part.changed.clear();
        let [low, high] = box_of(&part);
        let origin = (low + high) / 2.0;
        let outlines = Outlines::of(&part, origin);
        Self {
            placings: Placings::new(placements, &outlines.extent, origin),
            model: part.into(),
            origin,
            coarsest: COARSEST * low.distance(high),
            outlines,
            prepared: KeptBatches::for_scene(),
            records: Records::default(),
            meshes: Default::default(),
            edited: BTreeSet::new(),
            is_deformed: false,
            has_new_controls: false,
            need: None,
            last_turn: 0,
            thrift: 0,
            relief: 1.0,
            least_distance: 0.0,
            refusal: None,
            goes_alone: false,
            problems: None,
            placed_box: None,
            coarse_triangles: None,
        }
    }

    pub fn part(&self) -> &Part {
        &self.model.parts[0]
    }

    pub fn main(&self) -> &CachedMesh {
        &self.meshes[MAIN]
    }

    pub fn coarse_tolerance(&self, level: usize) -> f64 {
        self.coarsest / f64::from(1 << (2 * level))
    }

    /// Returns whether any was shown.
    pub fn drop_coarse_meshes(&mut self) -> bool {
        let was_shown = self.meshes[..MAIN].iter().any(|mesh| mesh.shown.is_some());
        self.meshes[..MAIN].iter_mut().for_each(|mesh| (mesh.shown, mesh.draft) = (None, None));
        self.need = None;
        was_shown
    }

    /// Brings what follows from its shape up to date with its editor's work. Returns whether there
    /// was any.
    pub fn take_in_edits(&mut self) -> bool {
        let faces = std::mem::take(&mut self.model.parts[0].changed);
        if faces.is_empty() {
            return false;
        }
        self.outlines.update(&self.model.parts[0], self.origin, faces.iter().copied());
        self.placings.hold(&self.outlines.extent, self.origin);
        self.edited.extend(faces);
        self.prepared = KeptBatches::for_scene();
        (self.refusal, self.problems, self.placed_box, self.coarse_triangles) = Default::default();
        self.drop_coarse_meshes();
        true
    }

    /// The edits that a draft had are left for the next.
    pub fn cancel_draft(&mut self, level: usize) {
        if let Some(draft) = self.meshes[level].draft.take().filter(|_| level == MAIN) {
            self.edited.extend(draft.edited.into_keys());
            self.has_new_controls |= self.is_deformed;
        }
        self.need = None;
    }

    pub fn refuse(&mut self, error: Error) {
        (0..=MAIN).for_each(|level| self.cancel_draft(level));
        (self.refusal, self.problems) = (Some(error), None);
    }

    /// Around its extremes at all its placements.
    pub fn placed_box(&mut self) -> [DVec3; 2] {
        let (extremes, placements) = (&self.model.parts[0].extremes, &self.placings.placements);
        let placed = placements.iter().flat_map(|placement| {
            extremes.iter().map(|&point| placement.0.transform_point3(point))
        });
        *self.placed_box.get_or_insert_with(|| bounds(placed))
    }

    /// The failures, then the notes.
    pub fn problems(&mut self) -> &[Vec<FaceProblem>; 2] {
        let (model, part) = (&self.model, &self.model.parts[0]);
        self.problems.get_or_insert_with(|| {
            let [mut failures, notes] = match &self.meshes[MAIN].shown {
                Some(shown) if !shown.recipe.is_stopgap => {
                    let faults = shown.pieces.iter().enumerate().filter(|it| it.1.fault != 0);
                    let faults: Vec<_> =
                        faults.map(|(face, it)| (FaceId { part: 0, face }, it.fault)).collect();
                    problems(model, std::slice::from_ref(&shown.recipe.budget), &faults)
                }
                _ => [part.failures.clone(), part.notes.clone()],
            };
            failures.extend(self.refusal.iter().map(|error| FaceProblem {
                face: format!("all faces of part '{}'", part.name),
                cause: error.to_string(),
            }));
            [failures, notes]
        })
    }
}
