//! From a file to a mesh, as `mesh` and `render` both need it.

use crate::arguments::{Backend, Meshing, Reading, Tree};
use crate::choice::Choice;
use crate::console::{self, Console};
use crate::{Failure, destination};
use std::io::Read;
use std::num::NonZeroU32;
use std::path::Path;
use std::time::Instant;
use trimtess::formats::{self, Document, ReadError, ReadOptions};
use trimtess::{
    FlatMesh, Mesh, MeshError, Model, Options, PathReason, Sewing, Shaders, Split, Tessellator,
    Tolerance,
};

impl Reading {
    pub fn options(&self) -> ReadOptions {
        self.content.options().with_sewing(match self.sew {
            Tolerance::Absolute(distance) => Sewing::Absolute(distance),
            Tolerance::Relative(share) => Sewing::Relative(share),
            _ => Sewing::default(),
        })
    }
}

fn read_path(input: &Path, options: &ReadOptions) -> Result<Document, ReadError> {
    if !destination::is_standard(input) {
        return formats::read_file(input, options);
    }
    // One byte past the limit lets the reader refuse it.
    let (mut limited, mut bytes) =
        (std::io::stdin().take(options.max_bytes as u64 + 1), Vec::new());
    limited.read_to_end(&mut bytes).map_err(|error| ReadError::Io { cause: error.to_string() })?;
    formats::read(&bytes, options)
}

pub fn read(
    input: &Path,
    reading: &Reading,
    choice: &Choice,
    console: &Console,
) -> Result<Document, Failure> {
    let mut document = console.with_watch(|| read_path(input, &reading.options()))??;
    document.model = choice.apply(document.model, input, console)?;
    Ok(document)
}

pub fn shaders_for(hardware_shaders: bool) -> Shaders {
    if hardware_shaders { Shaders::ForHardware } else { Shaders::ForAdapter }
}

pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// One device, for any number of files.
pub struct Mesher<'a> {
    arguments: &'a Meshing,
    pub console: Console,
    pub tessellator: Tessellator,
    pub setup_seconds: f64,
    /// The reason for the path that was last announced.
    announced: Option<PathReason>,
}

pub struct Meshed {
    pub model: Model,
    pub mesh: Mesh,
    pub options: Options,
    pub read_seconds: f64,
    pub tessellate_seconds: f64,
}

impl Meshed {
    pub fn is_flawed(&self) -> bool {
        !self.mesh.failures.is_empty() || !self.mesh.defects.is_empty()
    }
}

impl Meshing {
    fn options(&self, diagonal: impl FnOnce() -> f64) -> Options {
        let mut options = Options::default()
            .with_angle(self.angle)
            .with_even(self.even)
            .with_solid(self.solid)
            .with_appearance(self.appearance);
        options.tolerance = self.tolerance;
        if let Some(share) = self.part_tolerance {
            let ceiling = self.max_tolerance.unwrap_or(f64::INFINITY);
            options =
                options.with_part_tolerance(share, self.min_tolerance.unwrap_or(0.0), ceiling);
        }
        options.max_triangles = self.max_triangles;
        options.split = match self.split {
            Tree::Kd => Split::Kd,
            Tree::Quad => Split::Quad,
        };
        match self.max_edge {
            Some(Tolerance::Absolute(length)) => options.with_max_edge(length),
            Some(Tolerance::Relative(share)) => options.with_max_edge(share * diagonal()),
            _ => options,
        }
    }
}

impl<'a> Mesher<'a> {
    pub fn new(arguments: &'a Meshing) -> Result<Self, Failure> {
        arguments.options(|| 1.0).validate().map_err(|error| Failure::Usage(error.to_string()))?;
        let console = Console::new(arguments.quiet, arguments.verbose);
        let start = || match arguments.backend {
            Backend::Auto => Ok(Tessellator::on_demand()),
            Backend::Gpu => Tessellator::gpu_with(shaders_for(arguments.hardware_shaders)),
            Backend::Cpu => Ok(Tessellator::cpu()),
        };
        let (tessellator, setup_seconds) = timed(|| console.with_spinner("starting", start));
        let mut tessellator = tessellator?;
        let progress = console.clone();
        tessellator.on_progress(move |share| progress.advance(share));
        let mut mesher = Self { arguments, console, tessellator, setup_seconds, announced: None };
        if *mesher.tessellator.reason() == PathReason::Asked {
            mesher.announce_path();
        }
        Ok(mesher)
    }

