//! The exclusive prefix sum of four counts an item, in place. Sums saturate, so that a count too
//! large for 32 bits is seen as too large. A thread takes a whole block: barriers are slow on
//! software adapters, and look-back scans are not portable. The tally scans the top level.

use super::Pass;
use crate::encoding::constants::SCAN_BLOCK;
use crate::encoding::tables::Shared;
use glam::UVec4;
use std::ops::Range;

/// Returns the sum after the rows. The last block also writes it after the table's last item.
pub(super) fn scan_rows(
    counts: &Shared<UVec4>,
    rows: Range<u32>,
    mut sum: UVec4,
    is_last: bool,
) -> UVec4 {
    for row in rows.clone() {
        let count = counts.get(row);
        counts.set(row, sum);
        sum = sum.saturating_add(count);
    }
    if is_last {
        counts.set(rows.end, sum);
    }
    sum
}

fn own_rows(pass: &Pass<'_>, block: u32) -> Range<u32> {
    let step = &pass.step;
    let items = pass.bounded(step.items, step.items_size);
    step.first + items.min(block * SCAN_BLOCK)..step.first + items.min((block + 1) * SCAN_BLOCK)
}

pub(super) fn sum_blocks(pass: &Pass<'_>, block: u32) {
    let counts = pass.counts(pass.step.table);
    let sum = own_rows(pass, block).fold(UVec4::ZERO, |sum, i| sum.saturating_add(counts.get(i)));
    pass.block_sums.set(pass.step.first_sum + block, sum);
}

pub(super) fn scan_blocks(pass: &Pass<'_>, block: u32) {
    let (step, rows) = (&pass.step, own_rows(pass, block));
    let before = pass.block_sums.get(step.first_sum + block);
    scan_rows(pass.counts(step.table), rows, before, block + 1 == step.count);
}
