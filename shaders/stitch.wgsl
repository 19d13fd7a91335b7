// Writes the triangles that touch a leaf's boundary: all of a strip's, and a grid's outer ring.

// How many steps along its side, counter-clockwise, a segment's inner vertex is from the first.
fn apex_step(leaf: Node, side: u32, start: vec2i, end: vec2i) -> u32 {
    let axis = side & 1u;
    let middle = (start + end) / 2;
    let along = select(leaf.high - middle, middle - leaf.low, side < 2u)[axis];
    let cells = i32(leaf.cells[axis]);
    let cell = max((leaf.high - leaf.low)[axis] / cells, 1);
    return u32(clamp((along - cell / 2 - cell / 256) / cell, 0, cells - 2));
}

fn inner_vertex(leaf: Node, side: u32, steps: u32) -> u32 {
    let last = leaf.cells - 2u;
    let forward = select(vec2(steps, 0u), vec2(last.x, steps), (side & 1u) == 1u);
    let place = select(last - forward, forward, side < 2u);
    return place.y * (last.x + 1u) + place.x;
}

fn check_fold(leaf_index: u32, leaf: Node, face: Face, corners: vec3u) {
    let a = get_vertices(corners.x);
    let b = get_vertices(corners.y);
    let c = get_vertices(corners.z);
    let measures = facing(face.flags, a, b, c);
    if measures.w < 0.0 {
        let sides =
            mat2x3(b.position - a.position, c.position - a.position) * (1.0 / face.full_tolerance);
        let units = 0.5 * FOLD_UNITS * length(cross(sides[0], sides[1]));
        atomicAdd(&words[at_face_folds(leaf.face)], u32(min(units + 0.5, 1e6)));
        let longest = sqrt(max(max2(measures.xy), measures.z));
        let clear_height = -measures.w / longest - 2.0 * face.offset - face.rounding;
        let height = clamp(clear_height * leaf.zoom / face.full_tolerance, 0.0, 2.0);
        let own = u32(FOLD_UNITS * height);
        let together = atomicAdd(&words[at_leaf_folds(leaf_index)], own) + own;
        if f32(together) > FOLD_UNITS * (1.0 - face.share * face.chord_share) {
            fault(leaf.face, NOTE_SLIVERS | select(0u, FAULT_FOLDED, height > 1.0));
        }
    }
}

// The triangles of a grid's boundary segment: its own, and a fan from its end to the inner edges up
// to the next segment's vertex.
struct Fan {
    ends: vec2u,
    side: u32,
    steps: vec2u,
    first_vertex: u32,
    // The places of its own triangle, which a pole lacks, and of the side's first in a fan.
    own: u32,
    side_start: u32,
}

fn fan_of(leaf_index: u32, leaf: Node, index: u32) -> Fan {
    let piece = get_ring_pieces(index);
    let start = get_ring(index);
    let end = get_ring(start.next);
    let side = get_runs_side(piece);
    let own_step = apex_step(leaf, side, start.at, end.at);
    let steps = leaf.cells - 2u;
    let next_side = get_runs_side(get_ring_pieces(start.next));
    let next_step = apex_step(leaf, next_side, end.at, get_ring(end.next).at);
    let last_step = select(steps[side & 1u], next_step, next_side == side);
    if last_step < own_step || (next_side != side && next_step > 0u) {
        fault(leaf.face, FAULT_WORK);
    }
    let inner = inner_triangles(leaf);
    let offsets = get_run_offsets(piece);
    let within = offsets.y - get_run_offsets_y(leaf.first_piece) + index - offsets.x;
    return Fan(
        vec2(start.vertex, end.vertex),
        side,
        vec2(own_step, last_step),
        get_sizes(SIZE_FIRST_INNER_VERTEX) + get_leaf_offsets_x(leaf_index),
        select(NONE, inner.x + inner.y + within, get_run_offsets_y(piece + 1u) > offsets.y),
        inner.x + (side + 1u) / 2u * steps.x + side / 2u * steps.y,
    );
}

// One loop serves both kinds of leaf, since a fold takes most of the code to check.
fn stitch_ring(index: u32) {
    let leaf_index = get_leaf_pieces_node(get_ring_pieces(index));
    let leaf = get_leaves(leaf_index);
    let face = get_faces(leaf.face);
    let first_triangle = get_triangle_offsets_x(leaf_slot(leaf_index, leaf));
    let ring = ring_of(leaf);
    let base = get_leaf_offsets_z(leaf_index);
    var fan: Fan;
    // A slot of a strip, or a step of a fan, whose first stands for the segment's own triangle.
    var item = index - ring.x;
    var end = get_progresses_triangle_count(leaf_index);
    if leaf.kind == GRID {
        fan = fan_of(leaf_index, leaf, index);
        item = fan.steps.x + u32(fan.own == NONE);
        end = max(fan.steps.x, fan.steps.y) + 1u;
    }
    if item >= end {
        return;
    }
    loop {
        let apex = fan.first_vertex + inner_vertex(leaf, fan.side, item);
        let before = fan.first_vertex + inner_vertex(leaf, fan.side, item - 1u);
        let is_own = item == fan.steps.x;
        var corners = select(vec3(fan.ends.y, apex, before), vec3(fan.ends, apex), is_own);
        var slot = select(fan.side_start + item - 1u, fan.own, is_own);
        var may_fold = true;
        if leaf.kind != GRID {
            let triangle = get_strip_triangles(base + item);
            corners = vertices_of(triangle.corners);
            slot = item;
            may_fold = triangle.shape < 0.0;
        }
        write_triangle(face.flags, first_triangle + slot, corners);
        if may_fold {
            check_fold(leaf_index, leaf, face, corners);
        }
        item += select(ring.y, 1u, leaf.kind == GRID);
        if item >= end { break; }
    }
}

// One thread a ring point, and one a face.
fn stitch_rings(index: u32) {
    if get_sizes(SIZE_UNFINISHED) != 0u {
        return;
    }
    if index < get_sizes(SIZE_RING) {
        stitch_ring(index);
    }
    if index < args.face_count {
        let slots = vec2(get_face_offsets_x(index), get_face_offsets_x(index + 1u));
        let leaves = min(slots, vec2(get_sizes(SIZE_LEAVES)));
        let end = get_triangle_offsets_x(leaves.y);
        set_face_ends(index, end);
        if end == get_triangle_offsets_x(leaves.x) {
            fault(index, NOTE_COLLAPSED);
        }
    }
}
