//! `trimtess render`: a picture of the mesh, drawn on any adapter and without a display.

mod upload;

use crate::arguments::RenderArguments;
use crate::drawing::{Exhibit, Gpu, Mode, Orbit, Renderer};
use crate::mesher::{Meshed, Mesher, shaders_for};
use crate::{Failure, Outcome, adapter, console, destination};
use std::io::{self, BufWriter, Write};
use std::num::NonZeroU32;
use trimtess::{MeshError, Model, Tolerance};
use upload::Upload;

pub fn run(arguments: &RenderArguments) -> Result<Outcome, Failure> {
    let RenderArguments { input, output, size, .. } = arguments;
    if !output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err(Failure::Usage(format!("-o {}: the extension must be .png", output.display())));
    }
    if let Some([x, y]) = arguments.pick.filter(|&[x, y]| x >= size[0] || y >= size[1]) {
        return Err(Failure::Usage(format!("--pick {x},{y}: that is outside the picture")));
    }
    destination::keep_apart(std::slice::from_ref(input), [output])?;
    let mut mesher = Mesher::new(&arguments.meshing)?;
    let (device, queue) = adapter::open(Gpu::descriptor)?;
    let gpu = Gpu::new(device, queue);
    Ok(Outcome::of_each([input], |_, input| {
        let meshed = mesher.mesh(input, NonZeroU32::MIN, |model, options| {
            let options = options.with_attributes(arguments.style.mode.needs_attributes());
            let in_pixels =
                |pixels| options.with_pixel_tolerance(pixels, orbit(arguments, model).camera());
            arguments.pixels.map_or(options, in_pixels)
        })?;
        let is_flawed = meshed.is_flawed();
        let (pixels, picked) =
            mesher.console.with_spinner("drawing", || draw(&gpu, arguments, meshed))?;
        if arguments.pick.is_some() {
            console::print(&(console::plain(picked.unwrap_or("nothing".into())) + "\n"))?;
        }
        destination::write(output, |file| write_png(file, *size, &pixels))?;
        Ok(Outcome::flawed_if(is_flawed))
    }))
}

fn orbit(arguments: &RenderArguments, model: &Model) -> Orbit {
    let whole = Orbit::fitting(model, arguments.view.into(), arguments.perspective, arguments.size);
    let target = arguments.centre.map_or(whole.target, Into::into);
    Orbit { target, half_height: whole.half_height / arguments.zoom, ..whole }
}

/// RGBA rows from the top down, and what was picked.
fn draw(
    gpu: &Gpu,
    arguments: &RenderArguments,
    meshed: Meshed,
) -> Result<(Vec<u8>, Option<String>), Failure> {
    let Meshed { model, mesh, options, .. } = meshed;
    let (_, triangles) = mesh.placed_counts(&model);
    if triangles > options.max_triangles {
        return Err(MeshError::TooLarge { triangles }.into());
    }
    let tolerance = match options.tolerance {
        Tolerance::Relative(_) | Tolerance::PerPart { .. } => Tolerance::Absolute(mesh.tolerance),
        other => other,
    };
    let (orbit, style) = (orbit(arguments, &model), arguments.style);
    let mut renderer = Renderer::new(gpu, style, arguments.size);
    let mut picked = None;
    // Only a scene has the leaves of the trees, the edges and picking.
    if style.mode == Mode::Nodes || style.edges || arguments.pick.is_some() {
        let shaders = shaders_for(arguments.meshing.hardware_shaders);
        let mut exhibit = Exhibit::new(gpu, shaders, model, &orbit)?;
        while !exhibit.scene.status().is_settled {
            gpu.run(|encoder| exhibit.encode(encoder, &orbit, &options))
                .map_err(Failure::Work)??;
        }
        exhibit.draw(gpu, &mut renderer, &orbit, style, tolerance).map_err(Failure::Work)?;
        if let Some(pixel) = arguments.pick {
            let share = [0, 1].map(|k| (f64::from(pixel[k]) + 0.5) / f64::from(arguments.size[k]));
            exhibit.picked = exhibit.pick(gpu, &renderer, &orbit, share).map_err(Failure::Work)?;
            exhibit.draw(gpu, &mut renderer, &orbit, style, tolerance).map_err(Failure::Work)?;
            picked = exhibit.describe_pick();
        }
    } else {
        let upload = Upload::of(gpu, &model, &mesh, orbit.target).map_err(Failure::Work)?;
        renderer.draw(gpu, &upload.subject(), &orbit, style, tolerance).map_err(Failure::Work)?;
    }
    let pixels = gpu.read(&renderer.targets.picture, [0; 2], arguments.size);
    Ok((pixels.map_err(Failure::Work)?, picked))
}

/// A pixel, as X,Y.
pub fn pixel(text: &str) -> Result<[u32; 2], &'static str> {
    let numbers = text.split_once(',').and_then(|(x, y)| Some([x.parse().ok()?, y.parse().ok()?]));
    numbers.ok_or("it must be two whole numbers, as in 600,450")
}

fn write_png(output: impl Write, [width, height]: [u32; 2], rgba: &[u8]) -> io::Result<()> {
    let rgb: Vec<u8> = rgba.chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect();
    let mut encoder = png::Encoder::new(BufWriter::new(output), width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rgb)?;
    Ok(writer.finish()?)
}
