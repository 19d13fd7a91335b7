//! What ten times the faces, holes and triangles cost in time and memory.

mod common;

use common::kit::figures::{self, Figures, Path};
use common::kit::measure::Bench;
use common::kit::table::Table;
use common::kit::workload::Workload;
use common::kit::{Fallible, timed};
use std::process::ExitCode;
use trimtess::Options;

struct Case {
    name: &'static str,
    make: fn(usize) -> Fallible<Workload>,
    /// The smaller size of the pair, in a quick run and in a large one.
    sizes: [usize; 2],
}

const CASES: [Case; 3] = [
    Case { name: "faces", make: Workload::body, sizes: [200, 8_000] },
    Case { name: "holes", make: Workload::plate, sizes: [100, 1_000] },
    // Below this, glibc recycles the pages of the last mesh, which it cannot for the larger one.
    Case { name: "triangles", make: dense_pot, sizes: [500_000, 6_400_000] },
];

/// The pot, with the longest edge that gives about so many triangles. A tolerance cannot ask for
/// tens of millions, since 32-bit floats would not hold it.
fn dense_pot(triangles: usize) -> Fallible<Workload> {
    let options_at = |fineness: f64| Options::default().with_max_edge(0.1 / fineness.sqrt());
    Workload::solid_pot()?.with_about(triangles, options_at)
}

/// How many times longer the large workload takes. Each of its runs stands between five of the small
/// one on either side, so that a change in the machine's load meets both alike.
fn time_growth(bench: &Bench, path: Path, [small, large]: &[Workload; 2]) -> Fallible<f64> {
    let mut tessellators = [bench.tessellator(path)?, bench.tessellator(path)?];
    let mut seconds = |index: usize| -> Fallible<f64> {
        let Workload { model, options, .. } = [small, large][index];
        let (mesh, time) = timed(|| tessellators[index].tessellate(model, options));
        Ok(mesh.map(|_| time.as_secs_f64())?)
    };
    seconds(0).and(seconds(1))?;
    let mut ratios = Vec::new();
    for _ in 0..bench.runs {
        let mut sums = [0.0; 2];
        for index in (0..=10).map(|turn| usize::from(turn == 5)) {
            sums[index] += seconds(index)?;
        }
        ratios.push(10.0 * sums[1] / sums[0]);
    }
    ratios.sort_by(f64::total_cmp);
    Ok(ratios[ratios.len() / 2])
}

fn growth(name: &str, small: &Figures, large: &Figures, time: f64) -> [String; 8] {
    let ratio = |figure: fn(&Figures) -> Option<f64>| {
        let both = figure(large).zip(figure(small));
        both.map(|(large, small)| format!("{:.1}", large / small)).unwrap_or_default()
    };
    let over_mesh = large.mesh_bytes.map(|bytes| large.peak_host_bytes as f64 / bytes as f64);
    [
        name.into(),
        large.path.name().into(),
        ratio(|figures| Some(figures.triangles as f64)),
        ratio(|figures| Some(figures.build_time?.as_secs_f64())),
        format!("{time:.1}"),
        ratio(|figures| Some(figures.peak_host_bytes as f64)),
        ratio(|figures| Some(figures.peak_gpu_bytes? as f64)),
        over_mesh.map(|ratio| format!("{ratio:.2}")).unwrap_or_default(),
    ]
}

fn main() -> ExitCode {
    common::main(|bench, arguments| {
        let mut all = Vec::new();
        let mut ratios = Table::new([
            "Ten times the",
            "Path",
            "Triangles",
            "Build time",
            "Mesh time",
            "Host memory",
            "GPU memory",
            "Host memory over mesh",
        ]);
        for Case { name, make, sizes } in CASES.iter().filter(|case| arguments.wants(case.name)) {
            let named = |size: usize| -> Fallible<Workload> {
                Ok(Workload { name: format!("{size} {name}"), ..make(size)? })
            };
            let size = sizes[usize::from(arguments.large)];
            let pair = [named(size)?, named(10 * size)?];
            for path in bench.host_paths() {
                let [small, large] = pair.each_ref().map(|workload| bench.measure(workload, path));
                if small.faults.is_empty() && large.faults.is_empty() {
                    ratios.add(growth(name, &small, &large, time_growth(&bench, path, &pair)?));
                }
                all.extend([small, large]);
            }
        }
        println!("{}\n{ratios}", figures::summary(&all));
        Ok(all.iter().flat_map(Figures::named_faults).collect())
    })
}
