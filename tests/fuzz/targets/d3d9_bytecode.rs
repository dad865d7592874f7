//! The bytecode of Shader Models 1 to 3, with its constant table.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [_, 1..=3, 0xfe | 0xff, 0xff, ..] = bytes {
        dp3_fuzz::exercise(dp3::Shader::parse(bytes), None);
    }
});
