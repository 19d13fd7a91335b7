//! An executor that runs each dispatch on both processors.

use super::KernelParity;
use super::comparison::first_difference;
use crate::Error;
use crate::cpu::Cpu;
use crate::encoding::Batch;
use crate::encoding::constants::SIZE_COUNT;
use crate::encoding::records::Step;
use crate::encoding::tables::{Arena, TABLES, Table};
use crate::gpu::{Gpu, block_on};
use crate::passes::Kernel;
use crate::passes::schedule::{Executor, Stop};
use crate::timing::PassTimes;

pub(super) const MAX_TALLIES: u32 = 200;

/// The twin's tables are the truth that goes on to the next kernel, so differences do not add up.
pub(super) struct Lockstep<'a, const FORECASTS: bool> {
    pub cpu: Cpu,
    gpu: &'a mut Gpu,
    /// By table: the records that have been reserved.
    counts: Vec<u32>,
    kernels: &'a mut [KernelParity],
    /// A dispatch cannot fail at once, so the next read does.
    failure: Option<Stop>,
}

impl<'a, const FORECASTS: bool> Lockstep<'a, FORECASTS> {
    /// Adds what the dispatches of a trial show to `kernels`.
    pub fn compare(
        gpu: &'a mut Gpu,
        kernels: &'a mut [KernelParity],
        trial: impl AsyncFnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Error> {
        let counts = vec![0; TABLES.len()];
        let mut both = Self { cpu: Cpu::default(), gpu, counts, kernels, failure: None };
        let outcome = block_on(trial(&mut both))?;
        both.failure.map_or(outcome, Err).map_err(|stop| match stop {
            Stop::TooLarge | Stop::Again => Error::TooLargeForDevice,
            Stop::Failed(error) => error,
        })
    }

    fn written_tables(&self) -> Vec<(Table, u32)> {
        let tables = TABLES.iter().map(|table| (table.id, self.counts[table.id as usize]));
        tables.filter(|&(table, count)| count > 0 && !table.is_scratch()).collect()
    }

    fn run_both(&mut self, batch: &Batch, kernel: &'static Kernel, step: Step) -> Result<(), Stop> {
        let tables = self.written_tables();
        let before = block_on(self.cpu.read(&tables))??;
        let uploads: Vec<_> =
            tables.iter().zip(&before).map(|(table, words)| (table.0, &words[..])).collect();
        block_on(self.gpu.overwrite(&uploads))??;
        self.cpu.run(batch, kernel, step);
        self.gpu.run(batch, kernel, step);
        let twin = block_on(self.cpu.read(&tables))??;
        let shader = block_on(self.gpu.read(&tables))??;

        let found = self.kernels.iter_mut().find(|found| found.kernel == kernel.name);
        let found = found.ok_or_else(|| Error::internal(format!("{} is unlisted", kernel.name)))?;
        found.dispatches += u32::from(twin != before);
        for ((&(table, _), twin), shader) in tables.iter().zip(&twin).zip(&shader) {
            found.differences.extend(first_difference(table, twin, shader));
        }
        Ok(())
    }
}

impl<const FORECASTS: bool> Executor for Lockstep<'_, FORECASTS> {
    /// So small that the resumable passes take several rounds.
    const BUDGET: u32 = 400;
    const FORECASTS: bool = FORECASTS;

    fn times(&mut self) -> &mut PassTimes {
        self.cpu.times()
    }

    async fn load(&mut self, batch: &Batch) -> Result<(), Stop> {
        for (count, table) in self.counts.iter_mut().zip(TABLES) {
            *count *= u32::from(matches!(table.arena, Arena::ShownRows | Arena::ShownWords));
        }

        self.gpu.load(batch).await?;
        for (table, count) in self.written_tables() {
            self.gpu.reserve(table, count)?;
        }
        self.reserve(Table::CutShort, 1)?;
        self.reserve(Table::SizeLog, MAX_TALLIES * SIZE_COUNT)
    }

    fn is_slow_to_read(&self) -> bool {
        true
    }

    fn reserve(&mut self, table: Table, count: u32) -> Result<(), Stop> {
        self.counts[table as usize] = self.counts[table as usize].max(count);
        self.cpu.reserve(table, count)?;
        self.gpu.reserve(table, count)
    }

    fn clear(&mut self, table: Table, count: u32) {
        self.cpu.clear(table, count);
    }

    fn swap(&mut self, a: Table, b: Table) {
        self.counts.swap(a as usize, b as usize);
        self.cpu.swap(a, b);
        self.gpu.swap(a, b);
    }

    fn run(&mut self, batch: &Batch, kernel: &'static Kernel, step: Step) {
        if self.failure.is_none() {
            self.failure = self.run_both(batch, kernel, step).err();
        }
    }

    async fn read(&mut self, tables: &[(Table, u32)]) -> Result<Vec<Vec<u32>>, Stop> {
        match self.failure.take() {
            Some(failure) => Err(failure),
            None => self.cpu.read(tables).await,
        }
    }
}
