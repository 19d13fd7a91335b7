//! What the host spends on a frame in which the camera and one placement move.

use crate::flight::{PIXELS, SIZE, looking};
use crate::kit::gpu::Gpu;
use crate::kit::table::{Table, megabytes, milliseconds};
use crate::kit::{Fallible, median, timed};
use crate::new_scene;
use glam::DVec3;
use trimtess::{Camera, Face, FaceSurface, Frame, Model, Options, Placement};

const COUNTS: [u32; 2] = [1000, 100_000];
const FRAMES: u32 = 200;
const PITCH: f64 = 10.0;
const NEAR: f64 = 0.1;

fn at(point: [f64; 3]) -> Placement {
    Placement::from_columns([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], point])
}

pub fn measure(gpu: &Gpu) -> Fallible<Table> {
    let mut table = Table::new([
        "Placements",
        "Draws",
        "Host ms",
        "Bytes uploaded",
        "Faces meshed",
        "New buffers",
        "MB",
    ]);
    let ring = Model::from_faces([Face::new(FaceSurface::torus(&Frame::default(), 3.0, 1.0)?)]);
    let camera_at = |frame: u32| {
        let eye = DVec3::new(150.0 + 0.01 * f64::from(frame), -20.0, 25.0);
        Camera::new(
            looking(eye, eye + DVec3::new(0.0, 1.0, -0.3), NEAR).to_cols_array_2d(),
            SIZE,
            NEAR,
        )
    };
    let options_at = |frame| Options::default().with_pixel_tolerance(PIXELS, camera_at(frame));
    for count in COUNTS {
        let (mut scene, side) = (new_scene(gpu), count.isqrt());
        let place = |index: u32| at([index % side, index / side, 0].map(|k| PITCH * f64::from(k)));
        let part = scene.add_part(ring.parts()[0].clone(), &Vec::from_iter((0..count).map(place)));
        let view = scene.add_view(camera_at(0), PIXELS)?;
        let before = gpu.settle(&mut scene, &options_at(0))?;
        let mut times = Vec::new();
        for frame in 1..=FRAMES {
            let (encoded, time) = gpu.run(|encoder| {
                timed(|| {
                    scene.move_placement(part, 0, at([0.0, 0.0, 0.01 * f64::from(frame)]))?;
                    scene.set_view(view, camera_at(frame), PIXELS)?;
                    scene.encode(encoder, &options_at(frame))
                })
            })?;
            times.push(encoded.map(|()| time)?);
        }
        let after = scene.status();
        table.add([
            count.to_string(),
            scene.view_buffers(view).map_or(0, |buffers| buffers.draws().count()).to_string(),
            milliseconds(median(times)),
            ((after.uploaded_bytes - before.uploaded_bytes) / u64::from(FRAMES)).to_string(),
            (after.total_meshed_faces - before.total_meshed_faces).to_string(),
            (after.allocations - before.allocations).to_string(),
            megabytes(after.buffer_bytes),
        ]);
    }
    Ok(table)
}
