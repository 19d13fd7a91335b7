//! Reads mutations of Bézier patch lists.

#![no_main]

trimtess_fuzz::fuzz_reader!();
