// An orthographic view of the unit ball. Faces are blue, and their backs red.

@group(0) @binding(0) var<uniform> view_from_mesh: mat4x4f;

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) normal: vec3f,
}

@vertex
fn place(@location(0) position: vec3f, @location(1) normal: vec3f) -> Corner {
    let viewed = view_from_mesh * vec4(position, 1.0);
    let clip = vec4(viewed.xy, 0.5 - 0.49 * viewed.z, 1.0);
    return Corner(clip, (view_from_mesh * vec4(normal, 0.0)).xyz);
}

@fragment
fn shade(corner: Corner, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let light = abs(dot(normalize(corner.normal), vec3(-0.36, 0.48, 0.8)));
    let colour = select(vec3(0.9, 0.3, 0.25), vec3(0.45, 0.65, 0.9), is_front);
    return vec4(colour * (0.3 + 0.7 * light), 1.0);
}
