//! Translation, beside MojoShader and vkd3d-shader.

use std::path::Path;

use dp3::{Error, Shader, Translation};

use crate::peers;
use crate::timing::{batched, once, race, show, table};

pub fn input(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/inputs").join(name)).expect(name)
}

fn to_module(bytes: &[u8]) -> Result<Translation, Error> {
    Shader::parse(bytes)?.translate(&Default::default())
}

fn row<T>(what: &str, name: &str, mut ours: impl FnMut() -> Result<T, Error>, mut theirs: impl FnMut() -> bool) {
    ours().expect(name);
    if theirs() {
        let [ours, theirs] = race([&mut batched(ours), &mut batched(theirs)]);
        println!("| {what} | {name} | {} | {} | {:.2} |", show(ours), show(theirs), theirs / ours);
    } else {
        println!("| {what} | {name} | {} | refused | |", show(race([&mut batched(ours)])[0]));
    }
}

pub fn run() {
    rows("Translation", &["ps_1_1-2", "ps_1_4-10", "ps_3_0-30", "ps_3_0-300"], &["ps_4_0-30", "ps_4_0-300"]);
}

/// The inputs whose time depends on what the process has freed before.
pub fn run_in_new_process() {
    rows("Translation in a new process", &["ps_3_0-300"], &["ps_4_0-300"]);
}

fn rows(title: &str, old: &[&'static str], new: &[&'static str]) {
    let (bytecode, assembly) = (|name| input(&format!("{name}.bin")), |name| input(&format!("{name}.asm")));
    table(title, &["Ours; the peer's", "Input", "dp3", "Peer", "Times as fast"]);
    for (name, bytes) in old.iter().map(|&name| (name, bytecode(name))) {
        row(
            "Bytecode to naga; MojoShader to SPIR-V",
            name,
            || to_module(&bytes),
            || peers::mojo_parse(c"spirv", &bytes),
        );
    }
    for (name, bytes) in new.iter().map(|&name| (name, bytecode(name))) {
        row("DXBC to naga; vkd3d-shader to SPIR-V", name, || to_module(&bytes), || peers::vkd3d_to_spirv(&bytes));
    }
    for (name, bytes) in old.iter().map(|&name| (name, bytecode(name))) {
        row(
            "Bytecode to WGSL; MojoShader to GLSL",
            name,
            || dp3::to_wgsl(&bytes),
            || peers::mojo_parse(c"glsl", &bytes),
        );
    }
    for (name, text, bytes) in old.iter().map(|&name| (name, assembly(name), bytecode(name))) {
        let theirs = || peers::mojo_assemble(&text) && peers::mojo_parse(c"glsl", &bytes);
        row("Assembly to WGSL; MojoShader's assembler, then GLSL", name, || dp3::to_wgsl(&text), theirs);
    }
}

fn read_all(path: &Path, files: &mut Vec<Vec<u8>>) {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flatten().for_each(|entry| read_all(&entry.path(), files)),
        Err(_) => files.push(std::fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))),
    }
}

/// Each row covers the files that both sides take.
pub fn run_on_folder(folder: &Path) {
    let mut files = Vec::new();
    read_all(folder, &mut files);
    files.retain(|bytes| dp3::to_wgsl(bytes).is_ok());
    table(
        &format!("Translation of {}", folder.display()),
        &["Ours; the peer's", "Files", "dp3", "Peer", "Times as fast"],
    );
    let compare = |what, ours: fn(&[u8]) -> bool, theirs: &dyn Fn(&[u8]) -> bool| {
        let files: Vec<_> = files.iter().filter(|bytes| theirs(bytes)).collect();
        let all = |side: &dyn Fn(&[u8]) -> bool| once(|| files.iter().all(|bytes| side(bytes)));
        if !files.is_empty() {
            let [ours, theirs] = race([&mut || all(&ours), &mut || all(theirs)]);
            println!("| {what} | {} | {} | {} | {:.2} |", files.len(), show(ours), show(theirs), theirs / ours);
        }
    };
    let mojo = |profile| {
        move |bytes: &[u8]| matches!(bytes, [_, _, 0xfe | 0xff, 0xff, ..]) && peers::mojo_parse(profile, bytes)
    };
    let vkd3d = |bytes: &[u8]| bytes.starts_with(b"DXBC") && peers::vkd3d_to_spirv(bytes);
    compare("Bytecode to naga; MojoShader to SPIR-V", |bytes| to_module(bytes).is_ok(), &mojo(c"spirv"));
    compare("DXBC to naga; vkd3d-shader to SPIR-V", |bytes| to_module(bytes).is_ok(), &vkd3d);
    compare("Bytecode to WGSL; MojoShader to GLSL", |bytes| dp3::to_wgsl(bytes).is_ok(), &mojo(c"glsl"));
    let [all] = race([&mut || once(|| files.iter().all(|bytes| dp3::to_wgsl(bytes).is_ok()))]);
    println!("| Every form to WGSL | {} | {} | | |", files.len(), show(all));
}
