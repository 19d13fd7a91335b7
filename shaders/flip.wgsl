// Removes a strip's slivers and folds by flipping edges, judged in space. Then drops the triangles
// that have collapsed, and counts those of each leaf.

const FLIPPING: u32 = SWEPT + 1u;
const COMPACTING: u32 = SWEPT + 2u;
const DONE: u32 = SWEPT + 3u;
const MAX_TRIES: u32 = 64u;

var<private> progress: Progress;
var<private> base: u32;
var<private> flags: u32;
var<private> work: u32;

fn poor_shape() -> f32 {
    return select(POOR_SHAPE, POOR_EVEN_SHAPE, has(MODE_EVEN));
}

// The sine of the widest angle, or for an even mesh the smallest, seen along the normal.
fn shape_of(a: Vertex, b: Vertex, c: Vertex) -> f32 {
    let is_collapsed =
        all(a.position == b.position) | all(b.position == c.position)
            | all(c.position == a.position);
    let measures = facing(flags, a, b, c);
    let products = sqrt(measures.xyz) * sqrt(measures.yzx);
    let two_sides = select(-max4(-products.xyzz), max4(products.xyzz), has(MODE_EVEN));
    return select(measures.w / max(two_sides, 1e-37), COLLAPSED, is_collapsed);
}

fn note_collapse(index: u32, shape: f32) {
    let first = min(progress.first_collapsed, index - base);
    progress.first_collapsed = select(progress.first_collapsed, first, shape == COLLAPSED);
}

fn measure_triangle(index: u32) {
    let triangle = get_strip_triangles(index);
    if triangle.shape == COLLAPSED {
        set_twins(triangle.twins.xy, triangle.twins.yx);
    }
    let ids = vertices_of(triangle.corners);
    let shape = shape_of(get_vertices(ids.x), get_vertices(ids.y), get_vertices(ids.z));
    put_strip_triangles_shape(index, 0u, shape);
    note_collapse(index, shape);
    if shape < poor_shape() {
        put_strip_triangles_waiting(index, 0u, progress.waiting);
        progress.waiting = index;
    }
}

// Starts with lane k.
fn rotated(lanes: vec3u, k: u32) -> vec3u {
    return select(select(lanes.zxy, lanes.yzx, k == 1u), lanes, k == 0u);
}

// Flips the edge that leaves corner `k`, if that makes the worse of its two triangles better. Both
// then wait, the far one first.
fn try_flip(leaf: Node, index: u32, near: StripTriangle, k: u32) -> bool {
    let near_twins = rotated(near.twins, k);
    let other = near_twins.x / 4u;
    let far = get_strip_triangles(other);
    let far_twins = rotated(far.twins, near_twins.x % 4u);
    let ids = vec4(rotated(near.corners, k), rotated(far.corners, near_twins.x % 4u).z);
    let a = get_ring(ids.x);
    let b = get_ring(ids.y);
    let c = get_ring(ids.z);
    let d = get_ring(ids.w);
    let axis = leaf.kind - STRIP_U;
    let too_wide = f32(abs(c.at - d.at)[axis]) > STEP_EXCESS * f32(leaf.reach[axis]);
    let is_convex = (orientation(a.at, d.at, c.at) > 0) & (orientation(b.at, c.at, d.at) > 0);
    let old_shape = min(near.shape, far.shape);
    if (ids.z == ids.w) | too_wide | !(is_convex | (old_shape < -0.01)) {
        return false;
    }
    let near_tip = get_vertices(c.vertex);
    let far_tip = get_vertices(d.vertex);
    let shapes = vec2(
        shape_of(near_tip, get_vertices(a.vertex), far_tip),
        shape_of(far_tip, get_vertices(b.vertex), near_tip),
    );
    if min(shapes.x, shapes.y) <= select(0.0, old_shape + 1e-3, is_convex) {
        return false;
    }
    let first_twins = vec3(near_twins.z, far_twins.y, 4u * other + 2u);
    let second_twins = vec3(far_twins.z, near_twins.y, 4u * index + 2u);
    var flipped = StripTriangle(ids.zxw, shapes.x, first_twins, near.waiting);
    var slot = index;
    var half = 0u;
    loop {
        set_strip_triangles(slot, flipped);
        set_twins(flipped.twins.xy, 4u * slot + vec2(0u, 1u));
        note_collapse(slot, flipped.shape);
        slot = other;
        flipped = StripTriangle(ids.wyz, shapes.y, second_twins, index);
        half++;
        if half >= not_unrolled(2u) { break; }
    }
    progress.waiting = other;
    return true;
}

