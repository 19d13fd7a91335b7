//! The textures that a picture is drawn into.

use wgpu::{TextureFormat, TextureUsages};

pub const COLOUR: TextureFormat = TextureFormat::Rgba8Unorm;
pub const HITS: TextureFormat = TextureFormat::Rgba32Uint;
pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;
/// Larger pictures get one sample a pixel, not four.
const LARGEST_OVERSAMPLED_SIDE: u32 = 2048;

pub struct Targets {
    pub size: [u32; 2],
    /// In sRGB, outlined and scaled down.
    pub picture: wgpu::TextureView,
    pub samples: wgpu::TextureView,
    /// For each sample: the face id, the placement's index plus 1 or else 0, then u and v.
    pub hits: wgpu::TextureView,
    pub depth: wgpu::TextureView,
}

impl Targets {
    pub fn new(device: &wgpu::Device, size: [u32; 2]) -> Self {
        let view = |size, format, usage| {
            let descriptor = describe(size, format, usage | TextureUsages::RENDER_ATTACHMENT);
            device.create_texture(&descriptor).create_view(&Default::default())
        };
        let fine = size.map(|side| side * oversampling(size));
        let readable = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC;
        Self {
            size,
            picture: view(size, COLOUR, readable),
            samples: view(fine, COLOUR, readable),
            hits: view(fine, HITS, readable),
            depth: view(fine, DEPTH, TextureUsages::empty()),
        }
    }
}

/// The samples along each side of a pixel.
pub fn oversampling(size: [u32; 2]) -> u32 {
    if size[0].max(size[1]) <= LARGEST_OVERSAMPLED_SIDE { 2 } else { 1 }
}

pub fn describe(
    [width, height]: [u32; 2],
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}
