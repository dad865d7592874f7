//! Keeps `dp3.h` true to the code.

#[test]
fn the_header_is_true() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src/capi");
    let mut config = cbindgen::Config::default();
    config.language = cbindgen::Language::C;
    config.header = Some("// dp3 translates Direct3D shaders to WGSL. This file is generated from mod.rs.".into());
    config.include_guard = Some("DP3_H".into());
    config.sys_includes = ["stdbool.h", "stddef.h", "stdint.h"].map(String::from).into();
    config.documentation_style = cbindgen::DocumentationStyle::C99;
    (config.no_includes, config.cpp_compat, config.usize_is_size_t) = (true, true, true);
    let mut header = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src(folder.join("mod.rs")).generate().unwrap().write(&mut header);
    if std::env::var_os("DP3_UPDATE_DOCS").is_some() {
        std::fs::write(folder.join("dp3.h"), header).unwrap();
    } else {
        assert_eq!(std::fs::read_to_string(folder.join("dp3.h")).unwrap(), String::from_utf8(header).unwrap());
    }
}
