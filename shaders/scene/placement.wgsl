// A placement of a trimtess scene, for an engine's own shaders.
struct Placement {
    // The rows of the map from a vertex's position to the scene's anchor.
    rows: mat3x4f,
    // `PartId::index`, and its index among that part's placements.
    part: u32,
    index: u32,
    // A vertex's face id less this is the face's index in its part.
    first_face: u32,
    // As given to `Scene::set_flags`.
    flags: u32,
    // The most that it enlarges a length.
    stretch: f32,
    is_mirrored: u32,
}

fn placed_position(placement: Placement, position: vec3f) -> vec3f {
    return vec4(position, 1.0) * placement.rows;
}

// It points outwards under any scale, and in a mirror too.
fn placed_normal(placement: Placement, normal: vec3f) -> vec3f {
    let x = placement.rows[0].xyz / placement.stretch;
    let y = placement.rows[1].xyz / placement.stretch;
    let z = placement.rows[2].xyz / placement.stretch;
    let turned = normal * mat3x3(cross(y, z), cross(z, x), cross(x, y));
    return normalize(select(turned, -turned, placement.is_mirrored != 0u));
}

// What `Scene::locate` takes: the part, the placement and the face.
fn pixel_ids(placement: Placement, face_id: u32) -> vec3u {
    return vec3(placement.part, placement.index, face_id - placement.first_face);
}
