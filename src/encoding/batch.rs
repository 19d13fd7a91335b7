//! Gathers a batch of faces, their edges and their neighbours into the tables of the passes.

use super::constants::{FACE_CREASED, FACE_GHOST, NONE};
use super::curves::{push_curve, stretch_ends};
use super::face::{EncodedFace, LocalUse, Masters, Source};
use super::patches::Patches;
use super::records::{CurveSegment, Edge, EdgeUse, Face, Patch, TrimSegment, View};
use super::tables::Encoded;
use super::{PartBudget, neighbours_of};
use crate::Model;
use glam::UVec2;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FaceId {
    pub part: usize,
    pub face: usize,
}

/// Faces that go through the passes together.
#[derive(Debug, Clone, Default)]
pub(crate) struct Batch {
    pub tables: Encoded,
    /// The faces before the ghosts.
    pub owned_count: u32,
    /// The control points of the largest patch.
    pub net_size: u32,
    /// The room that all trim segments need for their turns.
    pub turn_room: u32,
    pub most_uses: u32,
    pub has_creases: bool,
}

pub(crate) fn all_faces(model: &Model) -> Vec<FaceId> {
    let faces_of =
        |part: usize| (0..model.parts[part].faces.len()).map(move |face| FaceId { part, face });
    (0..model.parts.len()).flat_map(faces_of).collect()
}

/// Encodes `owned`, which is sorted. Other faces on their edges follow as ghosts, so that every
/// batch gives a shared edge the same vertices. Only a scene needs the corners' masters.
pub(crate) fn encode(
    model: &Model,
    budgets: &[PartBudget],
    owned: &[FaceId],
    with_masters: bool,
) -> Batch {
    let ids = [owned, &neighbours_of(model, budgets, owned)].concat();
    let parts =
        owned.chunk_by(|a, b| a.part == b.part).map(|group| group[0].part).filter(|_| with_masters);
    let masters: HashMap<_, _> =
        parts.map(|part| (part, Masters::of(&model.parts[part]))).collect();
    let no_masters = Masters::default();
    let encode_one = |(index, id): (usize, &FaceId)| {
        let (part, budget) = (&model.parts[id.part], &budgets[id.part]);
        let masters = masters.get(&id.part).unwrap_or(&no_masters);
        let mut encoded =
            Source { part, budget, masters, face: id.face, index: index as u32 }.encode();
        encoded.face.flags |= if index < owned.len() { 0 } else { FACE_GHOST };
        encoded
    };
    let mut faces: Vec<_> = ids.par_iter().enumerate().with_min_len(4).map(encode_one).collect();
    let mut batch = Batch { owned_count: owned.len() as u32, ..Batch::default() };
    push_edges(model, budgets, &ids, &mut faces, &mut batch);
    let points = faces.iter().map(|face| face.patches.points.len() + face.trim_points.len());
    batch.tables.points.0.reserve(points.sum());
    batch.tables.trim_segments.0.reserve(faces.iter().map(|face| face.segments.len()).sum());
    let mut uses = vec![EdgeUse::default(); faces.iter().map(|face| face.uses.len()).sum()];
    faces.iter().for_each(|face| push_face(face, &mut uses, &mut batch));
    batch.tables.uses.0 = uses;
    batch.aim(budgets, &ids);
    batch
}

impl Batch {
    /// Gives each face, of `ids` in the batch's order, the views that its budget has now.
    pub fn aim(&mut self, budgets: &[PartBudget], ids: &[FaceId]) {
        let table = &mut self.tables.views.0;
        table.clear();
        let mut placed: HashMap<*const View, u32> = HashMap::new();
        for (face, id) in self.tables.faces.0.iter_mut().zip(ids) {
            let views = budgets[id.part].views_of_face(id.face);
            if !views.is_empty() {
                let first = *placed.entry(Arc::as_ptr(views).cast()).or_insert_with(|| {
                    table.extend_from_slice(views);
                    (table.len() - views.len()) as u32
                });
                face.views = UVec2::new(first, views.len() as u32);
            }
        }
    }
}

