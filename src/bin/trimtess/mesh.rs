//! `trimtess mesh`

use crate::arguments::{MeshArguments, MeshFormat};
use crate::console::{self, counted};
use crate::destination::at_level;
use crate::mesher::{Meshed, Mesher};
use crate::part_names::Stems;
use crate::{Failure, Outcome, counts, destination, verdict};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use trimtess::{Model, Options, Part, Tolerance, Verification};

pub fn run(arguments: &MeshArguments) -> Result<Outcome, Failure> {
    let (format, outputs) = destination::plan(arguments)?;
    let at_levels =
        |output| levels(arguments).into_iter().map(move |level| at_level(output, level));
    let files: Vec<_> = outputs.iter().flat_map(|output| at_levels(output)).collect();
    destination::keep_apart(&arguments.inputs, files.iter().chain(&arguments.stats))?;
    arguments.extras.check(format, arguments.meshing.solid)?;
    counts::require_feature(arguments.counts)?;
    let mut job =
        Job { arguments, format, mesher: Mesher::new(&arguments.meshing)?, stats: Vec::new() };
    let outcome =
        Outcome::of_each(&arguments.inputs, |index, input| job.convert(input, &outputs[index]));

    if let Some(path) = arguments.stats.as_ref().filter(|_| !job.stats.is_empty()) {
        let lines: String = job.stats.iter().map(|object| format!("{object}\n")).collect();
        if let Err(Failure::Work(cause)) =
            destination::write(path, |file| file.write_all(lines.as_bytes()))
        {
            console::error(cause);
            return Ok(Outcome::Flawed);
        }
    }
    Ok(outcome)
}

/// The index of each level of detail, or one `None`.
fn levels(arguments: &MeshArguments) -> Vec<Option<usize>> {
    let count = arguments.levels.len();
    if count == 0 { vec![None] } else { (0..count).map(Some).collect() }
}

struct Job<'a> {
    arguments: &'a MeshArguments,
    format: MeshFormat,
    mesher: Mesher<'a>,
    stats: Vec<Value>,
}

