// Draws triangles in one of the modes. Lights and tubes are fixed to the camera.

// In the order of `Mode` in style.rs, after the shaded one.
override MODE: u32;
const WIREFRAME = 1u;
const NODES = 2u;
const ERROR = 3u;
const CURVATURE = 4u;
const ISOPHOTES = 5u;
const REFLECTION = 6u;

const TAU = 6.2831853;
const KEY_LIGHT = vec3(-0.36, 0.48, 0.8);
const FILL_LIGHT = vec3(0.8, -0.36, 0.48);
const BACK_COLOUR = vec3(0.85, 0.35, 0.30);
const PICKED_COLOUR = vec3(1.0, 0.6, 0.1);
const EDGE_COLOUR = vec3(0.02);
// The pixels by which an edge comes forward, to win over its own faces.
const EDGE_LIFT = 1.5;

struct Vertex {
    position: vec3f,
    u: f32,
    normal: vec3f,
    v: f32,
}

@group(0) @binding(0) var<storage> vertices: array<Vertex>;
@group(0) @binding(1) var<storage> tags: array<vec4u>;
@group(0) @binding(2) var<storage> attributes: array<mat2x4f>;
@group(0) @binding(3) var<storage> indices: array<u32>;
@group(0) @binding(4) var<storage> leaves: array<u32>;
@group(0) @binding(5) var<storage> placements: array<Placement>;
@group(0) @binding(7) var<storage> settings: Settings;
@group(0) @binding(8) var environment: texture_2d<f32>;
@group(0) @binding(9) var repeating: sampler;

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) from_eye: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) @interpolate(flat) colour: vec3f,
    // The face's id, the placement's index plus 1, and whether that mirrors.
    @location(4) @interpolate(flat) ids: vec3u,
    // By mode: the weights of the triangle's corners, the position in the part, or the curvature.
    @location(5) detail: vec3f,
    // The normal in the part, scaled to turn a step there into a distance from the surface here.
    @location(6) gauge: vec3f,
    @location(7) @interpolate(flat) is_picked: u32,
}

fn leaf_colour(face: u32, leaf: u32) -> vec3f {
    let hue = f32((leaf + 7u * face) * 2654435769u >> 8u) / 16777216.0;
    return 0.72 + 0.24 * cos(TAU * (hue + vec3(0.0, 1.0, 2.0) / 3.0));
}

fn from_eye(placement: Placement, position: vec3f) -> vec3f {
    return (settings.view_from_anchor * vec4(placed_position(placement, position), 1.0)).xyz;
}

@vertex
fn place(@builtin(vertex_index) slot: u32, @location(5) instance: u32) -> Corner {
    let index = indices[slot];
    let vertex = vertices[index];
    let face = tags[index].x;
    let placement = placements[instance];
    let rows = mat3x3(placement.rows[0].xyz, placement.rows[1].xyz, placement.rows[2].xyz);
    let normal = placed_normal(placement, vertex.normal);

    var corner: Corner;
    corner.from_eye = from_eye(placement, vertex.position);
    corner.clip = settings.clip_from_view * vec4(corner.from_eye, 1.0);
    corner.normal = (settings.view_from_anchor * vec4(normal, 0.0)).xyz;
    corner.uv = vec2(vertex.u, vertex.v);
    let row = 4u * (face + placement.flags);
    corner.colour = vec3(number(row), number(row + 1u), number(row + 2u));
    corner.ids = vec3(face, placement.index + 1u, placement.is_mirrored);
    corner.is_picked = u32(all(pixel_ids(placement, face) == settings.picked));
    corner.detail = vec3f(vec3(slot % 3u) == vec3(0u, 1u, 2u));
    if MODE == NODES {
        corner.colour = leaf_colour(face, leaves[slot / 3u]);
    } else if MODE == ERROR {
        corner.detail = vertex.position;
        corner.gauge = rows * normal;
    } else if MODE == CURVATURE {
        let mean = dot(attributes[index][0].xy, vec2(0.5)) / pow(abs(determinant(rows)), 1.0 / 3.0);
        corner.detail = vec3(asinh(clamp(mean * settings.radius, -100.0, 100.0)) / asinh(30.0));
    }
    return corner;
}

fn lit(colour: vec3f, normal: vec3f, mirrored: vec3f) -> vec3f {
    let lights = max(vec2(dot(normal, KEY_LIGHT), dot(normal, FILL_LIGHT)), vec2f());
    let diffuse = 0.16 + 0.1 * normal.y + dot(lights, vec2(0.8, 0.2));
    let glint = 0.3 * settings.gloss * pow(max(dot(mirrored, KEY_LIGHT), 1e-6), 2.0 + 30.0 * settings.gloss);
    return pow(pow(max(colour, vec3(1e-6)), vec3(2.2)) * diffuse + glint, vec3(1.0 / 2.2));
}

