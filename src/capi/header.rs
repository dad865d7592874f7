//! Keeps `dp3.h` true to the code.

#[test]
fn the_header_is_true() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src/capi");
    let config = cbindgen::Config {
        language: cbindgen::Language::C,
        header: Some("// dp3 translates Direct3D shaders to WGSL. This file is generated from mod.rs.".into()),
        include_guard: Some("DP3_H".into()),
        sys_includes: ["stdbool.h", "stddef.h", "stdint.h"].map(String::from).into(),
        documentation_style: cbindgen::DocumentationStyle::C99,
        no_includes: true,
        cpp_compat: true,
        usize_is_size_t: true,
        ..Default::default()
    };
    let mut header = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src(folder.join("mod.rs")).generate().unwrap().write(&mut header);
    if std::env::var_os("DP3_UPDATE_DOCS").is_some() {
        std::fs::write(folder.join("dp3.h"), header).unwrap();
    } else {
        assert_eq!(std::fs::read_to_string(folder.join("dp3.h")).unwrap(), String::from_utf8(header).unwrap());
    }
}
