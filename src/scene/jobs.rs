//! A frame's job: its tasks, their batch, and the room that they write to.

use super::forecast::{Limits, Weight};
use super::leases::{Allocator, Lease};
use super::meshes::{Block, Piece};
use super::parts::{HeldPart, MAIN};
use super::recipes::Recipe;
use super::stores::MeshCounts;
use crate::encoding::constants::{NONE, SIZE_RING, SIZE_TRIANGLES, SIZE_VERTICES};
use crate::encoding::records::{Group, KeptFace, KeptRun, Renumbering};
use crate::encoding::{Batch, FaceId, encode};
use glam::UVec2;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// The room in a scene's buffers.
#[derive(Debug, Default)]
pub(super) struct Pool {
    pub vertices: Allocator,
    /// Triangles and lines.
    pub indices: [Allocator; 2],
}

impl Pool {
    fn counts(&self, of: fn(&Allocator) -> u32) -> MeshCounts {
        [&self.vertices, &self.indices[0], &self.indices[1]].map(of)
    }

    pub fn ends(&self) -> MeshCounts {
        self.counts(Allocator::end)
    }

    pub fn used(&self) -> MeshCounts {
        self.counts(Allocator::used)
    }

    pub fn take_block(&self, count: UVec2) -> Block {
        [0, 1].map(|lane| self.indices[lane].take(count[lane]))
    }
}

/// What a job does for one draft.
#[derive(Debug)]
pub(super) struct Task {
    pub part: usize,
    pub level: usize,
    pub draft: u64,
    pub edition: u64,
    pub recipe: Arc<Recipe>,
    /// In order. They are those of the batch from `first_face` on, and their ghosts follow.
    pub faces: Vec<usize>,
    pub first_face: u32,
    /// If it finishes the draft: all other faces, in the order in which they lie.
    pub kept: Option<Vec<(usize, Piece)>>,
    /// Where it goes, if it only moves a mesh.
    pub own_block: Option<Block>,
    /// Where the triangles of faces that came as such are uploaded, if this is their first mesh.
    pub upload: Option<Lease>,
}

impl Task {
    fn of(held: &HeldPart, part: usize, level: usize, faces: Vec<usize>) -> Option<Self> {
        let draft = held.meshes[level].draft.as_ref()?;
        Some(Self {
            part,
            level,
            draft: draft.id,
            edition: draft.edition,
            recipe: Arc::clone(&draft.recipe),
            faces,
            first_face: 0,
            kept: None,
            own_block: None,
            upload: None,
        })
    }

    /// Takes the first faces that a draft has left.
    pub fn staging(held: &mut HeldPart, part: usize, level: usize, count: usize) -> Option<Self> {
        let draft = held.meshes[level].draft.as_mut()?;
        draft.stages_in_flight += 1;
        let faces = draft.left.drain(..count).collect();
        Self::of(held, part, level, faces)
    }

    pub fn finishing(held: &mut HeldPart, part: usize, level: usize) -> Option<Self> {
        let count = held.part().face_count();
        let mesh = &mut held.meshes[level];
        let draft = mesh.draft.as_mut()?;
        (draft.finishing, mesh.flips_in_flight) = (Some(draft.edition), mesh.flips_in_flight + 1);
        let faces = draft.unstaged();
        let piece = |face: usize| {
            let shown = || Some(&mesh.shown.as_ref()?.pieces[face]);
            Some((face, draft.staged.get(&face).or_else(shown)?.clone()))
        };
        let others = (0..count).filter(|face| faces.binary_search(face).is_err());
        let mut kept: Vec<_> = others.filter_map(piece).collect();
        kept.sort_by_key(|(_, piece)| (piece.first.to_array(), piece.count.to_array()));
        Some(Self { kept: Some(kept), ..Self::of(held, part, level, faces)? })
    }

    /// Gives its draft back what it took, since its job has not run or has been lost.
    pub fn undo(self, held: &mut HeldPart) {
        let mesh = &mut held.meshes[self.level];
        mesh.flips_in_flight -= u32::from(self.kept.is_some());
        held.need = None;
        match mesh.draft.as_mut().filter(|draft| draft.id == self.draft) {
            Some(draft) if self.kept.is_some() => {
                draft.finishing.take_if(|edition| *edition == self.edition);
            }
            Some(draft) => {
                draft.stages_in_flight -= 1;
                draft.add_left(self.faces);
            }
            None => {}
        }
    }

