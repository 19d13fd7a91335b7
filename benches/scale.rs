//! What ten times the faces, holes and triangles cost in time and memory.

mod common;

use common::kit::figures::{self, Figures, Path};
use common::kit::measure::{Bench, unmeasured};
use common::kit::table::Table;
use common::kit::workload::Workload;
use common::kit::{Fallible, timed};
use std::process::ExitCode;
use std::time::Duration;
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

/// Each run of the large workload stands between five of the small one on either side, so that a
/// change in the machine's load meets both alike. The times are those of the round with the median ratio.
fn measure_in_turns(bench: &Bench, path: Path, pair: &[Workload; 2]) -> Fallible<[Figures; 2]> {
    let [mut small, mut large] = pair.each_ref().map(|workload| unmeasured(workload, path));
    let mut tessellators =
        [bench.first_run(&pair[0], &mut small)?, bench.first_run(&pair[1], &mut large)?];
    let mut time = |index: usize| -> Fallible<Duration> {
        let Workload { model, options, .. } = &pair[index];
        let (mesh, time) = timed(|| tessellators[index].tessellate(model, options));
        Ok(mesh.map(|_| time)?)
    };
    let mut rounds = vec![[Duration::ZERO; 2]; bench.runs];
    for round in &mut rounds {
        for index in (0..=10).map(|turn| usize::from(turn == 5)) {
            round[index] += time(index)?;
        }
    }
    let ratio = |round: &[Duration; 2]| round[1].div_duration_f64(round[0]);
    rounds.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    let middle = rounds[rounds.len() / 2];
    (small.time, large.time) = (middle[0] / 10, middle[1]);
    Ok([small, large])
}

fn growth(name: &str, small: &Figures, large: &Figures) -> [String; 8] {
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
        ratio(|figures| Some(figures.time.as_secs_f64())),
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
                let [small, large] = measure_in_turns(&bench, path, &pair)?;
                if small.faults.is_empty() && large.faults.is_empty() {
                    ratios.add(growth(name, &small, &large));
                }
                all.extend([small, large]);
            }
        }
        println!("{}\n{ratios}", figures::summary(&all));
        Ok(all.iter().flat_map(Figures::named_faults).collect())
    })
}
