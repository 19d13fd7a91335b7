//! Runs a workload on one path.

use super::closure::is_closed;
use super::figures::{Figures, Path};
use super::gpu::Gpu;
use super::memory::peak_during;
use super::workload::Workload;
use super::{Fallible, median, median_time, timed};
use trimtess::{FaceProblem, Mesh, Options, Part, PartMesh, Scene, SceneStatus, Tessellator};

/// A moving scene has this many frames for each run of a still one.
pub const FRAMES_PER_RUN: usize = 8;
/// The frames in which a resident scene's buffers find their size.
pub const WARM_UP_FRAMES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Totals,
    Passes,
    Kernels,
}

pub struct Bench {
    pub gpu: Option<Gpu>,
    pub paths: Vec<Path>,
    pub runs: usize,
    pub detail: Detail,
    /// The limit on the buffers of the `gpu` path, in megabytes.
    pub gpu_memory: Option<u32>,
}

fn mesh_bytes(mesh: &Mesh) -> u64 {
    let bytes = |part: &PartMesh| {
        let vertices = size_of_val(&*part.positions) + size_of_val(&*part.normals);
        vertices + size_of_val(&*part.parameters) + size_of_val(&*part.triangles)
    };
    mesh.parts.iter().map(bytes).sum::<usize>() as u64
}

pub fn faults_of(failures: &[FaceProblem]) -> Vec<String> {
    let fault = |first| format!("{} of the faces failed, first {first}", failures.len());
    failures.first().map(fault).into_iter().collect()
}

/// Options that differ from one frame to the next by too little to change the mesh, so that a
/// resident scene has to redo all of it.
pub fn nudged(options: &Options, frame: u64) -> Options {
    options.with_max_triangles(options.max_triangles - frame)
}

pub fn unmeasured(workload: &Workload, path: Path) -> Figures {
    Figures {
        scene: workload.name.clone(),
        path,
        faces: workload.model.parts().iter().map(Part::face_count).sum(),
        build_time: Some(workload.build_time),
        ..Figures::default()
    }
}

impl Bench {
    /// The device, the cores and the clock.
    pub fn heading(&self) -> String {
        let threads = format!("Threads: {}", rayon::current_num_threads());
        let Some(gpu) = &self.gpu else { return threads };
        let clock = if gpu.has_timestamps() { "timestamp queries" } else { "wall time" };
        format!("Adapter: {}\nGPU passes: {clock}\n{threads}", gpu.name())
    }

    pub fn gpu(&self) -> Fallible<&Gpu> {
        Ok(self.gpu.as_ref().ok_or("there is no GPU adapter")?)
    }

    /// The paths that end in host memory, which take a model of any size.
    pub fn host_paths(&self) -> Vec<Path> {
        self.paths.iter().copied().filter(|&path| path != Path::Resident).collect()
    }

    /// A run that fails gives figures with a fault, so that it does not cost the others.
    pub fn measure(&self, workload: &Workload, path: Path) -> Figures {
        let mut figures = unmeasured(workload, path);
        let outcome = match path {
            Path::Resident => self.resident(workload, &mut figures),
            _ => self.to_host(workload, &mut figures),
        };
        figures.faults.extend(outcome.err().map(|error| error.to_string()));
        figures
    }

    fn memory_limit(&self) -> Option<u64> {
        self.gpu_memory.map(|megabytes| 1_000_000 * u64::from(megabytes))
    }

    /// A new one, for a path that ends in host memory.
    fn tessellator(&self, path: Path) -> Fallible<Tessellator> {
        let mut tessellator =
            if path == Path::Cpu { Tessellator::cpu() } else { self.gpu()?.tessellator()? };
        self.memory_limit().into_iter().for_each(|bytes| tessellator.set_memory_limit(bytes));
        Ok(tessellator)
    }

    pub fn runs_of(&self, workload: &Workload) -> usize {
        self.runs * if workload.motion.is_some() { FRAMES_PER_RUN } else { 1 }
    }

