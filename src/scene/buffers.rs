//! What a scene leaves for an engine to draw.

use super::{PartId, Scene};
use crate::encoding::tables::Table;

/// A scene's buffers. They may be replaced by any [`Scene::encode`], so fetch them after each.
///
/// Every slice starts on a multiple of 256 bytes and can also be bound as storage or copied.
/// Positions are relative to [`Scene::origin`]. The buffers have free room between their meshes,
/// so go by the draws. A face that has failed may have collapsed triangles.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct SceneBuffers<'a> {
    /// A vertex buffer: see [`SceneBuffers::VERTEX_LAYOUT`].
    pub vertices: wgpu::BufferSlice<'a>,
    /// A vertex buffer with each vertex's face id: see [`SceneBuffers::TAG_LAYOUT`].
    pub tags: wgpu::BufferSlice<'a>,
    /// With [`Options::attributes`](crate::Options::attributes), a vertex buffer: see
    /// [`SceneBuffers::ATTRIBUTE_LAYOUT`].
    pub attributes: Option<wgpu::BufferSlice<'a>>,
    /// `u32` indices of counter-clockwise triangles.
    pub indices: wgpu::BufferSlice<'a>,
    /// With [`Options::attributes`](crate::Options::attributes), a `u32` for each triangle of
    /// `indices` that tells its leaf of the tree from the others of its face.
    pub leaves: Option<wgpu::BufferSlice<'a>>,
    /// For each face id, two `u32`: its first index and its count of indices.
    pub faces: wgpu::BufferSlice<'a>,
    /// For each [`PartId::index`], a `DrawIndexedIndirectArgs` with one instance a placement.
    pub draws: wgpu::BufferSlice<'a>,
    /// The model's edges, as a line list of `u32` indices of the same vertices. Each edge comes once,
    /// and seams and poles do not.
    pub lines: wgpu::BufferSlice<'a>,
    /// For each line, a `u32` that tells its edge from the others of its part, while that lives.
    pub edges: wgpu::BufferSlice<'a>,
    /// As `draws`, for `lines`.
    pub line_draws: wgpu::BufferSlice<'a>,
}

const fn layout(
    array_stride: u64,
    attributes: &'static [wgpu::VertexAttribute],
) -> wgpu::VertexBufferLayout<'static> {
    wgpu::VertexBufferLayout { array_stride, step_mode: wgpu::VertexStepMode::Vertex, attributes }
}

impl SceneBuffers<'_> {
    /// Location 0: the position, then u. Location 1: the unit normal, then v.
    pub const VERTEX_LAYOUT: wgpu::VertexBufferLayout<'static> =
        layout(32, &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4]);
    /// Location 2: the face id.
    pub const TAG_LAYOUT: wgpu::VertexBufferLayout<'static> =
        layout(16, &wgpu::vertex_attr_array![2 => Uint32]);
    /// Location 3: x and y are the principal curvatures, the larger first, and positive where the
    /// face is convex. Location 4: the field.
    pub const ATTRIBUTE_LAYOUT: wgpu::VertexBufferLayout<'static> =
        layout(32, &wgpu::vertex_attr_array![3 => Float32x4, 4 => Float32x3]);

    /// Sets the index buffer, and the vertices as vertex buffer 0.
    pub fn bind(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_vertex_buffer(0, self.vertices);
        pass.set_index_buffer(self.indices, wgpu::IndexFormat::Uint32);
    }

    /// Sets `lines` as the index buffer, and the vertices as vertex buffer 0.
    pub fn bind_lines(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_vertex_buffer(0, self.vertices);
        pass.set_index_buffer(self.lines, wgpu::IndexFormat::Uint32);
    }

    /// Draws a part, with one instance for each of its placements.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, part: PartId) {
        draw_from(self.draws, pass, part);
    }

    /// Draws a part's edges in the same way, after [`SceneBuffers::bind_lines`].
    pub fn draw_lines(&self, pass: &mut wgpu::RenderPass<'_>, part: PartId) {
        draw_from(self.line_draws, pass, part);
    }
}

fn draw_from(draws: wgpu::BufferSlice<'_>, pass: &mut wgpu::RenderPass<'_>, part: PartId) {
    let size = size_of::<wgpu::util::DrawIndexedIndirectArgs>() as u64;
    let offset = size * part.index() as u64;
    if offset + size <= draws.size() {
        pass.draw_indexed_indirect(draws.buffer(), draws.offset() + offset);
    }
}

impl Scene {
    /// The buffers to draw, once a frame with a part has been encoded, and until the device fails.
    pub fn buffers(&self) -> Option<SceneBuffers<'_>> {
        let stores = &self.shown.as_ref().filter(|_| self.device_failure.is_none())?.stores;
        Some(SceneBuffers {
            vertices: stores.slice(Table::ShownVertices)?,
            tags: stores.slice(Table::ShownTags)?,
            attributes: stores.slice(Table::ShownAttributes),
            indices: stores.slice(Table::ShownIndices)?,
            leaves: stores.slice(Table::ShownLeaves),
            faces: stores.slice(Table::FaceRanges)?,
            draws: stores.slice(Table::Draws)?,
            lines: stores.slice(Table::ShownLines)?,
            edges: stores.slice(Table::ShownEdges)?,
            line_draws: stores.slice(Table::EdgeDraws)?,
        })
    }
}
