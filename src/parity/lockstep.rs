//! An executor that runs each dispatch on both processors.

use super::KernelParity;
use super::comparison::first_difference;
use crate::Error;
use crate::cpu::Cpu;
use crate::encoding::Batch;
use crate::encoding::constants::{NONE, SIZE_CHILDREN, STAGE_LEVEL};
use crate::encoding::records::Step;
use crate::encoding::tables::{Arena, TABLES, Table};
use crate::gpu::{Gpu, block_on};
use crate::passes::schedule::{Executor, Room, Sizes, Sizing, Stop, sizes_limited_at};
use crate::passes::{Kernel, WRITE_STAMP};
use crate::timing::PassTimes;

/// The twin's tables are the truth that goes on to the next kernel, so differences do not add up.
pub(super) struct Lockstep<'a, const IS_FOR_SCENE: bool> {
    pub cpu: Cpu,
    /// What to forecast by; or for a scene, a limit on every size.
    pub room: Option<Room>,
    pub limit: Option<u32>,
    gpu: &'a mut Gpu,
    /// By table: the records that have been reserved.
    counts: Vec<u32>,
    kernels: &'a mut [KernelParity],
    /// A dispatch cannot fail at once, so the next read does.
    failure: Option<Stop>,
}

impl<'a, const IS_FOR_SCENE: bool> Lockstep<'a, IS_FOR_SCENE> {
    /// Adds what the dispatches of a trial show to `kernels`.
    pub fn compare(
        gpu: &'a mut Gpu,
        kernels: &'a mut [KernelParity],
        trial: impl AsyncFnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Error> {
        let counts = vec![0; TABLES.len()];
        let mut both = Self {
            cpu: Cpu::default(),
            room: None,
            limit: None,
            gpu,
            counts,
            kernels,
            failure: None,
        };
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

        self.note(kernel, twin != before, &tables, &twin, &shader)
    }

    /// The device adds stamps of its own, so the twin makes as many, and the last with its serial.
    pub async fn compare_stamps(&mut self) -> Result<(), Stop> {
        let (batch, tables) = (Batch::default(), [(Table::Stamps, 2)]);
        let step = Step { count: 1, size: NONE, ..Step::default() };
        self.gpu.load(&batch).await?;
        self.gpu.run(&batch, &WRITE_STAMP, step);
        let shader = self.gpu.read(&tables).await?;
        let [count, serial] = self.gpu.stamp().words();
        self.cpu.reserve(Table::Stamps, 2)?;
        (0..count).for_each(|_| self.cpu.run(&batch, &WRITE_STAMP, Step { serial, ..step }));
        let twin = self.cpu.read(&tables).await?;
        self.note(&WRITE_STAMP, count > 0, &tables, &twin, &shader)
    }

    fn note(
        &mut self,
        kernel: &Kernel,
        had_work: bool,
        tables: &[(Table, u32)],
        twin: &[Vec<u32>],
        shader: &[Vec<u32>],
    ) -> Result<(), Stop> {
        let found = self.kernels.iter_mut().find(|found| found.kernel == kernel.name);
        let found = found.ok_or_else(|| Error::internal(format!("{} is unlisted", kernel.name)))?;
        found.dispatches += u32::from(had_work);
        for ((&(table, _), twin), shader) in tables.iter().zip(twin).zip(shader) {
            found.differences.extend(first_difference(table, twin, shader));
        }
        Ok(())
    }
}

impl<const IS_FOR_SCENE: bool> Executor for Lockstep<'_, IS_FOR_SCENE> {
    const IS_FOR_SCENE: bool = IS_FOR_SCENE;

    /// Even short lists then take several merges, and small nodes several surveys.
    fn sizing(&self) -> Sizing {
        Sizing { sort_fan: 3, survey_work: 24, ..self.gpu.sizing() }
    }

    fn room(&mut self) -> Option<&mut Room> {
        self.room.as_mut()
    }

    fn forecast(&mut self, stage: u32, _: u32) -> Option<Sizes> {
        let (limit, mut limits) = (self.limit?, [NONE; _]);
        sizes_limited_at(stage).for_each(|size| limits[size as usize] = limit);
        if stage == STAGE_LEVEL {
            limits[SIZE_CHILDREN as usize] = 0;
        }
        Some(limits)
    }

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
        self.reserve(Table::CutShort, 1)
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
