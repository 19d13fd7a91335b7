//! Optional times of the passes, for benchmarks.

use std::time::Duration;
#[cfg(not(target_arch = "wasm32"))]
use std::time::Instant;
#[cfg(target_arch = "wasm32")]
use web_time::Instant;

/// The time that one kernel took over all its dispatches.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct KernelTime {
    /// The pass: the name of its WGSL file, or `host` for encoding, transfers and assembly.
    pub pass: &'static str,
    /// The entry point.
    pub kernel: &'static str,
    /// How often it ran.
    pub dispatches: u32,
    /// The time of those runs. It is wall time, unless the device has timestamp queries.
    pub time: Duration,
}

/// Reads no clock unless it is switched on.
#[derive(Debug, Default)]
pub(crate) struct PassTimes(pub Option<Vec<KernelTime>>);

/// Whether times are taken, for code that cannot hold on to the [`PassTimes`].
#[derive(Clone, Copy)]
pub(crate) struct Clock(bool);

impl Clock {
    pub fn start(self) -> Option<Instant> {
        self.0.then(Instant::now)
    }
}

impl PassTimes {
    pub fn clock(&self) -> Clock {
        Clock(self.0.is_some())
    }

    pub fn start(&self) -> Option<Instant> {
        self.clock().start()
    }

    pub fn stop(&mut self, pass: &'static str, kernel: &'static str, started: Option<Instant>) {
        if let Some(started) = started {
            self.add(pass, kernel, started.elapsed());
        }
    }

    pub fn add(&mut self, pass: &'static str, kernel: &'static str, time: Duration) {
        let Some(times) = &mut self.0 else { return };
        match times.iter_mut().find(|known| known.kernel == kernel) {
            Some(known) => {
                (known.dispatches, known.time) = (known.dispatches + 1, known.time + time)
            }
            None => times.push(KernelTime { pass, kernel, dispatches: 1, time }),
        }
    }
}
