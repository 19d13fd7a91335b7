//! Writes the triangles that touch a leaf's boundary: all of a strip's, and a grid's outer ring.
//! Each boundary segment of a grid is joined to the inner vertex nearest its middle, which keeps
//! every triangle within the size of a cell whatever the spacing of the boundary.

use crate::encoding::constants::*;
use crate::encoding::records::{Face, Node};
use crate::passes::Pass;
use crate::passes::shared::lookup::*;
use crate::passes::strips::shapes::{corners_at, facing, vertices_of};
use glam::{IVec2, UVec2, UVec4};

/// How many steps along its side, counter-clockwise, a segment's inner vertex is from the first.
fn apex_step(leaf: &Node, side: u32, start: IVec2, end: IVec2) -> u32 {
    let axis = (side & 1) as usize;
    let middle = (start[axis] + end[axis]) / 2;
    let along = if side < 2 { middle - leaf.low[axis] } else { leaf.high[axis] - middle };
    let cells = leaf.cells[axis] as i32;
    let cell = ((leaf.high[axis] - leaf.low[axis]) / cells).max(1);
    // The lean settles the tie where the boundary's points are level with the grid's.
    ((along - cell / 2 - cell / 256) / cell).max(0).min(cells - 2) as u32
}

fn inner_vertex(leaf: &Node, side: u32, step: u32) -> u32 {
    let last = leaf.cells - 2;
    let place = match side {
        0 => UVec2::new(step, 0),
        1 => UVec2::new(last.x, step),
        2 => UVec2::new(last.x - step, last.y),
        _ => UVec2::new(0, last.y - step),
    };
    place.y * (last.x + 1) + place.x
}

/// Cells are sized by the error along the normal alone. That is sound while no triangle folds over,
/// since only a fold can carry the mesh past a chord: by its height. Slivers may lie side by
/// side, so a leaf's heights together must fit in what the chords leave of the tolerance.
fn check_fold(pass: &Pass<'_>, leaf_index: u32, leaf: &Node, corners: [u32; 3]) {
    let Face { flags, full_tolerance, offset, share, chord_share, rounding, .. } =
        pass.model.faces.get(leaf.face);
    let [a, b, c] = corners_at(pass, corners);
    let (area, lengths) = facing(flags, [a, b, c]);
    if area < 0.0 {
        let sides = [b, c].map(|corner| (corner.position - a.position) / full_tolerance);
        let units = 0.5 * FOLD_UNITS * sides[0].cross(sides[1]).length();
        pass.face_folds.add(leaf.face, (units + 0.5).min(1e6) as u32);
        let clear_height = -area / lengths.max_element().sqrt() - 2.0 * offset - rounding;
        let height = (clear_height * leaf.zoom / full_tolerance).clamp(0.0, 2.0);
        let units = (FOLD_UNITS * height) as u32;
        let together = pass.leaf_folds.add(leaf_index, units) + units;
        if together as f32 > FOLD_UNITS * (1.0 - share * chord_share) {
            let failure = if height > 1.0 { FAULT_FOLDED } else { 0 };
            pass.face_faults.or(leaf.face, NOTE_SLIVERS | failure);
        }
    }
}

