#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| thu_fuzz::read("stl", bytes));
