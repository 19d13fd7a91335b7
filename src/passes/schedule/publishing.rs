//! From a batch of faces to the buffers that an engine draws. The caller makes room in those.

use super::{Executor, Items, Schedule, Sizes, Stop};
use crate::encoding::constants::*;
use crate::encoding::records::Step;
use crate::encoding::tables::Table;
use crate::passes::*;
use glam::UVec2;

impl<E: Executor> Schedule<'_, E> {
    /// Runs a kernel that uses one of a scene's tables of rows.
    fn run_on(&mut self, kernel: &'static Kernel, table: Table, items: Items) {
        self.run_with(kernel, Step { table: table as u32, ..self.step_for(items) });
    }

    /// Meshes the batch, if it has any faces, and completes its groups with `kept` triangles and
    /// lines of older meshes.
    pub async fn publish(mut self, kept: UVec2) -> Result<(), Stop> {
        let tables = &self.batch.tables;
        (self.step.group_count, self.step.kept_count) =
            (tables.groups.len(), tables.kept_runs.len());
        if self.step.face_count == 0 {
            self.executor.load(self.batch).await?;
            self.reserve_zeroed(&[Table::Sizes], SIZE_COUNT)?;
        } else {
            self.run_stages(&mut |_| {}).await?;
            self.show_vertices()?;
            self.run(&SHOW_TRIANGLES, self.size(SIZE_TRIANGLES));
            self.run(&SHOW_LINES, self.size(SIZE_RING));
        }
        for (first, count) in (0..).zip(kept.to_array()) {
            self.run_with(&COPY_KEPT, Step { first, ..self.step_for(count) });
        }
        self.step.items = tables.kept_faces.len();
        self.run(&FLIP_MESHES, self.step.items.max(self.step.face_count).max(tables.groups.len()));
        Ok(())
    }

    /// As if the stages had just left these sizes.
    pub fn with_sizes(self, sizes: Sizes) -> Self {
        Self { sizes, ..self }
    }

    pub fn show_vertices(&mut self) -> Result<(), Stop> {
        let (vertices, triangles) = (self.size(SIZE_VERTICES), self.size(SIZE_TRIANGLES));
        let (blocks, faces) = (triangles.count.div_ceil(NUMBERING_BLOCK), self.step.face_count);
        self.reserve_zeroed(&[Table::FirstUses, Table::VertexSlots], vertices)?;
        self.reserve_zeroed(&[Table::FaceResults], 4 * faces + 1)?;
        self.run(&FIND_UNFINISHED, faces);
        self.run(&MARK_FIRST_USES, triangles);
        let counted = self.count(&COUNT_FIRST_USES, blocks, Table::VertexOffsets)?;
        self.scan(&[counted], NONE)?;
        self.step.items = self.batch.tables.vertex_places.len();
        self.run(&PLACE_VERTICES, blocks);
        self.run(&REPORT_FACES, self.size(SIZE_LEAVES).or(faces));
        self.run_on(&SHOW_TAGS, Table::ShownTags, vertices);
        self.show_rows(vertices);
        Ok(())
    }

    fn show_rows(&mut self, vertices: Items) {
        self.run_on(&SHOW_VERTICES, Table::ShownVertices, vertices);
        if self.has(MODE_ATTRIBUTES) {
            self.run_on(&SHOW_ATTRIBUTES, Table::ShownAttributes, vertices);
        }
    }

    /// Moves the `count` vertices that the batch has places for onto its faces.
    pub async fn reevaluate(mut self, count: u32) -> Result<(), Stop> {
        self.executor.load(self.batch).await?;
        self.reserve(&[Table::Vertices, Table::Tags, Table::VertexSlots], count)?;
        self.step.items = self.batch.tables.vertex_places.len();
        self.run_on(&FETCH_TAGS, Table::ShownTags, count.into());
        self.run_on(&FETCH_VERTICES, Table::ShownVertices, count.into());
        self.run(&REEVALUATE_VERTICES, count);
        if self.has(MODE_ATTRIBUTES) {
            self.reserve(&[Table::Attributes], count)?;
            self.run(&WRITE_ATTRIBUTES, count);
        }
        self.show_rows(count.into());
        Ok(())
    }

    /// Makes `deformed_points` from `controls`, which the caller has filled.
    pub fn deform(mut self) -> Result<(), Stop> {
        let points = self.batch.tables.points.len();
        self.reserve(&[Table::DeformedPoints], points)?;
        self.run(&DEFORM_POINTS, points);
        Ok(())
    }

    /// Gives a scene that had so many vertices and faces the batch's new ids. The caller has made
    /// room in `old_ranges`.
    pub fn renumber(mut self, vertices: u32, faces: u32) {
        self.step.items = self.batch.tables.new_ids.len();
        self.run_on(&RENUMBER_TAGS, Table::ShownTags, vertices.into());
        for first in 0..2 {
            self.run_with(&RENUMBER_RANGES, Step { first, ..self.step_for(2 * faces) });
        }
    }

    /// Writes the draws of the batch's parts and views. Each view's lists have `slots` together.
    pub fn write_draws(mut self, placements: u32, slots: u32) -> Result<(), Stop> {
        let tables = &self.batch.tables;
        let (views, lists) = (tables.viewpoints.len(), tables.draw_lists.len());
        (self.step.group_count, self.step.kept_count) = (lists, slots);
        self.reserve_zeroed(&[Table::ListCounts], views * lists)?;
        self.run(&WRITE_PART_DRAWS, tables.shown_parts.len());
        for view in 0..views {
            self.step.first = view;
            self.run_on(&CULL_PLACEMENTS, Table::Placements, placements.into());
        }
        self.run(&WRITE_VIEW_DRAWS, views * lists);
        Ok(())
    }
}
