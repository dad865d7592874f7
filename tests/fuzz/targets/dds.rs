//! DDS files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut loader = dp3::scene::Loader::new();
    loader.add_file("texture", [b"DDS ", bytes.strip_prefix(b"DDS ").unwrap_or(bytes)].concat());
    _ = loader.texture("texture").map_err(|error| error.to_string());
});
