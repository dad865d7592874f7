//! From the C API's names and values to a translation.

use crate::base::diagnostic::Error;
use crate::lower::options::Options;
use crate::read::parser::Parser;
use crate::read::shader::Shader;
use crate::translation::Translation;

/// An option's name and value.
type Pair<'a> = (&'a [u8], &'a [u8]);

pub(super) fn translate(bytes: &[u8], pairs: &[Pair]) -> Result<Translation, Error> {
    let named = |wanted: &'static [u8]| pairs.iter().filter(move |(name, _)| *name == wanted).map(|pair| pair.1);
    let shader = parse(bytes, &named(b"name").next_back().map_or("<shader>".into(), String::from_utf8_lossy), pairs)?;
    let mut options = Options::default();
    for other in named(b"link") {
        options.link(&shader, parse(other, "<linked shader>", pairs)?);
    }
    let is_of_reading =
        |name: &[u8]| matches!(name, b"name" | b"link" | b"define" | b"profile") || name.starts_with(b"include:");
    for &(name, value) in pairs.iter().filter(|(name, _)| !is_of_reading(name)) {
        options
            .set(&String::from_utf8_lossy(name), &String::from_utf8_lossy(value))
            .map_err(|error| explain(name, &error))?;
    }
    shader.translate(&options)
}

fn explain(name: &[u8], error: &Error) -> Error {
    let reason = error.reason();
    Error::new(format!("the option `{}`: {reason}", String::from_utf8_lossy(name)))
}

fn parse(bytes: &[u8], name: &str, pairs: &[Pair]) -> Result<Shader, Error> {
    let mut parser = Parser::new().name(name);
    for &(name, value) in pairs {
        let value = String::from_utf8_lossy(value);
        match name {
            b"define" => {
                let (name, value) = value.split_once('=').unwrap_or((&value, "1"));
                parser = parser.define(name, value);
            }
            b"profile" => parser = parser.profile(value.parse().map_err(|error| explain(name, &error))?),
            _ => {}
        }
    }
    // As on Windows, neither letter case nor the kind of slash matters.
    let plain = |name: &[u8]| String::from_utf8_lossy(name).to_lowercase().replace('\\', "/");
    let find = |wanted: &str, _: &str| {
        let found =
            pairs.iter().find(|(name, _)| name.strip_prefix(b"include:").map(plain) == Some(plain(wanted.as_bytes())));
        found
            .map(|(_, bytes)| (wanted.into(), bytes.to_vec()))
            .ok_or_else(|| format!("there is no option `include:{wanted}`"))
    };
    parser.includes(find).parse(bytes)
}
