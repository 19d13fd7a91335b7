//! What the passes that triangulate strips share.

use super::Pass;
use super::lookup::{last_where, owner};
use crate::encoding::constants::{FACE_REVERSED, NONE, SIZE_LEAVES};
use crate::encoding::records::{StripTriangle, Vertex};
use glam::{UVec3, Vec3, Vec3A};
use std::mem::offset_of;

/// The shape of a triangle with two corners in one place, which is better than any other's.
pub(super) const COLLAPSED: f32 = 2.0;

/// The strips from long to short, so that neighbouring threads finish together, then the rest.
pub(super) fn leaf_in_order(pass: &Pass<'_>, mut place: u32) -> u32 {
    let leaves = pass.sizes.get(SIZE_LEAVES);
    for (lane, total) in (0..).zip(pass.strip_offsets.get(leaves).to_array()) {
        if place < total {
            return owner(pass, &pass.strip_offsets, lane, leaves, place);
        }
        place -= total;
    }
    last_where(0, leaves, |leaf| leaf - pass.strip_offsets.get(leaf).element_sum() <= place)
}

#[inline(always)]
pub(super) fn vertices_of(pass: &Pass<'_>, ring_points: UVec3) -> [u32; 3] {
    let vertex = |point| pass.ring.get(point).vertex;
    [vertex(ring_points.x), vertex(ring_points.y), vertex(ring_points.z)]
}

#[inline(always)]
pub(super) fn corners_at(pass: &Pass<'_>, [a, b, c]: [u32; 3]) -> [Vertex; 3] {
    [pass.vertices.get(a), pass.vertices.get(b), pass.vertices.get(c)]
}

pub(super) fn set_twin(pass: &Pass<'_>, half_edge: u32, twin: u32) {
    if half_edge != NONE {
        pass.strip_triangles.set_word(
            half_edge / 4,
            offset_of!(StripTriangle, twins) / 4 + half_edge as usize % 4,
            twin,
        );
    }
}

/// Twice a triangle's area along its vertices' mean normal, and its squared edge lengths.
#[inline(always)]
pub(super) fn facing(flags: u32, [a, b, c]: [Vertex; 3]) -> (f32, Vec3) {
    let normal = Vec3A::from(a.normal) + Vec3A::from(b.normal) + Vec3A::from(c.normal);
    let (a, b, c) = (Vec3A::from(a.position), Vec3A::from(b.position), Vec3A::from(c.position));
    let area = (b - a).cross(c - b).dot(normal) / (normal.length_squared() + 1e-36).sqrt();
    let lengths = Vec3::new(a.distance_squared(b), b.distance_squared(c), c.distance_squared(a));
    (if flags & FACE_REVERSED == 0 { area } else { -area }, lengths)
}
