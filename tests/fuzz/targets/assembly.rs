//! Assembly with its preprocessor. A form feed starts a second file, which is every include and the linked stage.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (main, other) = bytes.split_at(bytes.iter().position(|&byte| byte == 0x0c).unwrap_or(bytes.len()));
    let parser = dp3::Parser::new().define("ONE", "1").includes(|name, _| Ok((name.into(), other.into())));
    dp3_fuzz::exercise(parser.parse(main), dp3::Shader::parse(other).ok());
});
