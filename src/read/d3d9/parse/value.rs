//! The values of `def`, `defi` and `defb`.

use super::Parser;
use crate::base::source::Fallible;
use crate::read::d3d9::opcode::Opcode;
use crate::read::text::TokenKind;

impl Parser<'_, '_> {
    pub(super) fn value(&mut self, opcode: Opcode) -> Fallible<u32> {
        let span = self.cursor.peek().span;
        match opcode {
            Opcode::Def => self.product().map(f32::to_bits),
            Opcode::DefI => self.integer(),
            _ if self.cursor.eat_word("true") => Ok(1),
            _ if self.cursor.eat_word("false") => Ok(0),
            _ => {
                let value = self.cursor.integer::<u32>().map_err(|_| span.problem("expected `true` or `false`"))?;
                self.departures.push(span.problem("`defb` takes `true` or `false`"));
                Ok((value != 0).into())
            }
        }
    }

    /// Whether a number follows on this line without its comma, as in sources that a game's own tools assembled.
    pub(super) fn value_follows(&mut self) -> bool {
        let next = self.cursor.peek();
        let follows = !next.starts_line
            && (next.kind == TokenKind::Number || (next.is(b'-') && next.spaced && !self.cursor.peek_second().spaced));
        if follows {
            self.departures.push(next.span.problem("expected `,` before this number"));
        }
        follows
    }

    /// A number, or a product or quotient of them such as `1./3.f`.
    fn product(&mut self) -> Fallible<f32> {
        let mut product = self.float()?;
        while let operator @ TokenKind::Punct(b'*' | b'/') = self.cursor.peek().kind {
            self.departures.push(self.cursor.advance().span.problem("`def` takes plain numbers"));
            let factor = self.float()?;
            product = if operator == TokenKind::Punct(b'*') { product * factor } else { product / factor };
        }
        Ok(product)
    }

    fn float(&mut self) -> Fallible<f32> {
        let (start, before) = (self.cursor.peek().span, self.cursor.remaining());
        let is_negative = self.cursor.peek().is(b'-');
        let mut digits = self.cursor.clone();
        while digits.eat(b'-') || digits.eat(b'+') {}
        let number = self.cursor.number()?;
        let (span, text) = (self.cursor.since(start), digits.peek_text());
        if before - digits.remaining() > 1 {
            self.departures.push(span.problem("a number takes one sign at most"));
        } else if !text.contains(['.', 'e', 'E'])
            && number.integer().is_none_or(|whole| whole.unsigned_abs() > u32::MAX.into())
        {
            self.departures.push(span.problem("this number needs digits with a decimal point"));
        }
        // An integer has no negative zero.
        Ok(if number.integer() == Some(0) && is_negative { -0.0 } else { number.float() })
    }

    /// A 32-bit integer, signed or not.
    fn integer(&mut self) -> Fallible<u32> {
        let mut unsigned = self.cursor.clone();
        match unsigned.integer::<u32>() {
            Ok(bits) => {
                *self.cursor = unsigned;
                Ok(bits)
            }
            Err(_) => self.cursor.integer::<i32>().map(i32::cast_unsigned),
        }
    }
}
