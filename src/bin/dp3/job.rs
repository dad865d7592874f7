//! One file's way from its path to translated text.

use std::path::Path;

use dp3::{Diagnostic, Translation};

use crate::input::{self, Source};
use crate::options::Flags;
use crate::output::{self, Outcome};

/// How to read and translate a file.
#[derive(clap::Args)]
pub struct Job {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    flags: Flags,
}

type Printer = fn(&Translation) -> Result<String, dp3::Error>;

impl Job {
    /// What `print` makes of the translation, and the warnings. `output` is where the text will go.
    pub fn text(&self, input: &Path, output: Option<&Path>, print: Printer) -> Outcome<(String, Vec<Diagnostic>)> {
        let mut loader = self.source.loader();
        let path = input::named(&mut loader, input)?;
        let shader = loader.shader(path)?;
        let translation = shader.translate(&self.flags.options(&shader, &mut loader)?)?;
        output::keep_inputs(output, loader.files())?;
        Ok((print(&translation)?, [&output::broken_rules(&shader), translation.warnings()].concat()))
    }

    pub fn run(&self, input: &Path, output: Option<&Path>, print: Printer) -> Outcome {
        let (text, warnings) = self.text(input, output, print)?;
        output::write(output, text.as_bytes())?;
        warnings.into_iter().for_each(output::say);
        Ok(())
    }
}
