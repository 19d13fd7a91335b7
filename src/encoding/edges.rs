//! The edges of a batch of faces, and the uses that share each.

use super::constants::NONE;
use super::curves::{push_curve, stretch_ends, stretches_along};
use super::face::LocalUse;
use super::records::{CurveSegment, Edge};
use super::{Batch, FaceId, PartBudget};
use crate::Model;
use glam::Vec4;
use rayon::prelude::*;

/// The edges whose curves make one task.
const TASK_EDGES: usize = 128;

/// A use, in the order of the batch's. Those of one edge have the same order in any batch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct UseKey {
    /// Those of the edge's curve. Threads in lockstep then get edges that take equally long.
    points: u32,
    /// Its part, edge and stretch.
    edge: [u32; 3],
    face: u32,
    /// Its place when the uses are listed face by face.
    listed: u32,
}

#[derive(Default)]
struct Curves {
    segments: Vec<CurveSegment>,
    points: Vec<Vec4>,
    /// By edge: its segments.
    counts: Vec<u32>,
}

pub(super) struct Edges {
    uses: Vec<UseKey>,
    curves: Vec<Curves>,
}

impl Edges {
    pub fn of(model: &Model, budgets: &[PartBudget], ids: &[FaceId]) -> Self {
        let mut uses = Vec::new();
        for id in ids {
            let part = &model.parts[id.part];
            for used in part.faces[id.face].loops.iter().flatten() {
                let curve = part.edges[used.edge].curve.as_ref();
                let (ends, points) =
                    (stretch_ends(curve), curve.map_or(0, |curve| curve.points.len() as u32));
                for stretch in stretches_along(&ends, used.reversed) {
                    let edge = [id.part, used.edge, stretch].map(|index| index as u32);
                    uses.push(UseKey {
                        points,
                        edge,
                        face: id.face as u32,
                        listed: uses.len() as u32,
                    });
                }
            }
        }
        uses.sort_unstable();
        let edges: Vec<_> =
            uses.chunk_by(|a, b| a.edge == b.edge).map(|uses| uses[0].edge).collect();
        let encode = |edges: &[[u32; 3]]| {
            let mut curves = Curves::default();
            for [part, edge, stretch] in edges.iter().map(|edge| edge.map(|index| index as usize)) {
                let Curves { segments, points, counts } = &mut curves;
                let before = segments.len();
                if let Some(curve) = &model.parts[part].edges[edge].curve {
                    let ends = stretch_ends(Some(curve));
                    let shares = [ends[stretch], ends[stretch + 1]];
                    push_curve(curve, shares, budgets[part].origin, segments, points);
                }
                counts.push((segments.len() - before) as u32);
            }
            curves
        };
        Self { uses, curves: edges.par_chunks(TASK_EDGES).map(encode).collect() }
    }

    pub fn point_count(&self) -> usize {
        self.curves.iter().map(|curves| curves.points.len()).sum()
    }

    /// Appends the edges. Each of the `listed` uses learns its edge and its own index.
    pub fn push(&self, listed: &mut [&mut LocalUse], batch: &mut Batch) {
        let tables = &mut batch.tables;
        tables
            .curve_segments
            .0
            .reserve(self.curves.iter().map(|curves| curves.segments.len()).sum());
        let (mut groups, mut first_use) = (self.uses.chunk_by(|a, b| a.edge == b.edge), 0);
        for Curves { segments, points, counts } in &self.curves {
            let (mut segments, first_point) = (segments.iter(), tables.points.len());
            tables.points.0.extend(points);
            for (&segment_count, group) in counts.iter().zip(groups.by_ref()) {
                let (index, use_count) = (tables.edges.len(), group.len() as u32);
                let first_segment = tables.curve_segments.len();
                let mut edge =
                    Edge { first_segment, segment_count, first_use, use_count, ..Edge::default() };
                let is_seam = matches!(group, [a, b] if a.face == b.face);
                edge.id = if is_seam || segment_count == 0 { NONE } else { group[0].edge[1] };
                edge.min_steps = 1;
                for key in group {
                    let used = &mut listed[key.listed as usize];
                    batch.use_offsets.push(used.offset);
                    edge.min_steps = edge.min_steps.max(used.min_steps);
                    (used.record.edge, used.index) = (index, first_use);
                    first_use += 1;
                }
                let placed = |segment: &CurveSegment| CurveSegment {
                    first_point: first_point + segment.first_point,
                    edge: index,
                    ..*segment
                };
                tables
                    .curve_segments
                    .0
                    .extend(segments.by_ref().take(segment_count as usize).map(placed));
                tables.edges.0.push(edge);
                batch.most_uses = batch.most_uses.max(use_count);
            }
        }
    }
}
