//! `dp3 check`.

use std::path::{Path, PathBuf};

use crate::contents::Choice;
use crate::input::{self, Source};
use crate::output::{self, Failure, Outcome};

#[derive(clap::Args)]
pub struct Arguments {
    /// The shaders
    #[arg(required = true, value_name = "FILE")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    source: Source,
}

pub fn run(Arguments { inputs, choice, source }: &Arguments) -> Outcome {
    let check = |input: &Path| -> Outcome {
        let mut loader = source.loader();
        let path = input::named(&mut loader, input)?;
        let contents = loader.contents(path)?;
        Ok(choice.of_contents(&mut loader, path, &contents)?.shader.check()?)
    };
    let mut refused = 0;
    for input in inputs {
        if let Err(failure) = check(input) {
            output::say_failure(&failure);
            refused += 1;
        }
    }
    if inputs.len() > 1 {
        output::say(format_args!("{} accepted, {refused} refused", inputs.len() - refused));
    }
    if refused == 0 { Ok(()) } else { Err(Failure::Reported) }
}
