//! `dp3 disasm`.

use std::path::PathBuf;

use crate::contents::{Choice, Chosen, joined};
use crate::input::{self, Source};
use crate::output::{self, Outcome};

#[derive(clap::Args)]
pub struct Arguments {
    /// A shader or an effect
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// Where to write the listing [default: standard output]
    #[arg(short, long)]
    output: Option<PathBuf>,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    source: Source,
}

pub fn run(Arguments { input, output, choice, source }: &Arguments) -> Outcome {
    let mut loader = source.loader();
    let path = input::named(&mut loader, input)?;
    let (text, entries) = match choice.read(&mut loader, path, true)? {
        Chosen::Effect(effect) => (effect.listing(), Vec::new()),
        Chosen::Shaders(entries) => {
            (joined(entries.iter().map(|entry| (entry.name.as_str(), entry.shader.listing()))), entries)
        }
    };
    output::keep_inputs(output.as_deref(), loader.files())?;
    output::write(output.as_deref(), text.as_bytes())?;
    for warning in entries.iter().flat_map(|entry| output::broken_rules(&entry.shader)) {
        output::say_diagnostic(&warning);
    }
    Ok(())
}
