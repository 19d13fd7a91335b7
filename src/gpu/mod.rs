//! Runs the passes' shaders on a wgpu device.

mod accessors;
mod arenas;
mod device;
mod device_options;
mod dialect;
mod launch;
mod lavapipe;
mod layout;
mod pipelines;
mod precompiling;
mod prefix_sum;
mod recording;
mod residents;
mod source;
mod staging;
mod stamp;
mod stopwatch;
mod store;
#[cfg(test)]
mod tests;
mod waiting;

pub(crate) use arenas::bytes_of;
#[cfg(test)]
pub(crate) use device::test_device;
pub(crate) use device::{block_on, checked_now, loss_of, open, request_adapter};
pub use device_options::{DeviceOptions, Shaders};
pub use dialect::helpful_features;
pub(crate) use layout::Layout;
pub(crate) use precompiling::COMMON_KERNELS;
pub use prefix_sum::PrefixSum;
pub(crate) use recording::Recording;
pub use source::{ShaderSource, shader_sources};
pub(crate) use stamp::Stamp;
pub(crate) use store::{Store, create_buffer};

use crate::encoding::Batch;
use crate::encoding::records::Step;
use crate::encoding::tables::Table;
use crate::job::{Job, Listener};
use crate::passes::Kernel;
use crate::passes::schedule::{Executor, Room, Sizing, Stop, modes_of};
use crate::timing::PassTimes;
use crate::{Error, Mesh};
use device::checked;
use launch::Dispatch;
use lavapipe::bundles::Bundling;
use lavapipe::warming;
use residents::Residents;
use staging::Staging;
use std::borrow::Cow;
use stopwatch::Stopwatch;

/// With less for its tables, the room for levels to come would be missed elsewhere.
const REPEATING_MEMORY: u64 = 1 << 24;

/// An executor that submits its work, and waits, whenever the schedule needs a result.
pub(crate) struct Gpu {
    recording: Recording,
    staging: Staging,
    residents: Residents,
    /// A software adapter reads each stage's sizes instead, since its idle threads take time.
    room: Option<Room>,
    /// Whether a failed or dropped run may have left the buffers unlike their plan.
    in_flight: bool,
    /// That of the next batch.
    bundling: Bundling,
    /// Those of a job whose pipelines may not have been made yet.
    modes: Option<u32>,
    /// That of a device which the crate opened itself, until the first mesh.
    pub fresh_adapter: Option<wgpu::Adapter>,
    /// Whether waiting for the device may hold up the calling thread.
    pub blocking: bool,
    times: PassTimes,
    /// The largest size that all buffers together have had.
    pub peak_bytes: u64,
}

impl Gpu {
    pub async fn new(
        device: wgpu::Device,
        queue: wgpu::Queue,
        options: &DeviceOptions,
    ) -> Result<Self, Error> {
        let create = || {
            let mut recording = Recording::new(device.clone(), queue, options);
            recording.allow_bundles();
            recording
        };
        let recording = checked(&device, create).await?;
        Ok(Self {
            bundling: recording.bundling,
            room: (!recording.dialect().is_software).then(Room::default),
            recording,
            staging: Staging::default(),
            residents: Residents::default(),
            in_flight: false,
            fresh_adapter: None,
            modes: None,
            blocking: true,
            times: PassTimes::default(),
            peak_bytes: 0,
        })
    }

    /// The tables get a quarter: as much again goes to reading them back, and the rest to the old
    /// buffers of those that grow within one submission.
    pub fn set_memory_limit(&mut self, bytes: u64) {
        (self.recording.arenas.total_limit, self.in_flight) = (bytes / 4, true);
    }

    /// Runs a job, and gets its compiling under way first.
    pub async fn run_job(&mut self, job: Job<'_>, progress: Listener<'_>) -> Result<Mesh, Error> {
        let modes = *self.modes.insert(modes_of(job.options, false, self.room.is_some()));
        let adapter = self.fresh_adapter.take().filter(|_| self.blocking);
        if let Some(adapter) = adapter.filter(warming::can_help) {
            warming::warm(&mut self.recording, &adapter, modes)?;
        }
        job.run(self, progress).await
    }

