#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| cophase_fuzz::table(bytes));
