//! What a file holds.

use std::collections::HashMap;
use std::sync::Arc;

use super::finder::Finder;
use super::found::Found;
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::limits;
use crate::effect::instance::Effect;

/// The shaders in a file of any kind: an effect, a program, an archive that is not compressed, a C header, effect text,
/// or source code with assembly in its strings. A file in which nothing is found counts as one shader itself, so reading
/// that says what the file is.
///
/// ```
/// let source = r#"const char *light = "ps.1.1\n" "dp3 r0, v0, v1\n";"#;
/// let contents = dp3::Contents::read("light.cpp", source)?;
/// let shader = dp3::Parser::new().parse_found(contents.choose(Some("line-1"))?)?;
/// assert_eq!(shader.listing(), "ps_1_1\ndp3 r0, v0, v1\n");
/// # Ok::<(), dp3::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contents {
    /// In the order in which `dp3 list` numbers them.
    pub shaders: Vec<Found>,
    /// The effect, if the file is a compiled one of Direct3D 9.
    pub effect: Option<Effect>,
    /// What it holds beside them that we cannot use. After an error among these, some of its shaders may be missing.
    pub diagnostics: Vec<Diagnostic>,
    name: String,
}

impl Contents {
    /// Searches a file of up to 2 GiB. `name` is for messages. It is an error if all that it holds is of no use to us.
    pub fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        let file = Arc::new(bytes.into());
        if file.len() > limits::CONTAINER_SIZE {
            return Err(Error::new(format!(
                "the file is larger than the limit of {} MiB",
                limits::CONTAINER_SIZE >> 20
            ))
            .in_file(name));
        }
        let Finder { mut shaders, effect, diagnostics, .. } = Finder::search(name, &file)?;
        let mut taken = HashMap::new();
        for found in shaders.iter_mut().filter(|found| !found.name.is_empty()) {
            found.name = unique(plain(&found.name), &mut taken);
        }
        Ok(Self { shaders, effect, diagnostics, name: name.into() })
    }

    /// A shader by its name, or by its number from 0. Without either: the only one, or the first array of a C header.
    pub fn choose(&self, wanted: Option<&str>) -> Result<&Found, Error> {
        const SHOWN: usize = 20;
        let shaders = &self.shaders;
        let found = match wanted {
            Some(wanted) => {
                let named = shaders.iter().find(|found| found.name.eq_ignore_ascii_case(wanted));
                named.or_else(|| shaders.get(wanted.parse::<usize>().ok()?))
            }
            None => shaders.iter().find(|found| found.is_default || shaders.len() == 1),
        };
        found.ok_or_else(|| {
            let mut names: Vec<_> =
                (0..SHOWN).zip(shaders).map(|(number, found)| format!("{number} {}", found.name)).collect();
            names.extend((shaders.len() > SHOWN).then(|| "and more, which `dp3 list` shows".into()));
            let message = match wanted {
                _ if shaders.is_empty() => "the effect has no shader".into(),
                Some(wanted) => format!("there is no shader `{wanted}`, but: {}", names.join(", ").trim_end()),
                None => format!("the file holds {} shaders: {}", shaders.len(), names.join(", ")),
            };
            Error::new(message).with_help("choose one by its name or number, as with `--shader 0`").in_file(&self.name)
        })
    }
}

/// A name that is harmless in a path and on a terminal.
fn plain(name: &str) -> String {
    let keep = |c: char| if c.is_alphanumeric() || "_-.[]".contains(c) { c } else { '_' };
    let mut name: String = name.chars().map(keep).collect();
    name.truncate(name.floor_char_boundary(100));
    name.replace("..", "._")
}

/// `taken` counts the uses of each name, in lower case. No plain name has a `~`.
fn unique(name: String, taken: &mut HashMap<String, usize>) -> String {
    let uses = taken.entry(name.chars().flat_map(char::to_lowercase).collect()).or_default();
    *uses += 1;
    if *uses == 1 { name } else { format!("{name}~{uses}") }
}
