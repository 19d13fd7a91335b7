// Evaluates the NURBS surfaces in the face table, apart from the passes whose error it shows.

@group(0) @binding(6) var<storage> face_table: array<u32>;

const NO_SURFACE = 0xffffffffu;

fn number(word: u32) -> f32 {
    return bitcast<f32>(face_table[word]);
}

// The basis functions that are not zero at a parameter, from control point `first` on.
struct Basis {
    first: u32,
    values: array<f32, 26>,
}

fn basis_at(knots: u32, degree: u32, count: u32, t: f32) -> Basis {
    var span = degree;
    var end = count;
    while span + 1u < end {
        let middle = (span + end) / 2u;
        if number(knots + middle) <= t { span = middle; } else { end = middle; }
    }
    var basis: Basis;
    basis.first = span - degree;
    basis.values[0] = 1.0;
    for (var level = 1u; level <= degree; level++) {
        var carried = 0.0;
        for (var i = 0u; i < level; i++) {
            let low = number(knots + span + 1u + i - level);
            let rising = basis.values[i] * (t - low) / max(number(knots + span + 1u + i) - low, 1e-30);
            basis.values[i] += carried - rising;
            carried = rising;
        }
        basis.values[level] = carried;
    }
    return basis;
}

fn surface_point(start: u32, uv: vec2f) -> vec3f {
    let degrees = vec2(face_table[start], face_table[start + 1u]);
    let counts = vec2(face_table[start + 2u], face_table[start + 3u]);
    let knot_counts = counts + degrees + 1u;
    var along = basis_at(start + 4u, degrees.x, counts.x, uv.x);
    var across = basis_at(start + 4u + knot_counts.x, degrees.y, counts.y, uv.y);
    let points = start + 4u + knot_counts.x + knot_counts.y;
    var sum = vec4f();
    for (var j = 0u; j <= degrees.y; j++) {
        for (var i = 0u; i <= degrees.x; i++) {
            let word = points + 4u * ((across.first + j) * counts.x + along.first + i);
            let point = vec4(number(word), number(word + 1u), number(word + 2u), number(word + 3u));
            sum += point * along.values[i] * across.values[j];
        }
    }
    return sum.xyz / sum.w;
}