/// Appends the edges. Each use learns its edge and its own index.
fn push_edges(
    model: &Model,
    budgets: &[PartBudget],
    ids: &[FaceId],
    faces: &mut [EncodedFace],
    batch: &mut Batch,
) {
    let mut order = Vec::new();
    for (index, (id, face)) in ids.iter().zip(&*faces).enumerate() {
        let key =
            |(i, used): (usize, &LocalUse)| ((id.part, used.edge, used.stretch), id.face, index, i);
        order.extend(face.uses.iter().enumerate().map(key));
    }
    order.sort_unstable();
    let groups: Vec<_> = order.chunk_by(|a, b| a.0 == b.0).collect();
    let curves = groups.par_chunks(64).map(|groups| {
        let (mut segments, mut points, mut counts) = (Vec::new(), Vec::new(), Vec::new());
        for &(part, edge, stretch) in groups.iter().map(|group| &group[0].0) {
            let before = segments.len();
            if let Some(curve) = &model.parts[part].edges[edge].curve {
                let ends = stretch_ends(Some(curve));
                let shares = [ends[stretch], ends[stretch + 1]];
                push_curve(curve, shares, budgets[part].origin, &mut segments, &mut points);
            }
            counts.push((segments.len() - before) as u32);
        }
        (segments, points, counts)
    });
    let tables = &mut batch.tables;
    let mut segment_counts = Vec::with_capacity(groups.len());
    for (segments, points, counts) in curves.collect::<Vec<_>>() {
        let base = tables.points.len();
        let moved = |s: CurveSegment| CurveSegment { first_point: base + s.first_point, ..s };
        tables.curve_segments.0.extend(segments.into_iter().map(moved));
        tables.points.0.extend(points);
        segment_counts.extend(counts);
    }
    let (mut first_segment, mut first_use) = (0, 0);
    for (group, segment_count) in groups.iter().zip(segment_counts) {
        let use_count = group.len() as u32;
        let mut edge =
            Edge { first_segment, segment_count, first_use, use_count, ..Edge::default() };
        (edge.tolerance, edge.min_steps) = (f32::MAX, 1);
        for (&(_, _, face, i), index) in group.iter().zip(first_use..NONE) {
            let used = &mut faces[face].uses[i];
            edge.tolerance = edge.tolerance.min(used.tolerance);
            edge.min_steps = edge.min_steps.max(used.min_steps);
            (used.record.edge, used.index) = (tables.edges.len(), index);
        }
        let (index, own) =
            (tables.edges.len(), first_segment as usize..(first_segment + segment_count) as usize);
        tables.curve_segments.0[own].iter_mut().for_each(|segment| segment.edge = index);
        tables.edges.0.push(edge);
        batch.most_uses = batch.most_uses.max(use_count);
        (first_segment, first_use) = (first_segment + segment_count, first_use + use_count);
    }
}

fn push_face(encoded: &EncodedFace, uses: &mut [EdgeUse], batch: &mut Batch) {
    let tables = &mut batch.tables;
    let Patches { knots, patches, points, field_points, .. } = &encoded.patches;
    let face = Face {
        first_knot: tables.knots.len() + UVec2::new(0, knots[0].len() as u32),
        first_patch: tables.patches.len(),
        first_point: tables.points.len(),
        first_segment: tables.trim_segments.len(),
        first_field_point: if field_points.is_empty() {
            NONE
        } else {
            tables.points.len() + points.len() as u32
        },
        ..encoded.face
    };
    tables.faces.0.push(face);
    tables.knots.0.extend(knots.iter().flatten());
    tables.patches.0.extend::<&[Patch]>(patches);
    tables.points.0.extend(points);
    tables.points.0.extend(field_points);
    let first_trim_point = tables.points.len();
    tables.points.0.extend(&encoded.trim_points);
    for &LocalUse { record, index: edge_use, .. } in &encoded.uses {
        uses[edge_use as usize] = EdgeUse {
            first_segment: face.first_segment + record.first_segment,
            next: encoded.uses[record.next as usize].index,
            ..record
        };
        let own =
            &encoded.segments[record.first_segment as usize..][..record.segment_count as usize];
        for segment in own {
            let (first_point, first_turn) =
                (first_trim_point + segment.first_point, batch.turn_room);
            tables.trim_segments.0.push(TrimSegment {
                first_point,
                edge_use,
                first_turn,
                ..*segment
            });
            batch.turn_room += 4 * (segment.degree - 1);
        }
    }
    batch.net_size = batch.net_size.max((face.degree + 1).element_product());
    batch.has_creases |= face.flags & FACE_CREASED != 0;
}
