//! Decides what kind of file this is, and which searches suit it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::found::Found;
use super::quoted::{self, Quoted};
use super::{blocks, bytecode};
use crate::base::diagnostic::{Diagnostic, Error, Severity};
use crate::base::limits;
use crate::base::source::{Problem, Sources, Span};
use crate::effect::instance::Effect;
use crate::effect::wrapper;
use crate::read::parser::is_bytecode;
use crate::read::text::{self, header, language};
use crate::read::{evidence, foreign};

pub(super) struct Finder<'a> {
    name: &'a str,
    pub shaders: Vec<Found>,
    pub effect: Option<Effect>,
    pub diagnostics: Vec<Diagnostic>,
    /// The count of programs in each language that is not ours.
    others: BTreeMap<&'static str, usize>,
    /// How many files lie around the one that is being searched.
    depth: usize,
}

impl<'a> Finder<'a> {
    fn new(name: &'a str) -> Self {
        Self { name, shaders: Vec::new(), effect: None, diagnostics: Vec::new(), others: BTreeMap::new(), depth: 0 }
    }

    pub fn search(name: &'a str, file: &Arc<Vec<u8>>) -> Result<Self, Error> {
        let mut finder = Self::new(name);
        let head = text::decode(&file[..file.len().min(4096)]);
        let is_binary = is_bytecode(file)
            || wrapper::is_xnb(file)
            || file.starts_with(b"MGFX")
            || foreign::binary(file).is_some()
            || head.contains('\0');
        if is_binary {
            finder.binary(file, "")?;
        } else if file.len() > limits::FILE_SIZE {
            finder.scan(file, 0, "")?;
            if head.contains(['{', '#']) && head.chars().all(|c| !c.is_control() || c.is_whitespace()) {
                finder.note(
                    Severity::Warning,
                    format!(
                        "arrays and `asm` blocks are not sought past the limit of {} MiB of text",
                        limits::FILE_SIZE >> 20
                    ),
                );
            }
        } else {
            finder.text(file)?;
        }
        finder.finish(file)
    }

