//! What a chord of an edge is measured by.

use super::Pass;
use super::bezier::trim_point;
use crate::encoding::constants::{MODE_VIEWED, SPAN};
use crate::encoding::records::Edge;
use glam::{IVec2, Vec3, Vec3A};

pub(super) fn tolerance_on(pass: &Pass<'_>, edge: &Edge, segment: u32) -> f32 {
    let is_viewed = pass.has(MODE_VIEWED) && edge.segment_count > 0;
    if is_viewed { f32::from_bits(pass.segment_tolerances.get(segment)) } else { edge.tolerance }
}

/// The most cells that any leaf beside the span has between two parameters.
pub(super) fn cells_between(
    pass: &Pass<'_>,
    edge: &Edge,
    first_demand: u32,
    start: i32,
    end: i32,
) -> f32 {
    let mut cells = 0.0f32;
    for slot in 0..edge.use_count {
        let reach = pass.demands.get(first_demand + slot).reach;
        if reach != IVec2::splat(2 * SPAN) {
            let edge_use = edge.first_use + slot;
            let reversed = pass.model.uses.get(edge_use).reversed != 0;
            let point = |at: i32| trim_point(pass, edge_use, if reversed { SPAN - at } else { at });
            cells = cells
                .max(((point(end) - point(start)).abs().as_vec2() / reach.as_vec2()).max_element());
        }
    }
    cells
}

#[inline(always)]
pub(super) fn distance_to_chord(point: Vec3, start: Vec3, end: Vec3) -> f32 {
    let (point, chord) = (Vec3A::from(point - start), Vec3A::from(end - start));
    let share = (point.dot(chord) / (chord.length_squared() + 1e-37)).clamp(0.0, 1.0);
    point.distance(chord * share)
}
