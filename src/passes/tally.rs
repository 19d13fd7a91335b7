//! Scans the top level of each of a stage's tables, and adds their totals up into the sizes that
//! later kernels go by. Where the host has forecast the sizes, this also notes them for it and
//! enforces its limits: past one, every size becomes zero, so that later kernels stand down and
//! nothing is written out of range.

use super::Pass;
use super::scan::scan_rows;
use crate::encoding::constants::*;
use glam::UVec4;

/// The shader shares the items out among one workgroup.
fn scan_top(pass: &Pass<'_>, top: usize) {
    let step = &pass.step;
    let (counts, first) = (pass.counts(step.top_tables[top]), step.top_firsts[top]);
    let items = pass.bounded(step.top_items[top], step.top_sizes[top]);
    pass.totals.set(top as u32, scan_rows(counts, first..first + items, UVec4::ZERO, true));
}

fn add_up(pass: &Pass<'_>) {
    // Sums of a few such counts cannot wrap, and any of them is too large to be allocated.
    let most = UVec4::splat(1 << 29);
    let [a, b] = [0, 1].map(|total| pass.totals.get(total).min(most));
    let (get, set) = (|size| pass.sizes.get(size), |size, value| pass.sizes.set(size, value));
    let append = |first, size, more| {
        set(first, get(size));
        set(size, get(size) + more);
    };
    match pass.step.stage {
        STAGE_ROOTS => {
            set(SIZE_TILES, a.x);
            set(SIZE_HIGH_TILES, a.w);
            set(SIZE_CHILDREN, pass.step.face_count);
            set(SIZE_NEXT_PIECES, b.x);
        }
        STAGE_LEVEL => {
            set(SIZE_NODES, get(SIZE_CHILDREN));
            set(SIZE_PIECES, get(SIZE_NEXT_PIECES));
            set(SIZE_CHILDREN, a.x);
            set(SIZE_NEXT_PIECES, b.x + b.y + b.z);
            set(SIZE_CROSSINGS, b.z);
            set(SIZE_CELLS, a.w);
            set(SIZE_LEVELS, get(SIZE_LEVELS) + 1);
            append(SIZE_FIRST_LEAF, SIZE_LEAVES, a.y);
            append(SIZE_FIRST_LEAF_PIECE, SIZE_LEAF_PIECES, a.z);
            append(SIZE_FIRST_MARK, SIZE_MARKS, b.w);
            append(SIZE_FIRST_LINE, SIZE_LINES, b.z / 2);
            set(SIZE_EDGES, pass.step.edge_count + get(SIZE_LINES));
            set(SIZE_SPANS, get(SIZE_EDGES) + get(SIZE_MARKS));
        }
        STAGE_SPANS => set(SIZE_INTERVALS, a.x),
        STAGE_RINGS => {
            let on_edges = pass.interval_offsets.get(get(SIZE_INTERVALS)).min(most);
            set(SIZE_EXTRA_POINTS, on_edges.x);
            set(SIZE_RING, a.x);
            set(SIZE_FIRST_INNER_VERTEX, pass.step.use_count + on_edges.y);
            set(SIZE_VERTICES, pass.step.use_count + on_edges.y + b.x);
            set(SIZE_CHUNKS, b.y);
            set(SIZE_SCRATCH, b.z);
            set(SIZE_CELLS, b.w);
            set(SIZE_STRIPS, pass.totals.get(2).element_sum());
        }
        _ => {
            set(SIZE_TRIANGLES, a.x);
            set(SIZE_UNFINISHED, pass.unfinished.exchange(0, 0));
        }
    }
}

fn enforce_forecast(pass: &Pass<'_>) {
    let (first, mut overflows) = (pass.step.tally * SIZE_COUNT, false);
    for size in 0..SIZE_COUNT {
        let value = pass.sizes.get(size);
        pass.size_log.set(first + size, value);
        overflows |= value > pass.model.size_limits.get((first + size) / 4)[size as usize % 4];
    }
    for size in 0..if overflows { SIZE_COUNT } else { 0 } {
        pass.sizes.set(size, u32::from(size == SIZE_OVERFLOW));
    }
}

pub(super) fn tally(pass: &Pass<'_>, _: u32) {
    (0..pass.step.top_count as usize).for_each(|top| scan_top(pass, top));
    if pass.step.stage != NONE && pass.sizes.get(SIZE_OVERFLOW) == 0 {
        add_up(pass);
        if pass.has(MODE_FORECAST) {
            enforce_forecast(pass);
        }
    }
}