    pub fn stamp(&self) -> Stamp {
        self.recording.stamp()
    }

    pub fn adapter_name(&self) -> String {
        self.recording.device.adapter_info().name
    }

    /// Submits the first `count` commands, then stages some tables and any timestamps.
    async fn submit(&mut self, count: usize, reads: &[(Table, u32)]) -> Result<(), Error> {
        let device = self.recording.device.clone();
        let record = || {
            let mut encoder = device.create_command_encoder(&Default::default());
            self.recording.encode(&mut encoder, count);
            let source = |&(table, count): &(Table, u32)| {
                let (store, range) = self.recording.place_of(table);
                (store, range.start..range.start + bytes_of(table, count))
            };
            let stopwatch = self.recording.stopwatch.as_ref();
            let stamps = stopwatch.map(|stopwatch| Store::Buffer(stopwatch.resolved.clone()));
            let stamps = stamps.as_ref().map(|store| (store, 0..store.size()));
            let sources: Vec<_> = reads.iter().map(source).chain(stamps).collect();
            self.staging.request(&device, &mut encoder, &sources);
            self.recording.queue.submit([encoder.finish()]);
            // A software adapter does most of its compiling at a kernel's first dispatch, on one
            // core. The rest is done meanwhile.
            if let Some(modes) = self.modes.take() {
                self.recording.compile(&COMMON_KERNELS, modes);
            }
            let staged = self.staging.held_bytes() + self.residents.held_bytes();
            let retired = std::mem::take(&mut self.recording.retired_bytes);
            self.peak_bytes = self.peak_bytes.max(self.recording.held_bytes() + retired + staged);
        };
        checked(&device, record).await
    }

    /// Waits for each dispatch in turn, to time it: by the device's clock if it has one.
    async fn submit_one_by_one(&mut self) -> Result<(), Error> {
        let Recording { device, queue, .. } = &self.recording;
        let stopwatch = checked(device, || Stopwatch::new(device, queue)).await?;
        while let Some(command) = self.recording.commands.first() {
            let (pass, name, stopwatch) = match command.as_dispatch() {
                Some(Dispatch { kernel, .. }) => (kernel.pass, kernel.name, stopwatch.clone()),
                None => ("host", "allocate", None),
            };
            let started = self.times.start();
            self.recording.stopwatch = stopwatch;
            let submitted = self.submit(1, &[]).await;
            let stopwatch = self.recording.stopwatch.take();
            submitted?;
            if let Some(stopwatch) = stopwatch {
                let elapsed = |words: Vec<Cow<'_, [u32]>>| stopwatch.elapsed(&words.concat());
                let time =
                    self.staging.receive(self.recording.waiter(), self.blocking, elapsed).await?;
                self.times.add(pass, name, time);
            } else {
                self.recording.waiter().wait().await?;
                self.times.stop(pass, name, started);
            }
        }
        Ok(())
    }

    /// Fills tables that have been reserved, after everything so far.
    pub async fn overwrite(&mut self, tables: &[(Table, &[u32])]) -> Result<(), Error> {
        self.submit(usize::MAX, &[]).await?;
        let write = |&(table, words): &(Table, &[u32])| self.recording.write(table, 0, words);
        checked(&self.recording.device, || tables.iter().for_each(write)).await
    }

    /// A smaller batch can use the memory again, unless spare room in it was what stood in the way.
    fn refuse_batch(&mut self) -> Stop {
        if self.fullness() > 1.0 {
            self.recording.drop_work();
            self.in_flight = false;
        }
        Stop::TooLarge
    }

