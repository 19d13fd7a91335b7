//! The pipelines of the kernels, all with the same bindings. Each is compiled when first needed.

use super::source::{ARENAS, modes_named_by, module_source};
use crate::encoding::tables::Arena;
use crate::passes::Kernel;
use std::collections::HashMap;
use wgpu::BufferBindingType::{Storage, Uniform};

/// The bytes of each dispatch's two uniforms. They are multiples of every device's alignment.
pub(super) const UNIFORM_SIZES: [u64; 2] = [256, 512];

#[derive(Debug)]
pub(super) struct Pipelines {
    /// The arenas, then the uniforms, which alone are bound again for each dispatch.
    bindings: [wgpu::BindGroupLayout; 2],
    layout: wgpu::PipelineLayout,
    /// By pass: its module, and the modes that make a difference to it.
    modules: HashMap<&'static str, (wgpu::ShaderModule, u32)>,
    by_kernel: HashMap<(&'static str, u32), wgpu::ComputePipeline>,
    pub is_software: bool,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        let storage = ARENAS.map(|arena| Storage { read_only: arena == Arena::Model });
        let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer {
                ty,
                has_dynamic_offset: ty == Uniform,
                min_binding_size: None,
            },
            count: None,
        };
        let label = Some("trimtess");
        let bindings = [&storage[..], &[Uniform; 2]].map(|types| {
            let entries: Vec<_> = (0..).zip(types.iter().copied()).map(entry).collect();
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label,
                entries: &entries,
            })
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &bindings.each_ref().map(Some),
            immediate_size: 0,
        });
        let is_software = device.adapter_info().device_type == wgpu::DeviceType::Cpu;
        Self { bindings, layout, modules: HashMap::new(), by_kernel: HashMap::new(), is_software }
    }

    pub fn of(
        &mut self,
        device: &wgpu::Device,
        kernel: &Kernel,
        modes: u32,
    ) -> &wgpu::ComputePipeline {
        let (module, relevant) = self.modules.entry(kernel.pass).or_insert_with(|| {
            let source = wgpu::ShaderSource::Wgsl(module_source(kernel, self.is_software).into());
            let descriptor = wgpu::ShaderModuleDescriptor { label: Some(kernel.pass), source };
            (device.create_shader_module(descriptor), modes_named_by(kernel))
        });
        let modes = modes & *relevant;
        self.by_kernel.entry((kernel.name, modes)).or_insert_with(|| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(kernel.name),
                layout: Some(&self.layout),
                module,
                entry_point: Some(&format!("run_{}", kernel.name)),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &[("MODES", modes.into())],
                    // The tally writes its workgroup memory before it reads it.
                    zero_initialize_workgroup_memory: false,
                },
                cache: None,
            })
        })
    }

    pub fn bind(
        &self,
        device: &wgpu::Device,
        uniforms: &wgpu::Buffer,
        arenas: &[wgpu::Buffer],
    ) -> [wgpu::BindGroup; 2] {
        let window = |size| wgpu::BufferBinding {
            buffer: uniforms,
            offset: 0,
            size: wgpu::BufferSize::new(size),
        };
        let arenas: Vec<_> = arenas.iter().map(wgpu::Buffer::as_entire_buffer_binding).collect();
        let entry = |(binding, resource)| wgpu::BindGroupEntry {
            binding,
            resource: wgpu::BindingResource::Buffer(resource),
        };
        [(0, arenas), (1, UNIFORM_SIZES.map(window).to_vec())].map(|(group, resources)| {
            let entries: Vec<_> = (0..).zip(resources).map(entry).collect();
            device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: Some("trimtess"),
                layout: &self.bindings[group],
                entries: &entries,
            })
        })
    }
}
