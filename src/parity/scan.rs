//! The prefix sum against a plain loop, on both processors.

use super::tests::gpu;
use crate::Options;
use crate::cpu::Cpu;
use crate::encoding::Batch;
use crate::encoding::constants::{NONE, SCAN_BLOCK};
use crate::encoding::records::Step;
use crate::encoding::tables::Table;
use crate::gpu::Gpu;
use crate::passes::COUNT_FACE_LEAVES;
use crate::passes::schedule::{Executor, Schedule};
use pollster::block_on;

trait Filled: Executor {
    fn fill(&mut self, table: Table, words: &[u32]);
}

impl Filled for Cpu {
    fn fill(&mut self, table: Table, words: &[u32]) {
        self.work
            .words(table)
            .unwrap()
            .iter_mut()
            .zip(words)
            .for_each(|(cell, &word)| *cell.get_mut() = word);
    }
}

impl Filled for Gpu {
    fn fill(&mut self, table: Table, words: &[u32]) {
        block_on(self.overwrite(&[(table, words)])).unwrap();
    }
}

fn prepare(executor: &mut impl Filled, items: u32) {
    block_on(executor.load(&Batch::default())).unwrap();
    executor.reserve(Table::Totals, 1).unwrap();
    executor.reserve(Table::FaceOffsets, items + 1).unwrap();
}

fn assert_scan(executor: &mut impl Filled, counts: &[u32]) {
    let (batch, items) = (Batch::default(), counts.len() as u32 / 4);
    Schedule::new(executor, &batch, &Options::default(), 0)
        .scan(Table::FaceOffsets, items, 0)
        .unwrap();
    let read =
        block_on(executor.take(&[(Table::FaceOffsets, items + 1), (Table::Totals, 1)])).unwrap();
    let mut expected = vec![0u32; 4];
    counts
        .iter()
        .enumerate()
        .for_each(|(i, &count)| expected.push(expected[i].saturating_add(count)));
    assert!(read[0] == expected, "the offsets of {items} items");
    assert_eq!(read[1], expected[counts.len()..], "the totals of {items} items");
}

fn scans_around_every_boundary(executor: &mut impl Filled) {
    // Where a lone thread gives way to blocks on each level, a block ends, and a workgroup ends.
    let boundaries = [
        1,
        SCAN_BLOCK,
        2048,
        2048 + SCAN_BLOCK,
        64 * SCAN_BLOCK,
        2048 * SCAN_BLOCK,
        4096 * SCAN_BLOCK,
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for items in boundaries.into_iter().flat_map(|boundary| boundary - 1..=boundary + 1) {
        // The last lane saturates.
        let counts: Vec<_> = (0..4 * items)
            .map(|i| random.u32(..[2, 100, 10_000, u32::MAX / 16][i as usize % 4]))
            .collect();
        prepare(executor, items);
        executor.fill(Table::FaceOffsets, &counts);
        assert_scan(executor, &counts);
    }
}

/// The counts come from a kernel of one thread an item, which takes a second row of workgroups.
fn counts_and_scans_past_65535_workgroups(executor: &mut impl Filled) {
    let items = 65_536 * 64 + 77;
    let leaves: Vec<_> = (0..items).map(|i| i % 251).collect();
    prepare(executor, items);
    executor.reserve(Table::FaceLeaves, items).unwrap();
    executor.fill(Table::FaceLeaves, &leaves);
    executor.run(
        &Batch::default(),
        &COUNT_FACE_LEAVES,
        Step { count: items, size: NONE, ..Step::default() },
    );
    assert_scan(executor, &leaves.iter().flat_map(|&count| [count, 0, 0, 0]).collect::<Vec<_>>());
}

#[test]
fn the_twin_scans_at_every_size() {
    scans_around_every_boundary(&mut Cpu::default());
    counts_and_scans_past_65535_workgroups(&mut Cpu::default());
}

#[test]
fn the_shader_scans_at_every_size() {
    let mut gpu = gpu();
    scans_around_every_boundary(&mut *gpu);
    counts_and_scans_past_65535_workgroups(&mut *gpu);
}
