//! From the C API's names and values to a translation.

use crate::base::diagnostic::Error;
use crate::lower::options::Options;
use crate::read::parser::Parser;

use crate::translation::Translation;
use crate::unpack::contents::Contents;

/// An option's name and value.
pub(super) type Pair<'a> = (&'a [u8], &'a [u8]);

fn file_name(pairs: &[Pair]) -> String {
    named(pairs, b"name").next_back().map_or("<shader>".into(), |name| String::from_utf8_lossy(name).into())
}

fn named<'a>(pairs: &[Pair<'a>], wanted: &[u8]) -> impl DoubleEndedIterator<Item = &'a [u8]> {
    pairs.iter().filter(move |(name, _)| *name == wanted).map(|pair| pair.1)
}

pub(super) fn list(bytes: &[u8], pairs: &[Pair]) -> Result<Contents, Error> {
    let contents = Contents::read(&file_name(pairs), bytes)?;
    match &contents.shaders[..] {
        [only] if only.name().is_empty() => parser(&file_name(pairs), pairs)?.parse(bytes).map(|_| contents),
        _ => Ok(contents),
    }
}

pub(super) fn translate(bytes: &[u8], pairs: &[Pair]) -> Result<Translation, Error> {
    let (name, wanted) = (file_name(pairs), named(pairs, b"shader").next_back().map(String::from_utf8_lossy));
    // Most calls bring one shader, which needs no search.
    let shader = match wanted.is_none().then(|| parser(&name, pairs)?.parse(bytes)) {
        Some(Ok(shader)) => shader,
        _ => parser(&name, pairs)?.parse_found(Contents::read(&name, bytes)?.choose(wanted.as_deref())?)?,
    };
    let mut options = Options::default();
    for other in named(pairs, b"link") {
        options.link(&shader, parser("<linked shader>", pairs)?.parse(other)?);
    }
    let is_handled_here = |name: &[u8]| {
        matches!(name, b"name" | b"shader" | b"link" | b"define" | b"profile" | b"comments")
            || name.starts_with(b"include:")
    };
    for &(name, value) in pairs.iter().filter(|(name, _)| !is_handled_here(name)) {
        options
            .set(&String::from_utf8_lossy(name), &String::from_utf8_lossy(value))
            .map_err(|error| explain(name, &error))?;
    }
    shader.translate(&options)
}

pub(super) fn wgsl(translation: &Translation, pairs: &[Pair]) -> Result<String, Error> {
    match named(pairs, b"comments").next_back() {
        Some(b"") => translation.commented_wgsl(),
        None => translation.wgsl(),
        Some(_) => Err(Error::new("the option `comments`: a switch takes no value")),
    }
}

fn explain(name: &[u8], error: &Error) -> Error {
    let reason = error.reason();
    Error::new(format!("the option `{}`: {reason}", String::from_utf8_lossy(name)))
}

fn parser<'a>(name: &str, pairs: &'a [Pair]) -> Result<Parser<'a>, Error> {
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
    let plain = |name: &[u8]| {
        String::from_utf8_lossy(name).replace('\\', "/").chars().flat_map(char::to_lowercase).collect::<String>()
    };
    let find = move |wanted: &str, _: &str| {
        let found =
            pairs.iter().find(|(name, _)| name.strip_prefix(b"include:").map(plain) == Some(plain(wanted.as_bytes())));
        found
            .map(|(_, bytes)| (wanted.into(), bytes.to_vec()))
            .ok_or_else(|| format!("there is no option `include:{wanted}`"))
    };
    Ok(parser.includes(find))
}
