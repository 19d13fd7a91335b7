//! Several cameras on one scene, each with its own draws.

use super::draws::List;
use super::{PartId, Scene};
use crate::encoding::tables::Table;
use crate::{Camera, Error, Options};

const DRAW_BYTES: u64 = size_of::<wgpu::util::DrawIndexedIndirectArgs>() as u64;

/// A view of a [`Scene`]. Ids are not reused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ViewId(usize);

/// What one view draws, with the vertices and indices of [`Scene::buffers`]. Fetch it after each
/// [`Scene::encode`].
#[derive(Debug, Clone, Copy)]
pub struct ViewBuffers<'a> {
    /// To bind as storage: an array of the struct in [`ViewBuffers::PLACEMENT_WGSL`].
    pub placements: wgpu::BufferSlice<'a>,
    /// Of this view and those after it.
    visible: wgpu::BufferSlice<'a>,
    arguments: wgpu::BufferSlice<'a>,
    lists: &'a [List],
}

/// The placements of a part that a view draws with one mesh.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct ViewDraw<'a> {
    /// The part.
    pub part: PartId,
    /// Whether these placements turn the winding, so that clockwise triangles face the front.
    pub is_mirrored: bool,
    /// A vertex buffer: see [`ViewBuffers::INSTANCE_LAYOUT`].
    pub instances: wgpu::BufferSlice<'a>,
    /// A `DrawIndexedIndirectArgs` for [`SceneBuffers::indices`](crate::SceneBuffers::indices).
    pub triangles: wgpu::BufferSlice<'a>,
    /// One for [`SceneBuffers::lines`](crate::SceneBuffers::lines).
    pub lines: wgpu::BufferSlice<'a>,
}

impl<'a> ViewBuffers<'a> {
    /// Location 5: the instance's index in [`ViewBuffers::placements`].
    pub const INSTANCE_LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: 4,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![5 => Uint32],
    };
    /// WGSL to put before an engine's shader: the struct `Placement`, and functions that apply one.
    pub const PLACEMENT_WGSL: &'static str = include_str!("../../shaders/scene/placement.wgsl");

    /// Its draws. Their number goes by the parts, and not by their placements.
    pub fn draws(&self) -> impl Iterator<Item = ViewDraw<'a>> + use<'a> {
        let Self { visible, arguments, .. } = *self;
        (0..).zip(self.lists).map(move |(index, list)| {
            let draw =
                |number: u64| arguments.slice(number * DRAW_BYTES..(number + 1) * DRAW_BYTES);
            ViewDraw {
                part: PartId(list.part),
                is_mirrored: list.is_mirrored,
                instances: visible
                    .slice(4 * u64::from(list.slots.start)..4 * u64::from(list.slots.end)),
                triangles: draw(2 * index),
                lines: draw(2 * index + 1),
            }
        })
    }

    /// Draws the triangles of the placements that are mirrored, or of those that are not. The
    /// instances go to the vertex buffer `slot`. [`SceneBuffers::bind`](crate::SceneBuffers::bind)
    /// comes first.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, slot: u32, mirrored: bool) {
        for draw in self.draws().filter(|draw| draw.is_mirrored == mirrored) {
            pass.set_vertex_buffer(slot, draw.instances);
            pass.draw_indexed_indirect(draw.triangles.buffer(), draw.triangles.offset());
        }
    }

    /// Draws the edges of all placements, after
    /// [`SceneBuffers::bind_lines`](crate::SceneBuffers::bind_lines).
    pub fn draw_lines(&self, pass: &mut wgpu::RenderPass<'_>, slot: u32) {
        for draw in self.draws() {
            pass.set_vertex_buffer(slot, draw.instances);
            pass.draw_indexed_indirect(draw.lines.buffer(), draw.lines.offset());
        }
    }
}

impl Scene {
    /// Adds a camera that gets its own culled draws, each placement with the coarsest mesh that is
    /// within so many pixels. Under a tolerance in pixels it also asks for that detail, beside the
    /// options' own camera.
    pub fn add_view(&mut self, camera: Camera, pixels: f64) -> Result<ViewId, Error> {
        Options::default().with_pixel_tolerance(pixels, camera).validate()?;
        self.views.push(Some((camera, pixels)));
        self.note_views();
        Ok(ViewId(self.views.len() - 1))
    }

    /// Moves a view.
    pub fn set_view(&mut self, view: ViewId, camera: Camera, pixels: f64) -> Result<(), Error> {
        Options::default().with_pixel_tolerance(pixels, camera).validate()?;
        self.replace_view(view, Some((camera, pixels)))
    }

    /// Takes a view out.
    pub fn remove_view(&mut self, view: ViewId) -> Result<(), Error> {
        self.replace_view(view, None)
    }

    fn replace_view(
        &mut self,
        ViewId(index): ViewId,
        eye: Option<(Camera, f64)>,
    ) -> Result<(), Error> {
        let view = self.views.get_mut(index).filter(|view| view.is_some());
        if std::mem::replace(view.ok_or(Error::UnknownView { index })?, eye) != eye {
            self.note_views();
        }
        Ok(())
    }

    fn note_views(&mut self) {
        self.request.views = self.views.iter().flatten().copied().collect();
        if self.request.views.is_empty() {
            self.held_mut().for_each(|held| _ = held.drop_coarse_meshes());
        }
        self.are_draws_outdated |= !self.parts.is_empty();
        self.note_change();
    }

    /// A view's draws, once a frame with it has been encoded, and until the device fails.
    pub fn view_buffers(&self, view: ViewId) -> Option<ViewBuffers<'_>> {
        let shown = self.shown.as_ref().filter(|_| self.device_failure.is_none())?;
        let rank = shown.views.iter().position(|&id| id == view.0)? as u64;
        let slots = shown.lists.last().map_or(0, |list| u64::from(list.slots.end));
        let [visible, arguments] =
            [Table::Visible, Table::ViewDraws].map(|it| shown.stores.slice(it));
        Some(ViewBuffers {
            placements: self.placements.store.as_ref()?.as_buffer()?.slice(..),
            visible: visible?.slice(4 * slots * rank..),
            arguments: arguments?.slice(2 * DRAW_BYTES * shown.lists.len() as u64 * rank..),
            lists: &shown.lists,
        })
    }

    /// The point that [`ViewBuffers::placements`] are measured from. It is zero at first.
    pub fn anchor(&self) -> [f64; 3] {
        self.placements.anchor.into()
    }

    /// Moves the anchor, which uploads all placements again. They are 32-bit floats, so keep it near
    /// the cameras in a large world.
    pub fn set_anchor(&mut self, anchor: [f64; 3]) -> Result<(), Error> {
        let length = glam::DVec3::from(anchor).length();
        Error::unless(length.is_finite(), "the anchor's distance", length, "finite")?;
        if std::mem::replace(&mut self.placements.anchor, anchor.into()) != anchor.into() {
            self.held_mut().for_each(|held| held.records.outdate());
            self.note_placements();
        }
        Ok(())
    }
}
