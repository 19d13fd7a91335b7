//! `trimtess fuse`

use crate::arguments::{MeshFormat, Meshing, distance};
use crate::console::{self, counted};
use crate::mesher::{self, Mesher, timed};
use crate::output::Extras;
use crate::{Failure, Outcome, destination, verdict};
use clap::{Args, ValueEnum};
use std::num::NonZeroU32;
use std::path::PathBuf;
use trimtess::{FusionOptions, Model, Part, Tolerance, formats};

#[derive(Args)]
pub struct FuseArguments {
    /// The files to join; each is fused with the result of those before it
    #[arg(required = true, num_args = 2.., value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A .igs or .iges file for the surfaces, or a .ply, .stl, .obj, .glb or .3mf file for their mesh
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How far to trim back, for all inputs or for each: millimetres, or a percentage of the
    /// smaller diagonal at each joint
    #[arg(long, value_name = "G[,G...]", default_value = "5%", value_delimiter = ',')]
    #[arg(value_parser = distance)]
    gap: Vec<Tolerance>,
    /// The bridge's fullness across the gap, from 0.1 (a chamfer) to 1.5
    #[arg(long, value_name = "X", default_value_t = FusionOptions::default().tension_across)]
    tension_across: f64,
    /// The bridge's fullness along its rails, from 0.25 (a polygon) to 1.5
    #[arg(long, value_name = "X", default_value_t = FusionOptions::default().tension_along)]
    tension_along: f64,
    /// How far a bridge may stand off the surfaces, in the units of --gap
    #[arg(long, value_name = "T", default_value = "0.0001%", value_parser = distance)]
    rail_tolerance: Tolerance,
    /// How far the normals may differ across a rail
    #[arg(long, value_name = "DEG", default_value_t = FusionOptions::default().angle)]
    rail_angle: f64,
    /// Keep the buried part of these inputs, counted from 1, so that they carve instead of add
    #[arg(long, value_name = "N[,N...]", value_delimiter = ',')]
    flip: Vec<usize>,
    /// Mesh the result and measure the mesh against it
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    meshing: Meshing,
}

impl FuseArguments {
    /// `None` for IGES.
    fn format(&self) -> Result<Option<MeshFormat>, Failure> {
        let extension =
            self.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if ["igs", "iges"].contains(&extension.as_str()) {
            return Ok(None);
        }
        MeshFormat::from_str(&extension, true).map(Some).map_err(|_| {
            let cause = "the extension must be .igs, .iges, .ply, .stl, .obj, .glb or .3mf";
            Failure::Usage(format!("-o {}: {cause}", self.output.display()))
        })
    }

    /// The options of each joint.
    fn joints(&self) -> Result<Vec<FusionOptions>, Failure> {
        let count = self.inputs.len();
        if ![1, count].contains(&self.gap.len()) {
            return Err(Failure::Usage(format!("--gap needs one value or {count}")));
        } else if self.flip.iter().any(|number| !(1..=count).contains(number)) {
            return Err(Failure::Usage(format!("--flip takes numbers from 1 to {count}")));
        }
        let joint = |next: usize| {
            let mut options = FusionOptions::default()
                .with_tensions(self.tension_across, self.tension_along)
                .with_flipped([
                    next == 1 && self.flip.contains(&1),
                    self.flip.contains(&(next + 1)),
                ]);
            options.gaps = [next - 1, next].map(|input| self.gap[input % self.gap.len()]);
            (options.tolerance, options.angle) = (self.rail_tolerance, self.rail_angle);
            options.validate().map(|()| options).map_err(|error| Failure::Usage(error.to_string()))
        };
        (1..count).map(joint).collect()
    }
}

pub fn run(arguments: &FuseArguments) -> Result<Outcome, Failure> {
    let (format, joints, output) = (arguments.format()?, arguments.joints()?, &arguments.output);
    destination::keep_apart(&arguments.inputs, [output])?;
    let mut mesher = Mesher::new(&arguments.meshing)?;
    let (model, seconds) = fuse(arguments, &joints, &mut mesher)?;
    let faces = counted(model.parts().iter().map(Part::face_count).sum(), "face");
    let mut flawed = model.parts().iter().any(|part| !part.failures().is_empty());
    if format.is_none() {
        destination::write(output, |file| formats::write_iges(file, &model))?;
    }
    if format.is_some() || arguments.verify {
        let meshed = mesher.mesh_model(output, model, NonZeroU32::MIN, |_, options| options)?;
        let verification =
            arguments.verify.then(|| meshed.mesh.verify(&meshed.model)).transpose()?;
        if let Some(format) = format {
            Extras::default().write(&mesher, &meshed.model, &meshed.mesh, output, format)?;
        }
        flawed |= meshed.is_flawed();
        flawed |=
            verification.is_some_and(|found| !verdict::report(&mesher.console, output, &found));
    } else {
        for failure in model.parts().iter().flat_map(Part::failures) {
            console::error(format_args!("{}: {failure}", output.display()));
        }
    }
    mesher.console.say(format_args!("{}: {faces}; fused in {seconds:.3} s", output.display()));
    Ok(Outcome::flawed_if(flawed))
}

/// The fused model, and the seconds that fusing took.
fn fuse(
    arguments: &FuseArguments,
    joints: &[FusionOptions],
    mesher: &mut Mesher,
) -> Result<(Model, f64), Failure> {
    let Mesher { console, tessellator, .. } = mesher;
    let read = |input: &PathBuf| {
        let name = input.display();
        let document =
            mesher::read(input, &arguments.meshing.reading, &arguments.meshing.choice, console)
                .map_err(|(Failure::Usage(cause) | Failure::Work(cause))| {
                    Failure::Work(format!("{name}: {cause}"))
                })?;
        console.list(format_args!("note: {name}"), &document.notes);
        Ok::<_, Failure>(document.model)
    };
    let (mut model, mut total) = (read(&arguments.inputs[0])?, 0.0);
    for (input, options) in arguments.inputs[1..].iter().zip(joints) {
        let next = read(input)?;
        let work = || timed(|| tessellator.fuse([&model, &next], options));
        let (fused, seconds) = console.with_spinner("fusing", work);
        model =
            fused.map_err(|error| Failure::Work(format!("fusing {}: {error}", input.display())))?;
        total += seconds;
    }
    Ok((model, total))
}
