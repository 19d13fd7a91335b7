//! The entry point: a processor with its pipelines and allocations, kept from model to model.

mod estimate;
mod reason;
mod triangle_budget;

pub use reason::PathReason;

use crate::cpu::Cpu;
use crate::encoding::KeptBatches;
use crate::gpu::{DeviceOptions, Gpu, Shaders, block_on, open, request_adapter};
use crate::job::Job;
use crate::passes::schedule::Executor;
use crate::timing::{KernelTime, PassTimes};
use crate::watch::{self, Stage};
use crate::{Error, Mesh, Model, Options, Overrides, PreparedModel};

enum Processor {
    Cpu(Box<Cpu>),
    Gpu(Box<Gpu>),
}

/// Turns models into meshes. Keep one and reuse it: it holds compiled pipelines and buffers.
///
/// The same model, options and adapter always give the same bytes.
pub struct Tessellator {
    processor: Processor,
    adapter_name: Option<String>,
    reason: PathReason,
    /// While no GPU has been looked for: the estimated work so far, and the jobs to come that it
    /// already holds.
    work: f64,
    anticipated_jobs: u32,
    memory_limit: Option<u64>,
    progress: Box<dyn FnMut(f64) + Send>,
}

impl std::fmt::Debug for Tessellator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Tessellator")
            .field("adapter", &self.adapter_name)
            .field("reason", &self.reason)
            .finish_non_exhaustive()
    }
}

impl Tessellator {
    /// Runs the Rust twins of the passes on all cores.
    pub fn cpu() -> Self {
        Self {
            processor: Processor::Cpu(Box::default()),
            adapter_name: None,
            reason: PathReason::Asked,
            work: 0.0,
            anticipated_jobs: 0,
            memory_limit: None,
            progress: Box::new(|_| {}),
        }
    }

    /// Runs the shaders on the best adapter, which may be a software one.
    pub fn gpu() -> Result<Self, Error> {
        block_on(Self::gpu_async())?
    }

    /// As [`Tessellator::gpu`], without blocking.
    pub async fn gpu_async() -> Result<Self, Error> {
        Self::gpu_with_async(Shaders::ForAdapter).await
    }

    /// As [`Tessellator::gpu`], with a choice of shaders.
    pub fn gpu_with(shaders: Shaders) -> Result<Self, Error> {
        block_on(Self::gpu_with_async(shaders))?
    }

    /// As [`Tessellator::gpu_with`], without blocking.
    pub async fn gpu_with_async(shaders: Shaders) -> Result<Self, Error> {
        own_gpu(false, shaders).await.map(Self::with_gpu)
    }

    fn with_gpu(gpu: Gpu) -> Self {
        let mut tessellator = Self::cpu();
        tessellator.move_to(Processor::Gpu(Box::new(gpu)), PathReason::Asked);
        tessellator
    }

    /// Takes a hardware GPU if there is one that works, else the CPU path, which is faster than a
    /// software adapter. If the GPU fails later, that job and all later ones run on the CPU.
    /// [`Tessellator::adapter_name`] says which it is, and [`Tessellator::reason`] why. In a browser
    /// it is always the CPU path.
    pub fn auto() -> Self {
        let on_cpu = |error| Self { reason: PathReason::NoHardware(error), ..Self::cpu() };
        block_on(Self::auto_async()).unwrap_or_else(on_cpu)
    }

    /// As [`Tessellator::auto`], without blocking, and so with a browser's GPU too.
    pub async fn auto_async() -> Self {
        let mut tessellator = Self::cpu();
        tessellator.look_for_hardware(PathReason::HasHardware).await;
        tessellator
    }

    /// As [`Tessellator::auto`], but starts on the CPU, and looks for a GPU only once the jobs so
    /// far are large enough to repay opening it. That is estimated from their models and options, so
    /// the same jobs in the same order always take the same paths. In a browser, only
    /// [`Tessellator::tessellate_async`] looks for a GPU.
    pub fn on_demand() -> Self {
        Self { reason: PathReason::SmallWork, ..Self::cpu() }
    }

    /// Runs the shaders on the caller's device, which needs default limits and no features.
    /// Those in [`helpful_features`](crate::helpful_features) make it faster.
    pub async fn on_device(device: wgpu::Device, queue: wgpu::Queue) -> Result<Self, Error> {
        Self::on_device_with(device, queue, DeviceOptions::default()).await
    }

    /// As [`Tessellator::on_device`], with a choice of shaders or a pipeline cache.
    pub async fn on_device_with(
        device: wgpu::Device,
        queue: wgpu::Queue,
        options: impl Into<DeviceOptions>,
    ) -> Result<Self, Error> {
        Gpu::new(device, queue, &options.into()).await.map(Self::with_gpu)
    }

