// Splits one level of nodes. Each child gets closed loops: the parent's pieces on its side, joined
// by stretches of the split line.

// Where a node's children keep their pieces: those of the parent first, then those on the line.
struct Children {
    offsets: vec4u,
    first_piece: vec2u,
    inherited: vec2u,
    lines: u32,
}

fn children_of(node: Node) -> Children {
    let offsets = get_piece_offsets(node.first_piece);
    let counts = get_piece_offsets(node.first_piece + node.piece_count) - offsets;
    let first = offsets.x + offsets.y + offsets.z;
    let lines = counts.z / 2u;
    return Children(offsets, vec2(first, first + counts.x + lines), counts.xy, lines);
}

fn new_index(children: Children, piece: u32, side: u32) -> u32 {
    return (children.first_piece + get_piece_offsets(piece).xy - children.offsets.xy)[side];
}

fn scatter_node(index: u32, nodes: u32) {
    var node = get_nodes(index);
    let offsets = get_node_offsets(index);
    if node.kind <= SPLIT_V {
        let children = children_of(node);
        var side = 0u;
        loop {
            var child: Node;
            let wall = vec2(node.split_at);
            child.low = select(node.low, wall, axis_mask(node.kind) & vec2(side == 1u));
            child.high = select(node.high, wall, axis_mask(node.kind) & vec2(side == 0u));
            child.face = node.face;
            child.first_piece = children.first_piece[side];
            child.piece_count = children.inherited[side] + children.lines;
            child.second_split = node.second_split;
            set_next_nodes(offsets.x + side, child);
            side++;
            if side == 2u { break; }
        }
    } else if node.kind != OUTSIDE {
        var last = index;
        var end = nodes;
        loop {
            let middle = (last + end) / 2u;
            if get_nodes_face(middle) == node.face { last = middle; } else { end = middle; }
            if last + 1u >= end { break; }
        }
        let leaf = get_sizes(SIZE_FIRST_LEAF) + offsets.y;
        set_leaf_ranks(leaf, get_face_leaves(node.face) - get_node_offsets_y(last + 1u) + offsets.y);
        node.first_piece = get_sizes(SIZE_FIRST_LEAF_PIECE) + offsets.z;
        set_leaves(leaf, node);
    }
}

// That of the level's first mark.
fn first_pin() -> u32 {
    return args.use_count + get_sizes(SIZE_FIRST_MARK);
}

// How many of its node's crossings in the same direction come before one of a piece's.
fn rank_of(node: u32, piece: u32, along: i32, rising: u32) -> u32 {
    var rank = 0u;
    var link = get_cut_heads(node);
    loop {
        let other = get_cuts(link - 1u);
        let crosses = vec2(is_cut(other), ends_in_crossing(other));
        let is_alike = crosses & (((vec2(other.sides) >> vec2(1u, 2u)) & vec2(1u)) == vec2(rising));
        let is_before = other.along < vec2(along + i32(link - 1u < piece));
        rank += u32(any(is_alike & is_before));
        link = get_cut_links(link - 1u);
        if link == 0u { break; }
    }
    return rank;
}

fn pair_crossing(slot: u32) {
    let index = owner(at_piece_offsets(0u), 2u, get_sizes(SIZE_PIECES), slot);
    let piece = get_pieces(index);
    let node = get_nodes(piece.node);
    let children = children_of(node);
    let cut = get_cuts(index);
    let offsets = get_piece_offsets(index);
    let is_inner = is_cut(cut) && slot == offsets.z;
    let rising = (cut.sides >> select(2u, 1u, is_inner)) & 1u;
    let along = select(cut.along.y, cut.along.x, is_inner);
    let next = get_pieces(piece.next);
    var pin = next.pin;
    if is_inner || pin == NONE {
        pin = first_pin() + offsets.w + slot - offsets.z;
        let side = side_of(piece.edge_use);
        let at = select(piece.far, cut.at, is_inner);
        let mark = Mark(piece.edge_use, select(at, side.length - at, side.reversed), vec2u());
        set_marks(pin - args.use_count, mark);
    }
    let rank = rank_of(piece.node, index, along, rising);
    let bridge = (children.first_piece + children.inherited)[1u - rising] + rank;
    set_bridges(slot, bridge);
    set_crossings(children.offsets.z + 2u * rank + rising, Crossing(
        select(next.start, cut_point(node, cut), is_inner),
        pin,
        new_index(children, select(piece.next, index, is_inner), rising),
        bridge,
        get_node_offsets_x(piece.node) + 1u - rising,
        vec2u(),
    ));
}

fn cut_point(node: Node, cut: Cut) -> vec2i {
    return select(cut.along.xx, vec2(node.split_at), axis_mask(node.kind));
}

// One thread a node, and one a crossing.
fn scatter_nodes(index: u32) {
    let nodes = get_sizes(SIZE_NODES);
    if index < nodes {
        scatter_node(index, nodes);
    }
    if index < get_sizes(SIZE_CROSSINGS) {
        pair_crossing(index);
    }
}

// Writes the piece that leaves a crossing along the line.
fn write_bridge(slot: u32) {
    let crossing = get_crossings(slot);
    let partner = get_crossings(slot ^ 1u);
    let side = 1u - (slot & 1u);
    let index = get_sizes(SIZE_FIRST_LINE) + slot / 2u;
    let line = Line(crossing.point, partner.point);
    if side == 0u {
        set_lines(index, line);
    }
    let edge_use = ON_LINE | (index << 1u) | side;
    let far = line_length(line);
    set_next_pieces(
        crossing.bridge,
        Piece(crossing.point, crossing.pin, partner.onward, 0, far, edge_use, crossing.node),
    );
}

fn scatter_piece(index: u32) {
    var piece = get_pieces(index);
    let node = get_nodes(piece.node);
    let offsets = get_node_offsets(piece.node);
    if node.kind > SPLIT_V {
        let moved = get_sizes(SIZE_FIRST_LEAF_PIECE) + offsets.z + vec2(index, piece.next)
            - node.first_piece;
        piece.next = moved.y;
        piece.node = get_sizes(SIZE_FIRST_LEAF) + offsets.y;
        set_leaf_pieces(moved.x, piece);
        return;
    }
    let cut = get_cuts(index);
    let children = children_of(node);
    let own = get_piece_offsets(index);
    let places = children.first_piece + own.xy - children.offsets.xy;
    var side = cut.sides & 1u;
    let marker = get_markers(index);
    let pins = first_pin();
    if marker != NONE {
        piece.pin = pins + get_piece_offsets_w(marker + 1u) - 1u;
    }
    if is_cut(cut) {
        var first_part = piece;
        first_part.far = cut.at;
        first_part.next = get_bridges(own.z);
        first_part.node = offsets.x + side;
        set_next_pieces(places[side], first_part);
        piece.start = cut_point(node, cut);
        piece.near = cut.at;
        piece.pin = pins + own.w;
        side = 1u - side;
    }
    if ends_in_crossing(cut) {
        piece.next = get_bridges(own.z + u32(is_cut(cut)));
    } else {
        piece.next = new_index(children, piece.next, side);
    }
    piece.node = offsets.x + side;
    set_next_pieces(places[side], piece);
}

// One thread a piece, and one a crossing.
fn scatter_pieces(index: u32) {
    if index < get_sizes(SIZE_PIECES) {
        scatter_piece(index);
    }
    if index < get_sizes(SIZE_CROSSINGS) {
        write_bridge(index);
    }
}
