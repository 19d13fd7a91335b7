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

// The first step of the fan stands for the segment's own triangle.
fn stitch_grid(index: u32) {
    let leaf_index = get_leaf_pieces_node(get_ring_pieces(index));
    let leaf = get_leaves(leaf_index);
    let face = get_faces(leaf.face);
    let first_triangle = get_triangle_offsets_x(leaf_slot(leaf_index, leaf));
    let fan = fan_of(leaf_index, leaf, index);
    var step = fan.steps.x + u32(fan.own == NONE);
    let last = max(fan.steps.x, fan.steps.y);
    if step > last {
        return;
    }
    loop {
        let apex = fan.first_vertex + inner_vertex(leaf, fan.side, step);
        let before = fan.first_vertex + inner_vertex(leaf, fan.side, step - 1u);
        let is_own = step == fan.steps.x;
        let corners = select(vec3(fan.ends.y, apex, before), vec3(fan.ends, apex), is_own);
        let slot = select(fan.side_start + step - 1u, fan.own, is_own);
        write_triangle(face.flags, first_triangle + slot, corners);
        check_fold(leaf_index, leaf, face, corners);
        step++;
        if step > last { break; }
    }
}

// One thread a ring point, and one a face.
fn stitch_rings(index: u32) {
    if index < get_sizes(SIZE_RING) && get_sweep_points_strip(index) == NONE {
        stitch_grid(index);
    }
    if index < args.face_count && get_sizes(SIZE_OVERFLOW) == 0u {
        let end = get_triangle_offsets_x(get_face_offsets_x(index + 1u));
        set_face_ends(index, end);
        if end == get_triangle_offsets_x(get_face_offsets_x(index)) {
            fault(index, NOTE_COLLAPSED);
        }
    }
}

// One thread a triangle of a strip, and one a leaf.
fn count_triangles(index: u32) {
    if index < get_sizes(SIZE_RAYS) {
        let is_kept = get_strip_triangles_shape(index) != COLLAPSED;
        set_kept_offsets(index, vec4(u32(is_kept), 0u, 0u, 0u));
    }
    if index < get_sizes(SIZE_LEAVES) {
        let leaf = get_leaves(index);
        let ring = ring_of(leaf);
        let rays = get_ray_offsets_x(ring.x + ring.y) - get_ray_offsets_x(ring.x);
        let count = counts_of(at_leaf_offsets(index)).z + rays - get_leaf_collapses(index);
        var lines = 0u;
        if has(MODE_TAGS) {
            let first = leaf.first_piece;
            lines = get_run_offsets_w(first + leaf.piece_count) - get_run_offsets_w(first);
        }
        set_triangle_offsets(leaf_slot(index, leaf), vec4(count, lines, 0u, 0u));
    }
}

// One thread a triangle of a strip.
fn write_strips(index: u32) {
    let triangle = get_strip_triangles(index);
    if triangle.shape == COLLAPSED {
        return;
    }
    let strip = get_strips(triangle.strip);
    let corners = vertices_of(triangle.corners);
    let first = get_ray_offsets_x(strip.first_point);
    let within = get_kept_offsets_x(index) - get_kept_offsets_x(first);
    write_triangle(strip.flags, get_triangle_offsets_x(strip.slot) + within, corners);
    if triangle.shape < 0.0 {
        let leaf = get_leaves(triangle.strip);
        check_fold(triangle.strip, leaf, get_faces(leaf.face), corners);
    }
}