    /// The first run, on a tessellator that holds nothing yet, gives the memory and is not timed.
    pub fn first_run(&self, workload: &Workload, figures: &mut Figures) -> Fallible<Tessellator> {
        let Workload { model, options, .. } = workload;
        let (mut tessellator, limit) = (self.tessellator(figures.path)?, self.memory_limit());
        let (mesh, peak) = peak_during(|| tessellator.tessellate(model, options));
        let mesh = mesh?;
        figures.triangles = mesh.parts.iter().map(|part| part.triangles.len() as u64).sum();
        (figures.mesh_bytes, figures.peak_host_bytes) = (Some(mesh_bytes(&mesh)), peak);
        figures.peak_gpu_bytes = tessellator.peak_buffer_bytes();
        figures.faults = faults_of(&mesh.failures);
        if workload.is_solid && !mesh.parts.iter().all(is_closed) {
            figures.faults.push("the mesh is not closed".into());
        }
        if limit.is_some() && figures.peak_gpu_bytes > limit {
            figures.faults.push("the GPU buffers passed their limit".into());
        }
        Ok(tessellator)
    }

    fn to_host(&self, workload: &Workload, figures: &mut Figures) -> Fallible<()> {
        let Workload { model, options, motion, .. } = workload;
        let mut tessellator = self.first_run(workload, figures)?;
        let mut moving = motion.as_ref().map(|motion| (motion, model.clone()));
        let mut edits = Vec::new();
        figures.time = median_time(self.runs_of(workload), || {
            let Some((motion, model)) = &mut moving else {
                return Ok(tessellator.tessellate(model, options)?);
            };
            let (edited, time) = timed(|| motion.apply(model.edit(0)?, edits.len() + 1));
            edits.push(edited.map(|()| time)?);
            let mesh = tessellator.tessellate(model, options)?;
            faults_of(&mesh.failures).pop().map_or(Ok(mesh), |fault| Err(fault.into()))
        })?;
        if self.detail == Detail::Totals {
            return Ok(());
        }

        if !edits.is_empty() {
            figures.add_to_pass("host: edit", median(edits));
        }
        let mut dispatches = 0;
        for kernel in tessellator.profile(model, options)?.1 {
            let is_host = kernel.pass == "host";
            dispatches += if is_host { 0 } else { kernel.dispatches };
            let name = match is_host || self.detail == Detail::Kernels {
                true => format!("{}: {}", kernel.pass, kernel.kernel),
                false => kernel.pass.into(),
            };
            figures.add_to_pass(&name, kernel.time);
        }
        figures.dispatches = Some(dispatches);
        Ok(())
    }

    fn resident(&self, workload: &Workload, figures: &mut Figures) -> Fallible<()> {
        let gpu = self.gpu()?;
        let mut scene = Scene::new_with(&gpu.device, &gpu.queue, gpu.shaders);
        let parts = scene.add_model(workload.model.clone());
        let (first, peak) = peak_during(|| gpu.settle(&mut scene, &workload.options));
        (figures.triangles, figures.peak_host_bytes) = (first?.held_triangles, peak);

        let mut frame = 0;
        let mut next_frame = || -> Fallible<()> {
            frame += 1;
            let options = match &workload.motion {
                Some(motion) => {
                    motion.apply(scene.edit(parts[0])?, frame).map(|()| workload.options)?
                }
                None => nudged(&workload.options, frame as u64),
            };
            let SceneStatus { failures, buffer_bytes, .. } = gpu.settle(&mut scene, &options)?;
            figures.peak_gpu_bytes = figures.peak_gpu_bytes.max(Some(buffer_bytes));
            faults_of(&failures).pop().map_or(Ok(()), |fault| Err(fault.into()))
        };
        (0..WARM_UP_FRAMES).try_for_each(|_| next_frame())?;
        figures.time = median_time(self.runs_of(workload), next_frame)?;
        Ok(())
    }
}
