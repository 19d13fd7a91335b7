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

/// One thread a mark, then one an edge. The shader's thread of a mark counts the marks before it. Here
/// the edge's thread sorts them all, which is less work where threads are few.
pub(super) fn sort_marks(pass: &Pass<'_>, index: u32) {
    let Some(edge) = index.checked_sub(pass.sizes.get(SIZE_MARKS)) else { return };
    let first_span = pass.edge_offsets.lane(edge, 0);
    pass.spans.set(first_span, Span { edge, start: 0, edge_use: NONE, unused: 0 });
    let first = pass.mark_heads.get(edge).checked_sub(1);
    let list = std::iter::successors(first, |&mark| pass.mark_links.get(mark).checked_sub(1));
    let mut marks: Vec<_> = list.map(|index| (pass.marks.get(index), index)).collect();
    marks.sort_unstable_by_key(|&(mark, index)| (mark.at, mark.edge_use, index));
    for (span, (mark, index)) in (first_span + 1..).zip(marks) {
        pass.spans.set(span, Span { edge, start: mark.at, edge_use: mark.edge_use, unused: 0 });
        pass.mark_spans.set(index, span);
    }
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
