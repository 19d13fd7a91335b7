//! What the benchmarks share: the binary's scenes and measuring code, their arguments, and their end.

#[path = "../../src/bin/trimtess/adapter.rs"]
mod adapter;
#[path = "../../src/bin/trimtess/bench/kit/mod.rs"]
#[allow(dead_code, reason = "each benchmark uses a part of it")]
pub mod kit;

use clap::Parser;
use kit::Fallible;
use kit::figures::Path;
use kit::gpu::Gpu;
use kit::measure::{Bench, Detail};
use std::num::NonZeroUsize;
use std::process::ExitCode;

#[derive(Parser)]
pub struct Arguments {
    /// Run only the cases whose names hold this
    filter: Option<String>,
    /// Use the full sizes, which take minutes and gigabytes
    #[arg(long)]
    #[allow(dead_code, reason = "a benchmark may have one size")]
    pub large: bool,
    /// The paths to measure, with commas between
    #[arg(long, value_delimiter = ',', default_value = "gpu,resident,cpu")]
    paths: Vec<Path>,
    /// Time this many runs and report their median
    #[arg(long, default_value = "3")]
    repeat: NonZeroUsize,
    /// Keep the buffers of the gpu path within this many megabytes
    #[arg(long, value_name = "MB")]
    gpu_memory: Option<u32>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

impl Arguments {
    pub fn wants(&self, case: &str) -> bool {
        self.filter.as_ref().is_none_or(|filter| case.contains(filter))
    }
}

/// Runs a benchmark, which returns the faults that it met. Any fault fails it; a slow time does not.
pub fn main(benchmark: impl FnOnce(Bench, &Arguments) -> Fallible<Vec<String>>) -> ExitCode {
    let arguments = Arguments::parse();
    let run = || {
        let paths = arguments.paths.clone();
        let open = || adapter::open(Gpu::descriptor).map(Gpu::new);
        let gpu = paths.iter().any(|&path| path != Path::Cpu).then(open).transpose();
        let gpu = gpu.map_err(|error| format!("{error}; `-- --paths cpu` needs no adapter"))?;
        let (runs, gpu_memory) = (arguments.repeat.get(), arguments.gpu_memory);
        let bench = Bench { gpu, paths, runs, detail: Detail::Totals, gpu_memory };
        println!("{}\n", bench.heading());
        benchmark(bench, &arguments)
    };
    let faults = run().unwrap_or_else(|error| vec![error.to_string()]);
    faults.iter().for_each(|fault| eprintln!("error: {fault}"));
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
