// Writes each group's triangles and lines into free room of a scene, and then points the part at
// them. Reads `indices`, `ring` and `vertex_slots`. Only `flip_meshes` changes what is drawn, and it
// does nothing if a forecast was too small.

// The triangles and lines of the batch's earlier faces.
fn made_before(face: u32) -> vec2u {
    return select(get_triangle_offsets(get_face_offsets_x(face)).xy, vec2u(), face == 0u);
}

// The group of a face, or else of a triangle.
fn group_of(item: u32, is_face: bool) -> Group {
    var first = 0u;
    var end = args.group_count;
    while first + 1u < end {
        let middle = (first + end) / 2u;
        let face = get_groups_first_face(middle);
        if select(made_before(face).x, face, is_face) <= item {
            first = middle;
        } else {
            end = middle;
        }
    }
    return get_groups(first);
}

fn show_triangles(index: u32) {
    let group = group_of(index, false);
    let place = group.start.x + group.kept.x + index;
    for (var k = 0u; k < 3u; k++) {
        let slot = get_vertex_slots(get_indices(3u * index + k));
        set_shown_indices(3u * place + k, max(slot, 1u) - 1u);
    }
    if has(MODE_ATTRIBUTES) {
        set_shown_leaves(place, owner(at_triangle_offsets(0u), 0u, get_sizes(SIZE_LEAVES), index));
    }
}

fn show_lines(index: u32) {
    let piece = get_ring_pieces(index);
    if counts_of(at_run_offsets(piece)).w == 0u {
        return;
    }
    let leaf_index = get_leaf_pieces_node(piece);
    let leaf = get_leaves(leaf_index);
    let offsets = get_run_offsets(piece);
    let within = offsets.w - get_run_offsets_w(leaf.first_piece) + index - offsets.x;
    let group = group_of(leaf.face, true);
    let line = get_triangle_offsets_y(leaf_slot(leaf_index, leaf)) + within;
    let place = group.start.y + group.kept.y + line;
    let start = get_ring(index);
    let slots = vec2(get_vertex_slots(start.vertex), get_vertex_slots(get_ring_vertex(start.next)));
    let ends = select(slots, vec2(max(max(slots.x, slots.y), 1u)), slots == vec2u()) - 1u;
    set_shown_lines(2u * place, ends.x);
    set_shown_lines(2u * place + 1u, ends.y);
    set_shown_edges(place, get_edges_id(get_uses_edge(get_leaf_pieces_edge_use(piece))));
}

// The first round copies triangles, and the second lines.
fn copy_kept(index: u32) {
    if get_sizes(SIZE_OVERFLOW) != 0u {
        return;
    }
    let lane = args.first;
    var first = 0u;
    var end = args.kept_count;
    while first + 1u < end {
        let middle = (first + end) / 2u;
        if get_kept_runs(middle).before[lane] <= index { first = middle; } else { end = middle; }
    }
    let run = get_kept_runs(first);
    let source = (run.source - run.before)[lane] + index;
    let place = (run.destination + made_before(run.first_face) - run.before)[lane] + index;
    if lane == 0u {
        for (var k = 0u; k < 3u; k++) {
            set_shown_indices(3u * place + k, get_shown_indices(3u * source + k));
        }
        if has(MODE_ATTRIBUTES) {
            set_shown_leaves(place, get_shown_leaves(source));
        }
    } else {
        set_shown_lines(2u * place, get_shown_lines(2u * source));
        set_shown_lines(2u * place + 1u, get_shown_lines(2u * source + 1u));
        set_shown_edges(place, get_shown_edges(source));
    }
}

fn set_face_range(id: u32, first: u32, count: u32) {
    set_face_ranges(2u * id, 3u * first);
    set_face_ranges(2u * id + 1u, 3u * count);
}

// One thread a face, a kept face and a group.
fn flip_meshes(index: u32) {
    if (get_sizes(SIZE_OVERFLOW) | get_cut_short(0u)) != 0u {
        return;
    }
    if index < args.face_count {
        let group = group_of(index, true);
        if index < group.end_face && group.part != NONE {
            let before = made_before(index).x;
            let first = group.start.x + group.kept.x + before;
            set_face_range(get_faces_id(index), first, made_before(index + 1u).x - before);
        }
    }
    if index < args.items {
        let kept = get_kept_faces(index);
        set_face_range(kept.id, kept.destination + made_before(kept.first_face).x, kept.count);
    }
    let group = get_groups(min(index, args.group_count - 1u));
    if index < args.group_count && group.part != NONE {
        let before = made_before(group.first_face);
        let mesh = vec4(group.start + before, group.kept + made_before(group.end_face) - before);
        for (var k = 0u; k < 4u; k++) {
            set_main_meshes(4u * group.part + k, mesh[k]);
        }
    }
}
