// Cuts trims where u′ or v′ is zero. The pieces lie in the boxes of their ends and cross a split
// line at most once. These cuts do not become vertices.

fn count_pieces(index: u32) {
    let turning = get_turnings(index);
    let starts_piece = get_trim_segments_start(index) == 0
        || get_turnings_last_heading(index - 1u) != turning.first_heading;
    set_segment_offsets(index, vec4(u32(starts_piece) + turning.count, 0u, 0u, 0u));
}

struct PieceStart {
    segment: TrimSegment,
    at: i32,
}

fn piece_start(piece: u32) -> PieceStart {
    let index = owner(at_segment_offsets(0u), 0u, args.items, piece);
    let segment = get_trim_segments(index);
    let own = counts_of(at_segment_offsets(index)).x - get_turnings_count(index);
    let within = piece - get_segment_offsets_x(index);
    if within < own {
        return PieceStart(segment, segment.start);
    }
    return PieceStart(segment, i32(get_turns(segment.first_turn + within - own)));
}

fn write_piece(index: u32) {
    let near = piece_start(index);
    let edge_use = near.segment.edge_use;
    let used = get_uses(edge_use);
    var far = SPAN;
    var next = get_segment_offsets_x(get_uses_first_segment(used.next));
    if get_segment_offsets_x(used.first_segment + used.segment_count) > index + 1u {
        far = piece_start(index + 1u).at;
        next = index + 1u;
    }
    let start = trim_segment_point(near.segment, near.at);
    let pin = select(NONE, edge_use, near.at == 0);
    set_next_pieces(index, Piece(start, pin, next, near.at, far, edge_use, used.face));
}

fn write_root(index: u32) {
    let face = get_faces(index);
    var root: Node;
    root.high = vec2(SPAN);
    root.face = index;
    root.first_piece = get_segment_offsets_x(face.first_segment);
    root.piece_count =
        get_segment_offsets_x(face.first_segment + face.segment_count) - root.first_piece;
    set_next_nodes(index, root);
}

// One thread a piece, and one a face.
fn write_roots(index: u32) {
    if index < get_sizes(SIZE_NEXT_PIECES) {
        write_piece(index);
    }
    if index < args.face_count {
        write_root(index);
    }
}
