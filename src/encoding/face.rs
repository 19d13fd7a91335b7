//! A face's records, in a chunk of faces whose indices count from its own start.

use super::PartBudget;
use super::constants::*;
use super::curves::{parameter, push_trim, stretch_ends, stretches_along};
use super::patches::{Lattice, push_patches};
use super::records::{EdgeUse, Face, Knot, Patch, TrimSegment};
use super::structure::Net;
use crate::Part;
use crate::geometry::{Surface, bounds, euclidean};
use crate::model::{self, SewnFace};
use glam::{DVec2, DVec3, IVec2, UVec2, Vec4};

/// An error of a field below this share of its range does not show.
const FIELD_FLOOR: f64 = 1.0 / 256.0;
/// In radians: far above the rounding noise of the normals of a plane.
const LEAST_NORMAL_CAP: f32 = 2e-4;

/// The faces that one thread encodes.
#[derive(Default)]
pub(super) struct Chunk {
    pub faces: Vec<Face>,
    pub knots: Vec<Knot>,
    pub patches: Vec<Patch>,
    pub points: Vec<Vec4>,
    pub segments: Vec<TrimSegment>,
    pub uses: Vec<LocalUse>,
}

pub(super) struct LocalUse {
    pub record: EdgeUse,
    /// Its place in the batch.
    pub index: u32,
    /// How far its face stands off its edge.
    pub offset: f64,
    pub min_steps: u32,
}

/// For each vertex and each edge of a part, the first face and use that touch it.
#[derive(Default)]
pub(super) struct Masters<'a> {
    vertices: Vec<Option<(usize, &'a model::EdgeUse)>>,
    edges: Vec<Option<(usize, &'a model::EdgeUse)>>,
}

impl<'a> Masters<'a> {
    pub fn of(part: &'a Part) -> Self {
        let mut masters =
            Self { vertices: vec![None; part.vertices.len()], edges: vec![None; part.edges.len()] };
        for (index, face) in part.faces.iter().enumerate() {
            for used in face.loops.iter().flatten() {
                let start = part.edges[used.edge].ends[usize::from(used.reversed)];
                masters.vertices[start].get_or_insert((index, used));
                masters.edges[used.edge].get_or_insert((index, used));
            }
        }
        masters
    }

    /// The face and the lattice point that stand for a share of an edge.
    fn at(&self, part: &Part, edge: usize, share: f64) -> Option<(usize, IVec2)> {
        let (face, used, share) = if 0.0 < share && share < 1.0 {
            self.edges.get(edge)?.map(|(face, used)| (face, used, share))?
        } else {
            let (face, used) = (*self.vertices.get(part.edges[edge].ends[share as usize])?)?;
            (face, used, f64::from(used.reversed))
        };
        let at = Lattice::of(&part.faces[face])
            .place(used.trim.at(parameter(&used.trim, share)).truncate());
        Some((face, at.clamp(DVec2::ZERO, DVec2::splat(SPAN.into())).as_ivec2()))
    }
}

/// What a face is encoded from. `index` is its place in the batch.
pub(super) struct Source<'a> {
    pub part: &'a Part,
    pub budget: &'a PartBudget,
    pub masters: &'a Masters<'a>,
    pub face: usize,
    pub index: u32,
    pub is_ghost: bool,
}

/// On a nearly flat face a shallow bump is all there is to see, so the less its normal turns, the
/// less that may be off.
fn normal_cap(surface: &Surface) -> f32 {
    let [width, _] = surface.net_size();
    let point = |index: usize| euclidean(surface.points[index]);
    let cells = (0..surface.points.len() - width).filter(|index| index % width + 1 < width);
    let normals = cells.filter_map(|index| {
        let rising = point(index + width + 1) - point(index);
        rising.cross(point(index + width) - point(index + 1)).try_normalize()
    });
    let [low, high] = bounds(normals);
    let turn = (high - low).max_element().max(0.0) as f32;
    LEAST_NORMAL_CAP + turn * turn
}

fn field_floor(face: &SewnFace) -> f32 {
    let values =
        || face.field.iter().flat_map(|field| &field.points).map(|&value| euclidean(value));
    let [low, high] = bounds(values());
    let range = (high - low).max(DVec3::ZERO);
    let rounding = 1e-4 * values().map(DVec3::length).fold(0.0, f64::max);
    (FIELD_FLOOR * range.length()).max(rounding).max(1e-20) as f32
}

