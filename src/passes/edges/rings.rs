//! Lists the vertices around each leaf, and evaluates them. A leaf takes in every point of the
//! edges and lines along it, its neighbours' too, so the mesh has no T-junctions.

use crate::encoding::constants::*;
use crate::encoding::records::{RingPoint, Run, SweepPoint, Tag};
use crate::passes::Pass;
use crate::passes::shared::bezier::trim_point;
use crate::passes::shared::evaluate::surface_vertex;
use crate::passes::shared::lookup::*;
use glam::{IVec2, UVec2, UVec4};

fn vertex_of_pin(pass: &Pass<'_>, pin: u32) -> u32 {
    if pin < pass.step.use_count {
        return pin;
    }
    let mark = pin - pass.step.use_count;
    let edge_use = pass.marks.get(mark).edge_use;
    let interval = pass.span_offsets.lane(pass.mark_spans.get(mark), 0);
    let slot = if is_on_line(edge_use) { 0 } else { side_of(pass, edge_use).slot };
    pass.step.use_count + pass.interval_offsets.lane(interval, 1) + slot
}

fn is_ghost(pass: &Pass<'_>, face: u32) -> bool {
    pass.model.faces.get(face).flags & FACE_GHOST != 0
}

pub(crate) fn count_runs(pass: &Pass<'_>, index: u32) {
    let (piece, mut run) = (pass.leaf_pieces.get(index), pass.runs.get(index));
    let intervals = [run.first_span, run.end_span].map(|span| pass.span_offsets.lane(span, 0));
    run.extras = intervals.map(|interval| pass.interval_offsets.lane(interval, 0)).into();
    let ends = UVec2::from(intervals) + run.extras;
    if piece.pin != NONE {
        run.first_point = if side_of(pass, piece.edge_use).reversed { ends.y } else { ends.x };
        run.first_vertex = vertex_of_pin(pass, piece.pin);
        pass.runs.set(index, run);
    }
    let mut points = ends.y - ends.x;
    if is_ghost(pass, pass.leaves.get(piece.node).face) {
        points = 0;
    }
    let mut counts = UVec4::new(points, points, 0, 0);
    if !is_on_line(piece.edge_use) {
        let edge = pass.model.edges.get(pass.model.uses.get(piece.edge_use).edge);
        counts.y = if edge.segment_count == 0 { 0 } else { points };
        counts.z = if edge.use_count == 1 && pass.has(MODE_SKIRTS) { counts.y } else { 0 };
        counts.w = if edge.id != NONE && edge.first_use == piece.edge_use { points } else { 0 };
    }
    pass.run_offsets.set(index, counts);
}

fn count_leaf(pass: &Pass<'_>, index: u32) {
    let leaf = pass.leaves.get(index);
    let [first, end] =
        [0, leaf.piece_count].map(|piece| pass.run_offsets.get(leaf.first_piece + piece));
    let [points, off_poles, skirts, _] = end.wrapping_sub(first).into();
    let mut counts = UVec4::new(if leaf.creases == 0 { 0 } else { points }, 0, 2 * skirts, 0);
    counts.x += 2 * skirts;
    if points > 0 && leaf.kind == GRID {
        let inner = leaf.cells - 1;
        counts.x += inner.x * inner.y;
        counts.y = inner.x.div_ceil(pass.step.dice_chunk) * inner.y;
        counts.z += inner_triangles(&leaf).element_sum() + off_poles;
        counts.w = inner.x * inner.y / 16;
    }
    pass.leaf_offsets.set(index, counts);
    pass.leaf_folds.set(index, 0);
    pass.leaf_collapses.set(index, 0);
    pass.tangles.set(index, 0);
}

/// One thread a leaf, and one a face.
pub(crate) fn count_leaves(pass: &Pass<'_>, index: u32) {
    if index < pass.sizes.get(SIZE_LEAVES) {
        count_leaf(pass, index);
    }
    if index < pass.step.face_count {
        pass.face_offsets.set(index, UVec4::new(pass.face_leaves.get(index), 0, 0, 0));
    }
}

/// The interval that holds a point of a run. Where the run has no extra points, it takes no search.
fn interval_of(pass: &Pass<'_>, run: &Run, point: u32) -> u32 {
    let end = (point - run.extras.x).min(pass.sizes.get(SIZE_INTERVALS)) + 1;
    let starts_before = |interval| interval + pass.interval_offsets.lane(interval, 0) <= point;
    last_where(point.saturating_sub(run.extras.y), end, starts_before)
}

