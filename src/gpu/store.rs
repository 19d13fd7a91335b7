//! The memory of one arena: a buffer, or a texture whose texels are its rows, line after line.

use super::dialect::Dialect;
use crate::encoding::tables::Arena;
use wgpu::{BufferUsages, TextureUsages};

pub(super) const TEXEL_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;
pub(super) const TEXEL_BYTES: u64 = 16;
pub(super) const LINE_TEXELS: u64 = 1024;
const LINE_BYTES: u64 = LINE_TEXELS * TEXEL_BYTES;

#[derive(Clone, PartialEq)]
pub(crate) enum Store {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
}

pub(crate) fn create_buffer(device: &wgpu::Device, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    let usage = usage | BufferUsages::COPY_DST;
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("trimtess"),
        size,
        usage,
        mapped_at_creation: false,
    })
}

fn create_texture(device: &wgpu::Device, size: u64) -> wgpu::TextureView {
    // lavapipe would compile every shader again for a height that is a power of two.
    let height = size.div_ceil(LINE_BYTES).max(2) as u32 | 1;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("trimtess"),
        size: wgpu::Extent3d { width: LINE_TEXELS as u32, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: TEXEL_FORMAT,
        usage: TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}

/// The most bytes of an arena.
pub(super) fn largest_store(limits: &wgpu::Limits, dialect: Dialect) -> u64 {
    // Some backends index the bytes of a buffer with signed 32-bit numbers.
    let buffer = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(1 << 30);
    let texture = u64::from(limits.max_texture_dimension_2d.saturating_sub(1)) * LINE_BYTES;
    if dialect.has_textures { buffer.min(texture) } else { buffer }
}

/// Cuts `size` bytes into rectangles that wrap at no line's end, from either of two offsets. Gives
/// the bytes that come before each.
fn rectangles(offsets: [u64; 2], size: u64) -> impl Iterator<Item = (u64, wgpu::Extent3d)> {
    let [first_wrap, second_wrap] = offsets.map(|offset| LINE_BYTES - offset % LINE_BYTES);
    let (lines, rest) = (size / LINE_BYTES, size % LINE_BYTES);
    let mut cuts = [0, first_wrap, second_wrap, rest, LINE_BYTES];
    cuts.sort_unstable();
    (1..cuts.len()).filter_map(move |end| {
        let start = cuts[end - 1];
        let width = ((cuts[end] - start) / TEXEL_BYTES) as u32;
        let height = lines as u32 + u32::from(start < rest);
        let extent = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
        (width > 0 && height > 0).then_some((start, extent))
    })
}

fn texel_at(view: &wgpu::TextureView, offset: u64) -> wgpu::TexelCopyTextureInfo<'_> {
    let (x, y) = ((offset % LINE_BYTES / TEXEL_BYTES) as u32, (offset / LINE_BYTES) as u32);
    wgpu::TexelCopyTextureInfo {
        origin: wgpu::Origin3d { x, y, z: 0 },
        ..view.texture().as_image_copy()
    }
}

fn lines_from(offset: u64) -> wgpu::TexelCopyBufferLayout {
    wgpu::TexelCopyBufferLayout {
        offset,
        bytes_per_row: Some(LINE_BYTES as u32),
        rows_per_image: None,
    }
}

impl Store {
    pub(super) fn new(device: &wgpu::Device, arena: Arena, size: u64, dialect: Dialect) -> Self {
        if dialect.is_texture(arena) {
            return Self::Texture(create_texture(device, size));
        }
        let drawn = match arena {
            Arena::ShownRows => BufferUsages::VERTEX,
            Arena::ShownWords => {
                BufferUsages::INDEX | BufferUsages::INDIRECT | BufferUsages::VERTEX
            }
            _ => BufferUsages::empty(),
        };
        Self::Buffer(create_buffer(
            device,
            size,
            BufferUsages::STORAGE | BufferUsages::COPY_SRC | drawn,
        ))
    }

    pub fn size(&self) -> u64 {
        match self {
            Self::Buffer(buffer) => buffer.size(),
            Self::Texture(view) => u64::from(view.texture().height()) * LINE_BYTES,
        }
    }

