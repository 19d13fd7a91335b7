//! The order of the passes, written once for every processor. Each table is counted, then
//! allocated, then written. The counts stay on the processor, where a tally adds them up; the host
//! only needs upper bounds, which it either reads back or forecasts.

mod edges;
mod executor;
mod levels;
mod output;
mod publishing;
mod room;
mod roots;
mod scanning;
mod tallying;
mod triangles;

pub(crate) use executor::{Executor, Sizes, Sizing, Stop};
pub(crate) use levels::MAX_LEVELS;
pub(crate) use output::Output;
pub(crate) use room::{Room, sizes_limited_at};
pub(crate) use scanning::{MAX_TOPS, Scan};

use super::Kernel;
use crate::encoding::Batch;
use crate::encoding::constants::*;
use crate::encoding::records::Step;
use crate::encoding::tables::Table;
use crate::{Error, Options, Split, Tolerance};
use room::Guess;
use tallying::Logged;

/// Counts from here on would overflow the index of a word.
const MAX_COUNT: u32 = 1 << 28;
/// A loop that a driver has cut short still runs once.
pub(crate) const PROBE: u32 = 2;
/// The angle limit is applied to an estimate of the normal's turn, so it keeps a margin.
const ANGLE_SHARE: f32 = 0.97;

/// The share of a batch that is done after some stages.
const PROGRESS: [(u32, f64); 4] =
    [(STAGE_ROOTS, 0.2), (STAGE_SAMPLES, 0.4), (STAGE_RINGS, 0.5), (STAGE_RAYS, 0.7)];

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

pub(crate) fn modes_of(options: &Options, is_for_scene: bool, forecasts: bool) -> u32 {
    let modes = [
        (options.split == Split::Quad, MODE_QUAD),
        (matches!(options.tolerance, Tolerance::Pixels { .. }), MODE_VIEWED),
        (options.appearance, MODE_APPEARANCE),
        (options.skirts, MODE_SKIRTS),
        (options.even, MODE_EVEN),
        (options.attributes, MODE_ATTRIBUTES),
        (options.attributes || is_for_scene, MODE_TAGS),
        (forecasts || is_for_scene, MODE_FORECAST),
    ];
    modes.iter().filter(|mode| mode.0).map(|mode| mode.1).sum()
}

pub(crate) struct Schedule<'a, E> {
    executor: &'a mut E,
    batch: &'a Batch,
    step: Step,
    /// The stage of the last tally, or `NONE`; the levels so far; and the sizes then, or their limits.
    stage: u32,
    levels: u32,
    sizes: Sizes,
    /// The tallies that log their sizes, and how many of them the host has seen.
    logged: Vec<Logged>,
    checked: usize,
    may_forecast: bool,
    guess: Option<Guess>,
    flip_rounds: u32,
    /// The triangles that are still allowed, and the limit that the caller set.
    allowance: u64,
    limit: u64,
}

impl<'a, E: Executor> Schedule<'a, E> {
    pub fn new(executor: &'a mut E, batch: &'a Batch, options: &Options, spent: u64) -> Self {
        let is_angle_limited = options.angle < 180.0;
        let Sizing {
            scan_block, tally_threads, dice_chunk, survey_work, idle_block, sort_fan, ..
        } = executor.sizing();
        let step = Step {
            size: NONE,
            stage: NONE,
            tally: NONE,
            scan_block,
            tally_threads,
            dice_chunk,
            survey_work,
            idle_block,
            sort_fan,
            curve_segment_count: batch.tables.curve_segments.len(),
            trim_segment_count: batch.tables.trim_segments.len(),
            probe: PROBE,
            net_size: batch.net_size,
            face_count: batch.tables.faces.len(),
            patch_count: batch.tables.patches.len(),
            use_count: batch.tables.uses.len(),
            edge_count: batch.tables.edges.len(),
            modes: modes_of(options, E::IS_FOR_SCENE, executor.room().is_some()),
            angle: options.angle.to_radians() as f32 * ANGLE_SHARE * f32::from(is_angle_limited),
            ..Step::default()
        };
        let limit = options.max_triangles;
        let allowance = if E::IS_FOR_SCENE { u64::MAX } else { limit.saturating_sub(spent) };
        Self {
            executor,
            batch,
            step,
            stage: NONE,
            levels: 0,
            sizes: [0; _],
            logged: Vec::new(),
            checked: 0,
            may_forecast: true,
            guess: None,
            flip_rounds: triangles::flip_rounds(options),
            allowance,
            limit,
        }
    }

    /// Without forecasts, a batch is too large only if its true sizes are.
    pub fn with_forecasts(self, may_forecast: bool) -> Self {
        Self { may_forecast, ..self }
    }

    /// Runs the stages from the last tally on, up to the mesh.
    async fn run_stages(&mut self, progress: &mut (dyn FnMut(f64) + Send)) -> Result<(), Stop> {
        loop {
            self.require_cells()?;
            let has_nodes = self.size(SIZE_CHILDREN).count > 0 && self.levels < MAX_LEVELS;
            match self.stage {
                NONE => self.count_roots().await?,
                STAGE_ROOTS => self.bound_patches_and_plan_roots().await?,
                STAGE_LEVEL if has_nodes => self.split_level().await?,
                STAGE_LEVEL => self.list_spans().await?,
                STAGE_SAMPLES => self.count_intervals().await?,
                STAGE_SPANS => self.count_rings().await?,
                STAGE_RINGS => self.shoot_rays().await?,
                _ => return self.write_triangles(),
            }
            if let Some((_, done)) = PROGRESS.iter().find(|known| known.0 == self.stage) {
                progress(*done);
            }
        }
    }

    /// Refuses too many triangles before their tables are made. Their memory is only an estimate,
    /// so it may divide a batch but never fails a face.
    fn require_cells(&mut self) -> Result<(), Stop> {
        if !self.is_exact() || ![STAGE_LEVEL, STAGE_RINGS].contains(&self.stage) {
            return Ok(());
        }
        let cells = self.size(SIZE_CELLS).count;
        self.require_at_most(u64::from(cells) * 16)?;
        if self.batch.owned_count == 1 {
            return Ok(());
        }
        let [vertices, indices] = [1, 6].map(|each| cells.saturating_mul(16 * each));
        self.executor.foresee(&[(Table::Vertices, vertices), (Table::Indices, indices)])
    }

    fn has(&self, mode: u32) -> bool {
        self.step.modes & mode != 0
    }

    fn size(&self, size: u32) -> Items {
        Items { count: self.sizes[size as usize], size: if self.is_exact() { NONE } else { size } }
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

    /// Merges lists of keys, with a thread a key, until the longest is a few sorted runs.
    fn merge_keys(
        &mut self,
        kernel: &'static Kernel,
        keys: Items,
        longest: Items,
        room: u32,
    ) -> Result<(), Stop> {
        let fan = self.step.sort_fan;
        let runs = std::iter::successors(Some(fan), |run| run.checked_mul(fan));
        for (first, _) in (0..).zip(runs.take_while(|&run| run < longest.count.min(keys.count))) {
            self.reserve(&[Table::MergedKeys], room)?;
            self.run_with(kernel, Step { first, ..self.step_for(keys) });
        }
        Ok(())
    }
}
