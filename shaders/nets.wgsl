// A tile's control net, which is cut from its patch's.

// The control net of one tile, in `nets`.
struct Net {
    first: u32,
    degree: vec2i,
}

fn net_point(net: Net, i: i32, j: i32) -> vec4f {
    let at = clamp(vec2(i, j), vec2(0), net.degree);
    return get_nets(net.first + u32(at.y * (net.degree.x + 1) + at.x));
}

// Cuts one line of a net down to a part, by de Casteljau's algorithm: first to the share `part.y`,
// and then from the share `part.x` of that.
fn restrict_line(first: u32, stride: u32, degree: u32, part: vec2f) {
    // The second cut is the first one seen from the other end.
    for (var level = 0u; level < 2u * degree; level++) {
        let backwards = level >= degree;
        let share = select(1.0 - part.y, part.x, backwards);
        let steps = select(degree, 2u * degree, backwards) - level;
        var before = get_nets(first + select(level, steps, backwards) * stride);
        for (var left = select(0u, steps, share > 0.0); left > 0u; left--) {
            let at = first + select(degree + 1u - left, left - 1u, backwards) * stride;
            let point = get_nets(at);
            set_nets(at, towards(point, before, share));
            before = point;
        }
    }
}

fn towards(point: vec4f, other: vec4f, share: f32) -> vec4f {
    return point + (other - point) * share;
}

// The same for a degree of at most three, without loops.
fn restrict_short_line(first: u32, stride: u32, degree: u32, part: vec2f) {
    let at = first + min(vec4(0u, 1u, 2u, 3u), vec4(degree)) * stride;
    var a = get_nets(at.x);
    var b = get_nets(at.y);
    var c = get_nets(at.z);
    var d = get_nets(at.w);
    let back = 1.0 - part.y;
    d = towards(d, c, back);
    c = towards(c, b, back);
    b = towards(b, a, back);
    d = towards(d, c, back);
    c = towards(c, b, back);
    d = towards(d, c, back);
    let on = select(vec3f(), vec3(part.x), vec3(degree) >= vec3(1u, 2u, 3u));
    a = towards(a, b, on.x);
    b = towards(b, c, on.y);
    c = towards(c, d, on.z);
    a = towards(a, b, on.y);
    b = towards(b, c, on.z);
    a = towards(a, b, on.z);
    // Where places coincide, the last value stands.
    set_nets(at.w, d);
    set_nets(at.z, c);
    set_nets(at.y, b);
    set_nets(at.x, a);
}

// The first point, stride and degree of one of a net's lines, and the axis that it runs along. Rows
// come before columns.
fn line_of_net(net: Net, line: u32) -> vec4u {
    let size = vec2u(net.degree) + 1u;
    let row = vec4(net.first + line * size.x, 1u, size.x - 1u, 0u);
    return select(vec4(net.first + line - size.y, size.x, size.y - 1u, 1u), row, line < size.y);
}

// Cuts a net down to one of its tiles.
fn cut_down(net: Net, at: vec2u, tiles: vec2u) {
    let starts = vec2f(at) / vec2f(at + 1u);
    let ends = vec2f(at + 1u) / vec2f(tiles);
    let size = vec2u(net.degree) + 1u;
    let first = select(size.y, 0u, tiles.x > 1u);
    let end = size.y + select(0u, size.x, tiles.y > 1u);
    let first_long = select(end, first, any(size > vec2(4u)));
    var index = first;
    if index < first_long {
        loop {
            let line = line_of_net(net, index);
            restrict_short_line(line.x, line.y, line.z, vec2(starts[line.w], ends[line.w]));
            index++;
            if index >= end { break; }
        }
    }
    for (; index < end; index++) {
        let line = line_of_net(net, index);
        restrict_line(line.x, line.y, line.z, vec2(starts[line.w], ends[line.w]));
    }
}

// The place after `at` in a net, row by row.
fn next_in(degree: vec2i, at: vec2i) -> vec2i {
    return select(vec2(at.x + 1, at.y), vec2(0, at.y + 1), at.x == degree.x);
}