    /// Tables of words, and all that an engine draws, are in buffers on every device.
    pub fn as_buffer(&self) -> Option<&wgpu::Buffer> {
        match self {
            Self::Buffer(buffer) => Some(buffer),
            Self::Texture(_) => None,
        }
    }

    pub(super) fn binding(&self) -> wgpu::BindingResource<'_> {
        match self {
            Self::Buffer(buffer) => buffer.as_entire_binding(),
            Self::Texture(view) => wgpu::BindingResource::TextureView(view),
        }
    }

    pub fn write(&self, queue: &wgpu::Queue, offset: u64, bytes: &[u8]) {
        match self {
            Self::Buffer(_) if bytes.is_empty() => {}
            Self::Buffer(buffer) => queue.write_buffer(buffer, offset, bytes),
            Self::Texture(view) => {
                for (before, extent) in rectangles([offset; 2], bytes.len() as u64) {
                    let target = texel_at(view, offset + before);
                    queue.write_texture(target, bytes, lines_from(before), extent);
                }
            }
        }
    }

    /// Only tables of words are cleared.
    pub(super) fn clear(&self, encoder: &mut wgpu::CommandEncoder, offset: u64, size: u64) {
        debug_assert!(self.as_buffer().is_some());
        self.as_buffer().inspect(|buffer| encoder.clear_buffer(buffer, offset, Some(size)));
    }

    /// Records a copy. Where a texture takes part, the offsets and the size are whole texels.
    pub fn copy_to(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        target: &Self,
        [from, to, size]: [u64; 3],
    ) {
        let parts = |offsets| {
            rectangles(offsets, size).map(|(before, extent)| (from + before, to + before, extent))
        };
        let lines = |buffer, at| wgpu::TexelCopyBufferInfo { buffer, layout: lines_from(at) };
        match (self, target) {
            _ if size == 0 => {}
            (Self::Buffer(source), Self::Buffer(target)) => {
                encoder.copy_buffer_to_buffer(source, from, target, to, size)
            }
            (Self::Buffer(source), Self::Texture(target)) => {
                parts([to; 2]).for_each(|(from, to, extent)| {
                    encoder.copy_buffer_to_texture(
                        lines(source, from),
                        texel_at(target, to),
                        extent,
                    )
                })
            }
            (Self::Texture(source), Self::Buffer(target)) => {
                parts([from; 2]).for_each(|(from, to, extent)| {
                    encoder.copy_texture_to_buffer(
                        texel_at(source, from),
                        lines(target, to),
                        extent,
                    )
                })
            }
            (Self::Texture(source), Self::Texture(target)) => {
                parts([from, to]).for_each(|(from, to, extent)| {
                    let (from, to) = (texel_at(source, from), texel_at(target, to));
                    encoder.copy_texture_to_texture(from, to, extent)
                })
            }
        }
    }
}

#[test]
fn rectangles_cover_each_texel_once_and_never_wrap() {
    let mut random = fastrand::Rng::with_seed(5);
    let edges = [0, 1, LINE_TEXELS - 1, LINE_TEXELS, LINE_TEXELS + 1, 3 * LINE_TEXELS];
    for _ in 0..400 {
        let [from, to, count] = [(); 3].map(|()| match random.bool() {
            true => edges[random.usize(..edges.len())],
            false => random.u64(..4 * LINE_TEXELS),
        });
        let mut texels = Vec::new();
        let offsets = [from, to].map(|texel| texel * TEXEL_BYTES);
        for (before, extent) in rectangles(offsets, count * TEXEL_BYTES) {
            let (first, width) = (before / TEXEL_BYTES, u64::from(extent.width));
            assert!([from, to].iter().all(|at| (at + first) % LINE_TEXELS + width <= LINE_TEXELS));
            let starts = (0..extent.height.into()).map(|line: u64| first + line * LINE_TEXELS);
            texels.extend(starts.flat_map(|start| start..start + width));
        }
        texels.sort_unstable();
        assert!(texels.into_iter().eq(0..count), "{from} {to} {count}");
    }
}
