//! In: a text file's bytes. Out: tokens after preprocessing, or a C header's arrays. Both families of assembly share it.

mod banner;
mod cursor;
mod encoding;
mod expression;
pub(crate) mod header;
pub(crate) mod language;
mod lexer;
mod macros;
pub(crate) mod number;
mod preprocess;
pub(crate) mod version;

pub(crate) use cursor::{Cursor, Lowercase, closest};
pub(crate) use encoding::{decode, with_plain_spaces};
pub(crate) use lexer::TokenKind;
pub(crate) use preprocess::{Resolver, preprocess};

/// The text of each `//` comment that has its line to itself. Listings keep their tables there.
pub(crate) fn comment_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().filter_map(|line| line.trim_start().strip_prefix("//")).map(|line| line.trim_start_matches('/').trim())
}
