//! Reads mutations of packed and encoded files, byte by byte.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(trimtess_fuzz::read(bytes)));
