//! One face's records, with indices that count from its own start.

use super::PartBudget;
use super::constants::*;
use super::curves::{parameter, push_trim, stretch_ends};
use super::patches::{Lattice, Patches, decompose};
use super::records::{EdgeUse, Face, TrimSegment};
use super::structure::Net;
use crate::Part;
use crate::geometry::{Surface, bounds, euclidean};
use crate::model::{self, SewnFace};
use glam::{DVec2, DVec3, IVec2, UVec2, Vec4};

/// An error of a field below this share of its range does not show.
const FIELD_FLOOR: f64 = 1.0 / 256.0;
/// In radians: far above the rounding noise of the normals of a plane.
const LEAST_NORMAL_CAP: f32 = 2e-4;

pub(super) struct EncodedFace {
    pub face: Face,
    pub patches: Patches,
    pub segments: Vec<TrimSegment>,
    pub trim_points: Vec<Vec4>,
    pub uses: Vec<LocalUse>,
}

pub(super) struct LocalUse {
    pub record: EdgeUse,
    /// The part's edge, and which stretch of it.
    pub edge: usize,
    pub stretch: usize,
    /// Its place in the batch.
    pub index: u32,
    pub tolerance: f32,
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
    let range = values().reduce(DVec3::max).unwrap_or_default()
        - values().reduce(DVec3::min).unwrap_or_default();
    let rounding = 1e-4 * values().map(DVec3::length).fold(0.0, f64::max);
    (FIELD_FLOOR * range.length()).max(rounding).max(1e-20) as f32
}

impl Source<'_> {
    pub fn encode(&self) -> EncodedFace {
        let face = &self.part.faces[self.face];
        let lattice = Lattice::of(face);
        let patches = decompose(face, &lattice, self.budget.origin, self.index);
        let uses = || face.loops.iter().flatten();
        let points: usize = uses().map(|used| used.trim.points.len()).sum();
        let mut encoded = EncodedFace {
            face: self.record(face, &lattice, &patches),
            patches,
            segments: Vec::with_capacity(points),
            trim_points: Vec::with_capacity(2 * points),
            uses: Vec::with_capacity(uses().count()),
        };
        for edge_uses in face.loops.iter().filter(|edge_uses| !edge_uses.is_empty()) {
            let first_use = encoded.uses.len() as u32;
            edge_uses
                .iter()
                .for_each(|used| self.push_use(used, edge_uses.len(), &lattice, &mut encoded));
            if let Some(last) = encoded.uses.last_mut() {
                last.record.next = first_use;
            }
        }
        encoded.face.segment_count = encoded.segments.len() as u32;
        encoded
    }

    fn record(&self, face: &SewnFace, lattice: &Lattice, patches: &Patches) -> Face {
        let (budget, offset) = (self.budget, PartBudget::offset(face));
        let tolerance = budget.remainder(self.face, offset);
        let finest = if budget.views.is_empty() {
            tolerance * f64::from(TWIST_SHARE)
        } else {
            budget.rounding / 8.0
        };
        let flags = [
            (face.reversed, FACE_REVERSED),
            (budget.attempts[self.face] > 0, FACE_STRICT),
            (patches.knots.iter().flatten().any(|knot| knot.crease != 0), FACE_CREASED),
            (Net(&face.surface).is_untwisted(finest), FACE_UNTWISTED),
        ];
        Face {
            spans: UVec2::from(patches.knots.each_ref().map(|knots| knots.len() as u32 - 1)),
            degree: UVec2::from(face.surface.knots.each_ref().map(|knots| knots.degree as u32)),
            parameter_origin: lattice.low.as_vec2(),
            parameter_size: lattice.size.as_vec2(),
            tolerance: (tolerance as f32).max(1e-18),
            max_edge: (budget.max_edge_of(self.face) / f64::from(STEP_EXCESS * STEP_EXCESS))
                .min(1e18) as f32,
            full_tolerance: (budget.tolerance as f32).max(1e-18),
            flags: flags.iter().filter(|flag| flag.0).map(|flag| flag.1).sum(),

            offset: offset as f32,
            rounding: budget.rounding as f32,
            share: budget.share(self.face) as f32,
            id: budget.first_id + self.face as u32,
            normal_cap: if budget.appearance { normal_cap(&face.surface) } else { 0.0 },
            field_floor: field_floor(face),
            ..Face::default()
        }
    }

    fn push_use(
        &self,
        used: &model::EdgeUse,
        loop_size: usize,
        lattice: &Lattice,
        encoded: &mut EncodedFace,
    ) {
        let (part, budget) = (self.part, self.budget);
        let edge = &part.edges[used.edge];
        let ends = stretch_ends(edge.curve.as_ref());
        let count = ends.len() - 1;
        let tolerance =
            budget.remainder(self.face, used.gap + part.faces[self.face].fit_error) as f32;
        // A loop needs three vertices to enclose anything.
        let is_curved = edge.curve.as_ref().is_some_and(|curve| curve.points.len() > 2);
        let min_steps = if is_curved { 4usize.saturating_sub(loop_size) as u32 } else { 1 };
        for stretch in (0..count).map(|i| if used.reversed { count - 1 - i } else { i }) {
            let (shares, first_segment) =
                ([ends[stretch], ends[stretch + 1]], encoded.segments.len());
            push_trim(
                &used.trim,
                shares,
                used.reversed,
                lattice,
                &mut encoded.segments,
                &mut encoded.trim_points,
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
                segment_count: (encoded.segments.len() - first_segment) as u32,
                next: encoded.uses.len() as u32 + 1,
                master: budget.first_id + master as u32,
                master_at,
            };
            encoded.uses.push(LocalUse {
                record,
                edge: used.edge,
                stretch,
                index: NONE,
                tolerance,
                min_steps,
            });
        }
    }
}