    fn finish(mut self, file: &Arc<Vec<u8>>) -> Result<Self, Error> {
        let is_empty = self.shaders.is_empty() && self.effect.is_none();
        for (language, count) in std::mem::take(&mut self.others) {
            let severity = if is_empty { Severity::Error } else { Severity::Warning };
            self.note(severity, format!("the file holds {language} ({count} in all), which dp3 does not translate"));
        }
        if is_empty && self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
            return Err(Error::from_diagnostics(self.diagnostics));
        }
        if is_empty
            && file.len() > limits::FILE_SIZE
            && !evidence::is_shader(&file[..1 << 16], &Sources::new(self.name), true)
        {
            return Err(Error::new("there is no shader in this file").in_file(self.name).with_no_shader(true));
        }
        // A file that starts with its only shader is that shader, whatever follows.
        let is_whole = |found: &Found| Arc::ptr_eq(&found.data, file) && found.range.start == 0;
        if is_empty || matches!(&self.shaders[..], [only] if is_whole(only) && file.len() <= limits::FILE_SIZE) {
            self.shaders = vec![Found { is_default: true, ..Found::new(String::new(), file, 0..file.len()) }];
        } else if let Some(first) = self.shaders.first_mut().filter(|first| is_whole(first)) {
            first.is_default = true;
        }
        Ok(self)
    }

    fn note(&mut self, severity: Severity, message: String) {
        if self.diagnostics.len() < limits::DIAGNOSTICS {
            let mut diagnostic = Diagnostic::new(severity, message);
            diagnostic.file = Some(self.name.into());
            self.diagnostics.push(diagnostic);
        }
    }

    fn error(&self, problem: Problem) -> Error {
        Sources::new(self.name).error(problem)
    }

    fn keep(&mut self, error: &Error) {
        let room = limits::DIAGNOSTICS.saturating_sub(self.diagnostics.len());
        self.diagnostics.extend(error.diagnostics().iter().take(room).cloned());
    }

    /// A file within the file, whose failure loses no other.
    fn inner(&mut self, file: &Arc<Vec<u8>>, prefix: &str) {
        self.depth += 1;
        if let Err(error) = self.binary(file, prefix) {
            self.keep(&error);
        }
        self.depth -= 1;
    }

    fn add(&mut self, found: Found) -> Result<(), Error> {
        if self.shaders.len() == limits::CONTAINED_SHADERS {
            return Err(Error::new(format!("the file passes the limit of {} shaders", limits::CONTAINED_SHADERS))
                .in_file(self.name));
        }
        self.shaders.push(found);
        Ok(())
    }

    /// `prefix` starts the names of what is found.
    fn binary(&mut self, file: &Arc<Vec<u8>>, prefix: &str) -> Result<(), Error> {
        if !wrapper::is_xnb(file) {
            return self.asset(file, prefix);
        }
        if let Some(asset) = wrapper::open_xnb(file).map_err(|problem| self.error(problem))? {
            self.asset(&Arc::new(asset.into_owned()), prefix)?;
        }
        // An archive may start with one.
        self.scan(file, wrapper::xnb_size(file).unwrap_or(file.len()), prefix)
    }

    fn asset(&mut self, data: &Arc<Vec<u8>>, prefix: &str) -> Result<(), Error> {
        let (before, mut rest) = (self.shaders.len(), 0);
        if wrapper::is_effect(data) {
            match Effect::read(self.name, data) {
                Ok(effect) => {
                    for shader in &effect.model.shaders {
                        self.add(Found::new(format!("{prefix}{}", shader.name), data, shader.bytes.clone()))?;
                        rest = rest.max(shader.bytes.end);
                    }
                    self.diagnostics.extend_from_slice(effect.warnings());
                    self.effect = self.effect.take().or(Some(effect).filter(|_| prefix.is_empty()));
                }
                Err(problem) => self.keep(&self.error(problem)),
            }
        }
        self.scan(data, rest, prefix)?;
        if let [b'M', b'G', b'F', b'X', _, profile @ 2..=255, ..] = data[..]
            && self.shaders.len() == before
        {
            self.note(
                Severity::Error,
                format!("this MonoGame effect has the profile {profile}, and only those for Direct3D 11 can be read"),
            );
        }
        Ok(())
    }

    /// One pass over any bytes.
    fn scan(&mut self, data: &Arc<Vec<u8>>, from: usize, prefix: &str) -> Result<(), Error> {
        let (mut at, mut walker, mut lines) = (from, bytecode::Walker::new(data.len()), Lines::default());
        while let Some(start) = bytecode::next_candidate(data, at) {
            at = start + 1;
            if data[start] == b'"' {
                at = self.string(data, start, prefix, &mut lines)?;
            } else if let [b'M', b'G', b'F', b'X', 1..=15, 0, ..] = data[start..] {
                *self.others.entry("MonoGame effects in GLSL").or_default() += 1;
            } else if let Some(size) =
                wrapper::xnb_size(&data[start..]).filter(|_| self.depth == 0 && data[start + 5] & 0x80 != 0)
            {
                self.inner(&Arc::new(data[start..start + size].to_vec()), &format!("byte-{start}."));
                at = start + size;
            } else if let Some(length) = walker
                .shader_length(&data[start..])
                .map_err(|message| self.error(Span::new(start, start).problem(message)))?
            {
                self.add(Found::new(format!("{prefix}byte-{start}"), data, start..start + length))?;
                at = start + length;
            }
        }
        Ok(())
    }

    /// Looks at the string that may start at this quote, and returns where to go on.
    fn string(&mut self, data: &[u8], start: usize, prefix: &str, lines: &mut Lines) -> Result<usize, Error> {
        let is_escaped = data[..start].ends_with(b"\\");
        let Some((quoted, length)) = (!is_escaped).then(|| quoted::read(&data[start..])).flatten() else {
            return Ok(start + 1);
        };
        let line = lines.at(data, start);
        let name = format!("{prefix}line-{line}");
        match quoted {
            Quoted::Assembly(text) => self.add(Found { line: Some(line), ..Found::owning(name, text) })?,
            Quoted::Bytecode(bytes) => self.add(Found::owning(name, bytes))?,
            Quoted::Other(language) => *self.others.entry(language).or_default() += 1,
            Quoted::Fragment => self.note(
                Severity::Error,
                format!("the assembly at line {line} is put together by the program: save its whole text as a file"),
            ),
        }
        Ok(start + length)
    }

    fn text(&mut self, file: &Arc<Vec<u8>>) -> Result<(), Error> {
        let text = text::decode(file);
        if language::starts_with_version(&text) || language::scene_table(&text).is_some() {
            return Ok(());
        }
        let arrays = header::arrays(&text, |bytes| bytes.len() >= 8);
        let mut sources = Sources::new(self.name);
        for header::Array { name, bytes, damage } in arrays {
            if let Some(problem) = damage {
                if is_bytecode(&bytes) || wrapper::is_effect(&bytes) {
                    if sources.text.is_empty() {
                        sources.add(self.name, &text);
                    }
                    self.keep(&sources.error(problem));
                }
                continue;
            }
            let (array, before) = (Arc::new(bytes), self.shaders.len());
            if array.starts_with(&[0x10, 0x2a, 0x11]) {
                *self.others.entry("Xbox shaders").or_default() += 1;
            }
            self.inner(&array, &format!("{name}."));
            if is_bytecode(&array) && self.shaders[before..].iter().all(|found| found.range.start == 0) {
                self.shaders.truncate(before);
                let is_default = !self.shaders.iter().any(|found| found.is_default);
                self.add(Found { is_default, ..Found::new(name.into(), &array, 0..array.len()) })?;
            }
        }
        let (arrays, mut lines) = (self.shaders.len(), Lines::default());
        let source = blocks::read(&text);
        for block in &source.blocks {
            let (name, line) = (block.name.clone().unwrap_or_default(), lines.at(text.as_bytes(), block.range.start));
            let name = if name.is_empty() { format!("line-{line}") } else { name };
            let code = &text[block.range.clone()];
            let (macros, doubtful) = source.macros_of(code);
            if let Some(word) = doubtful {
                self.note(Severity::Warning, format!("`{name}` uses the macro `{word}`, which the file defines twice or under a condition: give its value with -D"));
            }
            let line = line.saturating_sub(macros.lines().count() as u32).max(1);
            self.add(Found { line: Some(line), ..Found::owning(name, (macros + code).into()) })?;
        }
        if source.compiled > 0 && !self.shaders.is_empty() {
            self.others.insert("shaders as HLSL source", source.compiled);
        }
        let (mut at, mut lines) = (0, Lines::default());
        for &start in &source.strings {
            at = if start < at { at } else { self.string(text.as_bytes(), start, "", &mut lines)? };
        }
        match &self.shaders[..] {
            [only] if arrays == 1 && only.is_default && self.diagnostics.is_empty() && self.others.is_empty() => {
                self.shaders.clear()
            }
            // What starts as text may be an archive.
            [] if self.others.is_empty() && self.diagnostics.is_empty() && text.contains('\0') => {
                self.scan(file, 0, "")?
            }
            _ if text.contains('\0') => self.scan_bytecode(file)?,
            _ => {}
        }
        Ok(())
    }

    /// For a file whose strings have been searched already.
    fn scan_bytecode(&mut self, file: &Arc<Vec<u8>>) -> Result<(), Error> {
        let mut other = Self::new(self.name);
        other.scan(file, 0, "")?;
        other.shaders.into_iter().filter(|found| found.name.starts_with("byte")).try_for_each(|found| self.add(found))
    }
}

/// Counts lines up to offsets that only grow.
#[derive(Default)]
struct Lines {
    offset: usize,
    before: u32,
}

impl Lines {
    fn at(&mut self, bytes: &[u8], offset: usize) -> u32 {
        self.before += bytes[self.offset..offset].iter().filter(|&&byte| byte == b'\n').count() as u32;
        self.offset = offset;
        self.before + 1
    }
}