fn wire(weights: vec3f) -> f32 {
    let away = weights / (sqrt(dpdx(weights) * dpdx(weights) + dpdy(weights) * dpdy(weights)) + 1e-12);
    return 1.0 - smoothstep(0.15, 0.6, min(away.x, min(away.y, away.z)) / settings.oversampling);
}

fn error_colour(corner: Corner) -> vec3f {
    let start = face_table[4u * corner.ids.x + 3u];
    if start == NO_SURFACE {
        return vec3(0.6);
    }
    let error = abs(dot(surface_point(start, corner.uv) - corner.detail, corner.gauge));
    let share = error / dot(settings.tolerance, vec2(1.0, 1.0 / corner.clip.w));
    let low = mix(vec3(0.20, 0.25, 0.60), vec3(0.13, 0.68, 0.55), saturate(2.0 * share));
    return select(mix(low, vec3(1.0, 0.92, 0.15), saturate(2.0 * share - 1.0)), vec3(1.0, 0.0, 1.0), share > 1.0);
}

// How many lines a direction passes from one sample to the next.
fn pace(direction: vec3f) -> f32 {
    return max(length(dpdx(direction)), length(dpdy(direction))) * settings.lines / TAU;
}

// Lines that are closer than the samples would alias, and fade to their mean.
fn contrast(pace: f32) -> f32 {
    return 1.0 - smoothstep(0.2, 0.6, pace);
}

fn isophotes(normal: vec3f, pace: f32) -> f32 {
    let phase = acos(clamp(dot(normal, KEY_LIGHT), -1.0, 1.0)) * settings.lines;
    return 0.5 + 0.5 * contrast(pace) * clamp(sin(phase) / (0.5 * TAU * pace + 1e-3), -1.0, 1.0);
}

fn reflection(mirrored: vec3f, pace: f32) -> f32 {
    let around = atan2(mirrored.y, mirrored.z) * settings.lines / TAU;
    let at = vec2(around, 2.0 * acos(clamp(mirrored.x, -1.0, 1.0)) / TAU);
    return mix(0.5, textureSampleLevel(environment, repeating, at, 0.0).x, contrast(pace));
}

struct Sample {
    @location(0) colour: vec4f,
    @location(1) hit: vec4u,
}

@fragment
fn shade(corner: Corner, @builtin(front_facing) is_counter_clockwise: bool) -> Sample {
    let is_front = is_counter_clockwise == (corner.ids.z == 0u);
    let normal = normalize(corner.normal) * select(-1.0, 1.0, is_front);
    let mirrored = reflect(normalize(corner.from_eye), normal);
    let paces = vec2(pace(normalize(corner.normal)), pace(mirrored));
    // Colour maps get just enough shading to show the shape.
    let relief = 0.8 + 0.2 * dot(normal, KEY_LIGHT);
    var colour = lit(select(BACK_COLOUR, corner.colour, is_front || MODE == NODES), normal, mirrored);
    if MODE == WIREFRAME || MODE == NODES {
        colour *= 1.0 - select(0.7, 0.35, MODE == NODES) * wire(corner.detail);
    } else if MODE == ERROR {
        colour = relief * error_colour(corner);
    } else if MODE == CURVATURE {
        let extreme = select(vec3(0.1, 0.3, 0.85), vec3(0.85, 0.12, 0.1), corner.detail.x > 0.0);
        colour = relief * mix(vec3(0.96), extreme, saturate(abs(corner.detail.x)));
    } else if MODE == ISOPHOTES {
        colour = relief * mix(vec3(0.15, 0.2, 0.35), vec3(1.0, 0.96, 0.85), isophotes(normal, paces.x));
    } else if MODE == REFLECTION {
        colour = mix(0.25 * colour, 0.7 + 0.3 * colour, reflection(mirrored, paces.y));
    }
    if corner.is_picked != 0u {
        colour = mix(colour, lit(PICKED_COLOUR, normal, mirrored), 0.8);
    }
    return Sample(vec4(colour, 1.0), vec4(corner.ids.xy, bitcast<vec2u>(corner.uv)));
}

// Here `indices` is the scene's line list.
@vertex
fn place_edge(@builtin(vertex_index) slot: u32, @location(5) instance: u32) -> @builtin(position) vec4f {
    let point = from_eye(placements[instance], vertices[indices[slot]].position);
    let clip = settings.clip_from_view * vec4(point, 1.0);
    let lifted = settings.clip_from_view * vec4(point.xy, point.z + EDGE_LIFT * settings.pixel * clip.w, 1.0);
    return vec4(clip.xy, lifted.z * select(clip.w / lifted.w, 1.0, clip.w == 0.0), clip.w);
}

@fragment
fn shade_edge() -> Sample {
    return Sample(vec4(EDGE_COLOUR, 1.0), vec4u());
}
