//! Grows the trees of all faces, a level at a time.

use super::{Executor, Items, Schedule, Stop};
use crate::encoding::constants::*;
use crate::encoding::records::Step;
use crate::encoding::tables::Table;
use crate::passes::*;
use glam::UVec4;

/// The deepest that a tree may grow. Halving both axes down to the lattice's slack takes 40 levels.
pub(crate) const MAX_LEVELS: u32 = 96;
/// Levels below these sizes may follow each other without the host.
const SMALL_NODES: u32 = 256;
const SMALL_PIECES: u32 = 2048;
/// The most levels that do so in a row, and the most that they add to `KEPT_SIZES`.
const REPEATED_LEVELS: u32 = 24;
const REPEATED_GROWTH: [u32; 4] = [1024, 4096, 2048, 1024];

/// The tables that every level appends to.
const KEPT_TABLES: [Table; 4] = [Table::Leaves, Table::LeafPieces, Table::Marks, Table::Lines];
const KEPT_SIZES: [u32; 4] = [SIZE_LEAVES, SIZE_LEAF_PIECES, SIZE_MARKS, SIZE_LINES];

impl<E: Executor> Schedule<'_, E> {
    pub(super) async fn split_levels(&mut self) -> Result<(), Stop> {
        let mut levels = 0;
        loop {
            // Until its tally, a level's nodes are still the last one's children.
            let (nodes, pieces) = (self.size(SIZE_CHILDREN), self.size(SIZE_NEXT_PIECES));
            self.reserve_level(levels)?;
            self.write_level(levels);
            if nodes.count == 0 || levels == MAX_LEVELS {
                return Ok(());
            }
            levels += 1;
            self.step.last_level = u32::from(levels == MAX_LEVELS);
            self.run(&PLAN_NODES, nodes);
            self.run(&CUT_PIECES, pieces);
            let counts = [(Table::NodeOffsets, nodes), (Table::PieceOffsets, pieces)];
            self.tally(&counts, STAGE_LEVEL).await?;
            self.require_cells()?;
            while !E::FORECASTS && levels < self.size(SIZE_LEVELS).count {
                self.turn_level();
                levels += 1;
            }
        }
    }

    /// Makes room for the level after the first `levels`, and for more if they may follow at once.
    fn reserve_level(&mut self, levels: u32) -> Result<(), Stop> {
        let [mut nodes, mut pieces] =
            [SIZE_CHILDREN, SIZE_NEXT_PIECES].map(|size| self.size(size).count);
        let mut crossings = if levels == 0 { 0 } else { self.size(SIZE_CROSSINGS).count };
        let mut kept = UVec4::from(KEPT_SIZES.map(|size| self.size(size).count));
        (self.step.level_room, self.step.leaf_room) = Default::default();
        let is_small = (1..SMALL_NODES).contains(&nodes) && pieces < SMALL_PIECES;
        if is_small && self.executor.repeats_levels() {
            (nodes, pieces, crossings) = (SMALL_NODES, SMALL_PIECES, SMALL_PIECES);
            kept += UVec4::from(REPEATED_GROWTH);
            let last = (levels + REPEATED_LEVELS).min(MAX_LEVELS - 1);
            (self.step.level_room, self.step.leaf_room) =
                (UVec4::new(nodes, pieces, last, 0), kept);
            self.reserve(&[Table::Nodes], nodes)?;
            self.reserve(&[Table::Pieces], pieces)?;
        }
        self.reserve(&[Table::NextNodes, Table::CutHeads], nodes)?;
        self.reserve(&[Table::NodeOffsets], nodes + 1)?;
        self.reserve(&[Table::NextPieces, Table::Cuts, Table::CutLinks, Table::Markers], pieces)?;
        self.reserve(&[Table::PieceOffsets], pieces + 1)?;
        self.reserve(&[Table::Crossings, Table::Bridges], crossings)?;
        self.reserve(&[Table::LeafRanks], kept.x)?;
        let mut kept = KEPT_TABLES.into_iter().zip(kept.to_array());
        kept.try_for_each(|(table, count)| self.reserve(&[table], count))
    }

    /// Writes the roots, or the children and leaves of the last level.
    fn write_level(&mut self, levels: u32) {
        let or_crossings = |size| self.size(size).or(self.size(SIZE_CROSSINGS));
        let [nodes, pieces]: [Items; 2] = [SIZE_NODES, SIZE_PIECES].map(or_crossings);
        if levels == 0 {
            let step = self.step_for(self.size(SIZE_NEXT_PIECES).or(self.step.face_count));
            self.run_with(
                &WRITE_ROOTS,
                Step { items: self.batch.tables.trim_segments.len(), ..step },
            );
        } else {
            self.run(&SCATTER_NODES, nodes);
            self.run(&SCATTER_PIECES, pieces);
        }
        self.turn_level();
    }

    fn turn_level(&mut self) {
        Table::LEVEL_PAIRS.into_iter().for_each(|[a, b]| self.executor.swap(a, b));
    }
}
