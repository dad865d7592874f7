//! Turns a file, however it was saved, into text with `\n` line ends.

use std::borrow::Cow;

/// These end lines only in a file that has no others: read as Latin-1, the first is a code page's letter.
const UNICODE_LINE_ENDS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Anything else is read as Latin-1: only comments
/// hold more than ASCII, and no legacy code page hides a line end or a comment's end in a second byte.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [b'\t'..=b'~', 0, 0, 0, _, _, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, b'\t'..=b'~', 0, 0, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', ..] => utf16(bytes, u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            str::from_utf8(bytes).map_or_else(|_| mixed(bytes), Cow::Borrowed)
        }
    };
    let kept = trim(&text);
    if kept.contains('\r') {
        // A file that went through two conversions ends its lines with CR CR LF.
        kept.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into()
    } else if !kept.contains('\n') && kept.contains(UNICODE_LINE_ENDS) {
        kept.replace(UNICODE_LINE_ENDS, "\n").into()
    } else {
        match text {
            Cow::Borrowed(text) => trim(text).into(),
            Cow::Owned(_) => kept.to_owned().into(),
        }
    }
}

/// Drops the byte-order mark, and the NUL of a C string or the Ctrl-Z of DOS with the padding after it.
/// Where code may follow such a mark it stays, to be an error: cutting there could lose instructions unseen.
fn trim(text: &str) -> &str {
    let padding = text.trim_end_matches(|c: char| !c.is_ascii_graphic()).len();
    let end = text[padding..].find(['\0', '\x1a']).map_or(text.len(), |mark| padding + mark);
    text[..end].trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n'])
}

/// Text that was pasted from a web page has no-break spaces, even between the words of a heading.
pub(crate) fn with_plain_spaces(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.replace('\u{a0}', " ").into() }
}

/// Decodes line by line, so that one comment in a code page leaves the UTF-8 of other lines alone.
fn mixed(bytes: &[u8]) -> Cow<'static, str> {
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => text.extend(code_page(line)),
        }
    }
    text.into()
}

/// In Shift-JIS, GBK and Big5 a letter's second byte can be that of `\`. Where it would join two lines or spoil an escape
/// in a scene's string, it becomes `¥`. Before a letter or a quote it stays, since Western paths and escapes have it there.
fn code_page(line: &[u8]) -> impl Iterator<Item = char> {
    let has_letters = line.iter().any(|&byte| byte > 0x80 && byte != 0xa0);
    line.iter().enumerate().map(move |(at, &byte)| match line[at.saturating_sub(1)..] {
        [0x81..=0xff, b'\\']
        | [0x81..=0xff, b'\\', 0..=b' ' | 0x80..=0xff, ..]
        | [0x81..=0xff, b'\\', b'\\', b'n', ..]
            if has_letters && byte == b'\\' =>
        {
            '¥'
        }
        _ => char::from(byte),
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    bytes.as_chunks().0.iter().map(|&quad| char::from_u32(unit(quad)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
