// Moves a batch's vertices to their slots in a scene, and back. Reads `indices` and `vertex_places`;
// writes `vertex_slots`, `face_results` and the scene's rows. The slots are free room, so nothing
// that is drawn changes here.

fn is_unfinished(face: u32) -> bool {
    return (get_face_faults(face) & FAULT_WORK) != 0u;
}

fn find_unfinished(face: u32) {
    if is_unfinished(face) {
        set_face_results(4u * args.face_count, 1u);
    }
}

fn mark_first_uses(triangle: u32) {
    var face = 0u;
    var end = args.face_count * get_face_results(4u * args.face_count);
    while face + 1u < end {
        let middle = (face + end) / 2u;
        if get_face_ends(middle - 1u) <= triangle { face = middle; } else { end = middle; }
    }
    let is_dropped = end > 0u && is_unfinished(face);
    for (var index = 3u * triangle; index < 3u * triangle + 3u; index++) {
        if is_dropped {
            set_indices(index, 0u);
        } else {
            atomicMax(&words[at_first_uses(get_indices(index))], ~index);
        }
    }
}

// The indices of a block's triangles, up to some triangle.
fn indices_of(block: u32, end: u32) -> vec2u {
    return 3u * min(vec2(block, block + 1u) * NUMBERING_BLOCK, vec2(end));
}

fn first_uses_among(indices: vec2u) -> u32 {
    var count = 0u;
    for (var index = indices.x; index < indices.y; index++) {
        count += u32(get_first_uses(get_indices(index)) == ~index);
    }
    return count;
}

fn count_first_uses(block: u32) {
    let count = first_uses_among(indices_of(block, get_sizes(SIZE_TRIANGLES)));
    set_vertex_offsets(block, vec4(count, 0u, 0u, 0u));
}

fn place_vertices(block: u32) {
    let indices = indices_of(block, get_sizes(SIZE_TRIANGLES));
    var number = get_vertex_offsets_x(block);
    for (var index = indices.x; index < indices.y; index++) {
        let vertex = get_indices(index);
        if get_first_uses(vertex) == ~index {
            set_vertex_slots(vertex, renumbered(at_vertex_places(0u), args.items, number) + 1u);
            number++;
        }
    }
}

// One thread a face, and one a leaf.
fn report_faces(index: u32) {
    if index < args.face_count && get_sizes(SIZE_OVERFLOW) == 0u {
        let ends = get_triangle_offsets(get_face_offsets_x(index + 1u));
        let block = ends.x / NUMBERING_BLOCK;
        let vertices = get_vertex_offsets_x(block) + first_uses_among(indices_of(block, ends.x));
        set_face_results(4u * index, ends.x);
        set_face_results(4u * index + 1u, ends.y);
        set_face_results(4u * index + 2u, vertices);
    }
    if index < get_sizes(SIZE_LEAVES) {
        let zoom = bitcast<u32>(get_leaves_zoom(index));
        atomicMax(&words[at_face_results(4u * get_leaves_face(index) + 3u)], zoom);
    }
}

fn show_vertices(index: u32) {
    let slot = get_vertex_slots(index);
    if slot != 0u {
        set_shown_vertices(slot - 1u, get_vertices(index));
    }
}

fn show_tags(index: u32) {
    let slot = get_vertex_slots(index);
    if slot != 0u {
        let tag = get_tags(index);
        set_shown_tags(slot - 1u, Tag(get_faces_id(tag.face), tag.master, tag.master_at));
    }
}

fn show_attributes(index: u32) {
    let slot = get_vertex_slots(index);
    if slot != 0u {
        set_shown_attributes(slot - 1u, get_attributes(index));
    }
}

fn fetch_tags(index: u32) {
    let slot = renumbered(at_vertex_places(0u), args.items, index);
    let tag = get_shown_tags(slot);
    var face = 0u;
    var end = args.face_count;
    while face + 1u < end {
        let middle = (face + end) / 2u;
        if get_faces_id(middle) <= tag.face { face = middle; } else { end = middle; }
    }
    let is_in_batch = get_faces_id(face) == tag.face;
    set_tags(index, Tag(select(NONE, face, is_in_batch), tag.master, tag.master_at));
    set_vertex_slots(index, select(0u, slot + 1u, is_in_batch));
}

fn fetch_vertices(index: u32) {
    let slot = get_vertex_slots(index);
    if slot != 0u {
        set_vertices(index, get_shown_vertices(slot - 1u));
    }
}
