// Positions, normals and parameters at lattice points.

const DEGENERATE: f32 = 1e-8;

struct Jet {
    offset: vec3f,
    normal: vec3f,
    health: f32,
}

// What Horner's rule makes of the first three points of a curve of one degree less.
fn leading_weights(degree: u32, t: f32) -> vec3f {
    let lower = f32(degree - 1u);
    let s = select(vec2(1.0), vec2(1.0 - t), vec2(degree) > vec2(1u, 2u));
    return vec3(s.x * s.y, lower * t * s.y, 0.5 * lower * (lower - 1.0) * t * t);
}

// The point and the derivative's direction on a row of a net, as columns. Only a degree above three
// needs the loop.
fn point_and_slope(first_point: u32, degree: u32, t: f32, leading: vec3f) -> mat2x4f {
    let second = get_points(first_point + 1u);
    let third = get_points(first_point + min(degree, 2u));
    var previous = get_points(first_point + min(degree, 3u));
    var low = mat3x4(get_points(first_point), second, third) * leading;
    var high = mat3x4(second, third, previous) * leading;
    var factor = leading.z;
    for (var i = 3u; i < degree; i++) {
        let next = get_points(first_point + i + 1u);
        factor *= t * (f32(degree - i) / f32(i));
        low = low * (1.0 - t) + previous * factor;
        high = high * (1.0 - t) + next * factor;
        previous = next;
    }
    return mat2x4(low * (1.0 - t) + high * t, high - low);
}

fn jet_of(lifted: vec4f, along_u: vec4f, along_v: vec4f) -> Jet {
    let offset = lifted.xyz / lifted.w;
    let du = along_u.xyz - offset * along_u.w;
    let dv = along_v.xyz - offset * along_v.w;
    let normal = cross(du, dv) / (dot(du, du) + dot(dv, dv) + 1e-37);
    return Jet(offset, normal, dot(normal, normal));
}

fn patch_jet(net: u32, degree: vec2u, t: vec2f) -> Jet {
    let leading = leading_weights(degree.x, t.x);
    var sums = mat2x4f();
    var along_v = vec4f();
    var previous = vec4f();
    // Those of the row in the patch's degree, and of the leg before it in one less.
    var factors = vec2(1.0, 0.0);
    var j = 0u;
    loop {
        let row = point_and_slope(net + j * (degree.x + 1u), degree.x, t.x, leading);
        sums = sums * (1.0 - t.y) + row * factors.x;
        along_v = along_v * (1.0 - t.y) + (row[0] - previous) * factors.y;
        previous = row[0];
        let lower = factors.x * (f32(degree.y - j) / f32(degree.y));
        j++;
        factors = vec2(lower * t.y * (f32(degree.y) / f32(j)), lower);
        if j > degree.y { break; }
    }
    return jet_of(sums[0], sums[1], along_v);
}

fn patch_parameters(place: PatchPlace, at: vec2i) -> vec2f {
    return vec2f(at - place.low) / vec2f(place.high - place.low);
}

// The vertex at `at`, on the patch that holds `inside`, which picks the side of a crease.
fn surface_vertex(face: Face, at: vec2i, inside: vec2i) -> Vertex {
    let place = patch_at(face, inside);
    let spans = place.spans;
    let t = patch_parameters(place, at);
    let net = net_of(face, spans);
    var jet: Jet;
    // At a pole the normal is the limit from inside the patch.
    var nudge = 0.0;
    loop {
        let near = patch_jet(net, face.degree, t + (0.5 - t) * nudge);
        if nudge == 0.0 {
            jet = near;
        } else if near.health > 4.0 * jet.health {
            jet = Jet(jet.offset, near.normal, near.health);
        }
        nudge = max(nudge * 15.0, 0.002);
        if jet.health > DEGENERATE || nudge >= 1.0 {
            break;
        }
    }
    let origin = get_patches(face.first_patch + spans.y * face.spans.x + spans.x).origin;
    let normal = select(vec3(0.0, 0.0, 1.0), jet.normal / sqrt(jet.health), jet.health > 1e-30);
    let uv = face.parameter_origin + face.parameter_size * (vec2f(at) / f32(SPAN));
    let outward = select(-normal, normal, (face.flags & FACE_REVERSED) == 0u);
    return Vertex(origin + jet.offset, uv.x, outward, uv.y);
}

// The face's field, or zero if it has none.
fn field_at(face: Face, at: vec2i, inside: vec2i) -> vec3f {
    if face.first_field_point == NONE {
        return vec3f();
    }
    let place = patch_at(face, inside);
    let net = net_of(face, place.spans) - face.first_point + face.first_field_point;
    return patch_jet(net, face.degree, patch_parameters(place, at)).offset;
}