/// A point of a use's edge has the same master on all its faces.
fn tag_on_edge(pass: &Pass<'_>, edge_use: u32, at: i32, is_corner: bool) -> Tag {
    let used = pass.model.uses.get(edge_use);
    let edge = pass.model.edges.get(used.edge);
    if is_corner || edge.segment_count == 0 {
        return Tag { face: used.face, master: used.master, master_at: used.master_at };
    }
    let first = pass.model.uses.get(edge.first_use);
    let at = if first.reversed != 0 { SPAN - at } else { at };
    let master_at = trim_point(pass, edge.first_use, at);
    Tag { face: used.face, master: pass.model.faces.get(first.face).id, master_at }
}

pub(crate) fn write_rings(pass: &Pass<'_>, index: u32) {
    let piece_index = owner(pass, &pass.run_offsets, 0, pass.sizes.get(SIZE_LEAF_PIECES), index);
    let (piece, run) = (pass.leaf_pieces.get(piece_index), pass.runs.get(piece_index));
    let (leaf, side) = (pass.leaves.get(piece.node), side_of(pass, piece.edge_use));
    let within = index - pass.run_offsets.lane(piece_index, 0);
    let is_last = index + 1 == pass.run_offsets.lane(piece_index + 1, 0);
    let next = if is_last { pass.run_offsets.lane(run.next, 0) } else { index + 1 };
    let point = if side.reversed { run.first_point - within } else { run.first_point + within };
    let (interval, on_line) = (interval_of(pass, &run, point), is_on_line(piece.edge_use));
    let is_extra = point > interval + pass.interval_offsets.lane(interval, 0);
    let slot =
        if is_extra { pass.sizes.get(SIZE_INTERVALS) + point - interval - 1 } else { interval };
    let on_edge = pass.edge_points.get(slot);
    let (mut at, mut vertex) = (piece.start, run.first_vertex);
    if within > 0 {
        let after = pass.interval_offsets.get(interval + 1);
        let (end, points_left) = (pass.step.use_count + after.y, interval + 1 + after.x - point);
        (at, vertex) = if on_line {
            (line_point(pass.lines.get(line_of(piece.edge_use)), on_edge.at), end - points_left)
        } else {
            let along = if side.reversed { SPAN - on_edge.at } else { on_edge.at };
            let first_copy = end - points_left * use_count(pass, side.edge);
            (trim_point(pass, piece.edge_use, along), first_copy + side.slot)
        };
        at = at.max(leaf.low).min(leaf.high);
    }
    pass.ring.set(index, RingPoint { at, vertex, next });
    let swept = if leaf.kind == STRIP_V { IVec2::new(at.y, -at.x) } else { at };
    let strip = if leaf.kind == GRID { NONE } else { piece.node };
    pass.sweep_points.set(index, SweepPoint { at: swept, next, strip });
    pass.ring_previous.set(next, index);
    pass.ring_pieces.set(index, piece_index);

    // Several leaves may touch a vertex, but one run leaves it along its own edge or line.
    let is_start = within == 0 && piece.near == 0;
    if on_line && (side.reversed || is_start) {
        return;
    }
    let mut value = surface_vertex(pass, &pass.model.faces.get(leaf.face), at, at + 2 * SLACK);
    if !on_line {
        value.position = match is_start {
            true => pass.model.uses.get(piece.edge_use).corner,
            false => on_edge.position,
        };
    }
    pass.vertices.set(vertex, value);
    if pass.has(MODE_TAGS) {
        let own =
            Tag { face: leaf.face, master: pass.model.faces.get(leaf.face).id, master_at: at };
        pass.tags.set(
            vertex,
            if on_line { own } else { tag_on_edge(pass, piece.edge_use, on_edge.at, is_start) },
        );
    }
}

/// Shared vertices on a crease have the normal of its high side. A leaf on the low side gets
/// copies.
pub(crate) fn split_creases(pass: &Pass<'_>, index: u32) {
    let leaf_index = pass.leaf_pieces.get(pass.ring_pieces.get(index)).node;
    let leaf = pass.leaves.get(leaf_index);
    if leaf.creases == 0 {
        return;
    }
    let (mut point, (first, count)) = (pass.ring.get(index), ring_of(pass, &leaf));
    let creased = IVec2::new(leaf.creases as i32 & 1, leaf.creases as i32 >> 1);
    let beyond = point.at + 2 * SLACK;
    let inside = beyond.min(leaf.high + (2 - 5 * creased) * SLACK);
    let mut value = surface_vertex(pass, &pass.model.faces.get(leaf.face), point.at, inside);
    value.position = pass.vertices.get(point.vertex).position;
    let copies =
        pass.sizes.get(SIZE_FIRST_INNER_VERTEX) + pass.leaf_offsets.lane(leaf_index + 1, 0) - count;
    pass.vertices.set(copies + index - first, value);
    if pass.has(MODE_TAGS) {
        let tag = pass.tags.get(point.vertex);
        pass.tags.set(copies + index - first, Tag { master: tag.master | BELOW_CREASE, ..tag });
    }
    if inside != beyond {
        point.vertex = copies + index - first;
        pass.ring.set(index, point);
    }
}
