//! `dp3 trace`.

use dp3::scene::Trace;

use crate::input::Subject;
use crate::output::{self, Failure, Outcome};
use crate::picture;

#[derive(clap::Args)]
pub struct Arguments {
    /// The pixel, from the top left [default: the centre]
    #[arg(long, value_name = "X,Y", value_parser = pixel)]
    pixel: Option<[u32; 2]>,
    /// The pass to show of a line in a loop, from 1 [default: the last]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    pass: Option<u32>,
    #[command(flatten)]
    subject: Subject,
}

fn pixel(text: &str) -> Result<[u32; 2], &'static str> {
    let parsed = text.split_once(',').and_then(|(x, y)| Some([x.trim().parse().ok()?, y.trim().parse().ok()?]));
    parsed.ok_or("expected two numbers, such as 128,64")
}

pub fn run(Arguments { pixel, pass, subject }: &Arguments, verbose: bool) -> Outcome {
    let (scene, _) = subject.load()?;
    let [x, y] = pixel.unwrap_or(scene.size().map(|side| side / 2));
    let trace = picture::with_gpu(&scene, verbose, |gpu| gpu.trace(&scene, [x, y], pass.unwrap_or(u32::MAX)))?;
    if !trace.is_covered {
        return Err(Failure::Fault(format!("nothing covers the pixel {x},{y}, so the shader did not run there")));
    }
    output::write(None, table(&trace).as_bytes())
}

fn table(trace: &Trace) -> String {
    let width = trace.lines.iter().map(|line| line.text.len()).max().unwrap_or(0).min(60);
    let mut text = String::new();
    for line in &trace.lines {
        let number = line.line.map(|number| number.to_string()).unwrap_or_default();
        text += format!("{number:>4}  {:width$}  {line}", line.text).trim_end();
        text.push('\n');
    }
    if trace.is_dropped {
        text += "the pixel was discarded\n";
    }
    text
}
