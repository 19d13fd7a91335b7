//! Reads mutations of free-form OBJ files.

#![no_main]

trimtess_fuzz::fuzz_reader!();
