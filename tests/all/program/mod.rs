//! The `dp3` program, run as a user runs it.

mod batch;
mod color;
mod commands;
mod containers;
#[cfg(target_os = "linux")]
mod faults;
mod inputs;
mod real_files;
mod render;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

const LIGHT: &str = "ps_1_1\ntex t0\ndp3_sat r0, t0_bx2, v0_bx2\n";
/// [`LIGHT`] as bytecode.
const LIGHT_WORDS: [u32; 8] = [0xffff_0101, 0x42, 0xb00f_0000, 8, 0x801f_0000, 0xb4e4_0000, 0x94e4_0000, 0xffff];
const BROKEN: &str = "ps_1_1\ndp3 r0, v0\n";

/// A temporary folder that the program runs in.
struct Folder(tempfile::TempDir);

/// What a run printed.
struct Printed {
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).expect(name)
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names in one of its folders, in order.
    fn list(&self, name: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(name)).expect(name);
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dp3"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Runs `dp3`, which must exit with `code`.
    #[track_caller]
    fn run(&self, code: i32, arguments: &str) -> Printed {
        finish(code, &mut self.command(arguments), b"")
    }
}

/// Runs `command` with `input` as its standard input. It must exit with `code`.
#[track_caller]
fn finish(code: i32, command: &mut Command, input: &[u8]) -> Printed {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{command:?} printed:\n{err}");
    Printed { out, err }
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "expected `{part}` in:\n{text}");
}

fn wgsl(source: &str) -> String {
    dp3::Shader::parse(source).unwrap().translate(&Default::default()).unwrap().commented_wgsl().unwrap()
}
