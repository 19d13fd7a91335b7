//! Shortens lavapipe's cold start. It compiles each kernel at its first dispatch, on the one thread
//! of a device's queue. So a second device compiles the last ones into the driver's cache meanwhile.

use super::Recording;
use super::device::{self, checked};
use crate::encoding::constants::NONE;
use crate::encoding::records::Step;
use crate::passes::*;
use crate::{Error, Options};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// The kernels that are long to compile, from the end of the schedule to its middle.
const LATE_KERNELS: [&Kernel; 7] = [
    &STITCH_RINGS,
    &DICE_GRIDS,
    &FLIP_EDGES,
    &SWEEP_STRIPS,
    &WRITE_RINGS,
    &CHECK_INTERVALS,
    &MEASURE_SPANS,
];
/// A first dispatch that is quicker came from the cache, and so will the others.
const LEAST_COMPILE_TIME: Duration = Duration::from_millis(40);

/// Dropping it waits for its thread, since the driver must not be at work when the process ends.
pub(crate) struct Warming(Option<JoinHandle<Result<(), Error>>>);

impl Warming {
    /// A failure is not reported, since it only leaves the compiling to the first device.
    pub fn start(adapter: wgpu::Adapter, options: &Options) -> Option<Self> {
        let modes = schedule::modes_of(options, false);
        let info = adapter.get_info();
        let is_lavapipe = info.backend == wgpu::Backend::Vulkan && info.driver == "llvmpipe";
        let has_cache = std::env::var_os("MESA_SHADER_CACHE_DISABLE").is_none();
        let has_cores = std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
        let compile = move || pollster::block_on(compile_late_kernels(&adapter, modes));
        (is_lavapipe && has_cache && has_cores)
            .then(|| Self(std::thread::Builder::new().spawn(compile).ok()))
    }
}

impl Drop for Warming {
    fn drop(&mut self) {
        drop(self.0.take().map(JoinHandle::join));
    }
}

async fn compile_late_kernels(adapter: &wgpu::Adapter, modes: u32) -> Result<(), Error> {
    let (device, queue) = device::open(adapter).await?;
    let mut recording = checked(&device, || Recording::new(device.clone(), queue)).await?;
    for kernel in LATE_KERNELS {
        let submit = || {
            let mut encoder = device.create_command_encoder(&Default::default());
            // With no threads the driver would compile an empty kernel. This one finds empty tables.
            recording.dispatch(kernel, Step { count: 1, size: NONE, modes, ..Step::default() });
            recording.encode(&mut encoder, usize::MAX);
            let submitted = Instant::now();
            recording.queue.submit([encoder.finish()]);
            submitted
        };
        let submitted = checked(&device, submit).await?;
        device::wait(&device).await?;
        if submitted.elapsed() < LEAST_COMPILE_TIME {
            break;
        }
    }
    Ok(())
}
