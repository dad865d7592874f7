//! `dp3 render`.

use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use dp3::scene::Image;

use crate::input::Subject;
use crate::output::{self, Outcome};
use crate::picture::{self, has_one_color};

#[derive(clap::Args)]
pub struct Arguments {
    /// A .png file for target 0, or a .raw file for all targets as little-endian RGBA floats
    #[arg(short, long, required_unless_present = "compare", value_parser = PathBufValueParser::new().try_map(picture_path))]
    output: Option<PathBuf>,
    /// Fail unless the picture matches this one, and then write a picture of the difference
    #[arg(long, value_name = "REFERENCE")]
    compare: Option<PathBuf>,
    /// How far each channel may differ from the reference, out of 1
    #[arg(long, default_value_t = 0.01, requires = "compare", value_parser = tolerance)]
    tolerance: f32,
    /// Where to write the difference [default: the output or the reference, with .diff.png as its ending]
    #[arg(long, value_name = "FILE", requires = "compare")]
    diff: Option<PathBuf>,
    /// Set alpha to 1, so that the file looks as a screen would show the target
    #[arg(long)]
    opaque: bool,
    #[command(flatten)]
    subject: Subject,
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|actual| actual.eq_ignore_ascii_case(ending))
}

fn picture_path(path: PathBuf) -> Result<PathBuf, &'static str> {
    if has_ending(&path, "png") || has_ending(&path, "raw") || path.extension().is_none() {
        Ok(path)
    } else {
        Err("the name must end in .png or .raw")
    }
}

fn tolerance(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|tolerance| (0.0..=1.0).contains(tolerance)).ok_or("expected a number from 0 to 1")
}

pub fn run(Arguments { output, compare, tolerance, diff, opaque, subject }: &Arguments, verbose: bool) -> Outcome {
    let (scene, loader) = subject.load()?;
    for written in [output, diff] {
        output::keep_inputs(written.as_deref(), loader.files().chain(compare.as_deref()))?;
    }
    let images = picture::with_gpu(&scene, verbose, |gpu| gpu.render(&scene))?;

    if scene.is_bare() && scene.size() != [1, 1] && has_one_color(&images[0]) {
        output::say_warning(
            "the picture has one colour: a bare shader's inputs are guesses, which a scene file replaces",
        );
    }
    let images = if *opaque { images.into_iter().map(Image::opaque).collect() } else { images };
    if let Some(path) = output {
        let bytes = if has_ending(path, "raw") {
            let channels = images.iter().flat_map(|image| image.pixels()).flatten();
            channels.flat_map(f32::to_le_bytes).collect()
        } else {
            images[0].to_png()?
        };
        output::write(Some(path), &bytes)?;
    }
    if let Some(reference) = compare {
        let beside = output.as_ref().unwrap_or(reference);
        let difference = diff.clone().unwrap_or_else(|| beside.with_extension("diff.png"));
        images[0].compare(reference, *tolerance, difference)?;
    }
    Ok(())
}
