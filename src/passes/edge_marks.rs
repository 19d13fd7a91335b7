//! Gathers the cuts of each edge from all its faces into one sorted list of spans, and notes what
//! the leaves on either side ask of each span.

use super::Pass;
use super::lookup::{first_demand, grid_side, is_on_line, side_of, use_count};
use crate::encoding::constants::*;
use crate::encoding::records::{Demand, Run, Span};
use glam::{IVec2, UVec4};

pub(super) fn link_marks(pass: &Pass<'_>, mark: u32) {
    let edge = side_of(pass, pass.marks.get(mark).edge_use).edge;
    pass.mark_links.set(mark, pass.mark_heads.exchange(edge, mark + 1));
    pass.mark_counts.add(edge, 1);
}

pub(super) fn count_spans(pass: &Pass<'_>, edge: u32) {
    let spans = pass.mark_counts.get(edge) + 1;
    pass.edge_offsets.set(edge, UVec4::new(spans, spans * use_count(pass, edge), 0, 0));
}

/// One thread a mark, then one an edge. A mark's place is the number of marks before it, so the
/// order of the list does not matter.
pub(super) fn sort_marks(pass: &Pass<'_>, index: u32) {
    if index >= pass.sizes.get(SIZE_MARKS) {
        let edge = index - pass.sizes.get(SIZE_MARKS);
        let span = Span { edge, start: 0, edge_use: NONE, unused: 0 };
        return pass.spans.set(pass.edge_offsets.lane(edge, 0), span);
    }
    let mark = pass.marks.get(index);
    let edge = side_of(pass, mark.edge_use).edge;
    let (mut span, mut link) = (pass.edge_offsets.lane(edge, 0) + 1, pass.mark_heads.get(edge));
    while link != 0 {
        let other = pass.marks.get(link - 1);
        span += u32::from((other.at, other.edge_use) < (mark.at, mark.edge_use));
        link = pass.mark_links.get(link - 1);
    }
    pass.spans.set(span, Span { edge, start: mark.at, edge_use: mark.edge_use, unused: 0 });
    pass.mark_spans.set(index, span);
}

pub(super) fn trace_runs(pass: &Pass<'_>, index: u32) {
    let piece = pass.leaf_pieces.get(index);
    if piece.pin == NONE {
        return pass.runs.set(index, Run::default());
    }
    let (mut last, mut next) = (piece, pass.leaf_pieces.get(piece.next));
    let leaf = pass.leaves.get(piece.node);
    let on_side = if leaf.kind == GRID { grid_side(&leaf, piece.start, next.start) } else { 0 };
    while next.pin == NONE {
        (last, next) = (next, pass.leaf_pieces.get(next.next));
    }
    let side = side_of(pass, piece.edge_use);
    let span_of = |pin: u32| pass.mark_spans.get(pin - pass.step.use_count);
    let edge_end =
        |far: bool| pass.edge_offsets.lane(side.edge + u32::from(far != side.reversed), 0);
    let from = if piece.near == 0 { edge_end(false) } else { span_of(piece.pin) };
    let to = if last.far == side.length { edge_end(true) } else { span_of(next.pin) };
    let run = Run {
        first_span: from.min(to),
        end_span: from.max(to),
        next: last.next,
        side: on_side,
        ..Run::default()
    };
    pass.runs.set(index, run);
    // A ghost's own lines need no points.
    let is_ghost = pass.model.faces.get(leaf.face).flags & FACE_GHOST != 0;
    let reach =
        if is_ghost && is_on_line(piece.edge_use) { IVec2::splat(2 * SPAN) } else { leaf.reach };
    for span in run.first_span..run.end_span {
        let demand = Demand { reach, ..Demand::default() };
        pass.demands.set(first_demand(pass, side.edge, span) + side.slot, demand);
    }
}
