//! What a command puts out: files, messages and its exit code.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use anstream::ColorChoice;
use anstyle::AnsiColor;
use dp3::scene::whole_file::{reason, replace};
use dp3::{Diagnostic, Severity, Shader};

/// Why a command stopped.
#[derive(Debug)]
pub enum Failure {
    Input(dp3::Error),
    /// Something around us failed.
    Fault(String),
    Usage(String),
    /// The messages are out already.
    Reported,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl From<dp3::Error> for Failure {
    fn from(error: dp3::Error) -> Self {
        Self::Input(error)
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Input(error) => error.fmt(f),
            Self::Fault(message) | Self::Usage(message) => write!(f, "error: {}", printable(message)),
            Self::Reported => Ok(()),
        }
    }
}

impl Failure {
    pub fn report(self) -> ExitCode {
        say_failure(&self);
        ExitCode::from(if matches!(self, Self::Usage(_)) { 2 } else { 1 })
    }
}

/// A file's name can hold control characters, which must not reach a terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_unicode().to_string() } else { c.into() }).collect()
}

/// Prints a line to standard error, and does not mind if that is closed.
pub fn say(message: impl Display) {
    // Standard error has no buffer, and a diagnostic prints letter by letter.
    _ = std::io::stderr().write_all(format!("{message}\n").as_bytes());
}

pub fn say_failure(failure: &Failure) {
    match failure {
        Failure::Input(error) => {
            for diagnostic in error.diagnostics() {
                say_diagnostic(diagnostic);
            }
        }
        Failure::Fault(message) | Failure::Usage(message) => {
            say_labelled("", Severity::Error, &format!(": {}", printable(message)));
        }
        Failure::Reported => {}
    }
}

pub fn say_warning(message: &str) {
    say_labelled("", Severity::Warning, &format!(": {}", printable(message)));
}

pub fn say_diagnostic(diagnostic: &Diagnostic) {
    // A file's name can hold "error" too, so the label is found by length: without a file, the text starts with it.
    let mut unplaced = diagnostic.clone();
    unplaced.file = None;
    let text = diagnostic.to_string();
    let unplaced = unplaced.to_string();
    let label = diagnostic.severity.to_string();
    if let Some(place) = text.strip_suffix(&unplaced)
        && let Some(rest) = unplaced.strip_prefix(&label)
    {
        say_labelled(place, diagnostic.severity, rest);
    } else {
        say(text);
    }
}

/// Prints the severity between two texts that are escaped already, in colour where that is wanted.
fn say_labelled(before: &str, severity: Severity, after: &str) {
    let mut stderr = anstream::stderr();
    if stderr.current_choice() == ColorChoice::Never {
        say(format_args!("{before}{severity}{after}"));
        return;
    }
    let color = if severity == Severity::Error { AnsiColor::Red } else { AnsiColor::Yellow };
    let style = color.on_default().bold();
    let line = format!("{before}{style}{severity}{style:#}{after}\n");
    _ = stderr.write_all(line.as_bytes());
}

/// Where the shader breaks Microsoft's rules: only `dp3 check` takes these for errors.
pub fn broken_rules(shader: &Shader) -> Vec<Diagnostic> {
    shader.check().map_or_else(|error| as_warnings(&error), |()| Vec::new())
}

pub fn as_warnings(error: &dp3::Error) -> Vec<Diagnostic> {
    let mut diagnostics = error.diagnostics().to_vec();
    for diagnostic in &mut diagnostics {
        diagnostic.severity = Severity::Warning;
    }
    diagnostics
}

/// Writes to a file, or to standard output where there is none or it is `-` or `/dev/stdout`.
pub fn write(path: Option<&Path>, bytes: &[u8]) -> Outcome {
    let path = path.filter(|path| *path != "-" && *path != "/dev/stdout");
    match path {
        Some(path) => replace(path, bytes)
            .map_err(|error| Failure::Fault(format!("cannot write {}: {}", path.display(), reason(error)))),
        None => {
            let mut stdout = std::io::stdout();
            stdout.write_all(bytes).map_err(stdout_failed)?;
            stdout.flush().map_err(stdout_failed)
        }
    }
}

pub fn stdout_failed(error: std::io::Error) -> Failure {
    Failure::Fault(format!("cannot write to standard output: {}", reason(error)))
}

/// Refuses to write over a file that was read.
pub fn keep_inputs<'a>(output: Option<&Path>, inputs: impl IntoIterator<Item = &'a Path>) -> Outcome {
    let Some(output) = output.and_then(|output| output.canonicalize().ok()).filter(|output| output.is_file()) else {
        return Ok(());
    };
    match inputs.into_iter().find(|input| input.canonicalize().is_ok_and(|input| input == output)) {
        Some(input) => Err(Failure::Usage(format!("the output would replace the input {}", input.display()))),
        None => Ok(()),
    }
}
