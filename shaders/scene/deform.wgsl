// Works out the Bézier points of deformed faces from an engine's control points, and passes the
// batch's other points through. Knot insertion is linear, so each is a fixed mix of `controls`.

fn deformed_point(index: u32) -> vec4f {
    var number = 0u;
    var end = args.face_count;
    while number + 1u < end {
        let middle = (number + end) / 2u;
        if get_faces_first_point(middle) <= index { number = middle; } else { end = middle; }
    }
    let face = get_faces(number);
    let order = face.degree + 1u;
    let within = index - face.first_point;
    let patch_number = within / (order.x * order.y);
    let given = get_points(index);
    if (face.flags & FACE_DEFORMED) == 0u || patch_number >= face.spans.x * face.spans.y {
        return given;
    }
    let drive = get_drives(number);
    let span = vec2(patch_number % face.spans.x, patch_number / face.spans.x);
    let place = vec2(within % order.x, within / order.x % order.y);
    let first = drive.first_mix + (span * order + place) * order;
    let origin = get_patches(face.first_patch + patch_number).origin;
    var sum = vec4f();
    for (var k = 0u; k < order.x * order.y; k++) {
        let column = get_mixes(first.x + k % order.x);
        let row = get_mixes(first.y + k / order.x);
        let control = drive.first_control + row.line * drive.width + column.line;
        let share = column.share * row.share * get_control_weights_x(control);
        sum += vec4(get_controls(control).xyz - origin, 1.0) * share;
    }
    return vec4(sum.xyz * (given.w / sum.w), given.w);
}

fn deform_points(index: u32) {
    set_deformed_points(index, deformed_point(index));
}
