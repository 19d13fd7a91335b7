// The control net of a tile of any degree, which is cut from its patch's in `nets`.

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
            set_nets(at, point + (before - point) * share);
            before = point;
        }
    }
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
    let end = size.y + select(0u, size.x, tiles.y > 1u);
    for (var index = select(size.y, 0u, tiles.x > 1u); index < end; index++) {
        let line = line_of_net(net, index);
        restrict_line(line.x, line.y, line.z, vec2(starts[line.w], ends[line.w]));
    }
}

fn sums_of(net: Net) -> Sums {
    var sums: Sums;
    var at = vec2i();
    loop {
        let point = net_point(net, at.x, at.y);
        let slope = vec2f(at == net.degree) - vec2f(at == vec2(0));
        let ends = vec2f(at == net.degree) + vec2f(at == vec2(0));
        let bend = vec2f(net.degree) * (ends - vec2f(at == net.degree - 1) - vec2f(at == vec2(1)));
        sums.points += point;
        sums.first += mat2x4(point * slope.x, point * slope.y);
        sums.second += mat3x4(point * bend.x, point * (slope.x * slope.y), point * bend.y);
        at = select(vec2(at.x + 1, at.y), vec2(0, at.y + 1), at.x == net.degree.x);
        if at.y > net.degree.y { break; }
    }
    return sums;
}

// Control points of the derivatives, raised to the patch's degree.
fn raised_slope(k: i32, last: i32, a: vec4f, b: vec4f, c: vec4f) -> vec4f {
    return (b - a) * f32(k) + (c - b) * f32(last - k);
}

fn raised_bend(k: i32, last: i32, a: vec4f, b: vec4f, c: vec4f, d: vec4f, e: vec4f) -> vec4f {
    let before = f32(k);
    let after = f32(last - k);
    return ((c - b) - (b - a)) * (before * (before - 1.0))
        + ((d - c) - (c - b)) * (2.0 * before * after)
        + ((e - d) - (d - c)) * (after * (after - 1.0));
}

fn hulls_of(net: Net, frame: Frame, tiles: vec2u) -> Hulls {
    for (var k = 0u; k < u32((net.degree.x + 1) * (net.degree.y + 1)); k++) {
        set_nets(net.first + k, place(frame, get_nets(net.first + k)));
    }
    var hulls = empty_hulls();
    let last = net.degree;
    var j = 0;
    loop {
        // A window slides along the row, so that each step reads five points instead of thirteen.
        var point = net_point(net, 0, j);
        var far_left = point;
        var left = point;
        var right = net_point(net, 1, j);
        var below = net_point(net, 0, j - 1);
        var above = net_point(net, 0, j + 1);
        var below_left = below;
        var above_left = above;
        var i = 0;
        loop {
            let far_right = net_point(net, i + 2, j);
            let below_right = net_point(net, i + 1, j - 1);
            let above_right = net_point(net, i + 1, j + 1);
            let du = raised_slope(i, last.x, left, point, right);
            let dv = raised_slope(j, last.y, below, point, above);
            let du_below = raised_slope(i, last.x, below_left, below, below_right);
            let du_above = raised_slope(i, last.x, above_left, above, above_right);
            let uu = raised_bend(i, last.x, far_left, left, point, right, far_right);
            let uv = raised_slope(j, last.y, du_below, du, du_above);
            let far_below = net_point(net, i, j - 2);
            let vv =
                raised_bend(j, last.y, far_below, below, point, above, net_point(net, i, j + 2));
            let beside = mat3x4(right, above, above_right);
            let stencil = Stencil(mat3x4(du, dv, point), mat3x4(uu, uv, vv), beside);
            hulls = with_point(hulls, frame, tiles, stencil);
            far_left = left;
            left = point;
            point = right;
            right = far_right;
            below_left = below;
            below = below_right;
            above_left = above;
            above = above_right;
            i++;
            if i > last.x { break; }
        }
        j++;
        if j > last.y { break; }
    }
    return hulls;
}
