//! Estimates the chords that each span of an edge needs, and samples where it needs them. Leaves
//! ask only for a spacing, so two faces do not double an edge's points.

use super::Pass;
use super::bezier::*;
use super::chords::*;
use super::lookup::*;
use crate::encoding::constants::*;
use crate::encoding::records::{CurveSegment, Edge, Estimate, Sample, Span};
use glam::{IVec2, UVec4, Vec2};

/// The estimate aims this much finer, so that few of its chords fail the check.
const ESTIMATE_MARGIN: f32 = 1.025;
/// The most intervals of one span.
const MAX_CHORDS: f32 = 30000.0;

fn span_end(pass: &Pass<'_>, index: u32, span: &Span) -> i32 {
    if index + 1 < pass.edge_offsets.lane(span.edge + 1, 0) {
        pass.spans.get(index + 1).start
    } else if span.edge < pass.step.edge_count {
        SPAN
    } else {
        line_length(pass.lines.get(span.edge - pass.step.edge_count))
    }
}

/// Whether a span lies between near-equal cuts of two different uses.
fn is_short(pass: &Pass<'_>, index: u32, span: &Span) -> bool {
    if span.edge_use == NONE || index + 1 == pass.edge_offsets.lane(span.edge + 1, 0) {
        return false;
    }
    let (next, is_line) = (pass.spans.get(index + 1), span.edge >= pass.step.edge_count);
    let is_near = next.start - span.start < if is_line { 2 * SLACK + 1 } else { SPAN / 64 };
    if !is_near || next.edge_use == span.edge_use {
        return false;
    }
    let edge = pass.model.edges.get(span.edge);
    if is_line || edge.segment_count == 0 {
        return true;
    }
    let [first, last] = [span.start, next.start].map(|at| curve_segment_at(pass, &edge, at));
    let gap = curve_point(pass, first, span.start).distance(curve_point(pass, last, next.start));
    gap <= MERGE_SHARE * tolerance_on(pass, &edge, first)
}

/// An estimate of the chords that a stretch of one segment needs.
fn chords_between(
    pass: &Pass<'_>,
    edge: &Edge,
    demand: u32,
    segment: &CurveSegment,
    start: i32,
    end: i32,
) -> f32 {
    let cells = cells_between(pass, edge, demand, start, end);
    if segment.degree < 2 {
        return cells;
    }
    let quarter = (end - start) / 4;
    let point = |at| curve_offset(pass, segment, at);
    let (a, b, c, d) = (point(start), point(start + quarter), point(end - quarter), point(end));
    // Two quarter points see an S-bend, which the middle would miss.
    let sag = distance_to_chord(b, a, d).max(distance_to_chord(c, a, d)) * (4.0 / 3.0);
    let turn = 8.0 * sag / (a.distance(d) + 2.0 * sag + 0.05 * edge.tolerance);
    cells.max(ESTIMATE_MARGIN * (sag / edge.tolerance).sqrt()).max(turn / MAX_TURN)
}

/// Sums the estimate over a span of a model edge, and writes its samples. Spans and segments are in
/// the same order, so their indices give each span a room of its own.
fn estimate_span(pass: &Pass<'_>, index: u32, span: &Span, end: i32) -> Estimate {
    let (edge, demand) = (pass.model.edges.get(span.edge), first_demand(pass, span.edge, index));
    let [first, last] = [span.start, end - 1].map(|at| curve_segment_at(pass, &edge, at));
    let most_parts = (SPAN_SAMPLES / (last - first + 1)).max(2);
    let first_sample = SPAN_SAMPLES * index + 2 * first;
    let mut estimate = Estimate { chords: 0.0, end, first_sample, sample_count: 0 };
    for segment in first..=last {
        let edge = Edge { tolerance: tolerance_on(pass, &edge, segment), ..edge };
        let segment = match edge.segment_count {
            0 => CurveSegment { end: SPAN, ..CurveSegment::default() },
            _ => pass.model.curve_segments.get(segment),
        };
        let (low, high) = (span.start.max(segment.start), end.min(segment.end));
        let chords_of = |ends: IVec2| chords_between(pass, &edge, demand, &segment, ends.x, ends.y);
        let whole = chords_of(IVec2::new(low, high));
        let parts = (whole.ceil() as u32).clamp(1, most_parts);
        for part in 0..parts {
            let end_of = |part: u32| at_share(low, high, part as f32 / parts as f32);
            let ends = IVec2::new(end_of(part), end_of(part + 1));
            let own = if parts == 1 { whole } else { chords_of(ends) };
            let chords = Vec2::new(estimate.chords, estimate.chords + own);
            pass.samples.set(first_sample + estimate.sample_count, Sample { ends, chords });
            (estimate.chords, estimate.sample_count) = (chords.y, estimate.sample_count + 1);
        }
    }
    estimate
}

pub(super) fn measure_spans(pass: &Pass<'_>, index: u32) {
    let span = pass.spans.get(index);
    let end = span_end(pass, index, &span);
    let (mut estimate, mut count) = (Estimate { end, ..Estimate::default() }, 1);
    if is_short(pass, index, &span) && !is_short(pass, index - 1, &pass.spans.get(index - 1)) {
        // A merged span has no points, so the marks at its ends are one vertex. Merges never chain,
        // so that every run keeps a segment.
        count = 0;
    } else if span.edge >= pass.step.edge_count {
        let axis = line_axis(pass.lines.get(span.edge - pass.step.edge_count));
        let demand = first_demand(pass, span.edge, index);
        let reach = pass.demands.get(demand).reach.min(pass.demands.get(demand + 1).reach);
        count = ((end - span.start - 1) / reach[axis].max(1) + 1) as u32;
    } else if end > span.start {
        estimate = estimate_span(pass, index, &span, end);
        count = (estimate.chords / 1.002).min(MAX_CHORDS).ceil() as u32;
        let min_steps = pass.model.edges.get(span.edge).min_steps;
        count = count.max(if end - span.start == SPAN { min_steps } else { 1 });
        count = count.min((end - span.start) as u32);
    }
    pass.estimates.set(index, estimate);
    pass.span_offsets.set(index, UVec4::new(count, 0, 0, 0));
}
