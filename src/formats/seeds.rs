//! Saves the files that tests write, for the fuzzers to start from.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;

/// Does nothing unless `TRIMTESS_FUZZ_CORPUS` names a folder.
pub fn keep(target: &str, bytes: &[u8]) {
    let Some(corpus) = std::env::var_os("TRIMTESS_FUZZ_CORPUS") else { return };
    let folder = Path::new(&corpus).join(target);
    let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(bytes);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(format!("{hash:016x}")), bytes).unwrap();
}
