//! The floor: a kernel that only evaluates the pot's patches, and writes a given number of vertices
//! and triangles.

use super::figures::{Figures, Path};
use super::gpu::Gpu;
use super::memory::peak_during;
use super::shapes::pot_patches;
use super::{Fallible, median_time};
use wgpu::BufferUsages;
use wgpu::util::DeviceExt;

const WORKGROUP_SIZE: u32 = 128;
const VERTEX_BYTES: u64 = 32;
const TRIANGLE_BYTES: u64 = 12;

pub struct Floor<'a> {
    gpu: &'a Gpu,
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
    /// The vertices, then the indices.
    outputs: [wgpu::Buffer; 2],
    staging: [wgpu::Buffer; 2],
    patches: usize,
    groups_per_patch: u32,
}

impl<'a> Floor<'a> {
    pub fn new(gpu: &'a Gpu, vertices: u64, triangles: u64) -> Fallible<Self> {
        let (device, patches) = (&gpu.device, pot_patches());
        let sizes = [VERTEX_BYTES * vertices, TRIANGLE_BYTES * triangles];
        let limit = device.limits().max_storage_buffer_binding_size;
        if sizes.iter().any(|size| !(1..=limit).contains(size)) {
            return Err(format!("the floor's {triangles} triangles do not fit one buffer").into());
        }
        let side = (vertices as f64 / patches.len() as f64).sqrt().ceil().max(2.0);
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some("floor"),
            layout: None,
            module: &device.create_shader_module(wgpu::include_wgsl!("floor.wgsl")),
            entry_point: None,
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &[("SIDE", side)],
                ..Default::default()
            },
            cache: None,
        });

        let padded = |&[x, y, z]: &[f64; 3]| [x, y, z, 1.0].map(|value| value as f32);
        let points: Vec<_> = patches.as_flattened().iter().map(padded).collect();
        let points = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(&points),
            usage: BufferUsages::UNIFORM,
        });
        let buffers = |usage| {
            let descriptor = |size| wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            };
            sizes.map(|size| device.create_buffer(&descriptor(size)))
        };
        let outputs = buffers(BufferUsages::STORAGE | BufferUsages::COPY_SRC);
        let staging = buffers(BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        let entries =
            [(0, &points), (1, &outputs[0]), (2, &outputs[1])].map(|(binding, buffer)| {
                wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() }
            });
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        });
        let groups_per_patch = ((side * side) as u32).div_ceil(WORKGROUP_SIZE);
        Ok(Self {
            gpu,
            pipeline,
            bindings,
            outputs,
            staging,
            patches: patches.len(),
            groups_per_patch,
        })
    }

    /// Runs the kernel. Unless the path is resident, returns the words of the vertices and indices.
    pub fn run(&self, path: Path) -> Fallible<Vec<Vec<u32>>> {
        let staging = if path == Path::Resident { &[][..] } else { &self.staging };
        self.gpu.run(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &self.bindings, &[]);
            pass.dispatch_workgroups(self.groups_per_patch, self.patches as u32, 1);
            drop(pass);
            for (output, copy) in self.outputs.iter().zip(staging) {
                encoder.copy_buffer_to_buffer(output, 0, copy, 0, None);
                // A failure to map shows when the range is asked for.
                encoder.map_buffer_on_submit(copy, wgpu::MapMode::Read, .., drop);
            }
        })?;
        let fetch = |copy: &wgpu::Buffer| {
            let view = copy.get_mapped_range(..)?;
            let words = bytemuck::try_cast_slice(&view).map(<[u32]>::to_vec);
            drop(view);
            copy.unmap();
            Ok(words.map_err(|error| error.to_string())?)
        };
        staging.iter().map(fetch).collect()
    }

    pub fn measure(&self, path: Path, runs: usize) -> Fallible<Figures> {
        let (first, peak_host_bytes) = peak_during(|| self.run(path).map(drop));
        first?;
        let bytes = self.outputs.iter().map(wgpu::Buffer::size).sum();
        Ok(Figures {
            scene: "floor".into(),
            path,
            faces: self.patches,
            triangles: self.outputs[1].size() / TRIANGLE_BYTES,
            time: median_time(runs, || self.run(path))?,
            dispatches: Some(1),
            mesh_bytes: Some(bytes),
            peak_host_bytes,
            peak_gpu_bytes: Some(if path == Path::Resident { bytes } else { 2 * bytes }),
            ..Figures::default()
        })
    }
}
