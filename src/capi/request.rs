//! From the C API's names and values to a translation.

use std::str::FromStr;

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
    for &(name, value) in pairs {
        set(&mut options, name, &String::from_utf8_lossy(value)).map_err(|error| explain(name, &error))?;
    }
    shader.translate(&options)
}

fn explain(name: &[u8], error: &Error) -> Error {
    let reason: String = error.diagnostics().iter().map(|diagnostic| diagnostic.message.as_str()).collect();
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

fn number(text: &str) -> Result<u32, Error> {
    text.parse().map_err(|_| Error::new(format!("`{text}` is not a number")))
}

fn slot_and<T: FromStr<Err = Error>>(text: &str) -> Result<(u32, T), Error> {
    let (slot, word) = text.split_once('=').ok_or_else(|| Error::new("expected a number, `=` and a value"))?;
    Ok((number(slot)?, word.parse()?))
}

fn set(options: &mut Options, name: &[u8], value: &str) -> Result<(), Error> {
    match name {
        b"fast" | b"no-half-pixel" if !value.is_empty() => return Err(Error::new("a switch takes no value")),
        b"fast" => options.fast = true,
        b"no-half-pixel" => options.no_half_pixel = true,
        b"group" => options.group = Some(number(value)?),
        b"loop-budget" => options.loop_budget = Some(number(value)?),
        b"alpha-test" => options.alpha_test = Some(value.parse()?),
        b"fog" => options.fog = Some(value.parse()?),
        b"clip-plane" => {
            options.clip_planes |=
                1u8.checked_shl(number(value)?).ok_or_else(|| Error::new("there are planes 0 to 7"))?;
        }
        b"projected" => options.texture_mut(number(value)?).projected = true,
        b"shadow" => options.texture_mut(number(value)?).shadow = true,
        b"unbound" => options.texture_mut(number(value)?).unbound = true,
        b"dimension" => slot_and(value).map(|(slot, given)| options.texture_mut(slot).dimension = Some(given))?,
        b"channels" => slot_and(value).map(|(slot, given)| options.texture_mut(slot).channels = Some(given))?,
        b"buffer-format" => {
            slot_and(value).map(|(slot, given)| options.texture_mut(slot).buffer_format = Some(given))?
        }
        b"mip-filter" => slot_and(value).map(|(slot, given)| options.sampler_mut(slot).mip_filter = given)?,
        b"indexed-rows" => options.indexed_rows = Some(number(value)?),
        b"attribute" => options.attributes.extend([slot_and(value)?]),
        b"name" | b"link" | b"define" | b"profile" => {}
        _ if name.starts_with(b"include:") => {}
        _ => return Err(Error::new("there is no such option")),
    }
    Ok(())
}
