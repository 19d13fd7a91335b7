//! Draws one mesh so that it fills a canvas.

use glam::{DVec3, Mat4, Vec3};
use trimtess::FlatMesh;
use trimtess::wgpu::{self, BufferUsages, util::DeviceExt};
use wasm_bindgen::JsError;

const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

pub struct Painter {
    device: wgpu::Device,
    queue: wgpu::Queue,
    surface: wgpu::Surface<'static>,
    depth: wgpu::TextureView,
    pipeline: wgpu::RenderPipeline,
    view_from_mesh: wgpu::Buffer,
    bindings: wgpu::BindGroup,
    /// Vertices and indices.
    shown: Option<[wgpu::Buffer; 2]>,
}

impl Painter {
    /// The canvas is square.
    pub fn new(
        device: wgpu::Device,
        queue: wgpu::Queue,
        surface: wgpu::Surface<'static>,
        configuration: &wgpu::SurfaceConfiguration,
    ) -> Self {
        surface.configure(&device, configuration);
        let &wgpu::SurfaceConfiguration { width, height, format, .. } = configuration;
        let depth = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: DEPTH,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        });
        let pipeline = pipeline(&device, format);
        let view_from_mesh = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::bytes_of(&Mat4::IDENTITY),
            usage: BufferUsages::UNIFORM | BufferUsages::COPY_DST,
        });
        let resource = view_from_mesh.as_entire_binding();
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource }],
        });
        let depth = depth.create_view(&Default::default());
        Self { device, queue, surface, depth, pipeline, view_from_mesh, bindings, shown: None }
    }

    /// Uploads a mesh, scaled into the unit ball.
    pub fn show(&mut self, mesh: &FlatMesh) -> Result<(), JsError> {
        let points = || mesh.positions.iter().copied().map(DVec3::from);
        let low = points().fold(DVec3::INFINITY, DVec3::min);
        let high = points().fold(DVec3::NEG_INFINITY, DVec3::max);
        let (centre, radius) = (low.midpoint(high), low.distance(high) / 2.0);
        let vertex = |(point, &normal): (DVec3, _)| {
            [((point - centre) / radius).as_vec3(), Vec3::from_array(normal)]
        };
        let vertices: Vec<[Vec3; 2]> = points().zip(&mesh.normals).map(vertex).collect();
        let upload = |contents: &[u8], usage| {
            if contents.len() as u64 > self.device.limits().max_buffer_size {
                return Err(JsError::new("the mesh is too large to draw"));
            }
            let descriptor = wgpu::util::BufferInitDescriptor { label: None, contents, usage };
            Ok(self.device.create_buffer_init(&descriptor))
        };
        let buffers = [
            upload(bytemuck::cast_slice(&vertices), BufferUsages::VERTEX)?,
            upload(bytemuck::cast_slice(&mesh.triangles), BufferUsages::INDEX)?,
        ];
        self.shown = (!mesh.triangles.is_empty()).then_some(buffers);
        Ok(())
    }

    pub fn draw(&self, azimuth: f32, elevation: f32) -> Result<(), JsError> {
        use wgpu::CurrentSurfaceTexture::{Suboptimal, Success};
        let (Success(frame) | Suboptimal(frame)) = self.surface.get_current_texture() else {
            return Err(JsError::new("the canvas was lost"));
        };
        let turn = Mat4::from_rotation_x(elevation - std::f32::consts::FRAC_PI_2)
            * Mat4::from_rotation_z(-azimuth);
        self.queue.write_buffer(&self.view_from_mesh, 0, bytemuck::bytes_of(&turn));

        let mut encoder = self.device.create_command_encoder(&Default::default());
        let store = wgpu::StoreOp::Store;
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &frame.texture.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::WHITE), store },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        if let Some([vertices, indices]) = &self.shown {
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &self.bindings, &[]);
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..(indices.size() / 4) as u32, 0, 0..1);
        }
        drop(pass);
        self.queue.submit([encoder.finish()]);
        self.queue.present(frame);
        Ok(())
    }
}

fn pipeline(device: &wgpu::Device, format: wgpu::TextureFormat) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::include_wgsl!("painter.wgsl"));
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(wgpu::VertexBufferLayout {
                array_stride: size_of::<[Vec3; 2]>() as u64,
                step_mode: wgpu::VertexStepMode::Vertex,
                attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3],
            })],
        },
        primitive: Default::default(),
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Less),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(format.into())],
        }),
        multiview_mask: None,
        cache: None,
    })
}
