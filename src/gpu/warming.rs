//! Shortens the wait for the first mesh. lavapipe compiles each kernel at its first dispatch, on the
//! one thread of a device's queue. So a second device compiles the last ones into the driver's cache
//! meanwhile.

use super::Recording;
use super::chains::program_of;
use super::device::{self, checked};
use super::dialect::is_lavapipe;
use crate::Error;
use crate::encoding::constants::NONE;
use crate::encoding::records::Step;
use crate::passes::*;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// The kernels that every mesh needs, in their order.
pub(crate) const COMMON_KERNELS: [&Kernel; 23] = [
    &COUNT_TILES,
    &FIND_TURNS,
    &COUNT_PIECES,
    &BOUND_TILES,
    &WRITE_ROOTS,
    &PLAN_NODES,
    &CUT_PIECES,
    &SCATTER_NODES,
    &SCATTER_PIECES,
    &LINK_MARKS,
    &COUNT_SPANS,
    &TALLY,
    &SORT_MARKS,
    &TRACE_RUNS,
    &MEASURE_SPANS,
    &CHECK_INTERVALS,
    &COUNT_RUNS,
    &COUNT_LEAVES,
    &WRITE_RINGS,
    &SWEEP_STRIPS,
    &FLIP_EDGES,
    &DICE_GRIDS,
    &STITCH_RINGS,
];
/// The second device takes those from this place on. They are about half of the work.
const FIRST_LATE: usize = 9;
/// A first dispatch that is quicker came from the cache, and so will the others.
const LEAST_COMPILE_TIME: Duration = Duration::from_millis(40);

/// Dropping it waits for its thread, since the driver must not be at work when the process ends.
pub(crate) struct Warming(Option<JoinHandle<Result<(), Error>>>);

impl Warming {
    /// Whether the first device should wait before this kernel, lest both compile it.
    pub fn covers(kernel: &Kernel) -> bool {
        COMMON_KERNELS[FIRST_LATE..].iter().any(|late| late.name == kernel.name && late.grain > 0)
    }

    /// A failure is not reported, since it only leaves the compiling to the first device.
    pub fn start(adapter: wgpu::Adapter, modes: u32) -> Option<Self> {
        let is_lavapipe = is_lavapipe(&adapter.get_info());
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
    recording.allow_chains();
    let mut late = COMMON_KERNELS[FIRST_LATE..].to_vec();
    late.dedup_by_key(|kernel| program_of(kernel, recording.chaining).name());
    for (index, kernel) in late.into_iter().enumerate() {
        let submit = || {
            let mut encoder = device.create_command_encoder(&Default::default());
            // With no threads the driver would compile an empty kernel. This one finds empty tables.
            recording.dispatch(
                kernel,
                Step { count: 1, size: NONE, stage: NONE, modes, ..Step::default() },
            );
            recording.encode(&mut encoder, usize::MAX);
            let submitted = Instant::now();
            recording.queue.submit([encoder.finish()]);
            submitted
        };
        let submitted = checked(&device, submit).await?;
        device::wait(&device).await?;
        if index == 0 && submitted.elapsed() < LEAST_COMPILE_TIME {
            break;
        }
    }
    Ok(())
}
