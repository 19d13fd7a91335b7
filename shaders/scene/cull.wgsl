// Writes a scene's indirect draws: one for each part, and for each view one for each mesh, with the
// placements that it sees. Reads `placements`, `shown_parts`, `draw_lists` and `main_meshes`.

// The first triangle and line, then how many there are.
fn main_mesh(part: u32) -> vec4u {
    let first = vec2(get_main_meshes(4u * part), get_main_meshes(4u * part + 1u));
    return vec4(first, get_main_meshes(4u * part + 2u), get_main_meshes(4u * part + 3u));
}

// A draw's base vertex and first instance are always 0.
fn write_draw(at: u32, first_index: u32, indices: u32, instances: u32) {
    set_draws_at(at, indices);
    set_draws_at(at + 1u, instances);
    set_draws_at(at + 2u, first_index);
    set_draws_at(at + 3u, 0u);
    set_draws_at(at + 4u, 0u);
}

fn write_part_draws(index: u32) {
    let part = get_shown_parts(index);
    let mesh = select(main_mesh(index), vec4u(), part.is_removed != 0u);
    write_draw(at_draws(5u * index), 3u * mesh.x, 3u * mesh.z, part.placement_count);
    write_draw(at_edge_draws(5u * index), 2u * mesh.y, 2u * mesh.w, part.placement_count);
}

// The least that a plane is on a placed box.
fn least_on(plane: vec4f, placed: Placed, part: ShownPart) -> f32 {
    let own = placed.x * plane.x + placed.y * plane.y + placed.z * plane.z;
    let rounding = 1e-6 * (abs(own.w) + abs(plane.w));
    return dot(own.xyz, part.centre) + own.w + plane.w - dot(abs(own.xyz), part.half_size) - rounding;
}

// The round is the view.
fn cull_placements(index: u32) {
    let placed = get_placements(index);
    if placed.stretch == 0.0 {
        return;
    }
    let part = get_shown_parts(placed.part);
    let view = get_viewpoints(args.first);
    let sides = transpose(mat4x4(view.x, view.y, view.z, view.w));
    let outside = vec4(
        least_on(sides[0], placed, part),
        least_on(sides[1], placed, part),
        least_on(sides[2], placed, part),
        least_on(sides[3], placed, part),
    );
    if max4(outside) > 0.0 {
        return;
    }
    let allowed = max(least_on(view.depth, placed, part), view.nearest) / placed.stretch;
    for (var number = part.first_list; number < part.end_list; number++) {
        let list = get_draw_lists(number);
        if list.is_mirrored == placed.is_mirrored && list.tolerance <= allowed {
            let counter = at_list_counts(args.first * args.group_count + number);
            let within = atomicAdd(&words[counter], 1u);
            set_visible(args.first * args.kept_count + list.first_slot + within, index);
            return;
        }
    }
}

fn write_view_draws(index: u32) {
    let list = get_draw_lists(index % args.group_count);
    var mesh = vec4(list.first, list.count);
    if list.main_of != NONE {
        mesh = main_mesh(list.main_of);
    }
    let instances = get_list_counts(index);
    write_draw(at_view_draws(10u * index), 3u * mesh.x, 3u * mesh.z, instances);
    write_draw(at_view_draws(10u * index + 5u), 2u * mesh.y, 2u * mesh.w, instances);
}
