//! Finds the version line, past a compiler's banner.

use super::cursor::Cursor;
use super::language::identify;
use super::lexer::TokenKind;
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Span};
use crate::read::foreign;

/// What comes before a shader's first instruction.
pub(crate) struct Start {
    pub profile: Profile,
    /// The version line, or the first token where the caller gave the profile.
    pub span: Span,
}

/// Moves `cursor` past the version line. `fallback` serves a snippet that has none.
pub(crate) fn find(cursor: &mut Cursor, fallback: Option<Profile>) -> Fallible<Start> {
    while is_banner(cursor.rest_of_line()) {
        cursor.skip_line();
    }
    let top = cursor.clone();
    // The preshader runs on the host. Reflection reports it from the text.
    if cursor.eat_word("preshader") {
        skip_to_version(cursor);
    }
    let Some((name, span)) = version(cursor) else {
        *cursor = top;
        return match (identify(cursor), fallback) {
            (Some(problem), _) => Err(problem),
            (None, Some(profile)) => Ok(Start { profile, span: cursor.peek().span }),
            (None, None) if cursor.is_done() => {
                Err(Span::default().problem("there is no shader in this file").no_shader())
            }
            (None, None) => Err(cursor
                .peek()
                .span
                .problem("expected a version line, such as `ps_1_1`")
                .no_shader()
                .help("add one, or name the profile of a snippet with `--profile`")),
        };
    };
    let profile: Profile = name.parse().map_err(|_| foreign::profile(&name.to_ascii_lowercase(), span))?;
    // A level_9 listing has the shader in model 2 first, then in model 4.
    if profile.major == 2 && cursor.text.contains("_4_") {
        let mut later = cursor.clone();
        skip_to_version(&mut later);
        if let Some((name, span)) = version(&mut later)
            && let Ok(profile @ Profile { major: 4, .. }) = name.parse()
        {
            *cursor = later;
            return Ok(Start { profile, span });
        }
    }
    Ok(Start { profile, span })
}

pub(super) fn skip_to_version(cursor: &mut Cursor) {
    while !cursor.is_done() && version(&mut cursor.clone()).is_none() {
        cursor.skip_line();
    }
}

/// Reads what looks like a version: `ps_1_1` is one token, and `ps.1.1` two.
fn version(cursor: &mut Cursor) -> Option<(String, Span)> {
    const STAGES: [&str; 13] = ["vs", "ps", "gs", "hs", "ds", "cs", "fx", "tx", "lib", "xps", "xvs", "xvss", "xvsw"];
    let word = cursor.peek_text();
    let (stage, rest) = word.split_once('_').unwrap_or((word, ""));
    let is_dotted = rest.is_empty() && cursor.peek_second().kind == TokenKind::Number;
    let is_numbered = is_dotted || rest.starts_with(|c: char| c.is_ascii_digit());
    if !is_numbered || !STAGES.iter().any(|known| known.eq_ignore_ascii_case(stage)) {
        return None;
    }
    let start = cursor.advance().span;
    let numbers = if is_dotted { cursor.advance().text(cursor.text) } else { "" };
    Some(([word, numbers].concat(), cursor.since(start)))
}

/// Whether a line is a compiler's own output, which stands around a listing that was taken from the console.
pub(super) fn is_banner(line: &str) -> bool {
    const STARTS: [&str; 7] = [
        "warning x",
        "microsoft (r)",
        "copyright (c)",
        "compilation ",
        "assembly succeeded",
        "disassembly ",
        "(c) microsoft",
    ];
    let line = super::with_plain_spaces(line);
    let starts_with = |start: &&str| line.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start));
    let has_no_comment = |place: &str| ![";", "//", "/*"].iter().any(|mark| place.contains(mark));
    STARTS.iter().any(starts_with) || line.split_once(": warning X").is_some_and(|(place, _)| has_no_comment(place))
}
