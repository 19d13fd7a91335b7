//! Reads mutations of IGES files.

#![no_main]

trimtess_fuzz::fuzz_reader!();
