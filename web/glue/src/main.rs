//! `dp3-glue WASM FOLDER` writes the JavaScript of wasm-bindgen. It builds far sooner than that project's own program.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, wasm, folder] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: dp3-glue WASM FOLDER".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(wasm).web(true)?.typescript(true).remove_name_section(true).omit_default_module_path(false);
    Ok(bindgen.generate(folder)?)
}
