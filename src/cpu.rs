//! Runs the twins of the passes on all cores.

use crate::encoding::Batch;
use crate::encoding::records::Step;
use crate::encoding::tables::{Table, Workspace};
use crate::gpu::block_on;
use crate::job::Job;
use crate::passes::schedule::{Executor, Sizing, Stop};
use crate::passes::{Kernel, Pass};
use crate::timing::PassTimes;
use crate::watch::checkpoint;
use crate::{Error, Mesh};
use rayon::prelude::*;
use std::borrow::Cow;
use std::sync::atomic::AtomicU32;

/// A batch with a larger table is split, which bounds the memory beside the mesh.
const MAX_TABLE_WORDS: usize = 1 << 28;

/// The fewest words that a thread adds to a table. The time goes to getting their pages.
const FILLED_WORDS: usize = 1 << 17;

#[derive(Debug, Default)]
pub(crate) struct Cpu {
    pub work: Workspace,
    times: PassTimes,
    /// The largest table that this batch has asked for.
    most_words: usize,
}

fn words_of(table: Table, count: u32) -> usize {
    count as usize * table.info().layout.words
}

impl Cpu {
    /// Runs a job on a thread of the pool, where handing out a kernel's tasks wakes no thread but
    /// those that help.
    pub fn run_job(
        &mut self,
        job: Job<'_>,
        progress: &mut (dyn FnMut(f64) + Send),
    ) -> Result<Mesh, Error> {
        rayon::scope(|_| block_on(job.run(self, progress))?)
    }
}

impl Executor for Cpu {
    fn sizing(&self) -> Sizing {
        Sizing::CORES
    }

    fn times(&mut self) -> &mut PassTimes {
        &mut self.times
    }

    async fn load(&mut self, _: &Batch) -> Result<(), Stop> {
        self.most_words = 0;
        Ok(())
    }

    fn reserve(&mut self, table: Table, count: u32) -> Result<(), Stop> {
        let needed = words_of(table, count);
        self.most_words = self.most_words.max(needed);
        if needed > MAX_TABLE_WORDS {
            return Err(Stop::TooLarge);
        }
        let words =
            self.work.words(table).filter(|words| !table.is_scratch() && words.len() < needed);
        let Some(words) = words else { return Ok(()) };
        words.try_reserve(needed - words.len()).map_err(|_| Stop::TooLarge)?;
        let more = rayon::iter::repeat_n(0, needed - words.len()).with_min_len(FILLED_WORDS);
        words.par_extend(more.map(AtomicU32::new));
        Ok(())
    }

    fn fullness(&self) -> f64 {
        self.most_words as f64 / MAX_TABLE_WORDS as f64
    }

    fn clear(&mut self, table: Table, count: u32) {
        let words = self.work.words(table).into_iter().flatten();
        words.take(words_of(table, count)).for_each(|word| *word.get_mut() = 0);
    }

    fn swap(&mut self, a: Table, b: Table) {
        let mut held = Vec::new();
        for table in [a, b, a] {
            if let Some(words) = self.work.words(table) {
                std::mem::swap(words, &mut held);
            }
        }
    }

    fn run(&mut self, batch: &Batch, kernel: &'static Kernel, step: Step) {
        checkpoint();
        let started = self.times.start();
        let (model, work, step) = (&batch.tables, &self.work, &step);
        let pass = || Pass::new(model, work, step);
        let count = pass().bounded(step.count, step.size);
        if count <= kernel.grain.max(1) {
            (kernel.twin)(&pass(), 0..count);
        } else {
            let grain = (kernel.grain / 4).max(count / 1024).max(1);
            let run = |pass: &mut Pass<'_>, task: u32| {
                checkpoint();
                (kernel.twin)(pass, task * grain..count.min((task + 1) * grain))
            };
            (0..count.div_ceil(grain)).into_par_iter().for_each_init(pass, run);
        }
        self.times.stop(kernel.pass, kernel.name, started);
    }

    async fn read(&mut self, tables: &[(Table, u32)]) -> Result<Vec<Vec<u32>>, Stop> {
        let read = |&(table, count): &(Table, u32)| {
            let words = self.work.words(table).into_iter().flatten();
            words.take(words_of(table, count)).map(|word| *word.get_mut()).collect()
        };
        Ok(tables.iter().map(read).collect())
    }

    /// The indices become the mesh's own. The other tables keep their room for the next batch.
    async fn take<T>(
        &mut self,
        tables: &[(Table, u32)],
        consume: impl FnOnce(Vec<Cow<'_, [u32]>>) -> T,
    ) -> Result<T, Stop> {
        // Both conversions keep the words where they are.
        let take = |&(table, count): &(Table, u32)| {
            let mut words = self.work.words(table).map(std::mem::take).unwrap_or_default();
            words.truncate(words_of(table, count));
            words.into_iter().map(AtomicU32::into_inner).collect()
        };
        let mut taken: Vec<Vec<u32>> = tables.iter().map(take).collect();
        let lent = taken.iter_mut().zip(tables).map(|(words, &(table, _))| match table {
            Table::Indices => Cow::Owned(std::mem::take(words)),
            _ => Cow::Borrowed(&words[..]),
        });
        let result = consume(lent.collect());
        for (words, &(table, _)) in taken.into_iter().zip(tables) {
            if let Some(own) = self.work.words(table) {
                *own = words.into_iter().map(AtomicU32::new).collect();
            }
        }
        Ok(result)
    }
}
