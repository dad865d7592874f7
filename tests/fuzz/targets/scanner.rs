//! The search of any file for shaders.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(contents) = dp3::Contents::read("file", bytes) else { return };
    for found in &contents.shaders {
        assert!(!found.name().contains(['/', '\\']) && !found.name().contains(".."));
        _ = dp3::Parser::new().parse_found(found).map_err(|error| error.to_string());
    }
});