    /// The adapter's name, or `None` on the CPU path.
    pub fn adapter_name(&self) -> Option<&str> {
        self.adapter_name.as_deref()
    }

    /// Why it is on the GPU or on the CPU now.
    pub fn reason(&self) -> &PathReason {
        &self.reason
    }

    /// Says that the next `jobs` tessellations are of this model and options, and does their setup
    /// now: [`Tessellator::on_demand`] chooses one path for all of them, and a hardware GPU gets its
    /// pipelines. No job needs this call.
    pub fn anticipate(&mut self, model: &Model, options: &Options, jobs: u32) -> Result<(), Error> {
        options.validate()?;
        self.anticipated_jobs = jobs;
        block_on(self.add_work(model, options, jobs, true))?;
        let Processor::Gpu(gpu) = &mut self.processor else { return Ok(()) };
        gpu.compile_for(options).or_else(|error| self.fall_back(error))
    }

    /// Keeps the GPU buffers within a number of bytes, by meshing fewer faces at once. A face that
    /// does not fit with its neighbours fails, and is named. The CPU path has no such buffers.
    pub fn set_memory_limit(&mut self, bytes: u64) {
        self.memory_limit = Some(bytes);
        if let Processor::Gpu(gpu) = &mut self.processor {
            gpu.set_memory_limit(bytes);
        }
    }

    /// Sets a function that hears what share of each tessellation is done, from 0 to 1. The share
    /// falls back when faces are meshed again. The CPU path calls it from a thread of its pool.
    pub fn on_progress(&mut self, listener: impl FnMut(f64) + Send + 'static) {
        self.progress = Box::new(listener);
    }

    /// Meshes a model. Faces that fail are named in [`Mesh::failures`] and do not stop the others.
    pub fn tessellate(&mut self, model: &Model, options: &Options) -> Result<Mesh, Error> {
        self.tessellate_with(model, options, &Overrides::default())
    }

    /// As [`Tessellator::tessellate`], with other tolerances for some parts and faces.
    pub fn tessellate_with(
        &mut self,
        model: &Model,
        options: &Options,
        overrides: &Overrides,
    ) -> Result<Mesh, Error> {
        block_on(self.run(model, None, options, overrides, true))?
    }

    /// As [`Tessellator::tessellate`], but the thread is free while the GPU works. The CPU path
    /// does all its work in the first poll.
    pub async fn tessellate_async(
        &mut self,
        model: &Model,
        options: &Options,
    ) -> Result<Mesh, Error> {
        self.run(model, None, options, &Overrides::default(), false).await
    }

    /// As [`Tessellator::tessellate`], with the same result, but the model is not encoded or
    /// uploaded again. Under a memory limit, a GPU is sent the geometry each time.
    pub fn tessellate_prepared(
        &mut self,
        prepared: &mut PreparedModel,
        options: &Options,
    ) -> Result<Mesh, Error> {
        let (model, kept) = prepared.split();
        block_on(self.run(model, Some(kept), options, &Overrides::default(), true))?
    }

    /// As [`Tessellator::tessellate_prepared`], but the thread is free while the GPU works.
    pub async fn tessellate_prepared_async(
        &mut self,
        prepared: &mut PreparedModel,
        options: &Options,
    ) -> Result<Mesh, Error> {
        let (model, kept) = prepared.split();
        self.run(model, Some(kept), options, &Overrides::default(), false).await
    }

    /// Meshes a model and times each kernel. On a GPU that means waiting for every dispatch, so
    /// wall times add up to more than a plain run takes. A device that was opened with
    /// [`wgpu::Features::TIMESTAMP_QUERY`] gives times by its own clock instead.
    pub fn profile(
        &mut self,
        model: &Model,
        options: &Options,
    ) -> Result<(Mesh, Vec<KernelTime>), Error> {
        self.times().0 = Some(Vec::new());
        let mesh = self.tessellate(model, options);
        let times = self.times().0.take().unwrap_or_default();
        Ok((mesh?, times))
    }

    /// The most bytes that the GPU buffers have taken at once so far, or `None` on the CPU path.
    pub fn peak_buffer_bytes(&self) -> Option<u64> {
        match &self.processor {
            Processor::Cpu(_) => None,
            Processor::Gpu(gpu) => Some(gpu.peak_bytes),
        }
    }

    /// Runs the passes that find where the two models of a batch may meet.
    #[cfg(feature = "fusion")]
    pub(crate) fn subdivide(
        &mut self,
        batch: &crate::encoding::Batch,
    ) -> Result<crate::fusion::Seeds, crate::FusionError> {
        use crate::fusion::subdivide;
        loop {
            let outcome = match &mut self.processor {
                Processor::Cpu(cpu) => block_on(subdivide(cpu.as_mut(), batch))?,
                Processor::Gpu(gpu) => {
                    gpu.blocking = true;
                    block_on(subdivide(gpu.as_mut(), batch))?
                }
            };
            match outcome {
                Err(crate::FusionError::Tessellator(error)) => self.fall_back(error)?,
                other => return other,
            }
        }
    }

