//! What the caller asks of a reader.

use crate::Sewing;

/// How files are read. The limits refuse a damaged file before it fills the memory.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Borders of loose faces that are nearer than this are sewn together; 0 sews nothing.
    /// The default is 0.01% of the diagonal.
    pub sewing: Sewing,
    /// The largest file, also once it is unpacked. The default is 2 GiB.
    pub max_bytes: usize,
    /// The deepest nesting of assemblies, entities and lists. The default is 128.
    pub max_depth: usize,
    /// The most nodes in the assembly tree. The default is 4 million.
    pub max_instances: usize,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            sewing: Sewing::Relative(1e-4),
            max_bytes: 1 << 31,
            max_depth: 128,
            max_instances: 4_000_000,
        }
    }
}

impl ReadOptions {
    /// Sets the sewing distance.
    #[must_use]
    pub fn with_sewing(self, sewing: Sewing) -> Self {
        Self { sewing, ..self }
    }

    /// Sets the limit on a file's size.
    #[must_use]
    pub fn with_max_bytes(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    /// Sets the limit on nesting. Each level takes room on the stack.
    #[must_use]
    pub fn with_max_depth(self, max_depth: usize) -> Self {
        Self { max_depth, ..self }
    }

    /// Sets the limit on nodes in the assembly tree.
    #[must_use]
    pub fn with_max_instances(self, max_instances: usize) -> Self {
        Self { max_instances, ..self }
    }
}
