//! Finds the bytecode in a C header, such as `fxc /Fh` writes.

use super::lexer::{Lexer, Token, TokenKind};
use super::number::Number;
use crate::base::source::{Problem, Span};

pub(crate) struct Array<'a> {
    pub name: &'a str,
    pub bytes: Vec<u8>,
    /// Why its numbers end before its brace.
    pub damage: Option<Problem>,
}

/// The arrays of bytes or words in `header` that start as `is_shader` wants. Spans are offsets in `header`.
pub(crate) fn arrays(header: &str, is_shader: fn(&[u8]) -> bool) -> Vec<Array<'_>> {
    let mut found = Vec::new();
    if !header.contains('[') || !header.contains('{') {
        return found;
    }
    // In C a semicolon starts no comment.
    let text = &header.replace(';', " ");
    let mut lexer = Lexer::new(0..text.len());
    let mut previous = lexer.next(text);
    let mut name = "";
    while previous.kind != TokenKind::End {
        let token = lexer.next(text);
        // C# has `byte[] name = new byte[] {`.
        if previous.kind == TokenKind::Word && (token.is(b'=') || token.is(b'[') && previous.text(header) != "byte") {
            name = previous.text(header);
        } else if (previous.is(b'=') || previous.is(b']')) && token.is(b'{') {
            let (values, last) = elements(&mut lexer, text);
            let bytes = to_bytes(&values);
            if is_shader(&bytes) {
                let span = if last.kind == TokenKind::End { Span::new(text.len(), text.len()) } else { last.span };
                let damage =
                    (!last.is(b'}')).then(|| span.problem(format!("expected a number or `}}` in the array `{name}`")));
                found.push(Array { name, bytes, damage });
            }
        }
        previous = token;
    }
    found
}

/// Reads numbers between commas, and returns them with the token that ended them.
fn elements(lexer: &mut Lexer, text: &str) -> (Vec<u32>, Token) {
    let mut values = Vec::new();
    loop {
        let mut token = lexer.next(text);
        let negative = token.is(b'-');
        if negative {
            token = lexer.next(text);
        }
        let Some(value) = integer(token.text(text)) else { return (values, token) };
        values.push(if negative { value.wrapping_neg() } else { value });
        token = lexer.next(text);
        if !token.is(b',') {
            return (values, token);
        }
    }
}

fn integer(text: &str) -> Option<u32> {
    Number::parse(text)?.integer()?.try_into().ok()
}

/// Every shader starts with a word that no byte can hold, so the first element tells the array's type.
fn to_bytes(values: &[u32]) -> Vec<u8> {
    if values.first().is_some_and(|&first| (-128..256).contains(&(first as i32))) {
        values.iter().take_while(|&&value| (-128..256).contains(&(value as i32))).map(|&value| value as u8).collect()
    } else {
        values.iter().flat_map(|value| value.to_le_bytes()).collect()
    }
}
