//! `dp3 list`.

use std::path::PathBuf;

use dp3::scene::Loader;

use crate::batch::{Batch, Item, Product};
use crate::input::Source;
use crate::output::{self, Outcome};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files of any kind, and folders
    #[arg(required = true, value_name = "FILE")]
    inputs: Vec<PathBuf>,
    /// Also write each shader as it is, to a file of its own
    #[arg(long, value_name = "FOLDER")]
    out_dir: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

pub fn run(Arguments { inputs, out_dir, source }: &Arguments) -> Outcome {
    let make = |Item { path, number, found, entry }: Item, _: &mut Loader| {
        // A shader that we cannot read is listed and written all the same, for other tools.
        let (profile, warnings) = match entry {
            Ok(entry) => (entry.shader.profile().to_string(), Vec::new()),
            Err(error) if found.name().is_empty() => return Err(error.into()),
            Err(error) => ("unreadable".into(), output::as_warnings(&error)),
        };
        let (file, bytes) = (output::printable(&path.to_string_lossy()), found.bytes());
        let line = format!("{file}\t{number}\t{profile}\t{}\t{}\n", bytes.len(), found.name());
        let is_bytecode = bytes.starts_with(b"DXBC") || matches!(bytes, [_, _, 0xfe | 0xff, 0xff, ..]);
        let file = out_dir.is_some().then(|| (if is_bytecode { "bin" } else { "asm" }, bytes.to_vec()));
        Ok(Product { file, line: Some(line), warnings })
    };
    Batch { source, out_dir: out_dir.as_deref(), only: None, verb: "found", ending: ".*", make: &make }.run(inputs)
}
