//! Uploads a frame's batch, but for the blocks that the device holds already.

use crate::encoding::Batch;
use crate::encoding::constants::FACE_DEFORMED;
use crate::encoding::tables::Table;
use crate::gpu::Recording;
use std::ops::Range;

/// The words that are compared, and uploaded if they differ, as one. Tables start on a multiple.
const BLOCK: usize = 64;

#[derive(Debug, Default)]
pub(super) struct Uploads {
    /// By block of the model's store: what it holds, where that is known.
    blocks: Vec<Option<[u32; BLOCK]>>,
    /// The blocks of the points, and the faces among them, that the last frame deformed. Another
    /// frame that deforms the same ones reads only what that left alone.
    deformed: (Range<usize>, Vec<u32>),
    pub bytes: u64,
}

impl Uploads {
    pub fn forget(&mut self) {
        self.blocks.clear();
    }

    pub fn write(&mut self, recording: &Recording, batch: &Batch) {
        let first_block = |table| recording.place_of(table).1.start as usize / (4 * BLOCK);
        let points = first_block(Table::Points);
        let end = points + (4 * batch.tables.points.0.len()).div_ceil(BLOCK);
        let faces = batch.tables.faces.0.iter().filter(|face| face.flags & FACE_DEFORMED != 0);
        let faces: Vec<_> = faces.map(|face| face.first_point).collect();
        let deformed = (if faces.is_empty() { 0..0 } else { points..end }, faces);
        let before = std::mem::replace(&mut self.deformed, deformed);
        if before != self.deformed {
            let blocks = self.blocks.iter_mut().take(before.0.end).skip(before.0.start);
            blocks.for_each(|old| *old = None);
        }
        for (table, words) in batch.tables.tables() {
            let first = first_block(table);
            self.blocks.resize(self.blocks.len().max(first + words.len().div_ceil(BLOCK)), None);
            let is_new = |(words, old): (&[u32], &mut Option<[u32; BLOCK]>)| {
                let is_new = old.is_none_or(|old| !old.starts_with(words));
                if is_new && words.len() < BLOCK {
                    // The rest of the block is whatever it was.
                    old.iter_mut().for_each(|old| old[..words.len()].copy_from_slice(words));
                } else if is_new {
                    *old = words.try_into().ok();
                }
                is_new
            };
            let news: Vec<_> =
                words.chunks(BLOCK).zip(&mut self.blocks[first..]).map(is_new).collect();
            let mut start = 0;
            for run in news.chunk_by(|a, b| a == b) {
                let end = words.len().min(start + BLOCK * run.len());
                if run[0] {
                    recording.write(table, start, &words[start..end]);
                    self.bytes += 4 * (end - start) as u64;
                }
                start = end;
            }
        }
    }
}
