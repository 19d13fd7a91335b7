//! From a batch of faces to its vertices and triangles.

use super::{Executor, Items, MAX_TOPS, Schedule, Stop};
use crate::Error;
use crate::encoding::constants::*;
use crate::encoding::records::Step;
use crate::encoding::tables::Table;
use crate::passes::*;

/// The control points of the tiles that are bounded in one dispatch.
const NET_WINDOW: u32 = 1 << 19;
/// The most control points of the tiles of one thread, unless it has only one.
const THREAD_POINTS: u32 = 512;
/// Threads take several tiles only as far as this many threads are left.
const TILE_THREADS: u32 = 256;

pub(super) fn endless_strip() -> Stop {
    Error::Device { cause: "its shaders never finish a strip".into() }.into()
}

impl<E: Executor> Schedule<'_, E> {
    /// Runs the passes up to the rings around the leaves.
    pub(super) async fn run_to_strips(
        &mut self,
        progress: &mut (dyn FnMut(f64) + Send),
    ) -> Result<(), Stop> {
        self.executor.load(self.batch).await?;
        self.reserve(&[Table::Totals], MAX_TOPS)?;
        self.reserve_zeroed(&[Table::Sizes], SIZE_COUNT)?;
        self.reserve_zeroed(&[Table::Unfinished], 1)?;
        self.reserve_zeroed(
            &[Table::FaceLeaves, Table::FaceFaults, Table::FaceFolds],
            self.step.face_count,
        )?;
        self.bound_patches_and_cut_trims().await?;
        progress(0.2);
        self.split_levels().await?;
        progress(0.4);
        self.place_edge_points().await?;
        progress(0.5);
        self.write_rings()?;
        progress(0.7);
        Ok(())
    }

    async fn bound_patches_and_cut_trims(&mut self) -> Result<(), Stop> {
        let segments = self.batch.tables.trim_segments.len();
        let tiles = self.count(&COUNT_TILES, self.step.patch_count, Table::PatchOffsets)?;
        self.reserve(&[Table::Turnings], segments)?;
        self.reserve(&[Table::Turns], self.batch.turn_room)?;
        self.reserve(&[Table::Coefficients], self.batch.turn_room + 2 * segments)?;
        self.run(&FIND_TURNS, segments);
        let pieces = self.count(&COUNT_PIECES, segments, Table::SegmentOffsets)?;
        self.tally(&[tiles, pieces], STAGE_ROOTS).await?;

        let tiles = self.size(SIZE_TILES);
        self.reserve(&[Table::Tiles], tiles)?;
        self.run(&BOUND_TILES, tiles);
        if self.batch.net_size > 0 {
            self.bound_high_tiles()?;
        }
        if self.has(MODE_APPEARANCE) {
            self.run(&BOUND_SHADING, tiles);
        }
        if self.has(MODE_VIEWED) {
            let curve_segments = self.batch.tables.curve_segments.len();
            self.reserve(&[Table::SegmentTolerances], curve_segments)?;
            self.run(&VIEW_SEGMENTS, curve_segments);
        }
        Ok(())
    }

    /// A thread takes several tiles, since its net then stays in the cache.
    fn bound_high_tiles(&mut self) -> Result<(), Stop> {
        let (tiles, net_size) = (self.size(SIZE_HIGH_TILES).count, self.step.net_size);
        let each = (THREAD_POINTS / net_size).min(tiles / TILE_THREADS).max(1);
        let threads = tiles.div_ceil(each);
        let window = (NET_WINDOW / net_size).min(threads).max(1);
        self.reserve(&[Table::Nets], window * net_size)?;
        for skipped in (0..threads).step_by(window as usize) {
            let step = self.step_for(window.min(threads - skipped));
            self.run_with(&BOUND_HIGH_TILES, Step { skipped, items: each, ..step });
        }
        Ok(())
    }

    async fn place_edge_points(&mut self) -> Result<(), Stop> {
        let [edges, marks, spans, leaf_pieces] =
            [SIZE_EDGES, SIZE_MARKS, SIZE_SPANS, SIZE_LEAF_PIECES].map(|size| self.size(size));
        self.reserve_zeroed(&[Table::MarkHeads, Table::MarkCounts], edges)?;
        self.reserve(&[Table::MarkLinks, Table::MarkSpans], marks)?;
        self.run(&LINK_MARKS, marks);
        let counted = self.count(&COUNT_SPANS, edges, Table::EdgeOffsets)?;
        self.scan(&[counted], NONE)?;
        self.reserve(&[Table::Spans, Table::Estimates], spans)?;
        self.reserve(&[Table::Demands], spans.count.saturating_mul(self.batch.most_uses.max(2)))?;
        self.reserve(&[Table::Runs], leaf_pieces)?;
        let samples = (self.step.edge_count + marks.count).saturating_mul(SPAN_SAMPLES);
        let segments = self.batch.tables.curve_segments.len();
        self.reserve(&[Table::Samples], samples.saturating_add(2 * segments))?;
        self.run(&SORT_MARKS, spans);
        self.run(&TRACE_RUNS, leaf_pieces);
        let counted = self.count(&MEASURE_SPANS, spans, Table::SpanOffsets)?;
        self.tally(&[counted], STAGE_SPANS).await?;

        let intervals = self.size(SIZE_INTERVALS);
        self.reserve(&[Table::EdgePoints], intervals)?;
        let counted = self.count(&CHECK_INTERVALS, intervals, Table::IntervalOffsets)?;
        self.scan(&[counted], NONE)?;
        self.count_rings().await?;
        let extras = self.size(SIZE_EXTRA_POINTS);
        self.reserve(&[Table::EdgePoints], intervals.count + extras.count)?;
        self.run_with(&CHECK_INTERVALS, Step { first: 1, ..self.step_for(extras) });
        Ok(())
    }

    /// Refuses too many triangles before their tables are made. Their memory is only an estimate,
    /// so it may divide a batch but never fails a face.
    pub(super) fn require_cells(&mut self) -> Result<(), Stop> {
        let cells = self.size(SIZE_CELLS).count;
        self.require_at_most(u64::from(cells) * 16)?;
        if self.batch.owned_count == 1 {
            return Ok(());
        }
        let [vertices, indices] = [1, 6].map(|each| cells.saturating_mul(16 * each));
        self.executor.foresee(&[(Table::Vertices, vertices), (Table::Indices, indices)])
    }

    async fn count_rings(&mut self) -> Result<(), Stop> {
        let (leaves, faces) = (self.size(SIZE_LEAVES), self.step.face_count);
        let runs = self.count(&COUNT_RUNS, self.size(SIZE_LEAF_PIECES), Table::RunOffsets)?;
        self.reserve(&[Table::LeafOffsets, Table::StripOffsets], leaves.count + 1)?;
        self.reserve(&[Table::FaceOffsets], faces + 1)?;
        self.reserve(&[Table::LeafFolds], leaves)?;
        self.run(&COUNT_LEAVES, leaves.or(faces));
        let [own, strips] = [Table::LeafOffsets, Table::StripOffsets].map(|table| (table, leaves));
        self.tally(&[runs, own, strips, (Table::FaceOffsets, faces.into())], STAGE_RINGS).await?;
        self.require_cells()
    }

    fn write_rings(&mut self) -> Result<(), Stop> {
        let [leaves, ring, scratch, vertices] =
            [SIZE_LEAVES, SIZE_RING, SIZE_SCRATCH, SIZE_VERTICES].map(|size| self.size(size));
        self.reserve(&[Table::Ring, Table::RingPrevious, Table::RingPieces], ring)?;
        self.reserve(&[Table::Vertices], vertices)?;
        self.reserve(&[Table::Tags], if self.has(MODE_TAGS) { vertices.count } else { 0 })?;
        self.reserve(&[Table::Fronts, Table::StripTriangles], scratch)?;
        self.reserve(&[Table::Lanes], scratch.count / 4)?;
        self.reserve(&[Table::LaneStarts], scratch.count / 2)?;
        self.reserve(&[Table::Progresses], leaves)?;
        self.run(&WRITE_RINGS, ring);
        if self.batch.has_creases {
            self.run(&SPLIT_CREASES, ring);
        }
        Ok(())
    }

    /// Sweeps and flips as far as the budget goes, and counts the triangles.
    pub(super) fn run_round(&mut self, round: u32) -> Result<(Table, Items), Stop> {
        self.run_with(
            &SWEEP_STRIPS,
            Step { first: round, ..self.step_for(self.size(SIZE_STRIPS)) },
        );
        self.count(&FLIP_EDGES, self.size(SIZE_LEAVES), Table::TriangleOffsets)
    }

    /// Returns the number of triangles.
    pub(super) async fn finish_strips(&mut self, first_round: u32) -> Result<u32, Stop> {
        // The work on a strip is bounded by its points, so only a faulty driver needs more rounds.
        for round in first_round..=self.size(SIZE_RING).count {
            let counted = self.run_round(round)?;
            self.tally(&[counted], STAGE_ROUND).await?;
            if self.size(SIZE_UNFINISHED).count == 0 {
                return Ok(self.size(SIZE_TRIANGLES).count);
            }
        }
        Err(endless_strip())
    }

    pub(super) fn write_triangles(&mut self, triangles: u32) -> Result<(), Stop> {
        let vertices = self.size(SIZE_VERTICES);
        self.require_at_most(triangles.into())?;
        self.reserve(&[Table::Indices], triangles.saturating_mul(3))?;
        self.reserve(&[Table::FaceEnds], self.step.face_count)?;
        self.run(&DICE_GRIDS, self.size(SIZE_CHUNKS));
        self.run(&STITCH_RINGS, self.size(SIZE_RING).or(self.step.face_count));
        if self.has(MODE_SKIRTS) {
            self.run(&HANG_SKIRTS, self.size(SIZE_RING));
        }
        if self.has(MODE_ATTRIBUTES) {
            self.reserve(&[Table::Attributes], vertices)?;
            self.run(&WRITE_ATTRIBUTES, vertices);
        }
        Ok(())
    }
}
