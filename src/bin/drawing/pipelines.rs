//! The render pipelines: triangles and edges into samples, and samples into the picture.

use super::{Mode, targets};
use trimtess::ViewBuffers;
use wgpu::{BindingType, BufferBindingType, ColorWrites, PrimitiveTopology, ShaderStages};

const FINISH_SOURCE: &str = concat!(include_str!("settings.wgsl"), include_str!("finish.wgsl"));
const MESH_SOURCE: &str =
    concat!(include_str!("settings.wgsl"), include_str!("surface.wgsl"), include_str!("mesh.wgsl"));

/// That of the triangles, and that of the edges. The mode is compiled in, so that no mode pays for
/// another's work.
pub fn mesh(device: &wgpu::Device, mode: Mode) -> [wgpu::RenderPipeline; 2] {
    let module = compile(device, &[ViewBuffers::PLACEMENT_WGSL, MESH_SOURCE].concat());
    let constants = [("MODE", f64::from(mode as u32))];
    let options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        bind_group_layouts: &[Some(&mesh_bindings(device))],
        ..Default::default()
    });
    let buffers = [Some(ViewBuffers::INSTANCE_LAYOUT)];
    [
        (["place", "shade"], PrimitiveTopology::TriangleList, ColorWrites::ALL),
        (["place_edge", "shade_edge"], PrimitiveTopology::LineList, ColorWrites::empty()),
    ]
    .map(|(entry_points, topology, write_mask)| {
        let hits = wgpu::ColorTargetState { write_mask, ..targets::HITS.into() };
        let formats = [Some(targets::COLOUR.into()), Some(hits)];
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            layout: Some(&layout),
            primitive: wgpu::PrimitiveState { topology, ..Default::default() },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: targets::DEPTH,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Greater),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            ..describe(&module, entry_points, options.clone(), &buffers, &formats)
        })
    })
}

pub fn finish(device: &wgpu::Device) -> wgpu::RenderPipeline {
    let module = compile(device, FINISH_SOURCE);
    let formats = [Some(targets::COLOUR.into())];
    let descriptor = describe(&module, ["cover", "finish"], Default::default(), &[], &formats);
    device.create_render_pipeline(&descriptor)
}

fn compile(device: &wgpu::Device, source: &str) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(source.into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
}

fn describe<'a>(
    module: &'a wgpu::ShaderModule,
    [vertex, fragment]: [&'a str; 2],
    options: wgpu::PipelineCompilationOptions<'a>,
    buffers: &'a [Option<wgpu::VertexBufferLayout<'a>>],
    targets: &'a [Option<wgpu::ColorTargetState>],
) -> wgpu::RenderPipelineDescriptor<'a> {
    let (entry_point, compilation_options) = (Some(vertex), options.clone());
    wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState { module, entry_point, compilation_options, buffers },
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options: options,
            targets,
        }),
        multiview_mask: None,
        cache: None,
    }
}

fn mesh_bindings(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    let environment = BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: true },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let others = [environment, BindingType::Sampler(wgpu::SamplerBindingType::Filtering)];
    let tables = [buffer(BufferBindingType::Storage { read_only: true }); 8];
    let visibility = ShaderStages::VERTEX_FRAGMENT;
    let entry = |(ty, binding)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = tables.into_iter().chain(others).zip(0..).map(entry).collect();
    let descriptor = wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries };
    device.create_bind_group_layout(&descriptor)
}
