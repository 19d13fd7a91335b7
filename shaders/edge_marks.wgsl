// Gathers the cuts of each edge from all its faces into one sorted list of spans, and notes what
// the leaves on either side ask of each span.

const MAX_EDGE_MARKS: u32 = 60000u;

fn link_marks(mark: u32) {
    let edge = side_of(get_marks_edge_use(mark)).edge;
    set_mark_links(mark, atomicExchange(&words[at_mark_heads(edge)], mark + 1u));
    atomicAdd(&words[at_mark_counts(edge)], 1u);
}

fn count_spans(edge: u32) {
    let spans = get_mark_counts(edge) + 1u;
    set_edge_offsets(edge, vec4(spans, spans * use_count(edge), 0u, 0u));
}

// One thread a mark, then one an edge. A mark's place is the number of marks before it, so the order
// of the list does not matter. An edge with too many makes the batch count as too large.
fn sort_marks(index: u32) {
    if index >= get_sizes(SIZE_MARKS) {
        let edge = index - get_sizes(SIZE_MARKS);
        set_spans(get_edge_offsets_x(edge), Span(edge, 0, NONE, 0u));
        return;
    }
    let mark = get_marks(index);
    let edge = side_of(mark.edge_use).edge;
    var span = get_edge_offsets_x(edge) + 1u;
    var link = get_mark_heads(edge);
    if get_mark_counts(edge) > MAX_EDGE_MARKS {
        set_cut_short(0u, 1u);
        link = 0u;
    }
    for (; link != 0u; link = get_mark_links(link - 1u)) {
        let other = get_marks(link - 1u);
        span += u32(other.at < mark.at || (other.at == mark.at && other.edge_use < mark.edge_use));
    }
    set_spans(span, Span(edge, mark.at, mark.edge_use, 0u));
    set_mark_spans(index, span);
}

fn trace_runs(index: u32) {
    let piece = get_leaf_pieces(index);
    if piece.pin == NONE {
        set_runs(index, Run());
        return;
    }
    var last = piece;
    var next = get_leaf_pieces(piece.next);
    let leaf = get_leaves(piece.node);
    let on_side = select(0u, grid_side(leaf, piece.start, next.start), leaf.kind == GRID);
    while next.pin == NONE {
        last = next;
        next = get_leaf_pieces(next.next);
    }
    let side = side_of(piece.edge_use);
    var near = get_edge_offsets_x(side.edge + u32(side.reversed));
    var far = get_edge_offsets_x(side.edge + u32(!side.reversed));
    if piece.near != 0 {
        near = get_mark_spans(piece.pin - args.use_count);
    }
    if last.far != side.length {
        far = get_mark_spans(next.pin - args.use_count);
    }
    let run = Run(min(near, far), max(near, far), last.next, on_side, 0u, 0u, vec2u());
    set_runs(index, run);
    let is_ghost = (get_faces_flags(leaf.face) & FACE_GHOST) != 0u;
    let reach = select(leaf.reach, vec2(2 * SPAN), is_ghost & is_on_line(piece.edge_use));
    for (var span = run.first_span; span < run.end_span; span++) {
        set_demands(first_demand(side.edge, span) + side.slot, Demand(reach, vec2u()));
    }
}