// Whether an edge is beside a poor triangle, and its far triangle is not going to try it.
fn is_worth_trying(near: StripTriangle, twin: u32) -> bool {
    let far = get_strip_triangles(select(twin / 4u, base, twin == NONE));
    return (twin != NONE) & (far.waiting == NONE) & (min(near.shape, far.shape) < poor_shape());
}

// Tries an edge of the first waiting triangle, from the edge at the cursor on.
fn try_next_edge(leaf: Node) {
    let index = progress.waiting;
    let near = get_strip_triangles(index);
    let worth = u32(is_worth_trying(near, near.twins.x))
        | (u32(is_worth_trying(near, near.twins.y)) << 1u)
        | (u32(is_worth_trying(near, near.twins.z)) << 2u);
    let edges = (worth >> progress.cursor) << progress.cursor;
    let k = select(select(2u, 1u, (edges & 2u) != 0u), 0u, (edges & 1u) != 0u);
    progress.cursor = 0u;
    if edges != 0u && try_flip(leaf, index, near, k) {
        return;
    }
    if (edges >> (k + 1u)) != 0u {
        progress.cursor = k + 1u;
    } else {
        put_strip_triangles_waiting(index, 0u, NONE);
        progress.waiting = near.waiting;
    }
}

fn is_flipped() -> bool {
    let has_tried_enough = progress.tries / MAX_TRIES >= progress.triangle_count;
    return (progress.waiting == LAST_WAITING) | has_tried_enough;
}

// Stops after the step's budget, and goes on from there in the next dispatch.
fn improve_strip(leaf: Node) {
    if (progress.phase == SWEPT) & (progress.cursor < progress.triangle_count) {
        loop {
            measure_triangle(base + progress.cursor);
            progress.cursor++;
            work++;
            if (progress.cursor == progress.triangle_count) | (work >= args.budget) { break; }
        }
    }
    if (progress.phase == SWEPT) & (progress.cursor == progress.triangle_count) {
        progress.phase = FLIPPING;
        progress.cursor = 0u;
    }
    if (progress.phase == FLIPPING) & !is_flipped() & (work < args.budget) {
        loop {
            try_next_edge(leaf);
            progress.tries++;
            work++;
            if is_flipped() | (work >= args.budget) { break; }
        }
    }
    if (progress.phase == FLIPPING) & is_flipped() {
        progress.phase = COMPACTING;
        progress.cursor = progress.first_collapsed;
    }
    let is_compacting = progress.phase == COMPACTING;
    while is_compacting & (progress.cursor < progress.triangle_count) & (work < args.budget) {
        if get_strip_triangles_shape(base + progress.cursor) == COLLAPSED {
            progress.triangle_count--;
            let last = get_strip_triangles(base + progress.triangle_count);
            set_strip_triangles(base + progress.cursor, last);
        } else {
            progress.cursor++;
        }
        work++;
    }
    if is_compacting & (progress.cursor >= progress.triangle_count) {
        progress.phase = DONE;
    }
}

fn flip_edges(thread: u32) {
    let index = leaf_in_order(thread);
    let leaf = get_leaves(index);
    let ring =
        get_run_offsets(leaf.first_piece + leaf.piece_count) - get_run_offsets(leaf.first_piece);
    var count = 0u;
    if thread < get_sizes(SIZE_STRIPS) {
        progress = get_progresses(index);
        base = get_leaf_offsets_z(index);
        flags = get_faces_flags(leaf.face);
        improve_strip(leaf);
        if progress.phase != DONE {
            set_unfinished(0u, 1u);
        }
        set_progresses(index, progress);
        count = progress.triangle_count;
    } else if ring.x > 0u {
        count = dot(inner_triangles(leaf), vec2(1u)) + ring.y;
    }
    set_triangle_offsets(leaf_slot(index, leaf), vec4(count + 2u * ring.z, 0u, 0u, 0u));
}
