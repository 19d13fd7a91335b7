//! Meshes and draws a scene in one command buffer a frame, as an engine does, and prints the last
//! frame as text.

use std::error::Error;
use trimtess::wgpu::{self, util::DeviceExt};
use trimtess::{Camera, Face, FaceSurface, Frame, Model, Options, Scene, SceneBuffers};

const SIZE: [u32; 2] = [64, 24];
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
const SHADER: &str = "
    @group(0) @binding(0) var<uniform> clip_from_mesh: mat4x4f;
    struct Corner { @builtin(position) clip: vec4f, @location(0) normal: vec3f }

    @vertex fn place(@location(0) position: vec4f, @location(1) normal: vec4f) -> Corner {
        return Corner(clip_from_mesh * vec4(position.xyz, 1.0), normal.xyz);
    }
    @fragment fn shade(corner: Corner) -> @location(0) vec4f {
        return vec4(0.55 + 0.44 * dot(normalize(corner.normal), vec3(-0.48, 0.64, 0.6)));
    }";

fn main() -> Result<(), Box<dyn Error>> {
    let instance = wgpu::Instance::default();
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    let mut scene = Scene::new(&device, &queue);
    let ring = Face::new(FaceSurface::torus(&Frame::default(), 0.6, 0.3)?);
    let part = scene.add_model(Model::from_faces([ring]))[0];

    // A view from above. The vertices are measured from the part's origin.
    let clip_from_model = glam::DMat4::from_translation([0.0, 0.0, 0.5].into())
        * glam::DMat4::from_scale([0.75, 1.0, -0.5].into());
    let clip_from_mesh =
        clip_from_model * glam::DMat4::from_translation(scene.origin(part)?.into());
    let camera = Camera::new(clip_from_model.to_cols_array_2d(), SIZE, 0.0);
    let options = Options::default().with_pixel_tolerance(0.25, camera);

    let (pipeline, bindings) = material(&device, clip_from_mesh.as_mat4());
    let target = target(&device);
    let view = &target.create_view(&Default::default());
    let (depth_slice, resolve_target, ops) = (None, None, Default::default());
    let colour = [Some(wgpu::RenderPassColorAttachment { view, depth_slice, resolve_target, ops })];

    while !scene.status().is_settled {
        let mut encoder = device.create_command_encoder(&Default::default());
        scene.encode(&mut encoder, &options)?;
        if let Some(buffers) = scene.buffers() {
            let frame =
                wgpu::RenderPassDescriptor { color_attachments: &colour, ..Default::default() };
            let mut pass = encoder.begin_render_pass(&frame);
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            buffers.bind(&mut pass);
            buffers.draw(&mut pass, part);
        }
        queue.submit([encoder.finish()]);
        // An engine presents its frame here instead.
        device.poll(wgpu::PollType::wait_indefinitely())?;
    }
    println!("{} triangles", scene.status().held_triangles);
    print(&device, &queue, &target)
}

fn material(device: &wgpu::Device, matrix: glam::Mat4) -> (wgpu::RenderPipeline, wgpu::BindGroup) {
    let source = wgpu::ShaderSource::Wgsl(SHADER.into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(SceneBuffers::VERTEX_LAYOUT)],
        },
        primitive: wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() },
        depth_stencil: None,
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(FORMAT.into())],
        }),
        multiview_mask: None,
        cache: None,
    });
    let uniform = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents: bytemuck::bytes_of(&matrix),
        usage: wgpu::BufferUsages::UNIFORM,
    });
    let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry { binding: 0, resource: uniform.as_entire_binding() }],
    });
    (pipeline, bindings)
}

fn target(device: &wgpu::Device) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: SIZE[0], height: SIZE[1], depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    })
}

fn print(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    target: &wgpu::Texture,
) -> Result<(), Box<dyn Error>> {
    let row = 4 * SIZE[0];
    let buffer = &device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (row * SIZE[1]).into(),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row), ..Default::default() };
    let mut encoder = device.create_command_encoder(&Default::default());
    let copy = wgpu::TexelCopyBufferInfo { buffer, layout };
    encoder.copy_texture_to_buffer(target.as_image_copy(), copy, target.size());
    encoder.map_buffer_on_submit(buffer, wgpu::MapMode::Read, .., drop);
    queue.submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    for line in buffer.get_mapped_range(..)?.chunks(row as usize) {
        let shade = |pixel: &[u8]| char::from(b" .:-=+*#%@"[usize::from(pixel[0]) / 26]);
        println!("{}", line.chunks(4).map(shade).collect::<String>());
    }
    Ok(())
}
