//! Reads the format that `tests/data/scenes/README.md` gives.

use std::path::Path;
use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use dp3::scene::{Loader, Scene};
use dp3::{Error, Options, Shader, Stage};
use serde::Deserialize;
use toml::{Table, Value};

use crate::support::files_in;

/// In the order in which they run.
const STAGES: [(&str, Stage); 4] =
    [("compute", Stage::Compute), ("vertex", Stage::Vertex), ("geometry", Stage::Geometry), ("pixel", Stage::Pixel)];

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Assembly,
    Bytecode,
}

pub struct Case {
    pub name: String,
    pub expected: Expected,
    files: Table,
    scene: Table,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Expected {
    pub basis: String,
    pub tolerance: f32,
    pub pixels: Vec<Vec<f32>>,
}

/// Every case, or those whose name holds `DP3_SCENES`.
pub fn all() -> &'static [Case] {
    static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
        let wanted = std::env::var("DP3_SCENES").unwrap_or_default();
        let files = files_in("tests/data/scenes", &["toml"]);
        files.iter().flat_map(|path| read(path)).filter(|case| case.name.contains(&wanted)).collect()
    });
    &CASES
}

fn read(path: &Path) -> Vec<Case> {
    let profile = path.file_stem().unwrap().to_string_lossy();
    let mut file: Table = std::fs::read_to_string(path).unwrap().parse().expect(&profile);
    let [defaults, shared] = ["defaults", "shared"].map(|key| take_table(&mut file, key));
    let case = |(name, value): (String, Value)| {
        let name = format!("{profile}/{name}");
        let mut scene = value.try_into().expect(&name);
        add_defaults(&mut scene, &defaults);
        expand_names(&mut scene, &shared);
        let expected = take_table(&mut scene, "expected").try_into().expect(&name);
        Case { name, expected, files: take_table(&mut scene, "files"), scene }
    };
    file.into_iter().map(case).collect()
}

fn take_table(table: &mut Table, key: &str) -> Table {
    table.remove(key).map(|value| value.try_into().expect(key)).unwrap_or_default()
}

fn add_defaults(table: &mut Table, defaults: &Table) {
    for (key, default) in defaults {
        match (table.get_mut(key), default) {
            (Some(Value::Table(inner)), Value::Table(defaults)) => add_defaults(inner, defaults),
            (Some(_), _) => {}
            (None, _) => drop(table.insert(key.clone(), default.clone())),
        }
    }
}

fn expand_names(table: &mut Table, shared: &Table) {
    for (_, value) in table.iter_mut() {
        match value {
            Value::Table(inner) => expand_names(inner, shared),
            Value::String(name) if name.starts_with('$') => *value = shared[&name[1..]].clone(),
            _ => {}
        }
    }
}

fn decode(base64: &Value) -> Vec<u8> {
    BASE64_STANDARD.decode(base64.as_str().unwrap()).unwrap()
}

impl Case {
    pub fn has(&self, form: Form) -> bool {
        let shaders =
            || STAGES.iter().filter_map(|(key, _)| self.scene.get(*key)).filter(|stage| stage.get("source").is_some());
        form == Form::Assembly || (shaders().count() > 0 && shaders().all(|stage| stage.get("bytecode").is_some()))
    }

    /// The case as `scene.toml`, with each shader in a file of its own.
    pub fn files(&self, form: Form) -> Vec<(&str, Vec<u8>)> {
        let mut scene = self.scene.clone();
        let mut files: Vec<_> = self.files.iter().map(|(name, contents)| (name.as_str(), decode(contents))).collect();
        for (key, _) in STAGES {
            let Some(Value::Table(stage)) = scene.get_mut(key) else { continue };
            let (Some(source), bytecode) = (stage.remove("source"), stage.remove("bytecode")) else { continue };
            match form {
                Form::Assembly => files.push((key, source.as_str().unwrap().into())),
                Form::Bytecode => files.push((key, decode(&bytecode.unwrap()))),
            }
            stage.insert("shader".into(), key.into());
        }
        files.push(("scene.toml", scene.to_string().into()));
        files
    }

    pub fn scene(&self, form: Form) -> Result<Scene, Error> {
        let mut loader = Loader::new();
        self.files(form).into_iter().for_each(|(name, bytes)| loader.add_file(name, bytes));
        loader.scene("scene.toml")
    }

    /// Each shader, with the options that its neighbours and the scene's state ask for.
    pub fn stages(&self, form: Form) -> Result<Vec<(Shader, Options)>, Error> {
        let scene = self.scene(form)?;
        Ok(STAGES.iter().filter_map(|&(_, stage)| Some((scene.shader(stage)?.clone(), scene.options(stage)))).collect())
    }
}
