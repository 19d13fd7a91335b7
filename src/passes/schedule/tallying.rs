//! How the host learns the sizes after each tally: it reads them, or goes on by limits that the
//! tally enforces. Past a limit all later kernels stand down and change nothing, so the schedule
//! can go back to that tally and on from there with its true sizes.

use super::room::Guess;
use super::{Executor, Items, MAX_LEVELS, Scan, Schedule, Sizes, Stop};
use crate::encoding::constants::*;
use crate::encoding::records::Step;
use crate::encoding::tables::Table;
use crate::passes::RESTORE_SIZES;

/// One for each level and each other stage.
pub(crate) const MAX_TALLIES: u32 = MAX_LEVELS + STAGE_TRIANGLES;

/// A tally whose sizes go to the log.
#[derive(Debug, Clone, Copy)]
pub(super) struct Logged {
    stage: u32,
    levels: u32,
    limits: Sizes,
}

impl<E: Executor> Schedule<'_, E> {
    /// Turns the counts of some tables into offsets.
    pub(super) fn scan(&mut self, tables: &[(Table, Items)], stage: u32) -> Result<(), Stop> {
        self.scan_with(tables, Step { stage, ..self.step })
    }

    fn scan_with(&mut self, tables: &[(Table, Items)], step: Step) -> Result<(), Stop> {
        let Scan { block_sums, steps } = Scan::of(tables, step, self.executor.sizing());
        self.reserve(&[Table::BlockSums], block_sums)?;
        steps.into_iter().for_each(|(kernel, step)| self.run_with(kernel, step));
        Ok(())
    }

    fn guess_from_here(&mut self) {
        let records = self.step.patch_count + self.step.trim_segment_count;
        self.guess = Some(Guess::new(records, &self.sizes, self.levels));
    }

    /// The limits that the executor's room gives, if it has one and they may be used.
    fn limits_by_room(&mut self, stage: u32) -> Option<Sizes> {
        if self.guess.is_none() && !self.executor.room()?.is_known() {
            self.guess_from_here();
        }
        let room = self.executor.room().filter(|_| self.may_forecast)?;
        room.limits(stage, self.levels, self.guess, self.step.sort_fan)
    }

    /// Takes limits for sizes, and works out those that a tally would from them.
    fn go_by(&mut self, stage: u32, limits: &Sizes) {
        let before = self.sizes;
        let sizes = &mut self.sizes;
        sizes
            .iter_mut()
            .zip(limits)
            .filter(|pair| *pair.1 != NONE)
            .for_each(|(size, &limit)| *size = limit);
        let mut derive = |size: u32, from: &[u32], more: u32| {
            sizes[size as usize] = from.iter().fold(more, |sum, &size| sum + sizes[size as usize]);
        };
        derive(SIZE_CELLS, &[], 0);
        if stage == STAGE_ROOTS {
            derive(SIZE_CHILDREN, &[], self.step.face_count);
        } else if stage == STAGE_LEVEL {
            derive(SIZE_NODES, &[], before[SIZE_CHILDREN as usize]);
            derive(SIZE_PIECES, &[], before[SIZE_NEXT_PIECES as usize]);
            derive(SIZE_EDGES, &[SIZE_LINES], self.step.edge_count);
            derive(SIZE_SPANS, &[SIZE_EDGES, SIZE_MARKS], 0);
            derive(SIZE_STRETCHES, &[SIZE_SPANS], self.step.curve_segment_count);
        }
    }

    /// Ends a stage: scans its tables, and turns their totals into sizes. Afterwards `stage` is the
    /// one to go on from, which is an earlier one if a forecast turns out to have been too small.
    pub(super) async fn tally(
        &mut self,
        tables: &[(Table, Items)],
        stage: u32,
    ) -> Result<(), Stop> {
        self.stage = stage;
        if !self.has(MODE_FORECAST) {
            self.scan(tables, stage)?;
            let words = self.executor.read(&[(Table::Sizes, SIZE_COUNT)]).await?.concat();
            self.sizes = words.try_into().unwrap_or([0; _]);
            return Ok(());
        }
        let known = self.executor.forecast(stage, self.levels);
        let known = known.or_else(|| self.limits_by_room(stage));
        let limits = known.unwrap_or([NONE; _]);
        let tally = self.logged.len() as u32;
        self.scan_with(tables, Step { stage, tally, limits: bytemuck::cast(limits), ..self.step })?;
        self.logged.push(Logged { stage, levels: self.levels, limits });
        match known {
            Some(limits) => self.go_by(stage, &limits),
            None => _ = self.read_log().await?,
        }
        Ok(())
    }

    /// Whether `sizes` are the true ones, and not limits.
    pub(super) fn is_exact(&self) -> bool {
        self.checked == self.logged.len()
    }

    pub(super) fn log_table(&self) -> (Table, u32) {
        (Table::SizeLog, self.logged.len() as u32 * SIZE_COUNT)
    }

    /// Returns whether every forecast has held.
    pub(super) async fn read_log(&mut self) -> Result<bool, Stop> {
        let log = self.executor.read(&[self.log_table()]).await?.concat();
        Ok(self.take_log(&log))
    }

    /// Takes the true sizes, as far as the first tally that passed its limits, and goes back there.
    /// Returns whether there was none.
    pub(super) fn take_log(&mut self, log: &[u32]) -> bool {
        for (tally, sizes) in log.as_chunks().0.iter().enumerate().skip(self.checked) {
            let Logged { stage, levels, limits } = self.logged[tally];
            self.executor.room().into_iter().for_each(|room| room.learn(stage, levels, sizes));
            (self.sizes, self.checked) = (*sizes, tally + 1);
            if sizes.iter().zip(limits).any(|(&size, limit)| size > limit) {
                self.logged.truncate(self.checked);
                self.go_back_to(stage, levels);
                let step = Step { tally: tally as u32, ..self.step_for(SIZE_COUNT) };
                self.run_with(&RESTORE_SIZES, step);
                self.guess_from_here();
                return false;
            }
        }
        true
    }

    fn go_back_to(&mut self, stage: u32, levels: u32) {
        // The tables turn before each level, and once more after the last.
        let turns = |stage: u32, levels: u32| levels + u32::from(stage > STAGE_LEVEL);
        if (turns(self.stage, self.levels) - turns(stage, levels)) % 2 == 1 {
            self.turn_level();
        }
        (self.stage, self.levels) = (stage, levels);
    }
}
