//! Reads mutations of STEP files.

#![no_main]

trimtess_fuzz::fuzz_reader!();
