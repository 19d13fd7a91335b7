// Estimates the chords that each span of an edge needs, and samples where it needs them.

const ESTIMATE_MARGIN: f32 = 1.025;
const MAX_CHORDS: f32 = 30000.0;

fn is_last_span(index: u32, span: Span) -> bool {
    return index + 1u == get_edge_offsets_x(span.edge + 1u);
}

fn span_end(index: u32, span: Span) -> i32 {
    if !is_last_span(index, span) {
        return get_spans_start(index + 1u);
    } else if span.edge < args.edge_count {
        return SPAN;
    }
    return line_length(get_lines(span.edge - args.edge_count));
}

// Whether a span lies between near-equal cuts of two different uses.
fn is_short(index: u32) -> bool {
    let span = get_spans(index);
    let next = get_spans(index + 1u);
    let is_line = span.edge >= args.edge_count;
    let is_near = next.start - span.start < select(SPAN / 64, 2 * SLACK + 1, is_line);
    let is_between_uses = (span.edge_use != NONE) & (next.edge_use != span.edge_use);
    if !is_near || !is_between_uses || is_last_span(index, span) {
        return false;
    }
    let edge = get_edges(span.edge);
    if is_line || edge.segment_count == 0u {
        return true;
    }
    let segments = curve_segments_at(edge, vec2(span.start, next.start));
    let gap = distance(curve_point(segments.x, span.start), curve_point(segments.y, next.start));
    return gap <= MERGE_SHARE * tolerance_on(edge, segments.x);
}

// An estimate of the chords that a stretch of one segment needs.
fn chords_between(edge: Edge, demand: u32, segment: CurveSegment, ends: vec2i) -> f32 {
    let cells = cells_between(edge, demand, ends);
    if segment.degree < 2u {
        return cells;
    }
    let quarter = (ends.y - ends.x) / 4;
    let points = curve_offsets(segment, vec4(ends, ends + vec2(quarter, -quarter)));
    let sag = (4.0 / 3.0) * max(
        distance_to_chord(points[2], points[0], points[1]),
        distance_to_chord(points[3], points[0], points[1]),
    );
    let turn = 8.0 * sag / (distance(points[0], points[1]) + 2.0 * sag + 0.05 * edge.tolerance);
    return max(max(cells, ESTIMATE_MARGIN * sqrt(sag / edge.tolerance)), turn / MAX_TURN);
}

// Sums the estimate over a span of a model edge, and writes its samples.
fn estimate_span(index: u32, span: Span, end: i32) -> Estimate {
    var edge = get_edges(span.edge);
    let demand = first_demand(span.edge, index);
    let segments = curve_segments_at(edge, vec2(span.start, end - 1));
    let most_parts = max(SPAN_SAMPLES / (segments.y - segments.x + 1u), 2u);
    var estimate = Estimate(0.0, end, SPAN_SAMPLES * index + 2u * segments.x, 0u);
    var segment_index = segments.x;
    var parts = 1u;
    var part = 0u;
    // The first trip on a segment measures it whole, and starts over in parts if it is long.
    loop {
        var segment = CurveSegment(vec3f(), 0u, 0, SPAN, 0u, 0.0, vec3u(), 0u);
        if edge.segment_count > 0u {
            segment = get_curve_segments(segment_index);
        }
        edge.tolerance = tolerance_on(edge, segment_index);
        let low = max(span.start, segment.start);
        let high = min(end, segment.end);
        let shares = vec2f(vec2(part, part + 1u)) / f32(parts);
        let ends = vec2(at_share(low, high, shares.x), at_share(low, high, shares.y));
        let chords = chords_between(edge, demand, segment, ends);
        if parts == 1u && chords > 1.0 {
            parts = u32(min(ceil(chords), f32(most_parts)));
        } else {
            let sample = Sample(ends, estimate.chords + vec2(0.0, chords));
            set_samples(estimate.first_sample + estimate.sample_count, sample);
            estimate.sample_count++;
            estimate.chords += chords;
            part++;
        }
        if part == parts {
            segment_index++;
            parts = 1u;
            part = 0u;
        }
        if segment_index > segments.y { break; }
    }
    return estimate;
}

fn measure_spans(index: u32) {
    // A short span is merged unless the one before it is short too.
    var short_spans = 0u;
    loop {
        let is_one = is_short(index - short_spans);
        short_spans += u32(is_one);
        if !is_one || short_spans == 2u { break; }
    }
    let span = get_spans(index);
    let end = span_end(index, span);
    var estimate = Estimate(0.0, end, 0u, 0u);
    var count = 1u;
    if short_spans == 1u {
        count = 0u;
    } else if span.edge >= args.edge_count {
        let axis = line_axis(get_lines(span.edge - args.edge_count));
        let demand = first_demand(span.edge, index);
        let reach = min(get_demands(demand).reach, get_demands(demand + 1u).reach);
        count = u32((end - span.start - 1) / max(reach[axis], 1) + 1);
    } else if end > span.start {
        estimate = estimate_span(index, span, end);
        count = u32(ceil(min(estimate.chords / 1.002, MAX_CHORDS)));
        count = max(count, select(1u, get_edges_min_steps(span.edge), end - span.start == SPAN));
        count = min(count, u32(end - span.start));
    }
    set_estimates(index, estimate);
    set_span_offsets(index, vec4(count, 0u, 0u, 0u));
}
