// Draws a line wherever one face gives way to another, and averages each pixel's samples.

@group(0) @binding(0) var samples: texture_2d<f32>;
@group(0) @binding(1) var hits: texture_2d<u32>;
@group(0) @binding(2) var<storage> settings: Settings;

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4(vec2f(vec2(corner & 1u, corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

// Where the edges are drawn, only placements get an outline.
fn face_at(at: vec2u) -> vec2u {
    let ids = textureLoad(hits, min(at, textureDimensions(hits) - 1u), 0).xy;
    return vec2(select(ids.x, 0u, settings.has_edges != 0u), ids.y);
}

fn outlined(at: vec2u) -> vec3f {
    let here = face_at(at);
    let is_outline = any(face_at(at + vec2(1u, 0u)) != here) || any(face_at(at + vec2(0u, 1u)) != here);
    let colour = select(textureLoad(samples, at, 0).rgb, vec3(1.0), here.y == 0u);
    return colour * select(1.0, 0.2, is_outline);
}

@fragment
fn finish(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let side = u32(settings.oversampling);
    var sum = vec3f();
    for (var k = 0u; k < side * side; k++) {
        sum += outlined(vec2u(pixel.xy) * side + vec2(k % side, k / side));
    }
    return vec4(sum / f32(side * side), 1.0);
}
