//! The bytecode of Shader Models 4 and 5, with its signatures and resource definitions.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"DXBC") {
        dp3_fuzz::exercise(dp3::Shader::parse(bytes), None);
    }
});
