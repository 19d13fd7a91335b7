//! From the rings around the leaves to the mesh.

use super::{Executor, Items, Schedule, Stop};
use crate::Options;
use crate::encoding::constants::*;
use crate::encoding::records::Step;
use crate::encoding::tables::Table;
use crate::passes::*;

/// A few rounds take the folds and most slivers. An even mesh is after the Delaunay triangles.
pub(super) fn flip_rounds(options: &Options) -> u32 {
    if options.even { 24 } else { 4 }
}

impl<E: Executor> Schedule<'_, E> {
    /// Writes the rings, and counts the rays of their strips.
    pub(super) async fn shoot_rays(&mut self) -> Result<(), Stop> {
        let [intervals, extras, ring, vertices] =
            [SIZE_INTERVALS, SIZE_EXTRA_POINTS, SIZE_RING, SIZE_VERTICES]
                .map(|size| self.size(size));
        self.reserve(&[Table::EdgePoints], intervals.count + extras.count)?;
        self.reserve(&[Table::Ring, Table::RingPrevious, Table::RingPieces], ring)?;
        self.reserve(&[Table::SweepPoints, Table::Chains, Table::Shots, Table::Orders], ring)?;
        self.reserve(&[Table::ChainOffsets, Table::RayOffsets], ring.count + 1)?;
        self.reserve(&[Table::Strips], self.size(SIZE_LEAVES))?;
        self.reserve(&[Table::Vertices], vertices)?;
        self.reserve(&[Table::Tags], if self.has(MODE_TAGS) { vertices.count } else { 0 })?;
        self.run_with(&CHECK_INTERVALS, Step { first: 1, ..self.step_for(extras) });
        self.run(&WRITE_RINGS, ring);
        if self.batch.tables.drives.len() > 0 {
            // The edges' curves have stayed behind.
            self.run(&REEVALUATE_VERTICES, Items { size: SIZE_FIRST_INNER_VERTEX, ..vertices });
        }
        if self.batch.has_creases {
            self.run(&SPLIT_CREASES, ring);
        }
        self.run(&COUNT_CHAINS, ring);
        self.scan(&[(Table::ChainOffsets, ring)], NONE)?;
        self.run(&LIST_CHAINS, ring);
        for (first, items) in [(0, 1), (1, self.step.idle_block)] {
            let step = Step { first, items, ..self.step_for(ring.count.div_ceil(items)) };
            self.run_with(&SHOOT_RAYS, step);
        }
        self.run(&COUNT_RAYS, ring);
        self.tally(&[(Table::RayOffsets, ring)], STAGE_RAYS).await
    }

    fn triangulate_strips(&mut self) -> Result<(), Stop> {
        let [ring, rays, words] =
            [SIZE_RING, SIZE_RAYS, SIZE_RAY_WORDS].map(|size| self.size(size));
        self.reserve(&[Table::Rays, Table::Peaks, Table::StripTriangles, Table::Proposals], rays)?;
        self.reserve_zeroed(&[Table::RayBits], words)?;
        self.reserve_zeroed(&[Table::Depths], 2 * rays.count)?;
        self.reserve_zeroed(&[Table::Owners], 4 * (rays.count + rays.count.max(ring.count)))?;
        self.reserve_zeroed(&[Table::FlipStates, Table::Claims], rays)?;
        // They need no table, but a count that has saturated would leave rays out.
        self.reserve(&[], self.size(SIZE_SEARCHES))?;
        self.run(&MARK_RAYS, ring);
        self.run(&SEARCH_RAYS, self.size(SIZE_SEARCHES));
        let counted = self.count(&COUNT_BITS, words, Table::BitOffsets)?;
        self.scan(&[counted], NONE)?;
        self.run(&PLACE_PEAKS, rays);
        self.run(&CUT_MOUNTAINS, rays);
        for first in 0..self.flip_rounds {
            // Past the true size no triangle is awake, so these need not read it.
            let step = Step {
                first,
                items: rays.count,
                ..self.step_for(rays.count.div_ceil(self.step.idle_block))
            };
            [&PROPOSE_FLIPS, &MAKE_FLIPS]
                .into_iter()
                .for_each(|kernel| self.run_with(kernel, step));
        }
        Ok(())
    }

    pub(super) fn write_triangles(&mut self) -> Result<(), Stop> {
        let [leaves, ring, rays, vertices, triangles] =
            [SIZE_LEAVES, SIZE_RING, SIZE_RAYS, SIZE_VERTICES, SIZE_TRIANGLES]
                .map(|size| self.size(size));
        if self.is_exact() {
            // Any of a strip's may yet collapse.
            self.require_at_most((triangles.count - rays.count).into())?;
        }
        self.reserve(&[Table::Indices], triangles.count.saturating_mul(3))?;
        self.reserve(&[Table::FaceEnds], self.step.face_count)?;
        self.reserve(&[Table::KeptOffsets], rays.count + 1)?;
        self.reserve(&[Table::TriangleOffsets], leaves.count + 1)?;
        self.triangulate_strips()?;
        self.run(&COUNT_TRIANGLES, rays.or(leaves));
        self.scan(
            &[(Table::TriangleOffsets, leaves), (Table::KeptOffsets, rays)],
            STAGE_TRIANGLES,
        )?;
        self.run(&WRITE_STRIPS, rays);
        self.run(&DICE_GRIDS, self.size(SIZE_CHUNKS));
        self.run(&STITCH_RINGS, ring.or(self.step.face_count));
        if self.has(MODE_SKIRTS) {
            self.run(&HANG_SKIRTS, ring);
        }
        if self.has(MODE_ATTRIBUTES) {
            self.reserve(&[Table::Attributes], vertices)?;
            self.run(&WRITE_ATTRIBUTES, vertices);
        }
        Ok(())
    }
}
