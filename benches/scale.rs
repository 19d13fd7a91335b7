//! What ten times the faces, holes and triangles cost in time and memory.

mod common;

use common::kit::Fallible;
use common::kit::figures::{self, Figures};
use common::kit::table::Table;
use common::kit::workload::Workload;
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
            let measure = |size: usize| -> Fallible<Vec<Figures>> {
                let workload = Workload { name: format!("{size} {name}"), ..make(size)? };
                Ok(bench.host_paths().iter().map(|&path| bench.measure(&workload, path)).collect())
            };
            let size = sizes[usize::from(arguments.large)];
            let (small, large) = (measure(size)?, measure(10 * size)?);
            for (small, large) in small.iter().zip(&large) {
                if small.faults.is_empty() && large.faults.is_empty() {
                    ratios.add(growth(name, small, large));
                }
            }
            all.extend(small.into_iter().chain(large));
        }
        println!("{}\n{ratios}", figures::summary(&all));
        Ok(all.iter().flat_map(Figures::named_faults).collect())
    })
}
