//! Forecasts the sizes of a batch, so that the host need not wait to read them.

use super::Sizes;
use crate::encoding::constants::*;

/// For each size that a forecast limits: the stages that set it, and a guess at it for each unit of
/// a batch's weight. The others follow from these.
const LIMITED: [(u32, &[u32], f64); 20] = [
    (SIZE_TILES, &[STAGE_ROOTS], 4.0),
    (SIZE_HIGH_TILES, &[STAGE_ROOTS], 2.0),
    (SIZE_CHILDREN, &[STAGE_LEVEL], 0.5),
    (SIZE_NEXT_PIECES, &[STAGE_ROOTS, STAGE_LEVEL], 3.0),
    (SIZE_SURVEYS, &[STAGE_ROOTS, STAGE_LEVEL], 0.75),
    (SIZE_CROSSINGS, &[STAGE_LEVEL], 0.5),
    (SIZE_LEAVES, &[STAGE_LEVEL], 1.0),
    (SIZE_LEAF_PIECES, &[STAGE_LEVEL], 5.0),
    (SIZE_MARKS, &[STAGE_LEVEL], 2.0),
    (SIZE_LINES, &[STAGE_LEVEL], 1.0),
    (SIZE_SAMPLES, &[STAGE_SAMPLES], 6.0),
    (SIZE_INTERVALS, &[STAGE_SPANS], 8.0),
    (SIZE_EXTRA_POINTS, &[STAGE_RINGS], 1.0),
    (SIZE_RING, &[STAGE_RINGS], 16.0),
    (SIZE_CHUNKS, &[STAGE_RINGS], 4.0),
    (SIZE_VERTICES, &[STAGE_RINGS], 24.0),
    (SIZE_RAYS, &[STAGE_RAYS], 16.0),
    (SIZE_RAY_WORDS, &[STAGE_RAYS], 4.0),
    (SIZE_SEARCHES, &[STAGE_RAYS], 1.0),
    (SIZE_TRIANGLES, &[STAGE_RAYS], 48.0),
];
/// Room that even the smallest table has.
const FLOOR: u32 = 32;
/// The least weight of a guess, and the most: past that, reading is cheap beside the work, and a
/// guess would take much memory.
const WEIGHTS: [f64; 2] = [1024.0, 32768.0];
/// The levels that a guess looks ahead.
const GUESSED_LEVELS: u32 = 10;

/// The sizes that a forecast limits at the tally of a stage, besides the longest lists.
pub(crate) fn sizes_limited_at(stage: u32) -> impl Iterator<Item = u32> {
    LIMITED.iter().filter(move |limited| limited.1.contains(&stage)).map(|limited| limited.0)
}

/// The most of each size: after the roots, after each level, and after the later stages.
#[derive(Debug, Clone, Default)]
struct Peaks {
    by_level: Vec<Sizes>,
    later: Option<Sizes>,
}

impl Peaks {
    /// A tree that is deeper than any before keeps its leaves, and has few nodes left.
    fn at(&self, stage: u32, level: u32) -> Option<&Sizes> {
        match stage {
            STAGE_ROOTS | STAGE_LEVEL => self.by_level.get(level as usize).or(self.by_level.last()),
            _ => self.later.as_ref(),
        }
    }
}

/// What the tables have needed in this job and in the one before. Older jobs are forgotten, so that
/// a large one does not cost the small ones after it their idle threads.
#[derive(Debug, Clone, Default)]
pub(crate) struct Room {
    jobs: [Peaks; 2],
}

/// What to go by where the room has nothing to tell, or has proved too small.
#[derive(Debug, Clone, Copy)]
pub(super) struct Guess {
    weight: f64,
    last_level: u32,
}

impl Guess {
    /// `records` are the batch's patches and trim segments, and `known` its sizes after `level`.
    pub fn new(records: u32, known: &Sizes, level: u32) -> Self {
        let weights = LIMITED.map(|(size, _, each)| 2.0 * f64::from(known[size as usize]) / each);
        let weight = weights.into_iter().fold(WEIGHTS[0] + f64::from(records), f64::max);
        Self { weight, last_level: level + GUESSED_LEVELS }
    }
}

impl Room {
    pub fn start_job(&mut self) {
        if !self.jobs[1].by_level.is_empty() {
            self.jobs[0] = std::mem::take(&mut self.jobs[1]);
        }
    }

    pub(super) fn is_known(&self) -> bool {
        self.jobs.iter().any(|job| job.later.is_some())
    }

    /// Notes the sizes after a tally.
    pub(super) fn learn(&mut self, stage: u32, level: u32, sizes: &Sizes) {
        let Peaks { by_level, later } = &mut self.jobs[1];
        let peak = match stage {
            // The levels that a forecast had to spare found no nodes.
            STAGE_LEVEL if sizes[SIZE_NODES as usize] == 0 => return,
            STAGE_ROOTS | STAGE_LEVEL => {
                by_level.resize(by_level.len().max(level as usize + 1), [0; _]);
                &mut by_level[level as usize]
            }
            _ => later.get_or_insert([0; _]),
        };
        peak.iter_mut().zip(sizes).for_each(|(peak, &size)| *peak = size.max(*peak));
    }

    /// The limits for a tally, with `NONE` for the sizes that it does not set. There are none if
    /// the sizes should be read.
    pub(super) fn limits(
        &self,
        stage: u32,
        level: u32,
        guess: Option<Guess>,
        fan: u32,
    ) -> Option<Sizes> {
        let weight = guess.map_or(0.0, |guess| guess.weight);
        if weight > WEIGHTS[1] {
            return None;
        }
        let peak = |size: u32| {
            let peaks = self.jobs.iter().filter_map(|job| job.at(stage, level));
            peaks.map(|peak| peak[size as usize]).fold(0, u32::max)
        };
        let mut limits = [NONE; SIZE_COUNT as usize];
        for (size, _, each) in LIMITED.into_iter().filter(|limited| limited.1.contains(&stage)) {
            limits[size as usize] =
                (peak(size) + peak(size) / 4 + FLOOR).max((weight * each) as u32);
        }
        if stage == STAGE_LEVEL {
            for size in [SIZE_MOST_CROSSINGS, SIZE_MOST_MARKS] {
                let least = if guess.is_some() { fan * fan } else { fan };
                limits[size as usize] = (peak(size) + peak(size) / 4).max(least);
            }
            // One more than the deepest tree had.
            let depth = self.jobs.iter().map(|job| job.by_level.len() as u32).fold(0, u32::max);
            if level >= depth.max(guess.map_or(0, |guess| guess.last_level)) {
                limits[SIZE_CHILDREN as usize] = 0;
            }
        }
        Some(limits)
    }
}
