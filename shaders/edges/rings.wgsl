// Lists the vertices around each leaf, and evaluates them. A leaf takes in every point of the edges
// and lines along it, its neighbours' too, so the mesh has no T-junctions.

fn vertex_of_pin(pin: u32) -> u32 {
    if pin < args.use_count {
        return pin;
    }
    let mark = pin - args.use_count;
    let edge_use = get_marks_edge_use(mark);
    let offsets = get_interval_offsets(get_span_offsets_x(get_mark_spans(mark)));
    return args.use_count + offsets.y + select(side_of(edge_use).slot, 0u, is_on_line(edge_use));
}

fn count_runs(index: u32) {
    let piece = get_leaf_pieces(index);
    var run = get_runs(index);
    let intervals = vec2(get_span_offsets_x(run.first_span), get_span_offsets_x(run.end_span));
    run.extras = vec2(get_interval_offsets_x(intervals.x), get_interval_offsets_x(intervals.y));
    let ends = intervals + run.extras;
    if piece.pin != NONE {
        run.first_point = select(ends.x, ends.y, side_of(piece.edge_use).reversed);
        run.first_vertex = vertex_of_pin(piece.pin);
        set_runs(index, run);
    }
    let is_ghost = (get_faces_flags(get_leaves_face(piece.node)) & FACE_GHOST) != 0u;
    let points = select(ends.y - ends.x, 0u, is_ghost);
    var counts = vec4(points, points, 0u, 0u);
    if !is_on_line(piece.edge_use) {
        let edge = get_edges(get_uses_edge(piece.edge_use));
        counts.y = select(points, 0u, edge.segment_count == 0u);
        counts.z = select(0u, counts.y, edge.use_count == 1u && has(MODE_SKIRTS));
        counts.w = select(0u, points, (edge.id != NONE) & (edge.first_use == piece.edge_use));
    }
    set_run_offsets(index, counts);
}

fn count_leaf(index: u32) {
    let leaf = get_leaves(index);
    let ring =
        get_run_offsets(leaf.first_piece + leaf.piece_count) - get_run_offsets(leaf.first_piece);
    var counts = vec4(select(ring.x, 0u, leaf.creases == 0u) + 2u * ring.z, 0u, 2u * ring.z, 0u);
    if ring.x > 0u && leaf.kind == GRID {
        let inner = leaf.cells - 1u;
        counts.x += inner.x * inner.y;
        counts.y = (inner.x + args.dice_chunk - 1u) / args.dice_chunk * inner.y;
        counts.z += dot(inner_triangles(leaf), vec2(1u)) + ring.y;
        counts.w = inner.x * inner.y / 16u;
    }
    set_leaf_offsets(index, counts);
    set_leaf_folds(index, 0u);
    set_leaf_collapses(index, 0u);
    set_tangles(index, 0u);
}

// One thread a leaf, and one a face.
fn count_leaves(index: u32) {
    if index < get_sizes(SIZE_LEAVES) {
        count_leaf(index);
    }
    if index < args.face_count {
        set_face_offsets(index, vec4(get_face_leaves(index), 0u, 0u, 0u));
    }
}

// The interval that holds a point of a run.
fn interval_of(run: Run, point: u32) -> u32 {
    var first = max(point, run.extras.y) - run.extras.y;
    var end = min(point - run.extras.x, get_sizes(SIZE_INTERVALS)) + 1u;
    while first + 1u < end {
        let middle = (first + end) / 2u;
        let starts_before = middle + get_interval_offsets_x(middle) <= point;
        if starts_before { first = middle; } else { end = middle; }
    }
    return first;
}

// A point of a use's edge has the same master on all its faces.
fn tag_on_edge(edge_use: u32, at: i32, is_corner: bool) -> Tag {
    let used = get_uses(edge_use);
    let edge = get_edges(used.edge);
    if is_corner || edge.segment_count == 0u {
        return Tag(used.face, used.master, used.master_at);
    }
    let first = get_uses(edge.first_use);
    let master_at = trim_point(edge.first_use, select(at, SPAN - at, first.reversed != 0u));
    return Tag(used.face, get_faces_id(first.face), master_at);
}

