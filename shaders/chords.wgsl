// What a chord of an edge is measured by.

fn tolerance_on(edge: Edge, segment: u32) -> f32 {
    if has(MODE_VIEWED) && edge.segment_count > 0u {
        return bitcast<f32>(get_segment_tolerances(segment));
    }
    return edge.tolerance;
}

// The most cells that any leaf beside the span has between two parameters.
fn cells_between(edge: Edge, demand: u32, ends: vec2i) -> f32 {
    var cells = 0.0;
    var slot = 0u;
    loop {
        let reach = get_demands(demand + slot).reach;
        if any(reach != vec2(2 * SPAN)) {
            let edge_use = edge.first_use + slot;
            let at = select(ends, SPAN - ends, get_uses_reversed(edge_use) != 0u);
            let run = abs(trim_point(edge_use, at.y) - trim_point(edge_use, at.x));
            cells = max(cells, max2(vec2f(run) / vec2f(reach)));
        }
        slot++;
        if slot >= edge.use_count { break; }
    }
    return cells;
}

fn distance_to_chord(point: vec3f, start: vec3f, end: vec3f) -> f32 {
    let chord = end - start;
    let share = saturate(dot(point - start, chord) / (dot(chord, chord) + 1e-37));
    return distance(point - start, chord * share);
}
