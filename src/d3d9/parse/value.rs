//! The values of `def`, `defi` and `defb`.

use super::Parser;
use crate::d3d9::opcode::Opcode;
use crate::source::Fallible;

impl Parser<'_, '_> {
    pub(super) fn value(&mut self, opcode: Opcode) -> Fallible<u32> {
        let span = self.cursor.peek().span;
        match opcode {
            Opcode::Def => self.float().map(f32::to_bits),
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
