// Laid out as `Settings` in mod.rs.
struct Settings {
    clip_from_view: mat4x4f,
    view_from_anchor: mat4x4f,
    tolerance: vec2f,
    radius: f32,
    lines: f32,
    picked: vec3u,
    gloss: f32,
    oversampling: f32,
    pixel: f32,
    has_edges: u32,
}
