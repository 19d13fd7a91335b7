//! What the schedule needs of a processor.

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

/// A processor that holds the tables and runs kernels on them.
pub(crate) trait Executor {
    /// The loop iterations after which a resumable thread stops.
    const BUDGET: u32;
    /// Whether `sizes` gives forecasts, which the tally must enforce, instead of reading them.
    const FORECASTS: bool = false;

    fn times(&mut self) -> &mut PassTimes;
    async fn load(&mut self, batch: &Batch) -> Result<(), Stop>;
    /// Whether a level's tally goes on to further levels, as far as its step gives it room.
    fn repeats_levels(&self) -> bool {
        false
    }
    /// Whether reading the sizes takes as long as a small batch's last passes.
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

    /// Upper bounds of the sizes after the tally of a stage.
    async fn sizes(&mut self, _stage: u32) -> Result<Sizes, Stop> {
        let words = self.read(&[(Table::Sizes, SIZE_COUNT)]).await?.concat();
        Ok(words.try_into().unwrap_or_default())
    }
}
