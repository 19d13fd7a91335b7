//! A camera that flies from 3 diagonals away to 2% of that.

use crate::kit::Fallible;
use crate::kit::gpu::Gpu;
use crate::kit::table::{Table, megabytes};
use crate::readback::Copied;
use crate::{face_count, new_scene, read};
use glam::{DMat4, DVec3, DVec4};
use std::path::PathBuf;
use trimtess::{Camera, Model, Options};

const FRAMES: u32 = 60;
pub const SIZE: [u32; 2] = [1280, 720];
pub const PIXELS: f64 = 0.5;
const BUDGET: usize = 100;
/// The frames in which the meshes are read back, as far as they have settled.
const MEASURED_EVERY: u32 = 6;

/// Projection × view, with 53° from top to bottom.
pub fn looking(eye: DVec3, target: DVec3, near: f64) -> DMat4 {
    let back = (eye - target).normalize();
    let right = DVec3::Z.cross(back).normalize();
    let [x, y, z] = [right, back.cross(right), back].map(|axis| axis.extend(0.0));
    let across = 2.0 * f64::from(SIZE[1]) / f64::from(SIZE[0]);
    let projection =
        DMat4::from_cols(DVec4::X * across, DVec4::Y * 2.0, -DVec4::W, DVec4::Z * near);
    projection * DMat4::from_cols(x, y, z, eye.extend(1.0)).inverse()
}

fn fly(gpu: &Gpu, model: Model, budget: Option<usize>) -> Fallible<[String; 9]> {
    let points = || model.extremes().map(DVec3::from);
    let ends = points().reduce(DVec3::min).zip(points().reduce(DVec3::max));
    let (low, high) = ends.ok_or("the model is empty")?;
    let (target, diagonal, faces) = (low.midpoint(high), low.distance(high), face_count(&model));
    let near = 1e-3 * diagonal;
    let matrix_at = |frame: u32| {
        let distance = 3.0 * diagonal * 0.02_f64.powf(f64::from(frame) / f64::from(FRAMES - 1));
        looking(target + DVec3::new(1.0, -1.3, 1.0).normalize() * distance, target, near)
    };
    let options_at = |frame: u32| {
        let camera = Camera::new(matrix_at(frame).to_cols_array_2d(), SIZE, near);
        Options::default().with_pixel_tolerance(PIXELS, camera)
    };
    let mut scene = new_scene(gpu);
    scene.set_face_budget(budget);
    scene.add_model(model);
    let mut before = gpu.settle(&mut scene, &options_at(0))?;
    let (mut most, mut bytes, mut settled, mut error, mut open) = (0, 0, 0, 0.0_f64, 0);
    for frame in 0..FRAMES {
        gpu.run(|encoder| scene.encode(encoder, &options_at(frame)))??;
        let mut status = scene.status();
        most = most.max(status.total_meshed_faces - before.total_meshed_faces);
        settled += u32::from(status.is_settled);
        if frame + 1 == FRAMES {
            status = gpu.settle(&mut scene, &options_at(frame))?;
        }
        if (frame + 1) % MEASURED_EVERY == 0 {
            let copied = Copied::of(gpu, &scene)?;
            open += copied.open_parts(&scene);
            if status.is_settled {
                error = error.max(copied.screen_error(&scene, matrix_at(frame), SIZE, near));
            }
        }
        (bytes, before) = (bytes.max(status.buffer_bytes), status);
    }
    let still = gpu.settle(&mut scene, &options_at(FRAMES - 1))?;
    Ok([
        faces.to_string(),
        format!("{:.1}", before.total_meshed_faces as f64 / faces as f64),
        most.to_string(),
        settled.to_string(),
        before.lost_frames.to_string(),
        megabytes(bytes),
        format!("{error:.2}"),
        open.to_string(),
        (still.total_meshed_faces - before.total_meshed_faces).to_string(),
    ])
}

pub fn measure(gpu: &Gpu, files: &[PathBuf]) -> Fallible<Table> {
    let mut table = Table::new([
        "File",
        "Budget",
        "Faces",
        "Times meshed",
        "Most in a frame",
        "Settled frames",
        "Lost",
        "MB",
        "Error, px",
        "Open parts",
        "Meshed when still",
    ]);
    for path in files {
        let (model, name) = (read(path)?, path.file_stem().unwrap_or_default().display());
        for budget in [None, Some(BUDGET)] {
            let case = [name.to_string(), budget.map_or("none".into(), |faces| faces.to_string())];
            table.add(case.into_iter().chain(fly(gpu, model.clone(), budget)?));
        }
    }
    Ok(table)
}
