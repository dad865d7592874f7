//! Shaders in quoted strings: those of languages like C, and Unity's, which run over many lines.

use crate::base::limits;
use crate::read::text::language::is_profile;

pub(super) enum Quoted {
    Assembly(Vec<u8>),
    Bytecode(Vec<u8>),
    /// A version line that the program adds to.
    Fragment,
    /// A program in this language.
    Other(&'static str),
}

const OTHERS: [(&str, &str); 8] = [
    ("!!ARB", "ARB programs for OpenGL, like GLSL"),
    ("!!GL", "GLSL"),
    ("3.0-!!ARB", "ARB programs for OpenGL, like GLSL"),
    ("agal_", "programs for Flash"),
    ("vs_360", "Xbox shaders"),
    ("ps_360", "Xbox shaders"),
    ("sce_vp_rsx", "PlayStation shaders"),
    ("sce_fp_rsx", "PlayStation shaders"),
];

/// `bytes` start with a quote. Returns what the string holds, and how far it reaches.
pub(super) fn read(bytes: &[u8]) -> Option<(Quoted, usize)> {
    let bytes = &bytes[..bytes.len().min(limits::FILE_SIZE)];
    let start = first_word(bytes)?;
    if let Some((mark, language)) = OTHERS.iter().find(|(mark, _)| start.starts_with(mark.as_bytes())) {
        return Some((Quoted::Other(language), mark.len()));
    }
    let length = start.iter().take(32).take_while(|byte| byte.is_ascii_alphanumeric() || b"._".contains(byte)).count();
    if !is_profile(str::from_utf8(&start[..length]).ok()?) {
        return None;
    }
    let (text, end) = contents(bytes)?;
    let code = text.trim_ascii_start().get(length..)?;
    // A profile alone is a compiler's argument, and with words after it a message.
    let after = code.iter().find(|byte| !b" \t".contains(byte))?;
    let starts_as_code = [&b"dcl"[..], b"def ", b"tex t", b"mov ", b"m4x4 ", b"dp4 "]
        .iter()
        .any(|word| code.trim_ascii_start().starts_with(word));
    let quoted = match unity_bytecode(code) {
        _ if !b"\r\n;/".contains(after) && !starts_as_code => return None,
        Some(bytecode) => Quoted::Bytecode(bytecode),
        None if !code.contains(&b',') || goes_on(&bytes[end..]) => Quoted::Fragment,
        None => Quoted::Assembly(text),
    };
    Some((quoted, end))
}

/// Whether an operator, a directive, a macro or the next statement adds to the string that has just ended.
fn goes_on(rest: &[u8]) -> bool {
    let rest = rest.trim_ascii_start();
    let word = word_length(rest);
    [&b"+"[..], b"<<", b"#if"].iter().any(|mark| rest.starts_with(mark))
        || rest.strip_prefix(b";").is_some_and(appends)
        || (word > 0 && matches!(rest[word..].trim_ascii_start(), [b'"' | b';' | b'(', ..]))
}

fn word_length(bytes: &[u8]) -> usize {
    bytes.iter().take(256).take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count()
}

/// Whether a statement is `name += "` or `name.append("`.
fn appends(statement: &[u8]) -> bool {
    let statement = statement[..statement.len().min(256)].trim_ascii_start();
    let name = word_length(statement);
    let rest = statement[name..].trim_ascii_start();
    let added = rest.strip_prefix(b"+=").or_else(|| rest.strip_prefix(b".append("));
    added.is_some_and(|added| added.trim_ascii_start().starts_with(b"\""))
}

/// What follows the quote, past blank lines. Only a few letters can start what we seek, which keeps the scan quick.
fn first_word(bytes: &[u8]) -> Option<&[u8]> {
    let mut rest = &bytes[1..];
    for _ in 0..64 {
        rest = match rest {
            [b'\\', b'n' | b'r' | b't', rest @ ..] | [b'(' | b' ' | b'\t' | b'\r' | b'\n' | b'\\', rest @ ..] => rest,
            [b'v' | b'p' | b'g' | b'c' | b'h' | b'd' | b'V' | b'P', b's' | b'S', ..]
            | [b'!' | b'3' | b'a' | b's' | b'x', ..] => return Some(rest),
            _ => return None,
        };
    }
    None
}

/// The text of a string and of those that C joins to it, and where the last ends.
fn contents(bytes: &[u8]) -> Option<(Vec<u8>, usize)> {
    // A raw string of C++, or a verbatim one of C#, has no escapes that assembly would use.
    let (mut text, mut at) = (Vec::new(), if bytes.starts_with(b"\"(") { 2 } else { 1 });
    let is_raw = at == 2;
    loop {
        at += match bytes[at..] {
            [] | [0, ..] => return None,
            [b')', b'"', ..] if is_raw => return Some((text, at + 2)),
            [b'"', ..] => match next_string(&bytes[at + 1..]) {
                Some(gap) => gap + 2,
                None => return Some((text, at + 1)),
            },
            [b'\\', b'\r', b'\n', ..] => 3,
            [b'\\', b'\n' | b'r', ..] => 2,
            [b'\\', escaped @ (b'n' | b't' | b'"' | b'\\' | b'0'), ..] if !is_raw => {
                text.push(match escaped {
                    b'n' => b'\n',
                    b't' | b'0' => b' ',
                    _ => escaped,
                });
                2
            }
            [byte, ..] => {
                text.push(byte);
                1
            }
        };
    }
}

/// The length of the space and comments before a string that continues the last one, with or without `+` or `<<`.
fn next_string(bytes: &[u8]) -> Option<usize> {
    let (bytes, mut at) = (&bytes[..bytes.len().min(4096)], 0);
    loop {
        at += match bytes[at..] {
            [b'"', ..] => return Some(at),
            [b' ' | b'\t' | b'\r' | b'\n' | b'\\' | b'+' | b'<', ..] => 1,
            [b'/', b'/', ..] => bytes[at..].iter().position(|&byte| byte == b'\n')?,
            [b'/', b'*', ..] => bytes[at + 2..].windows(2).position(|pair| pair == b"*/")? + 4,
            _ => return None,
        };
    }
}

/// After its version line, Unity spells DXBC as letters from `a` to `p`, two to a byte. Later versions put a line between.
fn unity_bytecode(code: &[u8]) -> Option<Vec<u8>> {
    let start = code.windows(8).take(256).position(|letters| letters == b"eefieced")?;
    let letters = code[start..].iter().filter(|byte| !byte.is_ascii_whitespace());
    let halves: Vec<_> = letters.map_while(|letter| letter.checked_sub(b'a').filter(|&half| half < 16)).collect();
    Some(halves.as_chunks().0.iter().map(|[high, low]| high << 4 | low).collect())
}
