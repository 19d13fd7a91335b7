//! Guesses the sizes of a job's tables, since a frame cannot stop to read them.

use crate::encoding::constants::*;
use crate::passes::schedule::{MAX_LEVELS, Sizes, sizes_limited_at};

/// For each size: what a record and an expected triangle usually add to it, and about the bytes
/// that each of its items takes in all tables.
const USUAL: [(u32, [f64; 2], f64); 20] = [
    (SIZE_TILES, [0.6, 0.25], 96.0),
    (SIZE_HIGH_TILES, [0.6, 0.25], 0.0),
    (SIZE_CHILDREN, [0.1, 0.004], 200.0),
    (SIZE_NEXT_PIECES, [0.6, 0.02], 164.0),
    (SIZE_SURVEYS, [0.15, 0.01], 208.0),
    (SIZE_CROSSINGS, [0.08, 0.015], 36.0),
    (SIZE_LEAVES, [0.17, 0.03], 144.0),
    (SIZE_LEAF_PIECES, [0.8, 0.15], 80.0),
    (SIZE_MARKS, [0.16, 0.08], 140.0),
    (SIZE_LINES, [0.08, 0.04], 152.0),
    (SIZE_SAMPLES, [0.5, 0.25], 32.0),
    (SIZE_INTERVALS, [0.4, 0.55], 32.0),
    (SIZE_EXTRA_POINTS, [0.1, 0.05], 16.0),
    (SIZE_RING, [0.9, 0.55], 124.0),
    (SIZE_CHUNKS, [0.1, 0.15], 0.0),
    (SIZE_VERTICES, [1.0, 0.8], 56.0),
    (SIZE_RAYS, [0.7, 0.45], 160.0),
    (SIZE_RAY_WORDS, [0.1, 0.05], 20.0),
    (SIZE_SEARCHES, [0.2, 0.1], 0.0),
    (SIZE_TRIANGLES, [1.0, 1.2], 16.0),
];
/// Small jobs vary most, and room for this much more costs them little.
const SPARE: Weight = Weight { records: 256.0, triangles: 2560.0, tiles: 0.0, bytes: 0.0 };
/// The levels by which a tree may be deeper than those of recent jobs.
const SPARE_LEVELS: u32 = 4;
const FIRST_DEPTH: u32 = 16;
/// A job with so many records and triangles has at least these levels, and room for lists this long.
/// Idle dispatches cost it less than a second try would.
const LARGE_JOB: f64 = 12_000.0;
const LARGE_DEPTH: u32 = 24;
const LONG_LIST: u32 = 4096;
/// The sizes that cost merges and not memory. Lists of up to 256 take one.
const LONGEST_LISTS: [u32; 2] = [SIZE_MOST_CROSSINGS, SIZE_MOST_MARKS];
const SHORT_LIST: u32 = 256;

/// What the host expects of some faces.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Weight {
    /// Patches and trim segments.
    pub records: f64,
    pub triangles: f64,
    /// Those that a camera adds to faces near it.
    pub tiles: f64,
    /// Those that follow from the batch alone.
    pub bytes: f64,
}

impl std::ops::Add for Weight {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            records: self.records + other.records,
            triangles: self.triangles + other.triangles,
            tiles: self.tiles + other.tiles,
            bytes: self.bytes + other.bytes,
        }
    }
}

impl Weight {
    fn usual(&self, size: u32, [each_record, each_triangle]: [f64; 2]) -> f64 {
        let tiles = if size <= SIZE_HIGH_TILES { self.tiles } else { 0.0 };
        self.records * each_record + self.triangles * each_triangle + tiles
    }
}

/// What a job has room for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Limits {
    pub sizes: Sizes,
    depth: u32,
}

impl Limits {
    /// Those of one tally, with `NONE` for the sizes that it does not set.
    pub fn at(&self, stage: u32, levels: u32) -> Sizes {
        let mut limits = [NONE; SIZE_COUNT as usize];
        let lists = LONGEST_LISTS.into_iter().filter(|_| stage == STAGE_LEVEL);
        for size in sizes_limited_at(stage).chain(lists) {
            limits[size as usize] = self.sizes[size as usize];
        }
        if stage == STAGE_LEVEL && levels >= self.depth {
            limits[SIZE_CHILDREN as usize] = 0;
        }
        limits
    }
}

/// What a job's tallies found, as far as they got.
#[derive(Debug, Clone, Copy)]
struct Found {
    most: Sizes,
    depth: u32,
    /// The stage that overflowed, and whether it did by going too deep.
    overflow: Option<(u32, bool)>,
}