fn write_rings(index: u32) {
    let piece_index = owner(at_run_offsets(0u), 0u, get_sizes(SIZE_LEAF_PIECES), index);
    let piece = get_leaf_pieces(piece_index);
    let run = get_runs(piece_index);
    let leaf = get_leaves(piece.node);
    let side = side_of(piece.edge_use);
    let within = index - get_run_offsets_x(piece_index);
    var next = index + 1u;
    if next == get_run_offsets_x(piece_index + 1u) {
        next = get_run_offsets_x(run.next);
    }
    let point = select(run.first_point + within, run.first_point - within, side.reversed);
    let interval = interval_of(run, point);
    let extra = get_sizes(SIZE_INTERVALS) + point - interval - 1u;
    let is_extra = point > interval + get_interval_offsets_x(interval);
    let on_edge = get_edge_points(select(interval, extra, is_extra));
    let on_line = is_on_line(piece.edge_use);
    var at = piece.start;
    var vertex = run.first_vertex;
    if within > 0u {
        let after = get_interval_offsets(interval + 1u);
        let points_left = interval + 1u + after.x - point;
        vertex = args.use_count + after.y;
        if on_line {
            at = line_point(get_lines(line_of(piece.edge_use)), on_edge.at);
            vertex -= points_left;
        } else {
            at = trim_point(piece.edge_use, select(on_edge.at, SPAN - on_edge.at, side.reversed));
            vertex += side.slot - points_left * use_count(side.edge);
        }
        at = clamp(at, leaf.low, leaf.high);
    }
    set_ring(index, RingPoint(at, vertex, next));
    let swept = select(at, vec2(at.y, -at.x), leaf.kind == STRIP_V);
    set_sweep_points(index, SweepPoint(swept, next, select(piece.node, NONE, leaf.kind == GRID)));
    set_ring_previous(next, index);
    set_ring_pieces(index, piece_index);

    // Several leaves may touch a vertex, but one run leaves it along its own edge or line.
    let is_start = within == 0u && piece.near == 0;
    if on_line && (side.reversed || is_start) {
        return;
    }
    var value = surface_vertex(get_faces(leaf.face), at, at + 2 * SLACK);
    if is_start {
        value.position = get_uses(piece.edge_use).corner;
    } else if !on_line {
        value.position = on_edge.position;
    }
    set_vertices(vertex, value);
    if has(MODE_TAGS) {
        var tag = Tag(leaf.face, get_faces_id(leaf.face), at);
        if !on_line {
            tag = tag_on_edge(piece.edge_use, on_edge.at, is_start);
        }
        set_tags(vertex, tag);
    }
}

// Shared vertices on a crease have the normal of its high side. A leaf on the low side gets copies.
fn split_creases(index: u32) {
    let leaf_index = get_leaf_pieces_node(get_ring_pieces(index));
    let leaf = get_leaves(leaf_index);
    if leaf.creases == 0u {
        return;
    }
    var point = get_ring(index);
    let ring = ring_of(leaf);
    let creased = vec2i(vec2(leaf.creases & 1u, leaf.creases >> 1u));
    let beyond = point.at + 2 * SLACK;
    let inside = min(beyond, leaf.high + (2 - 5 * creased) * SLACK);
    var value = surface_vertex(get_faces(leaf.face), point.at, inside);
    value.position = get_vertices(point.vertex).position;
    let copies = get_sizes(SIZE_FIRST_INNER_VERTEX) + get_leaf_offsets_x(leaf_index + 1u) - ring.y;
    set_vertices(copies + index - ring.x, value);
    if has(MODE_TAGS) {
        let tag = get_tags(point.vertex);
        set_tags(copies + index - ring.x, Tag(tag.face, tag.master | BELOW_CREASE, tag.master_at));
    }
    if any(inside != beyond) {
        point.vertex = copies + index - ring.x;
        set_ring(index, point);
    }
}
