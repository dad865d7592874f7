//! Finds the version line, past a compiler's banner.

use super::banner::is_banner;
use super::cursor::Cursor;
use super::language::{identify, skip_to_version, version};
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
    // A level_9 listing has the shader in model 2 first, up to three times with XNA's forms, then in model 4.
    if profile.major == 2 && cursor.text.contains("_4_") {
        let mut later = cursor.clone();
        skip_to_version(&mut later);
        while let Some((name, span)) = version(&mut later) {
            match name.parse() {
                Ok(Profile { major: 2, .. }) => skip_to_version(&mut later),
                Ok(profile @ Profile { major: 4, .. }) => {
                    *cursor = later;
                    return Ok(Start { profile, span });
                }
                _ => break,
            }
        }
    }
    Ok(Start { profile, span })
}