    pub fn kept_count(&self) -> UVec2 {
        self.kept.iter().flatten().map(|(_, piece)| piece.count).sum()
    }

    /// A whole part that is likely to be meshed again keeps its encoding.
    pub fn batch<'a>(&self, held: &'a mut HeldPart) -> Cow<'a, Batch> {
        let ids: Vec<_> = self.faces.iter().map(|&face| FaceId { part: 0, face }).collect();
        let budgets = std::slice::from_ref(&self.recipe.budget);
        let recurs = !self.recipe.aims.is_empty() || held.is_deformed || self.level != MAIN;
        match ids.len() {
            0 => Cow::Owned(Batch::default()),
            count if recurs && count == held.outlines.faces.len() => {
                Cow::Borrowed(held.prepared.batch_of(&held.model, budgets, &ids))
            }
            _ => Cow::Owned(encode(&held.model, budgets, &ids, true)),
        }
    }
}

/// The table that pours a batch's vertices into some ranges.
pub(super) fn places_in(ranges: impl Iterator<Item = Range<u32>>) -> (Vec<Renumbering>, u32) {
    let (mut places, mut first) = (Vec::<Renumbering>::new(), 0);
    for Range { start, end } in ranges {
        if places.last().is_none_or(|last| last.image + (first - last.first) != start) {
            places.push(Renumbering { first, image: start, ..Renumbering::default() });
        }
        first += end - start;
    }
    (places, first)
}

#[derive(Debug)]
pub(super) struct Job {
    pub tasks: Vec<Task>,
    pub weight: Weight,
    pub limits: Limits,
    /// The stage of each tally, and the levels before it.
    pub tallies: Vec<(u32, u32)>,
    /// As much as its limits allow. What it does not fill comes back with its report.
    pub vertices: Lease,
    pub block: Block,
}

impl Job {
    pub fn new(tasks: Vec<Task>, weight: Weight, limits: Limits, pool: &Pool) -> Self {
        let has_faces = tasks.iter().any(|task| !task.faces.is_empty());
        let [vertices, triangles, lines] = [SIZE_VERTICES, SIZE_TRIANGLES, SIZE_RING]
            .map(|size| if has_faces { limits.sizes[size as usize] } else { 0 });
        let shared = tasks.iter().filter(|task| task.own_block.is_none());
        let kept: UVec2 = shared.map(Task::kept_count).sum();
        let block = pool.take_block(kept + UVec2::new(triangles, lines));
        let vertices = pool.vertices.take_scattered(vertices);
        Self { tasks, weight, limits, tallies: Vec::new(), vertices, block }
    }

    /// Tells a batch where everything goes. Returns the triangles and lines that are copied.
    pub fn direct(&self, batch: &mut Batch, first_id: impl Fn(usize) -> u32) -> UVec2 {
        let tables = &mut batch.tables;
        tables.vertex_places.0 = places_in(self.vertices.ranges()).0;
        (tables.groups, tables.kept_runs, tables.kept_faces) = Default::default();
        let start_of = |block: &Block| UVec2::from(block.each_ref().map(Lease::start));
        let (mut shared, mut copied) = (start_of(&self.block), UVec2::ZERO);
        for task in &self.tasks {
            let Task { first_face, .. } = *task;
            let (start, kept) =
                (task.own_block.as_ref().map_or(shared, start_of), task.kept_count());
            shared += if task.own_block.is_none() { kept } else { UVec2::ZERO };
            let is_flip = task.kept.is_some() && task.level == MAIN;
            let (end_face, part) = (first_face + task.faces.len() as u32, task.part as u32);
            let part = if is_flip { part } else { NONE };
            tables.groups.0.push(Group { first_face, end_face, part, start, kept, unused: 0 });
            let (mut destination, mut source_end) = (start, None);
            for &(face, Piece { first: source, count, .. }) in task.kept.iter().flatten() {
                if is_flip {
                    let (id, destination) = (first_id(task.part) + face as u32, destination.x);
                    tables.kept_faces.0.push(KeptFace {
                        id,
                        first_face,
                        destination,
                        count: count.x,
                    });
                }
                if source_end.replace(source + count) != Some(source) {
                    let run =
                        KeptRun { source, destination, before: copied, first_face, unused: 0 };
                    tables.kept_runs.0.push(run);
                }
                (destination, copied) = (destination + count, copied + count);
            }
        }
        copied
    }
}
