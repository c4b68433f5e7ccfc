#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| cophase_fuzz::headers(text));
