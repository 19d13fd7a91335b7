//! Reads mutations of Open Inventor files, ASCII and binary.

#![no_main]

trimtess_fuzz::fuzz_reader!();
