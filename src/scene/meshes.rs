//! One mesh of a part: the version that is known to be shown, and the draft of the next.
//!
//! A draft lists the faces to redo. Jobs stage as many as they have room for, out of sight. The last
//! job takes the rest, copies in all other faces, and flips the part to the result, so that no frame
//! shows a face without the neighbours that match it.

use super::leases::Lease;
use super::recipes::Recipe;
use glam::UVec2;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Room for triangles, and for lines.
pub(super) type Block = [Lease; 2];

/// What one face has in the scene's buffers.
#[derive(Debug, Clone, Default)]
pub(super) struct Piece {
    /// Versions share them for as long as they keep the face.
    pub vertices: Option<Arc<Lease>>,
    /// Triangles and lines.
    pub first: UVec2,
    pub count: UVec2,
    pub fault: u32,
    /// At most the least distance that was allowed on it.
    pub finest: f32,
}

#[derive(Debug)]
pub(super) struct Version {
    pub recipe: Arc<Recipe>,
    /// By face, with those that came as triangles last.
    pub pieces: Vec<Piece>,
    pub block: Block,
    /// The faces that stricter bounds may mend.
    pub suspects: Vec<usize>,
}

impl Version {
    pub fn first(&self) -> UVec2 {
        self.block.each_ref().map(Lease::start).into()
    }

    pub fn count(&self) -> UVec2 {
        UVec2::from(self.block.each_ref().map(Lease::end)) - self.first()
    }
}

#[derive(Debug)]
pub(super) struct Draft {
    pub id: u64,
    pub recipe: Arc<Recipe>,
    /// In order: faces that any job may take.
    pub left: Vec<usize>,
    /// Faces that the last job must take, since they may change from frame to frame. Each has the
    /// edition that listed it.
    pub urgent: BTreeMap<usize, u64>,
    /// The faces whose edits it takes in, each with its edition.
    pub edited: BTreeMap<usize, u64>,
    pub edition: u64,
    /// The edition whose last job is in flight.
    pub finishing: Option<u64>,
    pub staged: BTreeMap<usize, Piece>,
    pub staged_blocks: Vec<Block>,
    pub stages_in_flight: u32,
    /// Whether it is there to give memory back.
    pub is_thrifty: bool,
}

impl Draft {
    pub fn new(id: u64, recipe: Arc<Recipe>, left: Vec<usize>) -> Self {
        let (urgent, edited, staged, staged_blocks) = Default::default();
        Self {
            id,
            recipe,
            left,
            urgent,
            edited,
            edition: 0,
            finishing: None,
            staged,
            staged_blocks,
            stages_in_flight: 0,
            is_thrifty: false,
        }
    }

    pub fn has_work(&self) -> bool {
        self.finishing != Some(self.edition)
            && (self.stages_in_flight == 0 || !self.left.is_empty())
    }

    /// A job in flight may yet be lost, so the next one takes its faces too.
    pub fn add_urgent(&mut self, faces: impl IntoIterator<Item = usize>) {
        self.edition += 1;
        self.urgent.extend(faces.into_iter().map(|face| (face, self.edition)));
    }

    pub fn add_left(&mut self, faces: impl IntoIterator<Item = usize>) {
        self.left.extend(faces);
        self.left.sort_unstable();
        self.left.dedup();
    }

    /// In order.
    pub fn unstaged(&self) -> Vec<usize> {
        let mut faces: Vec<_> = self.left.iter().chain(self.urgent.keys()).copied().collect();
        faces.sort_unstable();
        faces.dedup();
        faces
    }
}

#[derive(Debug, Default)]
pub(super) struct CachedMesh {
    pub shown: Option<Version>,
    pub draft: Option<Draft>,
    /// While there is one, the host cannot tell which version a new draft would build on.
    pub flips_in_flight: u32,
}

impl CachedMesh {
    /// Whether a draft of only some faces may start.
    pub fn is_at_rest(&self) -> bool {
        self.draft.is_none() && self.flips_in_flight == 0
    }

    /// Takes in the version that an edition of a draft has made.
    pub fn finish(&mut self, version: Version, draft_id: u64, edition: u64) {
        self.shown = Some(version);
        if let Some(draft) = self.draft.as_mut().filter(|draft| draft.id == draft_id) {
            (draft.left, draft.staged, draft.staged_blocks) = Default::default();
            draft.urgent.retain(|_, listed| *listed > edition);
            draft.edited.retain(|_, listed| *listed > edition);
        }
        self.draft.take_if(|draft| draft.id == draft_id && draft.edition == edition);
    }
}
