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

pub struct Printed {
    pub text: String,
    pub warnings: Vec<Diagnostic>,
}

impl Job {
    /// What `print` makes of the translation, and the warnings. `output` is where the text will go.
    pub fn text(&self, input: &Path, output: Option<&Path>, print: Printer) -> Outcome<Printed> {
        let mut loader = self.source.loader();
        let path = input::named(&mut loader, input)?;
        let shader = loader.shader(path)?;
        let options = self.flags.options(&shader, &mut loader)?;
        let translation = shader.translate(&options)?;
        output::keep_inputs(output, loader.files())?;
        let text = print(&translation)?;
        let mut warnings = output::broken_rules(&shader);
        warnings.extend_from_slice(translation.warnings());
        Ok(Printed { text, warnings })
    }

    pub fn run(&self, input: &Path, output: Option<&Path>, print: Printer) -> Outcome {
        let Printed { text, warnings } = self.text(input, output, print)?;
        output::write(output, text.as_bytes())?;
        for warning in &warnings {
            output::say_diagnostic(warning);
        }
        Ok(())
    }
}
