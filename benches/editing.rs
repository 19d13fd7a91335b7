//! What one edited face costs in a resident scene of 5,000, against the frames that mesh them all.

mod common;

use common::kit::figures::Path;
use common::kit::gpu::Gpu;
use common::kit::measure::{FRAMES_PER_RUN, WARM_UP_FRAMES, faults_of, nudged};
use common::kit::table::{Table, milliseconds};
use common::kit::{Fallible, median_time, shapes, timed};
use glam::DVec3;
use std::process::ExitCode;
use std::time::Duration;
use trimtess::{Options, Scene};

const FACES: usize = 5_000;
/// Names and tolerances, for faces that are 1 wide.
const CASES: [(&str, f64); 2] = [("coarse", 0.05), ("fine", 0.005)];
/// The faces that take turns.
const EDITED: usize = 8;
/// With this many spans a face's middle control point does not reach its edges, so no gap opens.
const SPANS: usize = 16;
const SWING: f64 = 0.03;

fn measure(gpu: &Gpu, tolerance: f64, runs: usize) -> Fallible<Vec<String>> {
    let (mut model, options) = (shapes::body(FACES)?, Options::default().with_tolerance(tolerance));
    let mut handles = Vec::new();
    for face in (0..EDITED).map(|turn| turn * (FACES / EDITED + 7)) {
        let mut editor = model.edit(0)?;
        editor.refine(face, 3, [SPANS; 2])?;
        let surface = editor.part().surface(face)?;
        let [width, height] = surface.net_size();
        let middle = height / 2 * width + width / 2;
        let rest = surface.control_points().nth(middle).ok_or("a surface has no middle")?;
        handles.push((face, middle, DVec3::from(rest)));
    }
    let mut scene = Scene::new(&gpu.device, &gpu.queue);
    let part = scene.add_model(model)[0];
    let faces = scene.part(part)?.face_count();
    let mut whole = gpu.settle(&mut scene, &options)?;

    let mut whole_frame = || {
        whole = gpu.settle(&mut scene, &nudged(&options, whole.encoded_frames))?;
        Ok(())
    };
    whole_frame()?;
    let whole_time = median_time(runs, whole_frame)?;
    let mut edited = gpu.settle(&mut scene, &options)?;

    let mut times = Vec::new();
    let (warm_up, frames) = (WARM_UP_FRAMES + EDITED, runs * FRAMES_PER_RUN);
    let mut before = edited.clone();
    for (frame, &(face, point, rest)) in handles.iter().cycle().take(warm_up + frames).enumerate() {
        if frame == warm_up {
            (before, times) = (edited, Vec::new());
        }
        let place = rest + SWING * (frame as f64 + 1.0).sin();
        let (status, time) = timed(|| {
            scene.edit(part)?.move_points(face, &[(point, place.into())])?;
            gpu.settle(&mut scene, &options)
        });
        edited = status?;
        times.push(time);
    }

    let mut table = Table::new(["Frame", "Faces meshed", "Triangles", "ms", "Of a whole frame"]);
    let mut add = |name: &str, faces: usize, triangles: u64, time: Duration| {
        table.add([
            name.into(),
            faces.to_string(),
            triangles.to_string(),
            milliseconds(time),
            format!("{:.1}%", 100.0 * time.div_duration_f64(whole_time)),
        ]);
    };
    add("whole", faces, whole.held_triangles, whole_time);
    // The mean, so that frames that overflow count.
    let mean = times.iter().sum::<Duration>() / frames as u32;
    add("one face edited", edited.meshed_faces, edited.triangles, mean);
    println!(
        "{table}\n{frames} edits took {} frames and {} new buffers, and {} bytes of upload an edit.\n",
        edited.encoded_frames - before.encoded_frames,
        edited.allocations - before.allocations,
        (edited.uploaded_bytes - before.uploaded_bytes) / frames as u64,
    );
    Ok(faults_of(&edited.failures))
}

fn main() -> ExitCode {
    common::main(|bench, arguments| {
        let (is_run, mut faults) = (bench.paths.contains(&Path::Resident), Vec::new());
        for (name, tolerance) in CASES.into_iter().filter(|case| is_run && arguments.wants(case.0))
        {
            println!("At a {name} tolerance, {tolerance}:\n");
            let found = measure(bench.gpu()?, tolerance, bench.runs);
            let found = found.unwrap_or_else(|error| vec![error.to_string()]);
            faults.extend(found.iter().map(|fault| format!("{name}: {fault}")));
        }
        Ok(faults)
    })
}
