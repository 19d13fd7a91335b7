//! `trimtess mesh`

use crate::arguments::{MeshArguments, MeshFormat};
use crate::console::{self, counted};
use crate::mesher::{Meshed, Mesher};
use crate::{Failure, Outcome, counts, destination, verdict};
use serde_json::{Value, json};
use std::io::Write;
use std::path::Path;
use trimtess::{Part, Tolerance, Verification};

pub fn run(arguments: &MeshArguments) -> Result<Outcome, Failure> {
    let (format, outputs) = destination::plan(arguments)?;
    destination::keep_apart(&arguments.inputs, outputs.iter().chain(&arguments.stats))?;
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

struct Job<'a> {
    arguments: &'a MeshArguments,
    format: MeshFormat,
    mesher: Mesher<'a>,
    stats: Vec<Value>,
}

impl Job<'_> {
    fn convert(&mut self, input: &Path, output: &Path) -> Result<Outcome, Failure> {
        let mut meshed = self.mesher.mesh(input, self.arguments.repeat, |_, options| options)?;
        self.arguments.extras.add_to(&mut meshed)?;
        let (Meshed { model, mesh, .. }, console) = (&meshed, &self.mesher.console);
        let verify = || console.with_spinner("verifying", || mesh.verify(model));
        let verification = self.arguments.verify.then(verify).transpose()?;
        self.arguments.extras.write(&self.mesher, &meshed, output, self.format)?;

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
            "{}: {}{failed}, {}, tolerance {share}{:.3e}; read in {:.3} s, meshed in {:.3} s",
            output.display(),
            counted(faces, "face"),
            counted(mesh.placed_counts(model).1 as usize, "triangle"),
            mesh.tolerance,
            meshed.read_seconds,
            meshed.tessellate_seconds,
        ));
        let sound =
            verification.as_ref().is_none_or(|found| verdict::report(console, input, found));
        let mut figures = self.figures(input, &meshed, faces, verification.as_ref());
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
            counts::add_to(&mut figures, &meshed, console)?;
        }
        self.stats.push(figures);
        Ok(Outcome::flawed_if(!sound || meshed.is_flawed()))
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