    /// Runs everything so far, and lends the words of some tables to `consume`.
    async fn lend<T>(
        &mut self,
        tables: &[(Table, u32)],
        consume: impl FnOnce(Vec<Cow<'_, [u32]>>) -> T,
    ) -> Result<T, Stop> {
        if self.times.0.is_some() {
            self.submit_one_by_one().await?;
        }
        let started = self.times.start();
        self.recording.end_pass();
        self.submit(usize::MAX, &[tables, &Recording::PROOFS].concat()).await?;
        let stamp = self.recording.stamp();
        let received = self.staging.receive(self.recording.waiter(), self.blocking, |mut words| {
            self.times.stop("host", "readback", started);
            stamp.check(&words.pop().unwrap_or_default())?;
            Ok(words.pop().is_some_and(|cut_short| *cut_short == [0]).then(|| consume(words)))
        });
        let result = received.await?.map_err(|cause| Error::Device { cause })?;
        if result.is_none() && self.recording.bundling == Bundling::On {
            self.bundling = Bundling::Apart;
            return Err(Stop::Again);
        }
        result.ok_or(Stop::TooLarge)
    }
}

impl Executor for Gpu {
    fn sizing(&self) -> Sizing {
        self.recording.sizing()
    }

    fn room(&mut self) -> Option<&mut Room> {
        self.room.as_mut()
    }

    fn times(&mut self) -> &mut PassTimes {
        &mut self.times
    }

    async fn load(&mut self, batch: &Batch) -> Result<(), Stop> {
        self.residents.step_aside(&mut self.recording);
        if std::mem::replace(&mut self.in_flight, true) {
            let device = self.recording.device.clone();
            checked(&device, || self.recording.reset()).await?;
            self.staging = Staging::default();
        }
        self.recording.bundling = self.bundling;
        if self.bundling == Bundling::Apart {
            self.bundling = Bundling::On;
        }
        let (started, device) = (self.times.start(), self.recording.device.clone());
        let uploaded = checked(&device, || self.residents.upload(&mut self.recording, batch)).await;
        if !matches!(uploaded, Ok(Ok(()))) {
            self.residents.distrust_last(&mut self.recording);
        }
        uploaded??;
        self.recording.start_proof().map_err(|_| self.refuse_batch())?;
        self.times.stop("host", "upload", started);
        Ok(())
    }

    fn repeats_levels(&self) -> bool {
        let has_memory = self.recording.arenas.total_limit >= REPEATING_MEMORY;
        self.recording.bundling == Bundling::On && has_memory && self.times.0.is_none()
    }

    fn is_slow_to_read(&self) -> bool {
        self.times.0.is_none()
    }

    fn reserve(&mut self, table: Table, count: u32) -> Result<(), Stop> {
        self.in_flight = true;
        self.recording.reserve(table, count).map_err(|_| self.refuse_batch())
    }

    fn foresee(&mut self, tables: &[(Table, u32)]) -> Result<(), Stop> {
        self.recording.arenas.foresee(tables).map_err(|_| self.refuse_batch())
    }

    fn fullness(&self) -> f64 {
        self.recording.arenas.fullness
    }

    fn clear(&mut self, table: Table, count: u32) {
        self.recording.clear(table, count);
    }

    fn swap(&mut self, a: Table, b: Table) {
        self.recording.swap(a, b);
    }

    fn run(&mut self, _: &Batch, kernel: &'static Kernel, step: Step) {
        self.recording.dispatch(kernel, step);
    }

    async fn read(&mut self, tables: &[(Table, u32)]) -> Result<Vec<Vec<u32>>, Stop> {
        self.lend(tables, |words| words.into_iter().map(Cow::into_owned).collect()).await
    }

    async fn take<T>(
        &mut self,
        tables: &[(Table, u32)],
        consume: impl FnOnce(Vec<Cow<'_, [u32]>>) -> T,
    ) -> Result<T, Stop> {
        let result = self.lend(tables, consume).await?;
        self.in_flight = false;
        Ok(result)
    }
}
