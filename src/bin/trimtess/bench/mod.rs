//! `trimtess bench`

mod cold_start;
mod kit;
#[cfg(test)]
mod tests;

pub use kit::figures::Path as BenchPath;
pub use kit::suite::BuiltIn;

use crate::arguments::BenchArguments;
use crate::console::{self, Console};
use crate::mesher::shaders_for;
use crate::selftest::{Check, audience_of};
use crate::{Failure, Outcome};
use clap::ValueEnum;
use cold_start::ColdStart;
use kit::figures::{Figures, Path};
use kit::gpu::Gpu;
use kit::measure::{Bench, Detail};
use kit::workload::Workload;
use kit::{Fallible, suite};
use serde_json::{Map, Value, json};
use trimtess::formats;
use trimtess::{Options, Shaders};

fn failure(error: Box<dyn std::error::Error>) -> Failure {
    Failure::Work(error.to_string())
}

pub fn run(arguments: &BenchArguments) -> Result<Outcome, Failure> {
    let shaders = shaders_for(arguments.hardware_shaders);
    if arguments.first_mesh {
        return cold_start::report_first_mesh(shaders).map(|()| Outcome::Done).map_err(failure);
    }
    let mut options = Options::default();
    options.tolerance = arguments.tolerance;
    options.validate().map_err(|error| Failure::Usage(error.to_string()))?;
    let console = Console::new(false, false);
    let bench = open(arguments, &console)?;
    let (mut all, mut is_flawed) = (Vec::new(), false);
    let mut complain = |text: String| {
        console::error(text);
        is_flawed = true;
    };

    let mut checks = Vec::new();
    if let Some(gpu) = bench.gpu.as_ref().filter(|_| arguments.parity) {
        checks = Check::all_on(&gpu.device, &gpu.queue)?;
        if !checks.iter().all(|check| check.parity.holds()) {
            complain("the shaders differ from their twins".into());
        }
    }
    let mut cold_start = None;
    if bench.gpu.is_some() && !arguments.no_cold_start {
        let measured = console.with_spinner("starting cold", || ColdStart::measure(shaders));
        cold_start = measured.map_err(|error| complain(format!("cold start: {error}"))).ok();
    }
    let mut keep = |name: &str, measure: &dyn Fn() -> Fallible<Vec<Figures>>| {
        console.say(format_args!("measuring {name}"));
        match measure() {
            Ok(figures) => {
                figures.iter().flat_map(Figures::named_faults).for_each(&mut complain);
                all.extend(figures);
            }
            Err(error) => complain(format!("{name}: {error}")),
        }
    };
    let is_unasked = arguments.scenes.is_empty() && arguments.inputs.is_empty();
    for &scene in if is_unasked { BuiltIn::value_variants() } else { &arguments.scenes } {
        let name = scene.to_possible_value().unwrap_or_default();
        keep(name.get_name(), &|| bench.measure_built_in(scene, arguments.scale));
    }
    // A resident scene holds its whole mesh on the device, which not every file fits, so it runs only when asked for.
    let paths = if arguments.paths.is_empty() { bench.host_paths() } else { bench.paths.clone() };
    for input in &arguments.inputs {
        let name = console::plain(input.display());
        keep(&name, &|| {
            let read = || Ok(formats::read_file(input, &arguments.reading.options())?.model);
            let workload = Workload::new(&name, options, read)?;
            Ok(paths.iter().map(|&path| bench.measure(&workload, path)).collect())
        });
    }

    if all.is_empty() {
        return Err(Failure::Work("nothing was measured".into()));
    }
    let text = if arguments.json {
        as_json(&bench, &checks, cold_start, &all).to_string()
    } else {
        let start = cold_start.map(|start| format!("\n{start}")).unwrap_or_default();
        let parity: String = checks.iter().map(|check| check.text(false)).collect();
        format!("{parity}{}{start}\n\n{}", bench.heading(), suite::tables(&all))
    };
    console::print(&(text + "\n"))?;
    Ok(Outcome::flawed_if(is_flawed))
}

/// A missing adapter is an error only if something that needs it was asked for.
fn open(arguments: &BenchArguments, console: &Console) -> Result<Bench, Failure> {
    let is_wanted = |path: &Path| arguments.paths.is_empty() || arguments.paths.contains(path);
    let mut paths: Vec<_> = Path::ALL.into_iter().filter(is_wanted).collect();
    let shaders = shaders_for(arguments.hardware_shaders);
    let open =
        || crate::adapter::open(Gpu::descriptor).map(|open| Gpu { shaders, ..Gpu::new(open) });
    let gpu = match (paths != [Path::Cpu] || arguments.parity).then(open).transpose() {
        Err(error) if arguments.paths.is_empty() && !arguments.parity => {
            console.say(format_args!("note: only the CPU path runs, with no adapter: {error}"));
            paths = vec![Path::Cpu];
            None
        }
        gpu => gpu.map_err(|error| Failure::Work(error.to_string()))?,
    };
    let detail = match (arguments.totals, arguments.kernels) {
        (true, _) => Detail::Totals,
        (_, true) => Detail::Kernels,
        _ => Detail::Passes,
    };
    Ok(Bench {
        gpu,
        paths,
        runs: arguments.repeat.get() as usize,
        detail,
        gpu_memory: arguments.gpu_memory,
    })
}

fn as_json(
    bench: &Bench,
    checks: &[Check],
    cold_start: Option<ColdStart>,
    all: &[Figures],
) -> Value {
    let result = |figures: &Figures| {
        let pass = |(name, time): &(String, std::time::Duration)| json!({ "name": name, "seconds": time.as_secs_f64() });
        json!({
            "scene": figures.scene,
            "path": figures.path.name(),
            "faces": figures.faces,
            "triangles": figures.triangles,
            "build_seconds": figures.build_time.map(|time| time.as_secs_f64()),
            "seconds": figures.time.as_secs_f64(),
            "triangles_per_second": figures.triangles_per_second(),
            "dispatches": figures.dispatches,
            "mesh_bytes": figures.mesh_bytes,
            "peak_host_bytes": figures.peak_host_bytes,
            "peak_gpu_bytes": figures.peak_gpu_bytes,
            "passes": figures.passes.iter().map(pass).collect::<Value>(),
            "faults": figures.faults,
        })
    };
    let ratio = |(path, ratio): (Path, f64)| (path.name().into(), ratio.into());
    let shaders_of = |gpu: &Gpu| match Shaders::distinct_on(&gpu.device) {
        &[only] => audience_of(only),
        _ => audience_of(gpu.shaders),
    };
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "system": format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        "adapter": bench.gpu.as_ref().map(Gpu::name),
        "shaders": bench.gpu.as_ref().map(shaders_of),
        "parity": checks.iter().map(Check::json).collect::<Value>(),
        "timestamps": bench.gpu.as_ref().is_some_and(Gpu::has_timestamps),
        "threads": rayon::current_num_threads(),
        "cold_start": cold_start.map(|start| {
            json!({ "setup_seconds": start.setup_seconds, "seconds": start.seconds })
        }),
        "pot_over_floor": suite::over_floor(all).into_iter().map(ratio).collect::<Map<_, _>>(),
        "results": all.iter().map(result).collect::<Value>(),
    })
}
