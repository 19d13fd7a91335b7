//! A device whose errors are kept instead of ending the program.

use std::sync::{Arc, mpsc};
use wgpu::util::DeviceExt;

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    errors: mpsc::Receiver<String>,
}

impl Gpu {
    /// Asks for no features, and for buffers as large as the adapter has.
    pub fn descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        let wgpu::Limits { max_buffer_size, max_storage_buffer_binding_size, .. } =
            adapter.limits();
        let required_limits =
            wgpu::Limits { max_buffer_size, max_storage_buffer_binding_size, ..Default::default() };
        wgpu::DeviceDescriptor { required_limits, ..Default::default() }
    }

    pub fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let (sender, errors) = mpsc::sync_channel(1);
        // Later errors follow from the first.
        device.on_uncaptured_error(Arc::new(move |error| drop(sender.try_send(error.to_string()))));
        Self { device, queue, errors }
    }

    /// Records commands, runs them and waits for them.
    pub fn run<T>(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> Result<T, String> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let value = record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        self.wait().map(|()| value)
    }

    fn wait(&self) -> Result<(), String> {
        let polled = self.device.poll(wgpu::PollType::wait_indefinitely());
        let error = self.errors.try_recv().ok().or(polled.err().map(|error| error.to_string()));
        error.map_or(Ok(()), |error| Err(format!("the GPU failed: {error}")))
    }

    /// A buffer that shaders read, with room for a record even if there is no data.
    pub fn upload<T: bytemuck::Pod>(&self, data: &[T]) -> Result<wgpu::Buffer, String> {
        let limit = self.device.limits().max_storage_buffer_binding_size;
        if size_of_val(data) as u64 > limit {
            let mebibytes = limit >> 20;
            return Err(format!("it is too large to draw with buffers of {mebibytes} MiB"));
        }
        let contents = if data.is_empty() { &[0; 128] } else { bytemuck::cast_slice(data) };
        let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::VERTEX;
        let descriptor = wgpu::util::BufferInitDescriptor { label: None, contents, usage };
        Ok(self.device.create_buffer_init(&descriptor))
    }

    /// The bytes of a rectangle of texels, in rows from the top.
    pub fn read(
        &self,
        view: &wgpu::TextureView,
        [x, y]: [u32; 2],
        [width, height]: [u32; 2],
    ) -> Result<Vec<u8>, String> {
        let texture = view.texture();
        let row = width * texture.format().block_copy_size(None).unwrap_or_default();
        let stride = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(stride) * u64::from(height),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let origin = wgpu::Origin3d { x, y, z: 0 };
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
        self.run(|encoder| {
            encoder.copy_texture_to_buffer(
                wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
                wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            );
            // A failure shows when the range is asked for.
            encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., drop);
        })?;
        let bytes = buffer.get_mapped_range(..).map_err(|error| error.to_string())?;
        Ok(bytes.chunks(stride as usize).flat_map(|line| &line[..row as usize]).copied().collect())
    }
}
