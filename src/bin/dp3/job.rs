//! One file's way from its path to translated text.

use std::path::Path;

use dp3::Diagnostic;
use dp3::scene::Loader;

use crate::contents::{Choice, Chosen, Entry, joined, names};
use crate::input::{self, Source};
use crate::options::Flags;
use crate::output::{self, Failure, Outcome};

/// How to read and translate a file.
#[derive(clap::Args)]
pub struct Job {
    #[command(flatten)]
    pub choice: Choice,
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    flags: Flags,
    /// Leave out the comments that quote each instruction in the WGSL
    #[arg(long, help_heading = "Translation")]
    no_comments: bool,
}

/// What to print of a translation.
#[derive(Clone, Copy)]
pub enum Form {
    Wgsl,
    Reflection,
}

pub struct Printed {
    pub text: String,
    pub warnings: Vec<Diagnostic>,
}

impl Job {
    pub fn print(&self, entry: &Entry, form: Form, loader: &mut Loader) -> Outcome<Printed> {
        let options = self.flags.options(entry, loader)?;
        let translation = entry.shader.translate(&options)?;
        let text = match form {
            Form::Wgsl if self.no_comments => translation.wgsl()?,
            Form::Wgsl => translation.commented_wgsl()?,
            Form::Reflection => translation.reflection().to_json() + "\n",
        };
        let mut warnings = output::broken_rules(&entry.shader);
        warnings.extend_from_slice(translation.warnings());
        Ok(Printed { text, warnings })
    }

    pub fn run(&self, input: &Path, output: Option<&Path>, form: Form) -> Outcome {
        let mut loader = self.source.loader();
        let path = input::named(&mut loader, input)?;
        let entries = match self.choice.read(&mut loader, path, matches!(form, Form::Reflection))? {
            Chosen::Shaders(entries) => entries,
            Chosen::Effect(effect) => {
                output::keep_inputs(output, loader.files())?;
                return output::write(output, (effect.to_json() + "\n").as_bytes());
            }
        };
        let all = entries.iter().map(|entry| self.print(entry, form, &mut loader)).collect::<Outcome<Vec<_>>>()?;
        let parts = entries.iter().zip(&all).map(|(entry, printed)| (entry.name.as_str(), printed.text.as_str()));
        let text = match form {
            Form::Wgsl if all.len() > 1 && output.is_some() => {
                return Err(Failure::Fault(format!(
                    "a WGSL file holds one shader: choose with --shader among {}",
                    names(&entries)
                )));
            }
            Form::Reflection if all.len() > 1 => {
                let members: Vec<_> = parts.map(|(name, json)| format!("\"{name}\": {}", json.trim_end())).collect();
                format!("{{\n{}\n}}\n", members.join(",\n"))
            }
            _ => joined(parts),
        };
        output::keep_inputs(output, loader.files())?;
        output::write(output, text.as_bytes())?;
        all.iter().flat_map(|printed| &printed.warnings).for_each(output::say_diagnostic);
        Ok(())
    }
}