impl Found {
    /// `tallies` has each one's stage and levels, and `log` its sizes.
    fn of(limits: &Limits, tallies: &[(u32, u32)], log: &[Sizes]) -> Self {
        let mut found = Self { most: [0; _], depth: 0, overflow: None };
        for (&(stage, levels), sizes) in tallies.iter().zip(log) {
            found.most.iter_mut().zip(sizes).for_each(|(most, &size)| *most = size.max(*most));
            let has_children = stage <= STAGE_LEVEL && sizes[SIZE_CHILDREN as usize] > 0;
            found.depth = if has_children { levels + 1 } else { found.depth };
            if sizes.iter().zip(limits.at(stage, levels)).any(|(&size, limit)| size > limit) {
                found.overflow = Some((stage, found.depth > limits.depth));
                break;
            }
        }
        found
    }

    /// Whether a size is known, and not only a lower bound.
    fn is_final(&self, size: u32) -> bool {
        let unsettled = |(stage, _)| if stage == STAGE_LEVEL { stage } else { stage + 1 };
        let mut later = self.overflow.map_or(STAGE_TRIANGLES, unsettled)..STAGE_TRIANGLES;
        !later.any(|stage| sizes_limited_at(stage).any(|limited| limited == size))
    }
}

#[derive(Debug, Clone)]
pub(super) struct Forecast {
    /// By entry of `USUAL`: how far recent jobs have passed it.
    factors: [f64; USUAL.len()],
    longest_lists: [u32; 2],
    depth: u32,
    /// The last job, if it overflowed. One of the same weight is taken to be the same.
    lost: Option<(Weight, Found)>,
    pub headroom: f64,
}

impl Forecast {
    pub fn new(headroom: f64) -> Self {
        let longest_lists = [SHORT_LIST; 2];
        Self { factors: [1.0; _], longest_lists, depth: FIRST_DEPTH, lost: None, headroom }
    }

    /// The bytes of a job's tables for each record, each triangle and each further tile.
    pub fn rates(&self) -> [f64; 3] {
        let units = [
            Weight { records: 1.0, ..Weight::default() },
            Weight { triangles: 1.0, ..Weight::default() },
            Weight { tiles: 1.0, ..Weight::default() },
        ];
        units.map(|unit| {
            let each = USUAL.iter().zip(self.factors);
            let bytes =
                each.map(|(&(size, usual, bytes), by)| unit.usual(size, usual) * bytes * by);
            bytes.sum::<f64>() * self.headroom
        })
    }

    /// What is only guessed gets a `share` of its room.
    pub fn limits(&self, weight: Weight, share: f64) -> Limits {
        let lost = self.lost.filter(|lost| lost.0 == weight).map(|lost| lost.1);
        let mut sizes = [0; SIZE_COUNT as usize];
        for (&(size, usual, _), factor) in USUAL.iter().zip(self.factors) {
            let guess =
                weight.usual(size, usual) * factor * self.headroom + SPARE.usual(size, usual);
            let found = lost.map_or(0.0, |lost| lost.most[size as usize].into());
            let is_final = lost.is_some_and(|lost| lost.is_final(size));
            let limit = if is_final { 1.05 * found } else { (guess * share).max(1.5 * found) };
            sizes[size as usize] = (limit + 16.0).min(f64::from(1 << 28)) as u32;
        }
        let is_large = weight.records + weight.triangles > LARGE_JOB;
        for (size, longest) in LONGEST_LISTS.into_iter().zip(self.longest_lists) {
            sizes[size as usize] = longest.max(if is_large { LONG_LIST } else { 0 });
        }
        Limits { sizes, depth: self.depth.max(if is_large { LARGE_DEPTH } else { 0 }) }
    }

    /// An overflow only ever raises the forecast, and by at least a half, so a job that comes again
    /// gets further.
    pub fn learn(
        &mut self,
        weight: Weight,
        limits: &Limits,
        tallies: &[(u32, u32)],
        log: &[Sizes],
    ) {
        let found = Found::of(limits, tallies, log);
        let is_lost = found.overflow.is_some();
        for (&(size, usual, _), factor) in USUAL.iter().zip(&mut self.factors) {
            let most = found.most[size as usize];
            let ratio = (f64::from(most) - SPARE.usual(size, usual) / 2.0)
                / (weight.usual(size, usual) + 1.0);
            let margin = if most > limits.sizes[size as usize] { 1.5 } else { 1.0 };
            let kept = match *factor {
                _ if is_lost => 1.0,
                ..4.0 => 0.97,
                _ => 0.7,
            };
            *factor = (ratio * margin).max(*factor * kept).max(0.75);
        }
        for (size, longest) in LONGEST_LISTS.into_iter().zip(&mut self.longest_lists) {
            let kept = if is_lost { *longest } else { *longest / 2 };
            *longest = found.most[size as usize].saturating_mul(4).max(kept).max(SHORT_LIST);
        }
        let is_too_deep = found.overflow.is_some_and(|overflow| overflow.1);
        let spare = if is_too_deep { 3 * SPARE_LEVELS } else { SPARE_LEVELS };
        let kept = (self.depth - u32::from(!is_lost)).max(FIRST_DEPTH - SPARE_LEVELS);
        self.depth = (found.depth + spare).max(kept).min(MAX_LEVELS);
        self.lost = is_lost.then_some((weight, found));
    }
}
