//! The shaders that a file holds, and the choice of one.

use std::path::Path;

use dp3::effect::Effect;
use dp3::scene::Loader;
use dp3::{Contents, Found, Options, Severity, Shader};

use crate::input::STAGES;
use crate::output::{self, Failure, Outcome};

#[derive(Clone, clap::Args)]
pub struct Choice {
    /// Which shader to take, of a file that has several: its name or its number, as `dp3 list` shows them
    #[arg(long, value_name = "NAME")]
    pub shader: Option<String>,
}

pub struct Entry {
    /// Empty where the file is the shader.
    pub name: String,
    pub shader: Shader,
    /// What the file says of how it is drawn.
    pub options: Options,
}

impl Entry {
    pub fn read(loader: &mut Loader, path: &Path, found: &Found) -> Result<Self, dp3::Error> {
        Ok(Self { name: found.name().into(), shader: loader.found(path, found)?, options: Options::default() })
    }

    /// The shader in a file to link this one with: the other stage of its pass, or else what the file gives unasked.
    pub fn neighbour_in(&self, path: &Path, loader: &mut Loader) -> Outcome<Shader> {
        let contents = loader.contents(path)?;
        let other_stage = match self.name.rsplit_once('.') {
            Some((pass, "pixel")) => Some(format!("{pass}.vertex")),
            Some((pass, "vertex")) => Some(format!("{pass}.pixel")),
            _ => None,
        };
        let of_pass = contents.shaders.iter().find(|found| Some(found.name()) == other_stage.as_deref());
        match of_pass.map_or_else(|| contents.choose(None), Ok) {
            Ok(found) => Ok(loader.found(path, found)?),
            Err(_) => Err(Failure::Fault(format!(
                "{} holds {} shaders: write them out with `dp3 list --out-dir`, and link with one of those",
                path.display(),
                contents.shaders.len()
            ))),
        }
    }
}

pub enum Chosen {
    /// One shader, or the stages of a scene that has fixed ones.
    Shaders(Vec<Entry>),
    Effect(Box<Effect>),
}

impl Choice {
    /// `describes` says that an effect will do as a whole, if none of its shaders is chosen.
    pub fn read(&self, loader: &mut Loader, path: &Path, describes: bool) -> Outcome<Chosen> {
        let mut contents = loader.contents(path)?;
        if let Some(effect) = contents.effect.take().filter(|_| describes && self.shader.is_none()) {
            effect.warnings().iter().for_each(output::say_diagnostic);
            return Ok(Chosen::Effect(effect.into()));
        }
        let is_plain = matches!(&contents.shaders[..], [only] if only.name().is_empty());
        if is_plain
            && let Err(error) = loader.found(path, &contents.shaders[0])
            && error.is_no_shader()
        {
            return self.of_scene(loader, path, error).map(Chosen::Shaders);
        }
        Ok(Chosen::Shaders(vec![self.of_contents(loader, path, &contents)?]))
    }

    pub fn of_contents(&self, loader: &mut Loader, path: &Path, contents: &Contents) -> Result<Entry, dp3::Error> {
        // What else the file holds is of no concern once a shader is chosen, unless it is why that one is not found.
        let say_all = || contents.diagnostics.iter().for_each(output::say_diagnostic);
        let found = contents.choose(self.shader.as_deref()).inspect_err(|_| say_all())?;
        if self.shader.is_none() {
            for mut diagnostic in contents.diagnostics.iter().cloned() {
                diagnostic.severity = Severity::Warning;
                output::say_diagnostic(&diagnostic);
            }
            if let count @ 2.. = contents.shaders.len() {
                let (file, name) = (path.display(), found.name());
                output::say_warning(&format!(
                    "{file} holds {count} shaders: only `{name}` is read, unless --shader chooses another"
                ));
            }
        }
        Entry::read(loader, path, found)
    }

    /// `error` is what reading the file as a shader gave.
    fn of_scene(&self, loader: &mut Loader, path: &Path, error: dp3::Error) -> Outcome<Vec<Entry>> {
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
            None if scene.effect().is_some() || STAGES.into_iter().any(|stage| scene.is_fixed(stage)) => Ok(entries),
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
