//! `dp3 translate` and `dp3 reflect`.

use std::path::{Path, PathBuf};

use dp3::{Diagnostic, Translation};

use crate::batch;
use crate::input::{self, Source};
use crate::options::Flags;
use crate::output::{self, Failure, Outcome};

#[derive(clap::Args)]
pub struct Arguments {
    /// A shader; with --out-dir, any number of shaders and folders
    #[arg(required = true, value_name = "FILE")]
    inputs: Vec<PathBuf>,
    /// Where to write the WGSL [default: standard output]
    #[arg(short, long, conflicts_with = "out_dir")]
    output: Option<PathBuf>,
    /// Translate all inputs in parallel, each to its own name with .wgsl added
    #[arg(long, value_name = "FOLDER")]
    out_dir: Option<PathBuf>,
    #[command(flatten)]
    job: Job,
}

#[derive(clap::Args)]
pub struct ReflectArguments {
    /// A shader
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// Where to write the JSON [default: standard output]
    #[arg(short, long)]
    output: Option<PathBuf>,
    #[command(flatten)]
    job: Job,
}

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

    fn run(&self, input: &Path, output: Option<&Path>, print: Printer) -> Outcome {
        let (text, warnings) = self.text(input, output, print)?;
        output::write(output, text.as_bytes())?;
        warnings.into_iter().for_each(output::say);
        Ok(())
    }
}

pub fn run(Arguments { inputs, output, out_dir, job }: &Arguments) -> Outcome {
    match (&inputs[..], out_dir) {
        (_, Some(folder)) => batch::run(inputs, folder, job),
        ([input], None) if !input.is_dir() => job.run(input, output.as_deref(), Translation::wgsl),
        _ => Err(Failure::Usage("to translate a folder or several files, name a folder with --out-dir".into())),
    }
}

pub fn reflect(ReflectArguments { input, output, job }: &ReflectArguments) -> Outcome {
    job.run(input, output.as_deref(), |translation| Ok(translation.reflection().to_json() + "\n"))
}