impl Job<'_> {
    fn convert(&mut self, input: &Path, output: &Path) -> Result<Outcome, Failure> {
        let (mut model, read_seconds) = self.mesher.read(input)?;
        let (mut is_flawed, written) = (false, self.stats.len());
        for level in levels(self.arguments) {
            let adjust = |_: &Model, mut options: Options| {
                level
                    .into_iter()
                    .for_each(|level| options.tolerance = self.arguments.levels[level]);
                options.with_leeway(self.arguments.extras.compress)
            };
            let meshed = self.mesher.mesh_model(input, model, self.arguments.repeat, adjust);
            let delivered = meshed.and_then(|meshed| {
                let mut meshed = Meshed { read_seconds, ..meshed };
                self.arguments.extras.add_to(&mut meshed)?;
                is_flawed |= !self.deliver(input, &meshed, output, level)? || meshed.is_flawed();
                Ok(meshed.model)
            });
            model = match delivered {
                Err(Failure::Work(cause)) if self.stats.len() > written => {
                    console::error(format_args!("{}: {cause}", input.display()));
                    return Ok(Outcome::Flawed);
                }
                other => other?,
            };
        }
        Ok(Outcome::flawed_if(is_flawed))
    }

    /// Returns the files, and whether they are all that were due.
    fn write_parts(
        &self,
        Meshed { model, mesh, .. }: &Meshed,
        folder: &Path,
        level: Option<usize>,
    ) -> Result<(Vec<PathBuf>, bool), Failure> {
        let mut stems = Stems::default();
        let name = |part: &Part| folder.join(stems.next(part.name()) + &self.format.extension());
        let paths: Vec<_> = model.parts().iter().map(name).map(|at| at_level(&at, level)).collect();
        destination::keep_apart(&self.arguments.inputs, paths.iter().chain(&self.arguments.stats))?;
        let mut written = Vec::new();
        let parts = mesh.each_part(model).zip(paths);
        for ((model, mesh), path) in
            parts.filter(|((_, mesh), _)| !mesh.parts[0].triangles.is_empty())
        {
            match self.arguments.extras.write(&self.mesher, &model, &mesh, &path, self.format) {
                Err(Failure::Work(cause)) if !written.is_empty() => {
                    console::error(cause);
                    return Ok((written, false));
                }
                other => other.map(|()| written.push(path))?,
            }
        }
        Ok((written, true))
    }

    /// Writes a mesh and reports on it. Returns whether nothing was found amiss.
    fn deliver(
        &mut self,
        input: &Path,
        meshed: &Meshed,
        output: &Path,
        level: Option<usize>,
    ) -> Result<bool, Failure> {
        let (Meshed { model, mesh, .. }, console) = (meshed, &self.mesher.console);
        let verify = || console.with_spinner("verifying", || mesh.verify(model));
        let verification = self.arguments.verify.then(verify).transpose()?;
        let (files, is_whole) = if self.arguments.per_part {
            self.write_parts(meshed, output, level)?
        } else {
            let path = at_level(output, level);
            self.arguments.extras.write(&self.mesher, model, mesh, &path, self.format)?;
            (vec![path], true)
        };
        let label = match &files[..] {
            [file] => file.display().to_string(),
            _ => format!("{} in {}", counted(files.len(), "file"), output.display()),
        };

        let faces: usize =
            model.parts().iter().map(|p: &Part| p.face_count() + p.failures().len()).sum();
        let failed = match mesh.failures.len() {
            0 => String::new(),
            count => format!(" ({count} failed)"),
        };
        let share = match meshed.options.tolerance {
            Tolerance::PerPart { share, .. } => {
                format!("{}% of each part, up to ", (100.0 * share) as f32)
            }
            _ => String::new(),
        };
        console.say(format_args!(
            "{label}: {}{failed}, {}, tolerance {share}{:.3e}; read in {:.3} s, meshed in {:.3} s",
            counted(faces, "face"),
            counted(mesh.placed_counts(model).1 as usize, "triangle"),
            mesh.tolerance,
            meshed.read_seconds,
            meshed.tessellate_seconds,
        ));
        let sound =
            verification.as_ref().is_none_or(|found| verdict::report(console, input, found));
        let mut figures = self.figures(input, meshed, faces, verification.as_ref());
        figures["outputs"] = files.iter().map(|file| file.to_string_lossy()).collect();
        if self.arguments.meshing.even {
            let quality = mesh.quality();
            let shares = [10.0, 20.0, 30.0, 40.0]
                .map(|degrees| format!("{:.1}%", 100.0 * quality.area_share_from(degrees)));
            let lengths =
                [0, 1, 5, 9, 10].map(|decile| format!("{:.3e}", quality.edge_lengths[decile]));
            console.say(format_args!(
                "area with no angle under 10°, 20°, 30°, 40°: {}",
                shares.join(", ")
            ));
            console.say(format_args!(
                "edges, shortest, 10%, median, 90%, longest: {}",
                lengths.join(", ")
            ));
            figures["area_by_smallest_angle"] = json!(quality.area_by_smallest_angle);
            figures["edge_lengths"] = json!(quality.edge_lengths);
        }
        #[cfg(feature = "counts")]
        if self.arguments.counts {
            counts::add_to(&mut figures, meshed, console)?;
        }
        self.stats.push(figures);
        Ok(sound && is_whole)
    }

    fn figures(
        &self,
        input: &Path,
        meshed: &Meshed,
        faces: usize,
        verification: Option<&Verification>,
    ) -> Value {
        let adapter = self.mesher.tessellator.adapter_name();
        let (vertices, triangles) = meshed.mesh.placed_counts(&meshed.model);
        let mut figures = json!({
            "input": input.to_string_lossy(),
            "backend": if adapter.is_some() { "gpu" } else { "cpu" },
            "adapter": adapter,
            "backend_reason": self.mesher.tessellator.reason().to_string(),
            "tolerance": meshed.mesh.tolerance,
            "faces": faces,
            "failed_faces": meshed.mesh.failures.len(),
            "triangles": triangles,
            "vertices": vertices,
            "read_seconds": meshed.read_seconds,
            "setup_seconds": self.mesher.setup_seconds,
            "tessellate_seconds": meshed.tessellate_seconds,
        });
        if let Tolerance::PerPart { share, .. } = meshed.options.tolerance {
            figures["part_tolerance"] = share.into();
        }
        if meshed.mesh.solid {
            figures["defects"] = meshed.mesh.defects.len().into();
        }
        if let Some(verification) = verification {
            figures["max_error"] = verification.max_error().into();
            figures["open_edges"] = verification.open_edges.len().into();
            figures["border_edges"] = verification.border_edges.into();
        }
        figures
    }
}
