//! Says what a text is: shader assembly, by its version line, or another language, by its words.

use std::ops::Range;

use super::cursor::Cursor;
use super::lexer::{Lexer, Token, TokenKind};
use crate::base::source::{Problem, Span};
use crate::read::foreign;

/// Says what a file that failed to preprocess is, if it is not assembly: that helps more than its missing include.
pub(super) fn identify_unprocessed(text: &str, file: Range<usize>) -> Option<Problem> {
    /// Any language shows itself sooner, and a file past a limit is refused quickly.
    const ENOUGH: usize = 1 << 16;
    let (mut lexer, mut tokens, mut in_directive) = (Lexer::new(file), Vec::new(), false);
    for token in std::iter::repeat_with(|| lexer.next(text)).take(ENOUGH).take_while(|it| it.kind != TokenKind::End) {
        in_directive = if token.starts_line { token.is(b'#') } else { in_directive };
        tokens.extend((!in_directive).then_some(token));
    }
    tokens.push(Lexer::new(0..0).next(text));
    let cursor = Cursor::new(text, &tokens);
    let mut at_version = cursor.clone();
    skip_to_version(&mut at_version);
    let is_in_block = tokens[..at_version.at].iter().any(|token| token.is(b'{'));
    let is_quoted = quoted_assembly(text).is_some_and(|span| span.start == at_version.peek().span.start);
    identify(&cursor).filter(|_| at_version.is_done() || is_in_block || is_quoted || scene_table(text).is_some())
}

/// Where a text opens one of the tables that no scene file is without: as `[pixel]`, or by a dotted key or inline.
pub(crate) fn scene_table(text: &str) -> Option<Span> {
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        for table in ["pixel", "fixed", "effect", "compute"] {
            let Some((before, after)) = line.split_once(table) else { continue };
            let after: String = after.chars().take(80).filter(|c| !" \t\"'".contains(*c)).collect();
            let opens = match before.trim_matches([' ', '\t']) {
                "[" | "[[" => after.starts_with([']', '.']),
                "" => [".shader=", ".source=", ".file=", "={"].iter().any(|key| after.starts_with(key)),
                _ => false,
            };
            if opens {
                return Some(Span::new(start + before.len(), start + before.len() + table.len()));
            }
        }
        start += line.len();
    }
    None
}

/// Recognises other languages by their words.
pub(super) fn identify(cursor: &Cursor) -> Option<Problem> {
    let find = |words: &[&str]| {
        let is_listed = |token: &&Token| words.iter().any(|word| word.eq_ignore_ascii_case(token.text(cursor.text)));
        cursor.tokens.iter().find(is_listed).map(|token| token.span)
    };
    let effect_words = ["technique", "technique10", "technique11", "asm", "decl"];
    let has_block = cursor.tokens.iter().any(|token| token.is(b'{'));
    if cursor.text.contains("target triple = \"dxil") {
        Some(foreign::dxil(cursor.peek().span))
    } else if let Some(span) = scene_table(cursor.text) {
        Some(span.problem("this is a scene, not a shader").no_shader().help("draw it with `dp3 render` or `dp3 view`"))
    } else if let Some(span) = quoted_assembly(cursor.text) {
        Some(foreign::quoted_assembly(span))
    } else if let Some(span) = find(&effect_words).filter(|_| has_block) {
        Some(foreign::effect(span))
    } else if let Some(span) = find(&["vec2", "vec3", "vec4", "gl_Position"]) {
        Some(span.problem("this is GLSL or WGSL, not Direct3D assembly").help("naga reads both"))
    } else {
        let types = ["float2", "float3", "float4", "half4", "float4x4", "cbuffer", "struct", "void", "return"];
        find(&types).map(foreign::hlsl)
    }
}

/// Where a string of a language like C starts with a version line. A profile alone is only a compiler's argument.
pub(crate) fn quoted_assembly(text: &str) -> Option<Span> {
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        // The quote that ends an include's name may stand right above the version line.
        let has_no_string = [";", "#include"].iter().any(|start| line.trim_start().starts_with(start));
        let code = if has_no_string { "" } else { line.split("//").next().unwrap_or_default() };
        for (quote, _) in code.match_indices('"') {
            let string = text[start + quote + 1..].trim_start_matches(['(', ' ', '\t', '\n']);
            let string = string.trim_start_matches("\\n").trim_start_matches(['\\', ' ', '\t', '\n']);
            let length = string.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"._".contains(byte)).count();
            let (word, rest) = string.split_at(length);
            let ends_line =
                ["\\", "\n", ";", "//"].iter().any(|end| rest.trim_start_matches([' ', '\t']).starts_with(end));
            if is_profile(word) && (ends_line || rest.starts_with(" \"")) {
                let at = text.len() - string.len();
                return Some(Span::new(at, at + length));
            }
        }
        start += line.len();
    }
    None
}

/// Whether a word is spelled like a profile, be it one of ours or not.
pub(crate) fn is_profile(word: &str) -> bool {
    let mut parts = word.split(['_', '.']);
    parts.next().is_some_and(is_stage)
        && parts.next().is_some_and(|major| major.parse::<u8>().is_ok())
        && parts.next().is_some_and(|minor| !minor.is_empty())
}

/// Whether a line holds a profile and at most a comment. A debugger may have put a number before it.
pub(crate) fn is_version_line(line: &str) -> bool {
    let code = line.split([';', '/']).next().unwrap_or_default();
    is_profile(code.trim_start_matches(|c: char| c.is_ascii_digit() || c.is_whitespace() || c == ':').trim_end())
        && code.split_whitespace().last().is_some_and(is_profile)
}

/// Whether a version is the first thing after any comments.
pub(crate) fn starts_with_version(text: &str) -> bool {
    let mut lexer = Lexer::new(0..text.len());
    let tokens = [lexer.next(text), lexer.next(text), Lexer::new(0..0).next(text)];
    version(&mut Cursor::new(text, &tokens)).is_some()
}

fn is_stage(word: &str) -> bool {
    const STAGES: [&str; 13] = ["vs", "ps", "gs", "hs", "ds", "cs", "fx", "tx", "lib", "xps", "xvs", "xvss", "xvsw"];
    STAGES.iter().any(|known| known.eq_ignore_ascii_case(word))
}

pub(super) fn skip_to_version(cursor: &mut Cursor) {
    while !cursor.is_done() && version(&mut cursor.clone()).is_none() {
        cursor.skip_line();
    }
}

/// Reads what looks like a version: `ps_1_1` is one token, and `ps.1.1` two.
pub(super) fn version(cursor: &mut Cursor) -> Option<(String, Span)> {
    let word = cursor.peek_text();
    let (stage, rest) = word.split_once('_').unwrap_or((word, ""));
    let is_dotted = rest.is_empty() && cursor.peek_second().kind == TokenKind::Number;
    let is_numbered = is_dotted || rest.starts_with(|c: char| c.is_ascii_digit());
    if !is_numbered || !is_stage(stage) {
        return None;
    }
    let start = cursor.advance().span;
    let numbers = if is_dotted { cursor.advance().text(cursor.text) } else { "" };
    Some(([word, numbers].concat(), cursor.since(start)))
}
