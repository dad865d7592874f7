//! C's integer expressions, for `#if` and for arithmetic in a register's index.

use super::cursor::Cursor;
use super::lexer::TokenKind;
use crate::base::limits;
use crate::base::source::Fallible;

type Operation = fn(i64, i64) -> Option<i64>;

/// Spelling, precedence and meaning. Two-character operators come first, so that they match first.
const OPERATORS: [(&[u8], u8, Operation); 18] = [
    (b"||", 1, |a, b| Some((a != 0 || b != 0).into())),
    (b"&&", 2, |a, b| Some((a != 0 && b != 0).into())),
    (b"==", 6, |a, b| Some((a == b).into())),
    (b"!=", 6, |a, b| Some((a != b).into())),
    (b"<=", 7, |a, b| Some((a <= b).into())),
    (b">=", 7, |a, b| Some((a >= b).into())),
    (b"<<", 8, |a, b| Some(a.wrapping_shl(b as u32))),
    (b">>", 8, |a, b| Some(a.wrapping_shr(b as u32))),
    (b"|", 3, |a, b| Some(a | b)),
    (b"^", 4, |a, b| Some(a ^ b)),
    (b"&", 5, |a, b| Some(a & b)),
    (b"<", 7, |a, b| Some((a < b).into())),
    (b">", 7, |a, b| Some((a > b).into())),
    (b"+", 9, |a, b| Some(a.wrapping_add(b))),
    (b"-", 9, |a, b| Some(a.wrapping_sub(b))),
    (b"*", PRODUCT, |a, b| Some(a.wrapping_mul(b))),
    (b"/", PRODUCT, i64::checked_div),
    (b"%", PRODUCT, i64::checked_rem),
];
const PRODUCT: u8 = 10;

impl Cursor<'_> {
    /// A whole expression.
    pub(super) fn expression(&mut self) -> Fallible<i64> {
        self.evaluate(0)
    }

    /// One term of a sum.
    pub fn term(&mut self) -> Fallible<i64> {
        self.evaluate(PRODUCT)
    }

    fn evaluate(&mut self, lowest: u8) -> Fallible<i64> {
        let start = self.peek().span;
        self.binary(lowest, 0)?.ok_or_else(|| self.since(start).problem("this divides by zero"))
    }

    /// `None` is the result of dividing by zero, which is harmless in an operand that decides nothing.
    fn binary(&mut self, lowest: u8, depth: usize) -> Fallible<Option<i64>> {
        let mut left = self.unary(depth)?;
        while let Some(&(spelling, precedence, operation)) = self.operator().filter(|operator| operator.1 >= lowest) {
            self.at += spelling.len();
            let right = self.binary(precedence + 1, depth)?;
            left = match (spelling, left) {
                (b"&&", Some(0)) => Some(0),
                (b"||", Some(value)) if value != 0 => Some(1),
                _ => left.zip(right).and_then(|(left, right)| operation(left, right)),
            };
        }
        if lowest == 0 && self.eat(b'?') {
            let accept = self.binary(0, depth + 1)?;
            self.expect(b':')?;
            let reject = self.binary(0, depth + 1)?;
            left = left.and_then(|condition| if condition != 0 { accept } else { reject });
        }
        Ok(left)
    }

    fn operator(&self) -> Option<&'static (&'static [u8], u8, Operation)> {
        let (first, second) = (self.peek(), self.peek_second());
        OPERATORS.iter().find(|(spelling, ..)| first.is(spelling[0]) && spelling.get(1).is_none_or(|&c| second.is(c)))
    }

    fn unary(&mut self, depth: usize) -> Fallible<Option<i64>> {
        if depth > limits::BRACKET_DEPTH {
            let message = format!("the expression nests deeper than the limit of {}", limits::BRACKET_DEPTH);
            return Err(self.peek().span.problem(message));
        }
        let operation: fn(i64) -> i64 = match self.peek().kind {
            TokenKind::Punct(b'-') => i64::wrapping_neg,
            TokenKind::Punct(b'+') => |value| value,
            TokenKind::Punct(b'~') => |value| !value,
            TokenKind::Punct(b'!') => |value| (value == 0).into(),
            TokenKind::Punct(b'(') => {
                self.advance();
                let value = self.binary(0, depth + 1)?;
                return self.expect(b')').map(|()| value);
            }
            _ => return self.integer().map(Some),
        };
        self.advance();
        Ok(self.unary(depth + 1)?.map(operation))
    }
}