fn stitch_grid(pass: &Pass<'_>, leaf_index: u32, leaf: &Node, index: u32, first_triangle: u32) {
    let first_vertex =
        pass.sizes.get(SIZE_FIRST_INNER_VERTEX) + pass.leaf_offsets.lane(leaf_index, 0);
    let (piece, start) = (pass.ring_pieces.get(index), pass.ring.get(index));
    let (end, side) = (pass.ring.get(start.next), pass.runs.get(piece).side);
    let inner = |step| first_vertex + inner_vertex(leaf, side, step);
    let write_checked = |triangle: u32, corners: [u32; 3]| {
        write_triangle(pass, pass.model.faces.get(leaf.face).flags, triangle, corners);
        check_fold(pass, leaf_index, leaf, corners);
    };
    let (step, inner_counts) = (apex_step(leaf, side, start.at, end.at), inner_triangles(leaf));
    if counts_of(&pass.run_offsets, piece).y > 0 {
        let offsets = pass.run_offsets.get(piece);
        let within = offsets.y - pass.run_offsets.lane(leaf.first_piece, 1) + index - offsets.x;
        let triangle = first_triangle + inner_counts.element_sum() + within;
        write_checked(triangle, [start.vertex, end.vertex, inner(step)]);
    }

    let steps = leaf.cells - 2;
    let next_side = pass.runs.get(pass.ring_pieces.get(start.next)).side;
    let next_step = apex_step(leaf, next_side, end.at, pass.ring.get(end.next).at);
    let last_step = if next_side == side { next_step } else { steps[(side & 1) as usize] };
    if last_step < step || (next_side != side && next_step > 0) {
        pass.face_faults.or(leaf.face, FAULT_WORK);
    }
    let before_side = side.div_ceil(2) * steps.x + side / 2 * steps.y;
    for step in step..last_step {
        let triangle = first_triangle + inner_counts.x + before_side + step;
        write_checked(triangle, [end.vertex, inner(step + 1), inner(step)]);
    }
}

/// One thread a ring point, and one a face.
pub(crate) fn stitch_rings(pass: &Pass<'_>, index: u32) {
    if index < pass.sizes.get(SIZE_RING) && pass.sweep_points.get(index).strip == NONE {
        let leaf_index = pass.leaf_pieces.get(pass.ring_pieces.get(index)).node;
        let leaf = pass.leaves.get(leaf_index);
        let first_triangle = pass.triangle_offsets.lane(leaf_slot(pass, leaf_index, &leaf), 0);
        stitch_grid(pass, leaf_index, &leaf, index, first_triangle);
    }
    if index < pass.step.face_count && pass.sizes.get(SIZE_OVERFLOW) == 0 {
        let end_before = |face| pass.triangle_offsets.lane(pass.face_offsets.lane(face, 0), 0);
        let [start, end] = [index, index + 1].map(end_before);
        pass.face_ends.set(index, end);
        if start == end {
            pass.face_faults.or(index, NOTE_COLLAPSED);
        }
    }
}

/// One thread a triangle of a strip, and one a leaf. Triangles that have collapsed, as at a pole,
/// are left out.
pub(crate) fn count_triangles(pass: &Pass<'_>, index: u32) {
    if index < pass.sizes.get(SIZE_RAYS) {
        let is_kept = pass.strip_triangles.get(index).shape != COLLAPSED;
        pass.kept_offsets.set(index, UVec4::new(is_kept.into(), 0, 0, 0));
    }
    if index < pass.sizes.get(SIZE_LEAVES) {
        let leaf = pass.leaves.get(index);
        let (first, count) = ring_of(pass, &leaf);
        let rays = pass.ray_offsets.lane(first + count, 0) - pass.ray_offsets.lane(first, 0);
        let count = count_of(&pass.leaf_offsets, index, 2) + rays - pass.leaf_collapses.get(index);
        let lines_before = |piece: u32| pass.run_offsets.lane(leaf.first_piece + piece, 3);
        let lines =
            if pass.has(MODE_TAGS) { lines_before(leaf.piece_count) - lines_before(0) } else { 0 };
        pass.triangle_offsets.set(leaf_slot(pass, index, &leaf), UVec4::new(count, lines, 0, 0));
    }
}

/// One thread a triangle of a strip.
pub(crate) fn write_strips(pass: &Pass<'_>, index: u32) {
    let triangle = pass.strip_triangles.get(index);
    if triangle.shape == COLLAPSED {
        return;
    }
    let (strip, corners) = (pass.strips.get(triangle.strip), vertices_of(pass, triangle.corners));
    let first = pass.ray_offsets.lane(strip.first_point, 0);
    let within = pass.kept_offsets.lane(index, 0) - pass.kept_offsets.lane(first, 0);
    write_triangle(pass, strip.flags, pass.triangle_offsets.lane(strip.slot, 0) + within, corners);
    if triangle.shape < 0.0 {
        check_fold(pass, triangle.strip, &pass.leaves.get(triangle.strip), corners);
    }
}