/// A face's record with the limits of a budget, in place of any that it had.
pub(super) fn with_limits(
    shape: Face,
    face: &SewnFace,
    index: usize,
    budget: &PartBudget,
    is_untwisted: impl FnOnce(f64) -> bool,
) -> Face {
    let offset = PartBudget::offset(face);
    let (tolerance, share) = (budget.remainder(index, offset), budget.strictness(index).share);
    let finest = if budget.views.is_empty() {
        tolerance * f64::from(TWIST_SHARE)
    } else {
        budget.rounding / 8.0
    };
    let flags =
        u32::from(share < 1.0) * FACE_STRICT + u32::from(is_untwisted(finest)) * FACE_UNTWISTED;
    Face {
        tolerance: (tolerance as f32).max(1e-18),
        max_edge: (budget.max_edge_of(index) / f64::from(STEP_EXCESS * STEP_EXCESS)).min(1e18)
            as f32,
        full_tolerance: (budget.tolerance as f32).max(1e-18),
        flags: shape.flags & !(FACE_STRICT | FACE_UNTWISTED) | flags,
        offset: offset as f32,
        rounding: budget.rounding as f32,
        share: share as f32,
        chord_share: budget.chord_share(index, offset) as f32,
        normal_cap: if budget.appearance { normal_cap(&face.surface) } else { 0.0 },
        views: UVec2::ZERO,
        ..shape
    }
}

impl Source<'_> {
    pub fn push(&self, chunk: &mut Chunk) {
        let face = &self.part.faces[self.face];
        let lattice = Lattice::of(face);
        let mut placed = push_patches(face, &lattice, self.budget.origin, self.index, chunk);
        placed.first_segment = chunk.segments.len() as u32;
        for edge_uses in face.loops.iter().filter(|edge_uses| !edge_uses.is_empty()) {
            let first_use = chunk.uses.len() as u32;
            edge_uses.iter().for_each(|used| self.push_use(used, edge_uses.len(), &lattice, chunk));
            if let Some(last) = chunk.uses.last_mut() {
                last.record.next = first_use;
            }
        }
        placed.segment_count = chunk.segments.len() as u32 - placed.first_segment;
        let knots = &chunk.knots[placed.first_knot.x as usize..];
        chunk.faces.push(self.record(face, &lattice, knots, placed));
    }

    fn record(&self, face: &SewnFace, lattice: &Lattice, knots: &[Knot], placed: Face) -> Face {
        let is_creased = knots.iter().any(|knot| knot.crease != 0);
        let flags = [
            (face.reversed, FACE_REVERSED),
            (self.is_ghost, FACE_GHOST),
            (is_creased, FACE_CREASED),
        ];
        let shape = Face {
            parameter_origin: lattice.low.as_vec2(),
            parameter_size: lattice.size.as_vec2(),
            flags: flags.iter().filter(|flag| flag.0).map(|flag| flag.1).sum(),
            id: self.face as u32,
            field_floor: field_floor(face),
            ..placed
        };
        let is_untwisted = |distance| Net(&face.surface).is_untwisted(distance);
        with_limits(shape, face, self.face, self.budget, is_untwisted)
    }

    fn push_use(
        &self,
        used: &model::EdgeUse,
        loop_size: usize,
        lattice: &Lattice,
        chunk: &mut Chunk,
    ) {
        let (part, budget) = (self.part, self.budget);
        let edge = &part.edges[used.edge];
        let ends = stretch_ends(edge.curve.as_ref());
        let offset = used.gap + part.faces[self.face].fit_error;
        // A loop needs three vertices to enclose anything.
        let is_curved = edge.curve.as_ref().is_some_and(|curve| curve.points.len() > 2);
        let min_steps = if is_curved { 4usize.saturating_sub(loop_size) as u32 } else { 1 };
        for stretch in stretches_along(&ends, used.reversed) {
            let (shares, first_segment) =
                ([ends[stretch], ends[stretch + 1]], chunk.segments.len());
            push_trim(
                &used.trim,
                shares,
                used.reversed,
                lattice,
                &mut chunk.segments,
                &mut chunk.points,
            );
            let share = shares[usize::from(used.reversed)];
            let corner = match &edge.curve {
                Some(curve) if 0.0 < share && share < 1.0 => curve.at(parameter(curve, share)),
                _ => part.vertices[edge.ends[usize::from(used.reversed)]],
            };
            let (master, master_at) = self.masters.at(part, used.edge, share).unwrap_or_default();
            let record = EdgeUse {
                corner: (corner - budget.origin).as_vec3(),
                face: self.index,
                edge: NONE,
                reversed: used.reversed.into(),
                first_segment: first_segment as u32,
                segment_count: (chunk.segments.len() - first_segment) as u32,
                next: chunk.uses.len() as u32 + 1,
                master: master as u32,
                master_at,
            };
            chunk.uses.push(LocalUse { record, index: NONE, offset, min_steps });
        }
    }
}
