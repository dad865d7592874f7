//! Splits text into words, numbers and punctuation, and drops comments.

use std::ops::Range;

use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Word,
    /// Whatever starts like a number, as in C: `1.f`, `0x1F`, `1.#INF`, and the `.1.1` of `ps.1.1`.
    Number,
    /// One ASCII character.
    Punct(u8),
    /// A quoted string, or a character that has no meaning in assembly.
    Other,
    /// A `/*` that nothing closes.
    OpenComment,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub starts_line: bool,
    /// Whether white space or a comment comes before it.
    pub spaced: bool,
    /// Where its letters are.
    pub letters: Span,
    /// Where to report it: for a macro's body, where the macro was used.
    pub span: Span,
}

impl Token {
    #[inline]
    pub fn text(self, text: &str) -> &str {
        &text[self.letters.start as usize..self.letters.end as usize]
    }

    pub fn is(self, punct: u8) -> bool {
        self.kind == TokenKind::Punct(punct)
    }
}

const IS_IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// A position in a range of text. It holds no borrow, because includes add to the text while it is read.
pub(super) struct Lexer {
    at: usize,
    end: usize,
    starts_line: bool,
    /// The first line of code that a comment took with a backslash.
    pub lost_line: Option<Span>,
}

impl Lexer {
    pub fn new(range: Range<usize>) -> Self {
        Self { at: range.start, end: range.end, starts_line: true, lost_line: None }
    }

    #[inline]
    pub fn next(&mut self, text: &str) -> Token {
        let text = &text[..self.end];
        let bytes = text.as_bytes();
        let after_last = self.at;
        self.skip_space(text);
        let start = self.at;
        let kind = match bytes[start..] {
            [] => TokenKind::End,
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                self.at += bytes[start..].iter().take_while(|&&byte| IS_IN_WORD[usize::from(byte)]).count();
                TokenKind::Word
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                self.at += number_length(&bytes[start..]);
                TokenKind::Number
            }
            [b'/', b'*', ..] => {
                self.at = self.end;
                TokenKind::OpenComment
            }
            [b'"', ref rest @ ..] => {
                let length = rest.iter().take_while(|&&byte| byte != b'"' && byte != b'\n').count();
                self.at += 1 + length + usize::from(rest.get(length) == Some(&b'"'));
                TokenKind::Other
            }
            [byte, ..] if byte.is_ascii_graphic() => {
                self.at += 1;
                TokenKind::Punct(byte)
            }
            _ => {
                self.at = text.ceil_char_boundary(start + 1);
                TokenKind::Other
            }
        };
        let span = Span::new(start, self.at);
        let starts_line = std::mem::take(&mut self.starts_line) || kind == TokenKind::End;
        Token { kind, starts_line, spaced: start > after_last, letters: span, span }
    }

    #[inline]
    fn skip_space(&mut self, text: &str) {
        loop {
            self.at += match text.as_bytes()[self.at..] {
                [b' ' | b'\t' | 0x0b | 0x0c, ..] => 1,
                [b'\n', ..] => {
                    self.starts_line = true;
                    1
                }
                [b';' | b'/' | b'\\' | 0x80.., ..] => match self.unusual_space(&text[self.at..]) {
                    0 => return,
                    length => length,
                },
                _ => return,
            }
        }
    }

    /// The length of the comment, line continuation or wide space that `rest` starts with.
    fn unusual_space(&mut self, rest: &str) -> usize {
        match rest.as_bytes() {
            [b';', ..] | [b'/', b'/', ..] => self.line_comment(rest),
            [b'/', b'*', ..] => rest[2..].find("*/").map_or(0, |length| length + 4),
            [b'\\', ..] => {
                let after = rest[1..].trim_start_matches([' ', '\t']);
                after.strip_prefix('\n').map_or(0, |next_line| rest.len() - next_line.len())
            }
            _ => {
                let is_space = |c: &char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
                rest.chars().next().filter(is_space).map_or(0, char::len_utf8)
            }
        }
    }

    /// As in C and in Microsoft's assembler, a comment that ends in a backslash takes the next line too.
    fn line_comment(&mut self, rest: &str) -> usize {
        let mut start = 0;
        for line in rest.split('\n') {
            let code = line.trim_start();
            if !code.is_empty() && !code.starts_with([';', '\\']) && !code.starts_with("//") {
                let end = self.at + start + line.len();
                self.lost_line.get_or_insert(Span::new(end - code.len(), end));
            }
            if !line.ends_with('\\') {
                return start + line.len();
            }
            start += line.len() + 1;
        }
        rest.len()
    }
}

fn number_length(bytes: &[u8]) -> usize {
    let is_hex = matches!(bytes, [b'0', b'x' | b'X', ..]);
    let continues = |pair: &[u8]| match *pair {
        [b'e' | b'E', b'+' | b'-'] => !is_hex,
        [b'.', b'#'] => true,
        [_, byte] => byte.is_ascii_alphanumeric() || byte == b'.',
        _ => false,
    };
    1 + bytes.windows(2).take_while(|pair| continues(pair)).count()
}
