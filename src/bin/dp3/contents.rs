//! The shaders that a file holds, and the choice of one.

use std::path::Path;

use dp3::scene::Loader;
use dp3::{Options, Shader};

use crate::input::STAGES;
use crate::output::{Failure, Outcome};

#[derive(Clone, clap::Args)]
pub struct Choice {
    /// Which shader to take, of a file that has several: its name, or its number from 0
    #[arg(long, value_name = "NAME")]
    shader: Option<String>,
}

pub struct Entry {
    /// Empty where the file is the shader.
    pub name: String,
    pub shader: Shader,
    /// What the file says of how it is drawn.
    pub options: Options,
}

impl Choice {
    /// The chosen shader; or without a choice, the stages of a scene that has fixed ones.
    pub fn read(&self, loader: &mut Loader, path: &Path) -> Outcome<Vec<Entry>> {
        let error = match loader.shader(path) {
            Ok(shader) => return Ok(vec![Entry { name: String::new(), shader, options: Options::default() }]),
            Err(error) if error.is_no_shader() => error,
            Err(error) => return Err(error.into()),
        };
        let scene = loader.scene(path)?;
        let entry = |stage| {
            Some(Entry {
                name: format!("{stage}"),
                shader: scene.shader(stage)?.clone(),
                options: scene.options(stage),
            })
        };
        let mut entries: Vec<_> = STAGES.into_iter().filter_map(entry).collect();
        match &self.shader {
            Some(wanted) => {
                let found = entries.iter().position(|entry| entry.name == *wanted).or(wanted.parse().ok());
                let missing =
                    || Failure::Fault(format!("{} has no shader `{wanted}`, but {}", path.display(), names(&entries)));
                let index = found.filter(|&index| index < entries.len()).ok_or_else(missing)?;
                Ok(vec![entries.swap_remove(index)])
            }
            None if STAGES.into_iter().any(|stage| scene.is_fixed(stage)) => Ok(entries),
            None => Err(error.into()),
        }
    }
}

pub fn names(entries: &[Entry]) -> String {
    entries.iter().map(|entry| entry.name.as_str()).collect::<Vec<_>>().join(", ")
}

/// One text as it is, or several, each under a comment with its name.
pub fn joined<'a, T: AsRef<str>>(parts: impl ExactSizeIterator<Item = (&'a str, T)>) -> String {
    let has_headings = parts.len() > 1;
    let part = |(name, text): (&str, T)| {
        if has_headings { format!("// ==== {name} ====\n{}", text.as_ref()) } else { text.as_ref().into() }
    };
    parts.map(part).collect::<Vec<_>>().join("\n")
}
