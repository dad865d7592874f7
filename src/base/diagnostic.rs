//! Errors and warnings as callers see them.

use std::fmt::{self, Write};

use super::keyword::keyword_enum;

keyword_enum! {
    /// Whether a [`Diagnostic`] stopped the work.
    pub enum Severity {
        /// The work stopped.
        Error = "error",
        /// The work went on, but its result may differ from Direct3D's.
        Warning = "warning",
    }
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// A place in text.
    Text {
        /// The line, from 1.
        line: u32,
        /// The character in the line, from 1.
        column: u32,
    },
    /// An offset in bytecode.
    Byte(u32),
}

/// One error or warning. `Display` prints its place, its message, the line with a caret, and what would be right.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it is an error or a warning.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// What would be right.
    pub help: Option<String>,
    /// The file, by the name that the caller gave it.
    pub file: Option<String>,
    /// The place in the file.
    pub position: Option<Position>,
    excerpt: Option<Excerpt>,
    /// The shader that was being read, where `file` is another, such as its include.
    pub(crate) shader: Option<String>,
    pub(crate) is_no_shader: bool,
}

/// The part of a line that a diagnostic shows.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    before: String,
    marked: String,
    after: String,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self {
            severity,
            message: message.into(),
            help: None,
            file: None,
            position: None,
            excerpt: None,
            shader: None,
            is_no_shader: false,
        }
    }

    /// Points at the bytes `range` of `text`, which is line `line` of the file.
    pub(crate) fn in_line(mut self, line: usize, text: &str, range: std::ops::Range<usize>) -> Self {
        const CONTEXT: usize = 80;
        let (before, rest) = text.split_at(text.floor_char_boundary(range.start));
        let (marked, after) = rest.split_at(rest.floor_char_boundary(range.len()));
        let column = before.chars().count();
        self.position = Some(Position::Text { line: line as u32, column: column as u32 + 1 });
        self.excerpt = Some(Excerpt {
            before: before[before.floor_char_boundary(before.len().saturating_sub(CONTEXT))..].into(),
            marked: marked.chars().take(CONTEXT).collect(),
            after: after.chars().take(CONTEXT).collect(),
        });
        self
    }
}

/// Text from a file, made harmless to a terminal: control characters and direction marks are shown as escapes.
pub(crate) struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '\t' => f.write_str("    "),
            '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => write!(f, "{}", c.escape_unicode()),
            c if c.is_control() => write!(f, "{}", c.escape_unicode()),
            c => f.write_char(c),
        })
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}", Printable(file))?;
            match self.position {
                Some(Position::Text { line, column }) => write!(f, ":{line}:{column}: ")?,
                Some(Position::Byte(offset)) => write!(f, ": byte {offset}: ")?,
                None => f.write_str(": ")?,
            }
        }
        write!(f, "{}: {}", self.severity, Printable(&self.message))?;
        if let Some(Excerpt { before, marked, after }) = &self.excerpt {
            let [before, marked, after] = [before, marked, after].map(|part| Printable(part).to_string());
            let (indent, carets) = (before.chars().count(), "^".repeat(marked.chars().count().max(1)));
            write!(f, "\n  | {}\n  | {:indent$}{carets}", format!("{before}{marked}{after}").trim_end(), "")?;
        }
        if let Some(shader) = &self.shader {
            write!(f, "\n  note: in the shader {}", Printable(shader))?;
        }
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {}", Printable(help)))
    }
}

/// Why something failed: one or more [`Diagnostic`]s.
///
/// ```
/// let error = dp3::to_wgsl("ps_1_1\ndp3 r0, v0").unwrap_err();
/// let position = error.diagnostics()[0].position;
/// assert_eq!(position, Some(dp3::Position::Text { line: 2, column: 1 }));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Vec<Diagnostic>);

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(vec![Diagnostic::new(Severity::Error, message)])
    }

    pub(crate) fn from_diagnostics(diagnostics: Vec<Diagnostic>) -> Self {
        Self(diagnostics)
    }

    /// Names the file in the diagnostics that have none.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        for diagnostic in &mut self.0 {
            diagnostic.file.get_or_insert_with(|| file.to_string());
        }
        self
    }

    pub(crate) fn with_help(mut self, help: &str) -> Self {
        self.0.iter_mut().for_each(|diagnostic| diagnostic.help = Some(help.into()));
        self
    }

    /// The messages alone, to be worded as a part of another.
    pub(crate) fn reason(&self) -> String {
        self.0.iter().map(|diagnostic| diagnostic.message.as_str()).collect()
    }

    pub(crate) fn with_no_shader(mut self, is_no_shader: bool) -> Self {
        for diagnostic in &mut self.0 {
            diagnostic.is_no_shader = is_no_shader;
        }
        self
    }

    /// Whether nothing marks the file as a shader of any kind, as with an include or a picture.
    ///
    /// It is false for a shader that is refused for its stage, profile or language, and for a file named like a shader.
    pub fn is_no_shader(&self) -> bool {
        self.0.iter().any(|diagnostic| diagnostic.is_no_shader)
    }

    /// Everything that was found wrong, in the order of the file.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.0.iter().enumerate() {
            write!(f, "{}{diagnostic}", if index == 0 { "" } else { "\n" })?;
        }
        Ok(())
    }
}

/// The same as `Display`, so that `unwrap` and a `main` that returns the error print something readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
