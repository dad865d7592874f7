//! One shader of a file, before it is read.

use std::ops::Range;
use std::sync::Arc;

use crate::base::diagnostic::Error;
use crate::read::parser::Parser;
use crate::read::shader::Shader;

/// A shader among a file's [`Contents`](crate::Contents). [`Parser::parse_found`] reads it.
#[derive(Clone)]
pub struct Found {
    pub(super) name: String,
    pub(super) data: Arc<Vec<u8>>,
    pub(super) range: Range<usize>,
    /// For assembly, the line of the file that it starts on.
    pub(super) line: Option<u32>,

    pub(super) is_default: bool,
}

impl std::fmt::Debug for Found {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Found({:?}, {} bytes)", self.name, self.range.len())
    }
}

impl Found {
    pub(super) fn new(name: String, data: &Arc<Vec<u8>>, range: Range<usize>) -> Self {
        Self { name, data: data.clone(), range, line: None, is_default: false }
    }

    pub(super) fn owning(name: String, bytes: Vec<u8>) -> Self {
        let range = 0..bytes.len();
        Self::new(name, &Arc::new(bytes), range)
    }

    /// Where it came from: `Technique.Pass.pixel`, a parameter, an array, `line-12` or `byte-4096`. It is empty where the
    /// file itself is the shader. No two of a file differ in letter case alone, and each can be a part of a file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its bytecode or assembly, which can be a file of its own.
    pub fn bytes(&self) -> &[u8] {
        &self.data[self.range.clone()]
    }

    /// Whether it is what [`Shader::parse`] reads of the whole file: the file itself, or the first array of a C header.
    pub fn is_default(&self) -> bool {
        self.is_default
    }
}

impl Parser<'_> {
    /// Reads one of a file's shaders. [`Self::name`] should be that of the file.
    pub fn parse_found(mut self, found: &Found) -> Result<Shader, Error> {
        match found.line {
            Some(line) => self.lines_before = line - 1,
            None if found.name.is_empty() => {}
            None => self.name = Some(format!("{} [{}]", self.name.as_deref().unwrap_or("<shader>"), found.name)),
        }

        self.parse(found.bytes())
            .map_err(|error| if found.name.is_empty() { error } else { error.with_no_shader(false) })
    }
}