    fn move_to(&mut self, processor: Processor, reason: PathReason) {
        let is_timed = self.times().0.is_some();
        (self.processor, self.reason, self.adapter_name) = (processor, reason, None);
        self.times().0 = is_timed.then(Vec::new);
        if let Processor::Gpu(gpu) = &mut self.processor {
            self.adapter_name = Some(gpu.adapter_name());
            self.memory_limit.into_iter().for_each(|bytes| gpu.set_memory_limit(bytes));
        }
    }

    async fn look_for_hardware(&mut self, reason: PathReason) {
        match own_gpu(true, Shaders::ForAdapter).await {
            Ok(gpu) => self.move_to(Processor::Gpu(Box::new(gpu)), reason),
            Err(error) => self.reason = PathReason::NoHardware(error),
        }
    }

    async fn add_work(&mut self, model: &Model, options: &Options, jobs: u32, blocking: bool) {
        let can_wait = !(blocking && cfg!(target_arch = "wasm32"));
        if self.reason == PathReason::SmallWork && can_wait {
            self.work += f64::from(jobs) * estimate::work_of(model, options);
            if self.work >= estimate::REPAYING_WORK {
                self.look_for_hardware(PathReason::LargeWork).await;
            }
        }
    }

    /// Leaves a GPU that has failed, unless the caller asked for it. Any other error is handed back.
    fn fall_back(&mut self, error: Error) -> Result<(), Error> {
        let is_chosen = matches!(self.reason, PathReason::HasHardware | PathReason::LargeWork);
        if !is_chosen || !matches!(error, Error::Device { .. }) {
            return Err(error);
        }
        self.move_to(Processor::Cpu(Box::default()), PathReason::GpuFailed(error));
        Ok(())
    }

    fn times(&mut self) -> &mut PassTimes {
        match &mut self.processor {
            Processor::Cpu(cpu) => cpu.times(),
            Processor::Gpu(gpu) => gpu.times(),
        }
    }

    async fn run(
        &mut self,
        model: &Model,
        mut kept: Option<&mut KeptBatches>,
        options: &Options,
        overrides: &Overrides,
        blocking: bool,
    ) -> Result<Mesh, Error> {
        options.validate()?;
        match self.anticipated_jobs.checked_sub(1) {
            Some(left) => self.anticipated_jobs = left,
            None => self.add_work(model, options, 1, blocking).await,
        }
        loop {
            let job =
                Job::new(model, options)?.with_overrides(overrides)?.with_kept(kept.as_deref_mut());
            let mut progress = |share: f64| {
                (self.progress)(share);
                watch::report(Stage::Meshing, share);
            };
            watch::report(Stage::Meshing, 0.0);
            let outcome = match &mut self.processor {
                Processor::Cpu(cpu) => cpu.run_job(job, &mut progress),
                Processor::Gpu(gpu) => {
                    gpu.blocking = blocking;
                    gpu.run_job(job, &mut progress).await
                }
            };
            match outcome {
                Ok(mesh) => return Ok(mesh),
                Err(error) => self.fall_back(error)?,
            }
        }
    }
}

async fn own_gpu(hardware_only: bool, shaders: Shaders) -> Result<Gpu, Error> {
    let adapter = request_adapter(hardware_only).await?;
    let (device, queue) = open(&adapter).await?;
    let mut gpu = Gpu::new(device, queue, &shaders.into()).await?;
    gpu.fresh_adapter = (shaders == Shaders::ForAdapter).then_some(adapter);
    Ok(gpu)
}

#[test]
fn jobs_add_up_until_a_gpu_is_looked_for() {
    use crate::{Face, FaceSurface, Frame};
    let ball = Face::new(FaceSurface::sphere(&Frame::default(), 1.0).unwrap());
    let (model, options) = (Model::from_faces([ball]), Options::default());
    let short_of_enough = (estimate::REPAYING_WORK / estimate::work_of(&model, &options)) as u32;
    let mut tessellator = Tessellator::on_demand();
    tessellator.anticipate(&model, &options, short_of_enough - 1).unwrap();
    tessellator.anticipate(&model, &options, 1).unwrap();
    tessellator.tessellate(&model, &options).unwrap();
    assert_eq!((tessellator.reason(), tessellator.adapter_name()), (&PathReason::SmallWork, None));
    tessellator.tessellate(&model, &options).unwrap();
    assert!(matches!(tessellator.reason(), PathReason::LargeWork | PathReason::NoHardware(_)));
}