    /// Says where the passes run and why, if that is news.
    fn announce_path(&mut self) {
        let reason = self.tessellator.reason();
        if self.announced.replace(reason.clone()).as_ref() == Some(reason) {
            return;
        }
        match (self.tessellator.adapter_name(), reason) {
            (None, PathReason::Asked) => {}
            (None, _) => self.console.say(format_args!("backend: cpu ({reason})")),
            (Some(name), PathReason::Asked) => {
                self.console.say(format_args!("backend: gpu ({name})"))
            }
            (Some(name), _) => {
                self.console.say(format_args!("backend: gpu ({name}), since {reason}"))
            }
        }
    }

    /// A file's model, and the seconds that reading took.
    pub fn read(&self, input: &Path) -> Result<(Model, f64), Failure> {
        let Meshing { reading, choice, .. } = self.arguments;
        let (document, seconds) = timed(|| read(input, reading, choice, &self.console));
        let Document { model, notes, .. } = document?;
        self.console.list(format_args!("note: {}", input.display()), &notes);
        Ok((model, seconds))
    }

    /// Meshes a file, with options that `adjust` may suit to its model, and names the faces that
    /// failed or needed a note.
    pub fn mesh(
        &mut self,
        input: &Path,
        repeat: NonZeroU32,
        adjust: impl FnOnce(&Model, Options) -> Options,
    ) -> Result<Meshed, Failure> {
        let (model, read_seconds) = self.read(input)?;
        Ok(Meshed { read_seconds, ..self.mesh_model(input, model, repeat, adjust)? })
    }

    /// As `mesh`, for a model that messages call `name`.
    pub fn mesh_model(
        &mut self,
        name: &Path,
        model: Model,
        repeat: NonZeroU32,
        adjust: impl FnOnce(&Model, Options) -> Options,
    ) -> Result<Meshed, Failure> {
        let asked = adjust(&model, self.arguments.options(|| model.diagonal()));
        let set_up = || timed(|| self.tessellator.anticipate(&model, &asked, repeat.get()));
        let (outcome, seconds) = self.console.with_spinner("starting", set_up);
        outcome?;
        self.setup_seconds += seconds;
        self.announce_path();

        let mut options = asked;
        let mut tessellate = || {
            let work = || {
                timed(|| match self.arguments.triangles {
                    None => self.tessellator.tessellate(&model, &asked),
                    Some(budget) => {
                        let found =
                            self.tessellator.tessellate_to_budget(&model, &asked, budget.get());
                        found.map(|(mesh, tolerance)| {
                            options.tolerance = tolerance;
                            mesh
                        })
                    }
                })
            };
            let (mesh, seconds) = self.console.with_bar("meshing", work);
            self.announce_path();
            mesh.map(|mesh| (mesh, seconds, self.tessellator.adapter_name().is_some()))
        };
        let mut kept = tessellate()?;
        for _ in 1..repeat.get() {
            // If the GPU has failed meanwhile, the mesh and the time are those of the CPU.
            match tessellate()? {
                (_, seconds, is_on_gpu) if is_on_gpu == kept.2 => kept.1 = kept.1.min(seconds),
                other => kept = other,
            }
        }
        let (mesh, tessellate_seconds, _) = kept;

        let name = name.display();
        self.console.list(format_args!("note: {name}"), &mesh.notes);
        for failure in &mesh.failures {
            console::error(format_args!("{name}: {failure}"));
        }
        self.console.list_errors(&name, &mesh.defects);
        let open = model.parts().iter().filter(|part| mesh.solid && part.open_edge_count() > 0);
        let open = open.map(|part| {
            let edges = console::counted(part.open_edge_count(), "edge");
            format!("part '{}' is open along {edges}, so it encloses no volume", part.name())
        });
        self.console.list(format_args!("note: {name}"), open);
        if mesh.placed_counts(&model).1 == 0 {
            return Err(Failure::Work("no face gave any triangles".into()));
        }
        Ok(Meshed { model, mesh, options, read_seconds: 0.0, tessellate_seconds })
    }

    /// Instances multiply the triangles, so the limit is applied again.
    pub fn flatten(&self, model: &Model, mesh: &Mesh) -> Result<FlatMesh, MeshError> {
        match mesh.placed_counts(model) {
            (_, triangles) if triangles <= self.arguments.max_triangles => mesh.flatten(model),
            (_, triangles) => Err(MeshError::TooLarge { triangles }),
        }
    }
}
