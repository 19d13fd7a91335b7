// What the passes that triangulate strips share.

// The shape of a triangle with two corners in one place, which is better than any other's.
const COLLAPSED: f32 = 2.0;

// The strips from long to short, so that neighbouring threads finish together, then the rest.
fn leaf_in_order(place: u32) -> u32 {
    var end = get_sizes(SIZE_LEAVES);
    let totals = get_strip_offsets(end);
    let ends = totals + vec4(0u, totals.xyz) + vec4(0u, 0u, totals.xy) + vec4(0u, 0u, 0u, totals.x);
    let passed = vec4u(ends <= vec4(place));
    let lane = vec4(1u, passed.xyz) - passed;
    let rank = place - dot(totals, passed);
    var first = 0u;
    loop {
        let middle = (first + end) / 2u;
        let offsets = get_strip_offsets(middle);
        let before = dot(offsets, lane) + passed.w * (middle - dot(offsets, vec4(1u)));
        if before <= rank { first = middle; } else { end = middle; }
        if first + 1u >= end { break; }
    }
    return first;
}

fn set_twins(half_edges: vec2u, twins: vec2u) {
    var k = 0u;
    loop {
        if half_edges[k] != NONE {
            put_strip_triangles_twins(half_edges[k] / 4u, half_edges[k] % 4u, twins[k]);
        }
        k++;
        if k >= not_unrolled(2u) { break; }
    }
}

fn vertices_of(ring_points: vec3u) -> vec3u {
    return vec3(
        get_ring_vertex(ring_points.x),
        get_ring_vertex(ring_points.y),
        get_ring_vertex(ring_points.z),
    );
}

// A triangle's squared edge lengths, then twice its area along its vertices' mean normal.
fn facing(flags: u32, a: Vertex, b: Vertex, c: Vertex) -> vec4f {
    let normal = unit_or_zero(a.normal + b.normal + c.normal);
    let ab = b.position - a.position;
    let bc = c.position - b.position;
    let ca = a.position - c.position;
    let area = dot(cross(ab, bc), normal);
    let signed_area = select(-area, area, (flags & FACE_REVERSED) == 0u);
    return vec4(dot(ab, ab), dot(bc, bc), dot(ca, ca), signed_area);
}
