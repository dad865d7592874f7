//! `dp3 disasm`.

use std::path::PathBuf;

use crate::input::{self, Source};
use crate::output::{self, Outcome};

#[derive(clap::Args)]
pub struct Arguments {
    /// A shader
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// Where to write the listing [default: standard output]
    #[arg(short, long)]
    output: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

pub fn run(Arguments { input, output, source }: &Arguments) -> Outcome {
    let mut loader = source.loader();
    let path = input::named(&mut loader, input)?;
    let shader = loader.shader(path)?;
    output::keep_inputs(output.as_deref(), loader.files())?;
    output::write(output.as_deref(), shader.listing().as_bytes())?;
    for warning in &output::broken_rules(&shader) {
        output::say_diagnostic(warning);
    }
    Ok(())
}
