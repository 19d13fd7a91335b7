//! Runs each kernel and its twin on the same tables, and compares all that they leave behind.

mod comparison;
mod lockstep;
mod models;
mod report;
#[cfg(test)]
mod scan;
mod scene_trials;
#[cfg(test)]
mod shaders;
#[cfg(test)]
mod strips;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod translations;
mod trials;

pub use report::{KernelParity, Parity};

use crate::Error;
use crate::gpu::{DeviceOptions, Gpu, block_on};
use lockstep::Lockstep;

/// Tries a driver: runs every shader beside its Rust twin on built-in faces and compares their
/// results after each dispatch, then verifies a mesh that the shaders made alone.
///
/// It compiles every pipeline and blocks until it is done, so it does not run in a browser. An
/// `Err` means that the device failed, and a result that differs is in the [`Parity`].
///
/// ```no_run
/// # fn try_driver(device: &trimtess::wgpu::Device, queue: &trimtess::wgpu::Queue)
/// # -> Result<(), trimtess::Error> {
/// let parity = trimtess::check_parity(device, queue)?;
/// for kernel in parity.kernels.iter().filter(|kernel| !kernel.agrees()) {
///     eprintln!("{kernel}");
/// }
/// assert!(parity.holds());
/// # Ok(())
/// # }
/// ```
pub fn check_parity(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Parity, Error> {
    check_parity_with(device, queue, DeviceOptions::default())
}

/// As [`check_parity`], with a choice of shaders or a pipeline cache.
pub fn check_parity_with(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    options: impl Into<DeviceOptions>,
) -> Result<Parity, Error> {
    let mut gpu = block_on(Gpu::new(device.clone(), queue.clone(), &options.into()))??;
    let model = models::assortment().map_err(Error::internal)?;
    let mut kernels = KernelParity::of_all_kernels();
    Lockstep::compare(&mut gpu, &mut kernels, trials::scan)?;
    Lockstep::compare(&mut gpu, &mut kernels, async |both| trials::mesh(both, &model).await)?;
    Lockstep::compare(&mut gpu, &mut kernels, trials::outgrow)?;
    Lockstep::compare(&mut gpu, &mut kernels, async |both| {
        scene_trials::frames(both, &model).await
    })?;
    #[cfg(feature = "fusion")]
    Lockstep::compare(&mut gpu, &mut kernels, trials::intersect)?;
    let mesh_faults = block_on(trials::faults_of_a_mesh(&mut gpu, &model))??;
    Ok(Parity { kernels, mesh_faults })
}
