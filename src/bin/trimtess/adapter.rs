//! A device for the commands that use one directly.

use trimtess::Error;

/// Opens the adapter that `--backend gpu` would take.
pub fn open(
    descriptor: impl FnOnce(&wgpu::Adapter) -> wgpu::DeviceDescriptor<'static>,
) -> Result<(wgpu::Device, wgpu::Queue), Error> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let power_preference =
        wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance);
    let wanted = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
    let adapter = pollster::block_on(instance.request_adapter(&wanted))
        .map_err(|cause| Error::NoAdapter { cause: cause.to_string() })?;
    pollster::block_on(adapter.request_device(&descriptor(&adapter)))
        .map_err(|cause| Error::NoAdapter { cause: cause.to_string() })
}
