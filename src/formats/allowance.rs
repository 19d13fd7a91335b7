//! A cap on the work that a file can ask for.

use super::ReadError;
use std::sync::atomic::{AtomicU64, Ordering};

/// How many times over a file may be read by following its references. Shared entities are read
/// again by each user, so without a cap a small file could take for ever.
const REREADS: usize = 256;
/// Shorter files count as this long.
const LEAST_BYTES: u64 = 1 << 16;
/// What a face costs beside its curves and its surface.
pub(super) const FACE_BYTES: usize = 1024;

pub(super) struct Allowance {
    limit: u64,
    spent: AtomicU64,
}

impl Allowance {
    pub fn of_file(bytes: usize) -> Self {
        Self { limit: (bytes as u64 + LEAST_BYTES) * REREADS as u64, spent: AtomicU64::new(0) }
    }

    /// Counts bytes that are read or copied. Once it has failed, it always does.
    pub fn charge(&self, bytes: usize) -> Result<(), ReadError> {
        crate::watch::checkpoint();
        let bytes = bytes as u64;
        if self.spent.fetch_add(bytes, Ordering::Relaxed) + bytes > self.limit {
            let what = "readings of the whole file through shared references";
            return Err(ReadError::Limit { what, limit: REREADS });
        }
        Ok(())
    }

    pub fn check(&self) -> Result<(), ReadError> {
        self.charge(0)
    }
}
