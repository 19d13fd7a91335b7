//! What the schedule needs of a processor.

use super::Room;
use crate::Error;
use crate::encoding::Batch;
use crate::encoding::constants::SIZE_COUNT;
use crate::encoding::records::Step;
use crate::encoding::tables::Table;
use crate::passes::Kernel;
use crate::timing::PassTimes;
use std::borrow::Cow;

/// The `sizes` table, indexed by the `SIZE_` constants.
pub(crate) type Sizes = [u32; SIZE_COUNT as usize];

/// Why a batch gave no output.
#[derive(Debug)]
pub(crate) enum Stop {
    /// Its tables do not fit the processor's buffers, but those of fewer faces might.
    TooLarge,
    /// The processor took on too much at once, and will take more care with the same batch.
    Again,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// How work is shared out among threads. It changes results only as the order of a sum does.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sizing {
    /// The items that one thread of a scan sums.
    pub scan_block: u32,
    /// Up to this many items are scanned by the tally's one workgroup, which has so many threads.
    pub tally_items: u32,
    pub tally_threads: u32,
    /// The most vertices of a grid's row that one thread makes.
    pub dice_chunk: u32,
    /// The accesses that one survey of a node should take.
    pub survey_work: u32,
    /// The items that one thread looks through, in a kernel where few have any work.
    pub idle_block: u32,
    /// The sorted runs that one merge joins.
    pub sort_fan: u32,
}

impl Sizing {
    /// For very many slow threads.
    pub const HARDWARE: Self = Self {
        scan_block: 16,
        tally_items: 1 << 12,
        tally_threads: 256,
        dice_chunk: 8,
        survey_work: 48,
        idle_block: 1,
        sort_fan: 16,
    };
    /// For a few fast cores.
    pub const CORES: Self = Self {
        scan_block: 64,
        tally_items: 1 << 14,
        tally_threads: 1,
        dice_chunk: 32,
        survey_work: 384,
        idle_block: 32,
        sort_fan: 16,
    };
}

/// A processor that holds the tables and runs kernels on them.
pub(crate) trait Executor {
    /// Whether it makes a scene's frames: their vertices have tags, and their triangles no limit.
    const IS_FOR_SCENE: bool = false;

    fn sizing(&self) -> Sizing;
    fn times(&mut self) -> &mut PassTimes;
    async fn load(&mut self, batch: &Batch) -> Result<(), Stop>;
    /// Whether a level's tally goes on to further levels, as far as its step gives it room.
    fn repeats_levels(&self) -> bool {
        false
    }
    /// What its tables have needed, if it is to go by that instead of reading each stage's sizes.
    fn room(&mut self) -> Option<&mut Room> {
        None
    }
    /// The limits for the tally of a stage, after so many levels, from one that can never read sizes.
    fn forecast(&mut self, _stage: u32, _levels: u32) -> Option<Sizes> {
        None
    }
    /// Whether reading the sizes takes longer than a few thousand idle threads do.
    fn is_slow_to_read(&self) -> bool {
        false
    }
    /// Makes room for `count` records, and keeps those that the table has.
    fn reserve(&mut self, table: Table, count: u32) -> Result<(), Stop>;
    /// Gives up a batch early if tables that it has yet to reserve cannot fit.
    fn foresee(&mut self, _: &[(Table, u32)]) -> Result<(), Stop> {
        Ok(())
    }
    /// The share of its room that the last batch asked for, or 0 if that is not known.
    fn fullness(&self) -> f64 {
        0.0
    }
    fn clear(&mut self, table: Table, count: u32);
    fn swap(&mut self, a: Table, b: Table);
    fn run(&mut self, batch: &Batch, kernel: &'static Kernel, step: Step);
    /// The words of each table's first records, once everything before has run.
    async fn read(&mut self, tables: &[(Table, u32)]) -> Result<Vec<Vec<u32>>, Stop>;

    /// As `read`, at the end of a batch. `consume` may get the words without a copy.
    async fn take<T>(
        &mut self,
        tables: &[(Table, u32)],
        consume: impl FnOnce(Vec<Cow<'_, [u32]>>) -> T,
    ) -> Result<T, Stop> {
        Ok(consume(self.read(tables).await?.into_iter().map(Cow::Owned).collect()))
    }
}
