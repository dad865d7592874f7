//! `dp3 translate` and `dp3 reflect`.

use std::path::PathBuf;

use dp3::scene::Loader;

use crate::batch::{Batch, Item, Product};
use crate::job::{Form, Job, Printed};
use crate::output::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Arguments {
    /// A shader; with --out-dir, any number of shaders and folders
    #[arg(required = true, value_name = "FILE")]
    inputs: Vec<PathBuf>,
    /// Where to write the WGSL [default: standard output]
    #[arg(short, long, conflicts_with = "out_dir")]
    output: Option<PathBuf>,
    /// Translate every shader in the inputs, each to its own name with .wgsl added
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

pub fn run(Arguments { inputs, output, out_dir, job }: &Arguments) -> Outcome {
    match (&inputs[..], out_dir) {
        (_, Some(folder)) => {
            let make = |item: Item, loader: &mut Loader| {
                let Printed { text, warnings } = job.print(&item.entry?, Form::Wgsl, loader)?;
                Ok(Product { file: Some(("wgsl", text.into())), line: None, warnings })
            };
            let only = job.choice.shader.as_deref();
            Batch { source: &job.source, out_dir: Some(folder), only, verb: "translated", ending: ".wgsl", make: &make }
                .run(inputs)
        }
        ([input], None) if !input.is_dir() => job.run(input, output.as_deref(), Form::Wgsl),
        _ => Err(Failure::Usage("to translate a folder or several files, name a folder with --out-dir".into())),
    }
}

pub fn reflect(ReflectArguments { input, output, job }: &ReflectArguments) -> Outcome {
    job.run(input, output.as_deref(), Form::Reflection)
}
