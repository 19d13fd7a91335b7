// What shows beyond the shape: how normals and fields vary, from differences over a 3 × 3 sample.

// First and second derivatives over a box of size 1.
struct Differences {
    first: mat2x3f,
    second: mat3x3f,
}

// `place` is -1, 0 or 1 along each axis.
fn with_value(sum: Differences, place: vec2f, value: vec3f) -> Differences {
    let mean = 0.5 - 0.25 * abs(place);
    let slope = place * mean.yx;
    let bend = (12.0 * abs(place) - 8.0) * mean.yx;
    return Differences(
        sum.first + mat2x3(value * slope.x, value * slope.y),
        sum.second + mat3x3(value * bend.x, value * (place.x * place.y), value * bend.y),
    );
}

struct Sums {
    position: Differences,
    normal: Differences,
    mean_normal: vec3f,
    dual: vec3f,
}

fn squared_area(position: Differences) -> f32 {
    let area = cross(position.first[0], position.first[1]);
    return dot(area, area) + 1e-36;
}

fn sample_box(face: Face, centre: vec2i, half_size: vec2i) -> Sums {
    var sums: Sums;
    for (var k = 0; k < 9; k++) {
        let place = vec2(k % 3, k / 3) - 1;
        let vertex = surface_vertex(face, centre + place * half_size, centre);
        sums.position = with_value(sums.position, vec2f(place), vertex.position);
        sums.normal = with_value(sums.normal, vec2f(place), vertex.normal);
        sums.mean_normal += vertex.normal;
    }
    let du = sums.position.first[0];
    let dv = sums.position.first[1];
    sums.dual = vec3(dot(dv, dv), -dot(du, dv), dot(du, du)) / squared_area(sums.position);
    sums.mean_normal = unit_or_zero(sums.mean_normal);
    return sums;
}

// A loop of its own, so that its sums take no registers while the surface is sampled.
fn sample_field(face: Face, centre: vec2i, half_size: vec2i) -> Differences {
    var sum: Differences;
    for (var k = 0; k < 9; k++) {
        let place = vec2(k % 3, k / 3) - 1;
        sum = with_value(sum, vec2f(place), field_at(face, centre + place * half_size, centre));
    }
    return sum;
}

fn error_of(sums: Sums, value: Differences, k: u32, ignored: vec3f) -> f32 {
    let along = sums.position.second[k] * sums.position.first;
    let error =
        value.second[k] - value.first * vec2(dot(sums.dual.xy, along), dot(sums.dual.yz, along));
    return length(error - ignored * dot(error, ignored));
}

// The second derivatives of a value over the error that it may have.
fn error_rates(
    sums: Sums,
    value: Differences,
    ignored: vec3f,
    tolerance: f32,
    limits: vec2f,
) -> vec3f {
    let errors = vec3(
        error_of(sums, value, 0u, ignored),
        error_of(sums, value, 1u, ignored),
        error_of(sums, value, 2u, ignored),
    );
    let a = value.first[0];
    let b = value.first[1];
    let steepest = sqrt(max(dot(sums.dual, vec3(dot(a, a), 2.0 * dot(a, b), dot(b, b))), 0.0));
    return errors / (8.0 * min(max(steepest * tolerance, limits.x), limits.y));
}

fn hypot(bound: vec4f, more: vec4f) -> vec4f {
    return max(bound, min(sqrt(bound * bound + more * more), bound + more));
}

// Adds the errors of the normal and of the field to a tile's, in quadrature.
fn bound_shading(index: u32) {
    let place = tile_place(ALL_TILES, index);
    let face = get_faces(place.face);
    let corner = knots_at(face, place.spans);
    let width = (knots_at(face, place.spans + 1u) - corner) / vec2i(place.tiles);
    let half_size = max(width / 2 - width / 64, vec2(1));
    let centre = corner + width * vec2i(place.at) + width / 2;
    let sums = sample_box(face, centre, half_size);
    let of_field = sample_field(face, centre, half_size);
    // Read only now, since it would hold registers all through the sampling.
    var tile = get_tiles(index);
    let zoom = tile.whole.w;
    let tolerance = face.tolerance / zoom;
    let limits = vec2(NORMAL_FLOOR, face.normal_cap);
    let normal = error_rates(sums, sums.normal, sums.mean_normal, NORMAL_SLIP * tolerance, limits);
    let field = error_rates(sums, of_field, vec3f(), tolerance, vec2(face.field_floor, 3e37));
    let scale = f32(SPAN) / vec2f(2 * half_size);
    let rates =
        min(sqrt(normal * normal + field * field), vec3(1024.0)) * scale.xxy * scale.xyy / zoom;
    tile.uu = hypot(tile.uu, vec4(rates.xx, 0.0, 0.0));
    tile.uv = hypot(tile.uv, vec4(rates.y, 0.0, 0.0, 0.0));
    tile.vv = hypot(tile.vv, vec4(rates.zz, 0.0, 0.0));
    tile.whole = hypot(tile.whole, vec4(rates, 0.0));
    set_tiles(index, finish_tile(tile, face.flags));
}

// A vertex's place on its face's lattice, then a point on its side of any crease.
fn lattice_place(face: Face, vertex: Vertex, tag: Tag) -> vec4i {
    let share = (vec2(vertex.u, vertex.v) - face.parameter_origin) / face.parameter_size;
    let at = vec2i(saturate(share) * f32(SPAN));
    return vec4(at, at + select(-3 * SLACK, 2 * SLACK, (tag.master & BELOW_CREASE) == 0u));
}

fn attribute_at(face: Face, at: vec2i, inside: vec2i) -> Attribute {
    let spans = spans_at(face, inside);
    let low = knots_at(face, spans);
    let high = knots_at(face, spans + 1u);
    let half_size = max((high - low) / 128, vec2(1));
    let sums = sample_box(face, min(max(at, low + half_size), high - half_size), half_size);
    let products = transpose(sums.normal.first) * sums.position.first;
    let form = vec3(products[0].x, 0.5 * (products[0].y + products[1].x), products[1].y);
    let mean = 0.5 * dot(sums.dual, form * vec3(1.0, 2.0, 1.0));
    let gaussian = (form.x * form.z - form.y * form.y) / squared_area(sums.position);
    let spread = sqrt(max(mean * mean - gaussian, 0.0));
    return Attribute(vec2(mean + spread, mean - spread), vec2f(), field_at(face, at, inside), 0.0);
}

fn write_attributes(index: u32) {
    let tag = get_tags(index);
    let face = get_faces(min(tag.face, args.face_count - 1u));
    let place = lattice_place(face, get_vertices(index), tag);
    set_attributes(index, attribute_at(face, place.xy, place.zw));
}

// All copies of a vertex take their position from one face, so the mesh stays closed.
fn reevaluate_vertices(index: u32) {
    let tag = get_tags(index);
    let face = get_faces(min(tag.face, args.face_count - 1u));
    let master = tag.face + (tag.master & ~BELOW_CREASE) - face.id;
    if max(tag.face, master) >= args.face_count || (face.flags & FACE_DEFORMED) == 0u {
        return;
    }
    var vertex = get_vertices(index);
    let place = lattice_place(face, vertex, tag);
    vertex.normal = surface_vertex(face, place.xy, place.zw).normal;
    vertex.position = surface_vertex(get_faces(master), tag.master_at, tag.master_at).position;
    set_vertices(index, vertex);
}
