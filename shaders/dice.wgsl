// Dices the inside of each untrimmed leaf as a grid.

// Writes a chunk of a grid's inner vertices, and the cell above and to the right of each.
fn dice_grids(chunk: u32) {
    let index = owner(at_leaf_offsets(0u), 1u, get_sizes(SIZE_LEAVES), chunk);
    let leaf = get_leaves(index);
    let offsets = get_leaf_offsets(index);
    let face = get_faces(leaf.face);
    let first_triangle = get_triangle_offsets(leaf_slot(leaf)).x;
    let first_vertex = first_inner_vertex() + offsets.x;
    let inner = leaf.cells - 1u;
    let size = vec2u(leaf.high - leaf.low);
    let cell = size / leaf.cells;
    let fraction = ((size - cell * leaf.cells) << vec2(16u)) / leaf.cells;
    var within = (chunk - offsets.y) * DICE_CHUNK;
    let end = min(within + DICE_CHUNK, inner.x * inner.y);
    var place = vec2(within % inner.x, within / inner.x) + 1u;
    loop {
        let vertex = first_vertex + within;
        let at = leaf.low + vec2i(place * cell + ((place * fraction) >> vec2(16u)));
        set_vertices(vertex, surface_vertex(face, at, at));
        if has(MODE_TAGS) {
            set_tags(vertex, Tag(leaf.face, face.id, at));
        }
        if all(place < inner) {
            let triangle = first_triangle + 2u * (within + 1u - place.y);
            let above = vertex + inner.x;
            write_triangle(face.flags, triangle, vec3(vertex, vertex + 1u, above + 1u));
            write_triangle(face.flags, triangle + 1u, vec3(vertex, above + 1u, above));
        }
        place = select(place + vec2(1u, 0u), vec2(1u, place.y + 1u), place.x == inner.x);
        within++;
        if within >= end { break; }
    }
}
