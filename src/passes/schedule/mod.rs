//! The order of the passes, written once for every processor. Each table is counted, then
//! allocated, then written. The counts stay on the processor, where a tally adds them up; the host
//! only needs upper bounds, which it either reads back or forecasts.

mod executor;
mod levels;
mod output;
mod publishing;
mod scanning;
mod stages;

pub(crate) use executor::{Executor, Sizes, Stop};
pub(crate) use levels::MAX_LEVELS;
pub(crate) use output::Output;
pub(crate) use scanning::{MAX_TOPS, Scan};

use super::Kernel;
use crate::encoding::Batch;
use crate::encoding::constants::*;
use crate::encoding::records::Step;
use crate::encoding::tables::Table;
use crate::{Error, Options, Split, Tolerance};

/// Counts from here on would overflow the index of a word.
const MAX_COUNT: u32 = 1 << 28;
/// A loop that a driver has cut short still runs once.
pub(crate) const PROBE: u32 = 2;
/// The angle limit is applied to an estimate of the normal's turn, so it keeps a margin.
const ANGLE_SHARE: f32 = 0.97;

/// A number of items: at most `count`, and exactly entry `size` of the sizes unless that is `NONE`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Items {
    count: u32,
    size: u32,
}

impl From<u32> for Items {
    fn from(count: u32) -> Self {
        Self { count, size: NONE }
    }
}

impl Items {
    /// The threads of a kernel that serves two lists, and knows the size of each.
    fn or(self, other: impl Into<Self>) -> Self {
        self.count.max(other.into().count).into()
    }
}

pub(crate) fn modes_of(options: &Options, forecasts: bool) -> u32 {
    let modes = [
        (options.split == Split::Quad, MODE_QUAD),
        (matches!(options.tolerance, Tolerance::Pixels { .. }), MODE_VIEWED),
        (options.appearance, MODE_APPEARANCE),
        (options.skirts, MODE_SKIRTS),
        (options.even, MODE_EVEN),
        (options.attributes, MODE_ATTRIBUTES),
        (options.attributes || forecasts, MODE_TAGS),
        (forecasts, MODE_FORECAST),
    ];
    modes.iter().filter(|mode| mode.0).map(|mode| mode.1).sum()
}

pub(crate) struct Schedule<'a, E> {
    executor: &'a mut E,
    batch: &'a Batch,
    step: Step,
    sizes: Sizes,
    /// The triangles that are still allowed, and the limit that the caller set.
    allowance: u64,
    limit: u64,
}

impl<'a, E: Executor> Schedule<'a, E> {
    pub fn new(executor: &'a mut E, batch: &'a Batch, options: &Options, spent: u64) -> Self {
        let is_angle_limited = options.angle < 180.0;
        let step = Step {
            size: NONE,
            stage: NONE,
            budget: E::BUDGET,
            probe: PROBE,
            net_size: batch.net_size,
            face_count: batch.tables.faces.len(),
            patch_count: batch.tables.patches.len(),
            use_count: batch.tables.uses.len(),
            edge_count: batch.tables.edges.len(),
            modes: modes_of(options, E::FORECASTS),
            angle: options.angle.to_radians() as f32 * ANGLE_SHARE * f32::from(is_angle_limited),
            ..Step::default()
        };
        let limit = options.max_triangles;
        let allowance = if E::FORECASTS { u64::MAX } else { limit.saturating_sub(spent) };
        Self { executor, batch, step, sizes: Sizes::default(), allowance, limit }
    }

    fn has(&self, mode: u32) -> bool {
        self.step.modes & mode != 0
    }

    fn size(&self, size: u32) -> Items {
        Items { count: self.sizes[size as usize], size }
    }

    fn step_for(&self, items: impl Into<Items>) -> Step {
        let Items { count, size } = items.into();
        Step { count, size, ..self.step }
    }

    fn run(&mut self, kernel: &'static Kernel, items: impl Into<Items>) {
        self.run_with(kernel, self.step_for(items));
    }

    fn run_with(&mut self, kernel: &'static Kernel, step: Step) {
        if step.count > 0 {
            self.executor.run(self.batch, kernel, step);
        }
    }

    fn reserve(&mut self, tables: &[Table], items: impl Into<Items>) -> Result<(), Stop> {
        let count = items.into().count;
        if count > MAX_COUNT {
            return Err(Stop::TooLarge);
        }
        tables.iter().try_for_each(|&table| self.executor.reserve(table, count))
    }

    fn reserve_zeroed(&mut self, tables: &[Table], items: impl Into<Items>) -> Result<(), Stop> {
        let items = items.into();
        self.reserve(tables, items)?;
        tables.iter().for_each(|&table| self.executor.clear(table, items.count));
        Ok(())
    }

    fn require_at_most(&self, triangles: u64) -> Result<(), Stop> {
        match triangles <= self.allowance {
            true => Ok(()),
            false => Err(Error::TooManyTriangles { limit: self.limit }.into()),
        }
    }

    /// Runs a kernel that counts into `table`. Returns what a scan needs to know of it.
    fn count(
        &mut self,
        kernel: &'static Kernel,
        items: impl Into<Items>,
        table: Table,
    ) -> Result<(Table, Items), Stop> {
        let items = items.into();
        self.reserve(&[table], items.count + 1)?;
        self.run(kernel, items);
        Ok((table, items))
    }

    /// Turns the counts of some tables into offsets.
    fn scan(&mut self, tables: &[(Table, Items)], stage: u32) -> Result<(), Stop> {
        let Scan { block_sums, steps } = Scan::of(tables, Step { stage, ..self.step });
        self.reserve(&[Table::BlockSums], block_sums)?;
        steps.into_iter().for_each(|(kernel, step)| self.run_with(kernel, step));
        Ok(())
    }

    /// Scans a stage's tables, and turns their totals into sizes.
    async fn tally(&mut self, tables: &[(Table, Items)], stage: u32) -> Result<(), Stop> {
        self.scan(tables, stage)?;
        self.step.tally += 1;
        self.sizes = self.executor.sizes(stage).await?;
        Ok(())
    }
}
