// The least that a tessellator must do: one thread evaluates one vertex of a regular grid on a
// bicubic patch, and writes it and two triangles.

struct Vertex {
    position: vec3f,
    u: f32,
    normal: vec3f,
    v: f32,
}

const PATCHES = 40;
// The vertices along the side of a patch.
override SIDE: u32;

// From a storage buffer, loading the net would take lavapipe most of the time.
@group(0) @binding(0) var<uniform> points: array<vec4f, 16 * PATCHES>;
@group(0) @binding(1) var<storage, read_write> vertices: array<Vertex>;
@group(0) @binding(2) var<storage, read_write> indices: array<u32>;

fn basis(t: f32) -> vec4f {
    let s = 1.0 - t;
    return vec4(s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t);
}

fn slopes(t: f32) -> vec4f {
    let s = 1.0 - t;
    return vec4(-s * s, s * (s - 2.0 * t), t * (2.0 * s - t), t * t);
}

fn row(first: u32) -> mat4x3f {
    return mat4x3(
        points[first].xyz,
        points[first + 1u].xyz,
        points[first + 2u].xyz,
        points[first + 3u].xyz,
    );
}

fn write_triangle(triangle: u32, corners: vec3u) {
    if 3u * triangle < arrayLength(&indices) {
        indices[3u * triangle] = corners.x;
        indices[3u * triangle + 1u] = corners.y;
        indices[3u * triangle + 2u] = corners.z;
    }
}

// A workgroup keeps to one patch, so that a driver can load the net once for all its threads.
@compute @workgroup_size(128)
fn evaluate(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
    let net = 16u * group.y;
    let rows = array(row(net), row(net + 4u), row(net + 8u), row(net + 12u));
    let index = group.y * SIDE * SIDE + id.x;
    let cell = vec2(id.x % SIDE, id.x / SIDE);
    if cell.y >= SIDE || index >= arrayLength(&vertices) {
        return;
    }
    let t = vec2f(cell) / f32(SIDE - 1u);
    let along = basis(t.x);
    let slope = slopes(t.x);
    let column = mat4x3(rows[0] * along, rows[1] * along, rows[2] * along, rows[3] * along);
    let tangents = mat4x3(rows[0] * slope, rows[1] * slope, rows[2] * slope, rows[3] * slope);
    let normal = cross(tangents * basis(t.y), column * slopes(t.y));
    let unit = normal * inverseSqrt(dot(normal, normal) + 1e-30);
    vertices[index] = Vertex(column * basis(t.y), t.x, unit, t.y);

    // The triangles past the last row and column collapse.
    let next = select(vec2(0u), vec2(1u, SIDE), cell + 1u < vec2(SIDE));
    write_triangle(2u * index, index + vec3(0u, next.x, next.x + next.y));
    write_triangle(2u * index + 1u, index + vec3(0u, next.x + next.y, next.y));
}
