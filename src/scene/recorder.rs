//! An executor that only lists a frame's work, by limits in place of the sizes that it cannot read.
//! Every table's size is then known before the first command, and none has to move.

use super::forecast::Limits;
use crate::encoding::Batch;
use crate::encoding::records::Step;
use crate::encoding::tables::{Arena, TABLES, Table};
use crate::gpu::{Layout, Recording, Store, bytes_of};
use crate::passes::Kernel;
use crate::passes::schedule::{Executor, Sizes, Sizing, Stop};
use crate::timing::PassTimes;

enum Work {
    Clear(Table, u32),
    Swap(Table, Table),
    Run(&'static Kernel, Box<Step>),
    /// From an offset of an engine's buffer to some records of `controls`.
    Fetch(Store, u64, [u32; 2]),
    Copy(Table, Table),
}

pub(super) struct Recorder {
    sizing: Sizing,
    limits: Option<Limits>,
    /// By table.
    counts: Vec<u32>,
    work: Vec<Work>,
    /// The stage of each tally, and the levels before it.
    pub tallies: Vec<(u32, u32)>,
    times: PassTimes,
}

impl Recorder {
    pub fn new(sizing: Sizing, limits: Option<Limits>) -> Self {
        let mut counts = vec![0; TABLES.len()];
        for (table, count) in Recording::PROOFS {
            counts[table as usize] = count;
        }
        let (work, tallies, times) = Default::default();
        Self { sizing, limits, counts, work, tallies, times }
    }

    /// Appends control points from an engine's buffer to `controls`.
    pub fn fetch_controls(&mut self, buffer: &wgpu::Buffer, offset: u64, count: u32) {
        let first = self.counts[Table::Controls as usize];
        self.counts[Table::Controls as usize] += count;
        self.work.push(Work::Fetch(Store::Buffer(buffer.clone()), offset, [first, count]));
    }

    /// Overwrites a table with one of the same length.
    pub fn copy(&mut self, source: Table, target: Table) {
        self.work.push(Work::Copy(source, target));
    }

    pub fn make_room(&mut self, table: Table, count: u32) {
        self.counts[table as usize] = self.count(table).max(count);
    }

    fn count(&self, table: Table) -> u32 {
        self.counts[table as usize]
    }

    pub fn layout(&self, batch: &Batch) -> Layout {
        let mut counts = self.counts.clone();
        for (table, words) in batch.tables.tables() {
            counts[table as usize] = (words.len() / table.info().layout.words) as u32;
        }
        for pair in Table::LEVEL_PAIRS {
            let most = self.count(pair[0]).max(self.count(pair[1]));
            pair.into_iter().for_each(|table| counts[table as usize] = most);
        }
        Layout::of(|table| counts[table as usize])
    }

    /// Hands the work to a recording that has its layout. `rows` gives a scene's tables of rows.
    pub fn replay(&self, recording: &mut Recording, rows: impl Fn(Table) -> Option<Store>) {
        let place = |recording: &Recording, table| {
            let (store, range) = recording.place_of(table);
            (store.clone(), range.start)
        };
        for work in &self.work {
            match *work {
                Work::Clear(table, count) => recording.clear(table, count),
                Work::Swap(a, b) => recording.swap(a, b),
                Work::Run(kernel, ref step) => {
                    let table = &TABLES[step.table as usize];
                    if let Some(store) = rows(table.id).filter(|_| table.arena == Arena::ShownRows)
                    {
                        recording.bind(Arena::ShownRows, &store);
                    }
                    recording.dispatch(kernel, **step);
                }
                Work::Fetch(ref source, from, records) => {
                    let (target, to) = place(recording, Table::Controls);
                    let [before, size] = records.map(|count| bytes_of(Table::Controls, count));
                    recording.copy(source, &target, [from, to + before, size]);
                }
                Work::Copy(source, target) => {
                    let size = bytes_of(source, self.count(source));
                    let [source, target] = [source, target].map(|table| place(recording, table));
                    recording.copy(&source.0, &target.0, [source.1, target.1, size]);
                }
            }
        }
    }
}

impl Executor for Recorder {
    const IS_FOR_SCENE: bool = true;

    fn sizing(&self) -> Sizing {
        self.sizing
    }

    fn times(&mut self) -> &mut PassTimes {
        &mut self.times
    }

    /// A frame has one batch, which it uploads once its layout is known.
    async fn load(&mut self, _: &Batch) -> Result<(), Stop> {
        Ok(())
    }

    fn reserve(&mut self, table: Table, count: u32) -> Result<(), Stop> {
        self.make_room(table, count);
        Ok(())
    }

    fn clear(&mut self, table: Table, count: u32) {
        self.work.push(Work::Clear(table, count));
    }

    fn swap(&mut self, a: Table, b: Table) {
        self.work.push(Work::Swap(a, b));
    }

    fn run(&mut self, _: &Batch, kernel: &'static Kernel, step: Step) {
        self.work.push(Work::Run(kernel, Box::new(step)));
    }

    async fn read(&mut self, _: &[(Table, u32)]) -> Result<Vec<Vec<u32>>, Stop> {
        Err(crate::Error::internal("a recorded frame cannot be read back").into())
    }

    fn forecast(&mut self, stage: u32, levels: u32) -> Option<Sizes> {
        self.tallies.push((stage, levels));
        Some(self.limits?.at(stage, levels))
    }
}
