//! C headers. The input follows the start of an array, so that the fuzzer stays in that reader.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let start: &[u8] = if bytes.contains(&b'{') { b"" } else { b"const DWORD shader[] = { 0xffff0200, " };
    dp3_fuzz::exercise(dp3::Shader::parse([start, bytes].concat()), None);
});
