//! What both parsers need to walk over tokens.

use super::banner::is_banner;
use super::lexer::{Token, TokenKind};
use super::number::Number;
use crate::base::limits;
use crate::base::source::{Fallible, Problem, Problems, Span};
use crate::read::flow::too_many_instructions;

/// A position in tokens that end with [`TokenKind::End`].
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    pub(super) text: &'a str,
    pub(super) tokens: &'a [Token],
    pub(super) at: usize,
    /// Where the current statement starts.
    statement: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token]) -> Self {
        Self { text, tokens, at: 0, statement: 0 }
    }

    #[inline]
    pub fn peek(&self) -> Token {
        self.tokens[self.at]
    }

    #[inline]
    pub fn peek_second(&self) -> Token {
        self.tokens[(self.at + 1).min(self.tokens.len() - 1)]
    }

    #[inline]
    pub fn peek_text(&self) -> &'a str {
        self.peek().text(self.text)
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.peek().kind == TokenKind::End
    }

    pub fn remaining(&self) -> usize {
        self.tokens.len() - self.at
    }

    #[inline]
    pub fn advance(&mut self) -> Token {
        let token = self.peek();
        self.at += usize::from(token.kind != TokenKind::End);
        token
    }

    /// From `start` to the last token that was read.
    #[inline]
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    #[inline]
    pub fn eat(&mut self, punct: u8) -> bool {
        let found = self.peek().is(punct);
        if found {
            self.at += 1;
        }
        found
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = self.peek_text().eq_ignore_ascii_case(word);
        if found {
            self.at += 1;
        }
        found
    }

    pub fn is_at_trailing_comma(&self) -> bool {
        self.peek().is(b',') && self.peek_second().starts_line
    }

    /// Takes a comma that ends a statement's line, as in the manual's syntax lines, and returns the broken rule.
    pub fn trailing_comma(&mut self) -> Fallible {
        if !self.is_at_trailing_comma() {
            return Ok(());
        }
        Err(self.advance().span.problem("no operand follows this comma").help("remove it"))
    }

    pub fn expect(&mut self, punct: u8) -> Fallible {
        if self.eat(punct) { Ok(()) } else { Err(self.expected(&format!("`{}`", punct as char))) }
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Problem {
        let token = self.peek();
        if token.starts_line && self.at > self.statement {
            let end = self.tokens[self.at - 1].span.end;
            return Span { start: end, end }.problem(format!("expected {what} before the end of the line"));
        }
        token
            .span
            .problem(format!("expected {what}, found `{}`", self.peek_text().chars().take(40).collect::<String>()))
    }

    #[inline]
    pub fn word(&mut self, what: &str) -> Fallible<(&'a str, Span)> {
        if self.peek().kind != TokenKind::Word {
            return Err(self.expected(what));
        }
        let token = self.advance();
        Ok((token.text(self.text), token.span))
    }

    /// A number with any signs before it.
    pub fn number(&mut self) -> Fallible<Number> {
        let mut negative = false;
        while self.peek().is(b'-') || self.peek().is(b'+') {
            negative ^= self.advance().is(b'-');
        }
        let number = Number::parse(self.peek_text()).ok_or_else(|| self.expected("a number"))?;
        self.advance();
        Ok(if negative { number.negated() } else { number })
    }

    pub fn integer<T: TryFrom<i64>>(&mut self) -> Fallible<T> {
        let start = self.peek().span;
        let integer = self.number()?.integer().ok_or_else(|| self.since(start).problem("expected a whole number"))?;
        T::try_from(integer).map_err(|_| self.since(start).problem(format!("{integer} is out of range here")))
    }

    /// The text from the next token to the end of its line.
    pub(super) fn rest_of_line(&self) -> &'a str {
        self.text[self.peek().span.start as usize..].split('\n').next().unwrap_or_default()
    }

    pub(super) fn skip_line(&mut self) {
        self.advance();
        while !self.peek().starts_line {
            self.advance();
        }
    }

    /// Runs `statement` to the end of the text. After a problem it goes on with the next line.
    pub fn statements(&mut self, mut statement: impl FnMut(&mut Self) -> Fallible) -> Problems {
        let mut problems = Problems::default();
        let mut count = 0;
        while !self.is_done() && !problems.is_full() {
            let start = self.at;
            self.statement = start;
            count += 1;
            if count > limits::INSTRUCTIONS {
                return too_many_instructions(self.peek().span).into();
            }
            if let Err(problem) = statement(self) {
                let stop = std::mem::replace(&mut self.at, start);
                if !is_banner(self.rest_of_line()) {
                    problems.push(problem);
                }
                self.at = start.max(stop.saturating_sub(1));
                self.skip_line();
            }
        }
        problems
    }
}

/// A short word in lower case, made without allocating. A longer one, which no table holds, becomes empty.
pub(crate) struct Lowercase([u8; 48], usize);

impl Lowercase {
    #[inline]
    pub fn new(word: &str) -> Self {
        let mut buffer = [0; 48];
        let length = if word.len() <= buffer.len() { word.len() } else { 0 };
        buffer.iter_mut().zip(&word.as_bytes()[..length]).for_each(|(to, from)| *to = from.to_ascii_lowercase());
        Self(buffer, length)
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.0[..self.1]
    }
}

/// The name that `word` most likely misspells: one letter wrong, missing, extra or swapped with the next.
pub(crate) fn closest<'n>(word: &[u8], names: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
    names.into_iter().find(|name| {
        let same = word.iter().zip(name.as_bytes()).take_while(|(a, b)| a == b).count();
        match (&word[same..], &name.as_bytes()[same..]) {
            ([a, b, rest @ ..], [c, d, others @ ..]) if (a, b) == (d, c) && rest == others => true,
            (ours, theirs) => {
                ours.get(1..) == theirs.get(1..) || ours.get(1..) == Some(theirs) || Some(ours) == theirs.get(1..)
            }
        }
    })
}
