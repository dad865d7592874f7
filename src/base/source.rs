//! Where things came from: spans, the problems that carry them, and the text that turns them into diagnostics.

use std::sync::OnceLock;

use super::diagnostic::{Diagnostic, Error, Position, Severity};
use super::limits;
use super::sort::sort_by_key;

/// A range of [`Sources::text`], or of the bytecode where there is no text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// From here to the end of `last`, if that lies further on.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: self.end.max(last.end) }
    }

    #[cold]
    pub fn problem(self, message: impl Into<String>) -> Problem {
        Problem(Box::new(Details { span: self, message: shortened(message.into()), help: None, is_no_shader: false }))
    }
}

/// Drops the middle of a message that quotes a very long word.
fn shortened(message: String) -> String {
    const KEPT: usize = 400;
    if message.len() <= 2 * KEPT {
        return message;
    }
    let (head, tail) = (message.floor_char_boundary(KEPT), message.ceil_char_boundary(message.len() - KEPT));
    format!("{}...{}", &message[..head], &message[tail..])
}

/// Something wrong at a span. The caller decides whether it is an error or a warning.
#[derive(Clone, Debug)]
pub(crate) struct Problem(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    span: Span,
    message: String,
    help: Option<String>,
    is_no_shader: bool,
}

impl Problem {
    /// Says that the reader found no start of a shader. `read::evidence` has the last word on whether the file is one.
    pub fn no_shader(mut self) -> Self {
        self.0.is_no_shader = true;
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }
}

pub(crate) type Fallible<T = ()> = Result<T, Problem>;

/// The problems of one pass, up to [`limits::DIAGNOSTICS`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Problems(Vec<Problem>);

impl Problems {
    pub fn push(&mut self, problem: Problem) {
        let repeats = |old: &Problem| old.0.span == problem.0.span && old.0.message == problem.0.message;
        if !self.is_full() && !self.0.iter().any(repeats) {
            self.0.push(problem);
        }
    }

    /// Keeps the problem of a failed step, so that the pass can go on.
    pub fn keep<T>(&mut self, result: Fallible<T>) -> Option<T> {
        result.map_err(|problem| self.push(problem)).ok()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.0.len() >= limits::DIAGNOSTICS
    }

    /// `value`, unless there was a problem.
    pub fn or<T>(self, value: T) -> Result<T, Self> {
        if self.is_empty() { Ok(value) } else { Err(self) }
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

/// A shader's name and, for assembly, the text of all its files end to end.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    pub name: String,
    pub text: String,
    /// The lines of the shader's own file that come before its text, where it lies within other text.
    pub lines_before: u32,
    files: Vec<(usize, String)>,
    line_starts: OnceLock<Vec<u32>>,
}

/// The line that holds an offset.
pub(crate) struct Place<'a> {
    pub file: &'a str,
    /// Its number in that file, from 1.
    pub line: usize,
    /// Where it lies in [`Sources::text`].
    pub range: std::ops::Range<usize>,
}

impl Sources {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Appends a file, and returns where it lies.
    pub fn add(&mut self, name: &str, text: &str) -> std::ops::Range<usize> {
        let start = self.text.len();
        self.files.push((start, name.into()));
        self.text.reserve(text.len() + 1);
        self.text.push_str(text);
        self.text.push('\n');
        start..self.text.len()
    }

    /// The text of the shader's own file, which is added first.
    pub fn main_text(&self) -> &str {
        &self.text[..self.files.get(1).map_or(self.text.len(), |file| file.0)]
    }

    pub fn locate(&self, offset: u32) -> Option<Place<'_>> {
        let starts = self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect()
        });
        let offset = (offset as usize).min(self.text.len().checked_sub(1)?);
        let line_of = |offset: usize| starts.partition_point(|&start| start as usize <= offset) - 1;
        let (file_start, name) = &self.files[self.files.partition_point(|file| file.0 <= offset) - 1];
        let line = line_of(offset);
        let range = starts[line] as usize..starts[line + 1] as usize - 1;
        Some(Place { file: name, line: line - line_of(*file_start) + 1, range })
    }

    pub fn diagnostics(&self, severity: Severity, problems: Problems) -> Vec<Diagnostic> {
        let was_cut = problems.is_full();
        let mut problems = problems.0;
        sort_by_key(&mut problems, |problem| (problem.0.span.start, 0));
        let mut diagnostics: Vec<_> = problems.into_iter().map(|problem| self.render(severity, *problem.0)).collect();
        if was_cut {
            let mut last = Diagnostic::new(severity, format!("only the first {} are shown", limits::DIAGNOSTICS));
            last.file = Some(self.name.clone());
            diagnostics.push(last);
        }
        diagnostics
    }

    pub fn error(&self, problems: impl Into<Problems>) -> Error {
        Error::from_diagnostics(self.diagnostics(Severity::Error, problems.into()))
    }

    fn render(&self, severity: Severity, Details { span, message, help, is_no_shader }: Details) -> Diagnostic {
        let mut diagnostic = Diagnostic::new(severity, message);
        diagnostic.help = help;
        diagnostic.is_no_shader = is_no_shader;
        let Some(Place { file, line, range }) = self.locate(span.start) else {
            diagnostic.file = Some(self.name.clone());
            diagnostic.position = Some(Position::Byte(span.start));
            return diagnostic;
        };
        diagnostic.file = Some(file.into());
        diagnostic.shader = (file != self.name).then(|| self.name.clone());
        let [start, end] = [span.start, span.end].map(|offset| (offset as usize).saturating_sub(range.start));
        let line = if file == self.name { line + self.lines_before as usize } else { line };
        diagnostic.in_line(line, &self.text[range], start..end)
    }
}
