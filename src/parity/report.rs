//! What the parity check found.

use crate::passes::{Kernel, all_kernels};
use std::fmt;

/// The result of [`check_parity`](crate::check_parity).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Parity {
    /// Every kernel of this build. Their names may change in any release.
    pub kernels: Vec<KernelParity>,
    /// The failed faces, and what [`Mesh::verify`](crate::Mesh::verify) found, in a mesh that the
    /// shaders made alone.
    pub mesh_faults: Vec<String>,
}

impl Parity {
    /// Whether every kernel agrees with its twin, and the mesh is sound.
    pub fn holds(&self) -> bool {
        self.kernels.iter().all(KernelParity::agrees) && self.mesh_faults.is_empty()
    }
}

/// How one kernel's shader compares with its twin. Integers must be equal. Floats, and integers
/// that are rounded from floats, may differ by rounding.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct KernelParity {
    /// The pass: the name of its WGSL file.
    pub pass: &'static str,
    /// The entry point.
    pub kernel: &'static str,
    /// The compared dispatches in which the twin changed a table.
    pub dispatches: u32,
    /// For each dispatch and each table that differed after it, the first record that did.
    pub differences: Vec<String>,
}

impl KernelParity {
    pub(super) fn of_all_kernels() -> Vec<Self> {
        let untried = |kernel: &Kernel| Self {
            pass: kernel.pass,
            kernel: kernel.name,
            dispatches: 0,
            differences: Vec::new(),
        };
        all_kernels().map(untried).collect()
    }

    /// Whether the kernel had work to do, and did it as its twin does.
    pub fn agrees(&self) -> bool {
        self.dispatches > 0 && self.differences.is_empty()
    }
}

impl fmt::Display for KernelParity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}: ", self.pass, self.kernel)?;
        match (&self.differences[..], self.dispatches) {
            ([], 0) => write!(formatter, "never had work to do"),
            ([], 1) => write!(formatter, "agrees in 1 dispatch"),
            ([], dispatches) => write!(formatter, "agrees in {dispatches} dispatches"),
            ([only], _) => write!(formatter, "{only}"),
            ([first, rest @ ..], _) => write!(formatter, "{first}, and {} more", rest.len()),
        }
    }
}
