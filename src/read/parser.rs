//! Tells the forms of a shader apart by content, and hands each to its reader.

use super::bytes::Bytes;
use super::shader::{Program, Shader};
use super::text::{self, Cursor, Resolver};
use super::{d3d9, d3d10, evidence, foreign};
use crate::base::diagnostic::Error;
use crate::base::limits;
use crate::base::profile::Profile;
use crate::base::source::{Problems, Sources, Span};

/// Reads a shader that needs more than [`Shader::parse`] offers: a name for messages, macros, includes or a profile.
///
/// ```
/// let shader = dp3::Parser::new()
///     .name("light.psh")
///     .define("LIGHT", "c2")
///     .includes(|name, _from| match name {
///         "head.inl" => Ok((name.into(), b"ps.1.1".to_vec())),
///         _ => Err("no such file".into()),
///     })
///     .parse("#include \"head.inl\"\ndp3 r0, v0, LIGHT")?;
/// assert_eq!(shader.listing(), "ps_1_1\ndp3 r0, v0, c2\n");
/// # Ok::<(), dp3::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Parser<'a> {
    pub(crate) name: Option<String>,
    defines: Vec<(String, String)>,
    pub(crate) lines_before: u32,
    profile: Option<Profile>,
    resolver: Option<Box<Resolver<'a>>>,
}

impl<'a> Parser<'a> {
    /// A parser with no macros and no includes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the file's name, for messages and for the include resolver.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Defines a macro, as `-D` does.
    pub fn define(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.defines.push((name.into(), value.into()));
        self
    }

    /// Sets the profile of assembly that has no version line.
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    /// Sets what finds included files. It gets the name in the `#include` and the name of the including file,
    /// and returns the found file's name and bytes, or the reason that there is none. `#pragma once` knows a file
    /// by that name.
    pub fn includes(self, resolver: impl FnMut(&str, &str) -> Result<(String, Vec<u8>), String> + 'a) -> Self {
        Self { resolver: Some(Box::new(resolver)), ..self }
    }

    /// Reads assembly, bytecode or a C header.
    pub fn parse(mut self, bytes: impl AsRef<[u8]>) -> Result<Shader, Error> {
        let mut sources = Sources::new(self.name.as_deref().unwrap_or("<shader>"));
        sources.lines_before = self.lines_before;
        let bytes = bytes.as_ref();
        if bytes.len() > limits::FILE_SIZE {
            let message = format!("the file is larger than the limit of {} MiB", limits::FILE_SIZE >> 20);
            return Err(Error::new(message).in_file(&sources.name));
        }
        match self.read(bytes, &mut sources) {
            Ok(program) => Ok(Shader::new(program, sources)),
            Err(problems) => {
                let error = sources.error(problems);
                let is_shader = evidence::is_shader(bytes, &sources, error.is_no_shader());
                Err(error.with_no_shader(!is_shader))
            }
        }
    }

    fn read(&mut self, bytes: &[u8], sources: &mut Sources) -> Result<Program, Problems> {
        if is_bytecode(bytes) {
            return decode(bytes);
        }
        if let Some(problem) = foreign::binary(bytes) {
            return Err(problem.into());
        }
        let text = text::decode(bytes);
        let head = &text[..text.floor_char_boundary(16)];
        if let Some(at) = head.find('\0') {
            let problem = Span::new(at, at).problem("this is neither text nor Direct3D bytecode").no_shader();
            return Err(problem.help("bytecode starts with `DXBC`, or with a version word such as 0xffff0101").into());
        }
        let arrays = text::header::arrays(&text, is_bytecode);
        if let Some(problem) = arrays.iter().find_map(|array| array.damage.clone()) {
            // The problem points into the text, which nothing has added yet.
            sources.add(&sources.name.clone(), &text);
            return Err(problem.into());
        }
        match &arrays[..] {
            [] => self.assemble(&text, sources),
            [array, others @ ..] => {
                let mut program = decode(&array.bytes)?;
                if !others.is_empty() {
                    let message =
                        format!("the header holds {} shaders: only `{}` is read", others.len() + 1, array.name);
                    program.warn(
                        Span::default()
                            .problem(message)
                            .help("`--shader` chooses another, and `dp3 list` shows them all"),
                    );
                }
                Ok(program)
            }
        }
    }

    fn assemble(&mut self, text: &str, sources: &mut Sources) -> Result<Program, Problems> {
        let (tokens, warnings) = text::preprocess(sources, text, &self.defines, self.resolver.as_deref_mut())?;
        let mut cursor = Cursor::new(&sources.text, &tokens);
        let start = text::version::find(&mut cursor, self.profile)?;
        let listing = text::with_plain_spaces(sources.main_text());
        let mut program = if start.profile.major < 4 {
            Program::D3d9(d3d9::parse(cursor, start, &listing)?)
        } else {
            Program::D3d10(d3d10::parse(cursor, start, &listing)?)
        };
        warnings.into_iter().for_each(|warning| program.warn(warning));
        Ok(program)
    }
}

pub(crate) fn is_bytecode(bytes: &[u8]) -> bool {
    d3d9::is_bytecode(bytes) || d3d10::is_bytecode(bytes)
}

fn decode(bytes: &[u8]) -> Result<Program, Problems> {
    Ok(if d3d10::is_bytecode(bytes) {
        Program::D3d10(d3d10::decode(Bytes::new(bytes))?)
    } else {
        Program::D3d9(d3d9::decode(Bytes::new(bytes))?)
    })
}

impl Shader {
    /// Reads assembly, bytecode or a C header, told apart by content. [`Parser`] has more to offer.
    pub fn parse(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        Parser::new().parse(bytes)
    }
}
