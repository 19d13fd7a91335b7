//! The renderer of `trimtess render` and of the viewer. It uses only the library's public API.

mod environment;
mod exhibit;
mod gpu;
mod orbit;
mod pipelines;
mod style;
pub mod subject;
pub mod targets;

pub use exhibit::Exhibit;
pub use gpu::Gpu;
pub use orbit::Orbit;
pub use style::{Mode, Style};

use glam::{DMat4, DVec3};
use subject::{Draw, Indices, Subject};
use targets::Targets;
use trimtess::Tolerance;
use wgpu::BindingResource::{Sampler, TextureView};

/// What `mesh.wgsl` knows of a picture.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Settings {
    clip_from_view: [f32; 16],
    view_from_anchor: [f32; 16],
    /// The tolerance is the first, plus the second times a point's w.
    tolerance: [f32; 2],
    radius: f32,
    lines: f32,
    picked: [u32; 3],
    gloss: f32,
    oversampling: f32,
    /// Its size at a w of 1.
    pixel: f32,
    has_edges: u32,
    padding: u32,
}

pub struct Renderer {
    /// The part, the placement and the face to highlight.
    picked: Option<[u32; 3]>,
    style: Style,
    /// For triangles, and for edges.
    mesh: [wgpu::RenderPipeline; 2],
    finish: wgpu::RenderPipeline,
    environment: wgpu::TextureView,
    sampler: wgpu::Sampler,
    pub targets: Targets,
}

impl Renderer {
    pub fn new(Gpu { device, queue, .. }: &Gpu, style: Style, size: [u32; 2]) -> Self {
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u: wgpu::AddressMode::Repeat,
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        Self {
            picked: None,
            style,
            mesh: pipelines::mesh(device, style.mode),
            finish: pipelines::finish(device),
            environment: environment::prefiltered(device, queue, style),
            sampler,
            targets: Targets::new(device, size),
        }
    }

    /// Draws into [`Targets::picture`] and waits for it. The error mode goes by `tolerance`.
    pub fn draw(
        &mut self,
        gpu: &Gpu,
        subject: &Subject,
        orbit: &Orbit,
        style: Style,
        tolerance: Tolerance,
    ) -> Result<(), String> {
        self.adapt(gpu, style, orbit.size);
        let has_edges = style.edges && subject.lines.is_some();
        let settings = Settings {
            picked: self.picked.unwrap_or([u32::MAX; 3]),
            has_edges: has_edges.into(),
            ..settings(orbit, subject.anchor, style, tolerance)
        };
        let settings = gpu.upload(&[settings])?;
        let faces = gpu.upload(&subject.face_table(style.mode == Mode::Error))?;
        let Targets { picture, samples, hits, depth, .. } = &self.targets;
        gpu.run(|encoder| {
            let mut pass = begin(encoder, &[samples, hits], Some(depth));
            let [vertices, tags, attributes, indices, leaves, placements] = subject.buffers;
            let lists = [Some(indices), subject.lines.filter(|_| has_edges)];
            for (kind, list) in lists.into_iter().flatten().enumerate() {
                let tables = [vertices, tags, attributes, list, leaves, placements];
                let tables = tables.into_iter().chain([faces.slice(..), settings.slice(..)]);
                let lighting = [TextureView(&self.environment), Sampler(&self.sampler)];
                bind(gpu, &mut pass, &self.mesh[kind], tables.map(binding).chain(lighting));
                subject.draws.iter().for_each(|draw| draw_placements(&mut pass, draw, kind));
            }
            drop(pass);
            let mut pass = begin(encoder, &[picture], None);
            let resources = [TextureView(samples), TextureView(hits), settings.as_entire_binding()];
            bind(gpu, &mut pass, &self.finish, resources);
            pass.draw(0..3, 0..1);
        })
    }

    fn adapt(&mut self, Gpu { device, queue, .. }: &Gpu, style: Style, size: [u32; 2]) {
        if style.mode != self.style.mode {
            self.mesh = pipelines::mesh(device, style.mode);
        }
        if (style.lines, style.gloss) != (self.style.lines, self.style.gloss) {
            self.environment = environment::prefiltered(device, queue, style);
        }
        if size != self.targets.size {
            self.targets = Targets::new(device, size);
        }
        self.style = style;
    }
}

fn binding(slice: wgpu::BufferSlice<'_>) -> wgpu::BindingResource<'_> {
    let (buffer, offset, size) = (slice.buffer(), slice.offset(), slice.size().try_into().ok());
    wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset, size })
}

fn settings(orbit: &Orbit, anchor: DVec3, style: Style, tolerance: Tolerance) -> Settings {
    let pixel = 2.0 * orbit.half_height / f64::from(orbit.size[1]);
    let tolerance = match tolerance {
        Tolerance::Pixels { pixels, .. } => [0.0, pixels * pixel],
        Tolerance::Absolute(distance) => [distance, 0.0],
        _ => [f64::MAX; 2],
    };
    let view_from_anchor = orbit.view_from_model() * DMat4::from_translation(anchor);
    Settings {
        clip_from_view: orbit.clip_from_view().as_mat4().to_cols_array(),
        view_from_anchor: view_from_anchor.as_mat4().to_cols_array(),
        tolerance: tolerance.map(|term| term as f32),
        radius: orbit.radius as f32,
        lines: style.lines as f32,
        gloss: style.gloss,
        oversampling: targets::oversampling(orbit.size) as f32,
        pixel: pixel as f32,
        ..bytemuck::Zeroable::zeroed()
    }
}

/// A pass that starts with all its targets at zero.
fn begin<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    colours: &[&wgpu::TextureView],
    depth: Option<&wgpu::TextureView>,
) -> wgpu::RenderPass<'a> {
    let (depth_slice, resolve_target, ops) = (None, None, Default::default());
    let colour =
        |&view| Some(wgpu::RenderPassColorAttachment { view, depth_slice, resolve_target, ops });
    let depth = depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: Some(Default::default()),
        stencil_ops: None,
    });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &colours.iter().map(colour).collect::<Vec<_>>(),
        depth_stencil_attachment: depth,
        ..Default::default()
    })
}

fn bind<'a>(
    gpu: &Gpu,
    pass: &mut wgpu::RenderPass,
    pipeline: &wgpu::RenderPipeline,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) {
    let entry = |(resource, binding)| wgpu::BindGroupEntry { binding, resource };
    let entries: Vec<_> = resources.into_iter().zip(0..).map(entry).collect();
    let layout = &pipeline.get_bind_group_layout(0);
    let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, &gpu.device.create_bind_group(&descriptor), &[]);
}

/// The shader fetches the indices itself, to know its triangle. A scene's indexed draws serve for
/// that as they are, because their base vertex is 0.
fn draw_placements(pass: &mut wgpu::RenderPass, draw: &Draw, kind: usize) {
    pass.set_vertex_buffer(0, draw.instances);
    match &draw.indices {
        Indices::Known(range, instances) => pass.draw(range.clone(), 0..*instances),
        Indices::Indirect(both) => pass.draw_indirect(both[kind].buffer(), both[kind].offset()),
    }
}
