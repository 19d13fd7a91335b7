//! The device that is measured.

use super::Fallible;
use trimtess::{Options, Scene, SceneStatus, Shaders, Tessellator};

/// A scene that is not settled after this many frames never will be.
const MAX_FRAMES: usize = 4096;

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub shaders: Shaders,
}

impl Gpu {
    /// Default limits and the features that a `Tessellator` would ask for, and timestamp queries if
    /// the adapter has them.
    pub fn descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        let timestamps = adapter.features() & wgpu::Features::TIMESTAMP_QUERY;
        let required_features = trimtess::helpful_features(adapter) | timestamps;
        wgpu::DeviceDescriptor { required_features, ..Default::default() }
    }

    pub fn new((device, queue): (wgpu::Device, wgpu::Queue)) -> Self {
        Self { device, queue, shaders: Shaders::ForAdapter }
    }

    pub fn name(&self) -> String {
        let info = self.device.adapter_info();
        format!("{}, {}, {} {}", info.name, info.backend, info.driver, info.driver_info)
    }

    pub fn has_timestamps(&self) -> bool {
        self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    pub fn tessellator(&self) -> Fallible<Tessellator> {
        let (device, queue) = (self.device.clone(), self.queue.clone());
        Ok(pollster::block_on(Tessellator::on_device_with(device, queue, self.shaders))?)
    }

    /// Submits what `record` records, and waits for it.
    pub fn run<T>(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> Fallible<T> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let result = record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        Ok(result)
    }

    /// Runs frames until the scene's buffers hold what was asked for.
    pub fn settle(&self, scene: &mut Scene, options: &Options) -> Fallible<SceneStatus> {
        for _ in 0..MAX_FRAMES {
            self.run(|encoder| scene.encode(encoder, options))??;
            let status = scene.status();
            if status.is_settled {
                return Ok(status);
            }
        }
        Err(format!("the scene has not settled after {MAX_FRAMES} frames").into())
    }
}
