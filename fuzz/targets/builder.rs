//! Builds, sews and meshes faces that are made of the fuzzer's bytes.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    trimtess_fuzz::use_one_thread();
    trimtess_fuzz::mesh(&trimtess_fuzz::model_of(bytes));
});
