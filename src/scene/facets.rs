//! Faces that came as triangles. They are uploaded with a part's first mesh, and kept from then on.

use super::jobs::{Pool, Task};
use super::meshes::Piece;
use super::parts::HeldPart;
use super::stores::Stores;
use crate::encoding::records::{Attribute, Tag, Vertex};
use crate::encoding::tables::Table;
use crate::gpu::{Recording, bytes_of};
use glam::UVec2;
use std::sync::Arc;

impl Task {
    /// Finds room for those of a part's faces, if the task finishes a mesh that has none yet.
    pub fn make_room_for_facets(&mut self, held: &HeldPart, pool: &Pool) {
        let part = held.part();
        let is_first = !part.facets.is_empty() && held.meshes[self.level].shown.is_none();
        let Some(kept) = self.kept.as_mut().filter(|_| is_first) else { return };
        let total = |count: fn(&crate::model::Facets) -> usize| {
            u32::try_from(part.facets.iter().map(count).sum::<usize>()).unwrap_or(u32::MAX)
        };
        let mut vertices = pool.vertices.take(total(|facets| facets.positions.len()));
        let triangles = pool.indices[0].take(total(|facets| facets.triangles.len()));
        let mut first = UVec2::new(triangles.start(), 0);
        for (face, facets) in (part.faces.len()..).zip(&part.facets) {
            let vertices = Some(Arc::new(vertices.split(facets.positions.len() as u32)));
            let count = UVec2::new(facets.triangles.len() as u32, 0);
            kept.push((face, Piece { vertices, first, count, ..Piece::default() }));
            first += count;
        }
        self.upload = Some(triangles);
    }

    /// Records the upload. Returns its bytes.
    pub fn upload_facets(
        &self,
        held: &HeldPart,
        first_id: u32,
        recording: &mut Recording,
        stores: &Stores,
    ) -> u64 {
        let (Some(triangles), Some(kept)) = (&self.upload, &self.kept) else { return 0 };
        let given = &held.part().facets;
        let (mut vertices, mut tags, mut indices) = (Vec::new(), Vec::new(), Vec::new());
        let pieces = &kept[kept.len() - given.len()..];
        let leases =
            pieces.iter().filter_map(|(_, piece)| piece.vertices.as_ref()?.ranges().next());
        let first_vertex = leases.map(|range| range.start).min().unwrap_or(0);
        for (facets, &(face, _)) in given.iter().zip(pieces) {
            let base = first_vertex + vertices.len() as u32;
            indices.extend(facets.triangles.as_flattened().iter().map(|corner| base + corner));
            vertices.extend(facets.positions.iter().zip(&facets.normals).map(
                |(&point, &normal)| {
                    let position = (point - held.origin).as_vec3();
                    Vertex { position, normal: normal.into(), ..Vertex::default() }
                },
            ));
            let face = first_id + face as u32;
            tags.resize(vertices.len(), Tag { face, master: face, ..Tag::default() });
        }
        let attributes = vec![Attribute::default(); vertices.len()];
        let tables = [
            (Table::ShownVertices, first_vertex, bytemuck::cast_slice(&vertices)),
            (Table::ShownTags, first_vertex, bytemuck::cast_slice(&tags)),
            (Table::ShownAttributes, first_vertex, bytemuck::cast_slice(&attributes)),
            (Table::ShownIndices, 3 * triangles.start(), bytemuck::cast_slice(&indices)),
        ];
        let mut uploaded = 0;
        for (table, first, bytes) in tables.into_iter().filter(|table| !<[u8]>::is_empty(table.2)) {
            let Some((target, offset, _)) = stores.place_of(table) else { continue };
            // A write would land before the copy into a buffer that has just grown.
            let size = bytes.len() as u64;
            let staging = recording.new_store(table.info().arena, size);
            staging.write(&recording.queue, 0, bytes);
            recording.copy(&staging, target, [0, offset + bytes_of(table, first), size]);
            uploaded += size;
        }
        uploaded
    }
}
