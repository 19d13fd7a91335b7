//! A `Scene` on real files: `cargo bench --bench scenes -- CASE FILE...`. The figures are counts and
//! sizes, so they hold for any adapter; only `placements` times anything, and that is the host.

#[path = "../../src/bin/trimtess/adapter.rs"]
mod adapter;
mod flight;
#[path = "../../src/bin/trimtess/bench/kit/mod.rs"]
#[allow(dead_code, reason = "each benchmark uses a part of it")]
mod kit;
mod placements;
mod readback;

use clap::{Parser, ValueEnum};
use kit::Fallible;
use kit::gpu::Gpu;
use kit::table::{Table, megabytes};
use std::path::PathBuf;
use std::process::ExitCode;
use trimtess::formats::{ReadOptions, read_file};
use trimtess::{Model, Options, Part, Scene, Shaders};

#[derive(Clone, Copy, ValueEnum)]
enum Case {
    /// Adds the files, over and over, until one scene has 100,000 faces
    Crowd,
    /// Flies towards each file, with no budget and with one of 100 faces
    Flight,
    /// Draws a part at 1,000 and at 100,000 placements; it takes no file
    Placements,
}

#[derive(Parser)]
struct Arguments {
    #[arg(default_value = "placements")]
    case: Case,
    files: Vec<PathBuf>,
    /// Run the shaders that hardware gets
    #[arg(long)]
    hardware_shaders: bool,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

const CROWD_FACES: usize = 100_000;
const CROWD_TOLERANCE: f64 = 0.2;

fn read(path: &PathBuf) -> Fallible<Model> {
    Ok(read_file(path, &ReadOptions::default())?.model)
}

fn face_count(model: &Model) -> usize {
    model.parts().iter().map(Part::face_count).sum()
}

fn new_scene(gpu: &Gpu) -> Scene {
    Scene::new_with(&gpu.device, &gpu.queue, gpu.shaders)
}

fn crowd(gpu: &Gpu, files: &[PathBuf]) -> Fallible<Table> {
    let (mut scene, mut faces) = (new_scene(gpu), 0);
    for path in files.iter().cycle() {
        let model = read(path)?;
        faces += face_count(&model);
        scene.add_model(model);
        if faces >= CROWD_FACES || faces == 0 {
            break;
        }
    }
    let status = gpu.settle(&mut scene, &Options::default().with_tolerance(CROWD_TOLERANCE))?;
    status.failures.iter().for_each(|failure| println!("failed: {failure}"));
    let mut table = Table::new([
        "Faces",
        "Parts",
        "Triangles",
        "Frames",
        "Lost",
        "Times meshed",
        "MB",
        "Open parts",
    ]);
    table.add([
        faces.to_string(),
        scene.parts().count().to_string(),
        status.held_triangles.to_string(),
        status.encoded_frames.to_string(),
        status.lost_frames.to_string(),
        format!("{:.2}", status.total_meshed_faces as f64 / faces as f64),
        megabytes(status.buffer_bytes),
        readback::Copied::of(gpu, &scene)?.open_parts(&scene).to_string(),
    ]);
    Ok(table)
}

fn run(arguments: &Arguments) -> Fallible<Table> {
    let shaders =
        if arguments.hardware_shaders { Shaders::ForHardware } else { Shaders::ForAdapter };
    let gpu = Gpu { shaders, ..Gpu::new(adapter::open(Gpu::descriptor)?) };
    println!("Adapter: {}\n", gpu.name());
    match arguments.case {
        Case::Crowd => crowd(&gpu, &arguments.files),
        Case::Flight => flight::measure(&gpu, &arguments.files),
        Case::Placements => placements::measure(&gpu),
    }
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(table) => println!("{table}"),
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
