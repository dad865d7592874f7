//! Registers with their indices and modifiers, and literals.

use super::Parser;
use crate::base::components::{Mask, Swizzle};
use crate::base::limits;
use crate::base::names::split_number;
use crate::base::source::{Fallible, Span};
use crate::read::d3d10::opcode::Role;
use crate::read::d3d10::operand::{File, Operand};
use crate::read::d3d10::unsupported;
use crate::read::text::number::Number;
use crate::read::text::{Lowercase, TokenKind};

impl Parser<'_, '_> {
    /// `depth` counts the indices that it stands in.
    pub(super) fn operand(&mut self, role: Role, takes_mask: bool, depth: usize) -> Fallible<Operand> {
        let start = self.cursor.peek().span;
        let is_bare_number = |kind| kind == TokenKind::Number;
        if is_bare_number(self.cursor.peek().kind)
            || (self.cursor.peek().is(b'-') && is_bare_number(self.cursor.peek_second().kind))
        {
            return Ok(Operand { values: [self.bits(role)?; 4], ..Operand::new(File::Literal) });
        }
        let (negate, has_bars) = (self.cursor.eat(b'-'), self.cursor.eat(b'|'));
        let (word, span) = self.cursor.word("a register")?;
        let lower = Lowercase::new(word);
        let without_abs = lower.bytes().strip_suffix(b"_abs");
        let (name, number) = split_number(without_abs.unwrap_or(lower.bytes()));
        let file = match (name, number) {
            (b"l", Some(_)) => File::Label,
            _ => File::from_name(name).ok_or_else(|| {
                unsupported::register(name, span).unwrap_or_else(|| span.problem(format!("unknown register `{word}`")))
            })?,
        };
        let mut operand = Operand { negate, abs: has_bars || without_abs.is_some(), ..Operand::new(file) };
        if file == File::Literal {
            operand.values = self.literal(role, b'(', b')')?;
        } else {
            self.indices(&mut operand, number, span, depth)?;
        }
        operand.abs |= self.cursor.eat_word("_abs");
        self.components(&mut operand, takes_mask)?;
        self.skip_precision()?;
        if has_bars {
            self.cursor.expect(b'|')?;
            self.skip_precision()?;
        }
        operand.check_range(self.program.profile.stage, self.cursor.since(start))?;
        Ok(operand)
    }

    /// A minimum precision, as in `{min16f}`, which full precision satisfies.
    fn skip_precision(&mut self) -> Fallible {
        if self.cursor.peek().is(b'{') && !self.cursor.peek().starts_line { self.skip_through(b'}') } else { Ok(()) }
    }

    fn indices(&mut self, operand: &mut Operand, number: Option<u32>, span: Span, depth: usize) -> Fallible {
        let (wanted, mut count) = (operand.file.index_count(self.program.profile.stage), 0);
        if let Some(number) = number {
            (operand.values[0], count) = (number, 1);
        }
        while count < wanted && self.cursor.eat(b'[') {
            self.index(operand, count, depth)?;
            self.cursor.expect(b']')?;
            count += 1;
        }
        if count == wanted && !self.cursor.peek().is(b'[') {
            return Ok(());
        }
        let example = match (operand.file, wanted) {
            (File::Input, 2) => "[0][1]",
            (File::Immediate, _) => "[0]",
            (_, 0) => "",
            (_, 1) => "0",
            _ => "0[1]",
        };
        Err(self.cursor.since(span).problem(format!("this register is written as `{}{example}`", operand.file.name())))
    }

    /// A sum of whole numbers and at most one register.
    fn index(&mut self, operand: &mut Operand, index: usize, depth: usize) -> Fallible {
        loop {
            let start = self.cursor.peek().span;
            if self.cursor.peek().kind != TokenKind::Word {
                operand.values[index] = operand.values[index].wrapping_add(self.whole()?);
            } else if operand.relative[index] != 0 {
                return Err(start.problem("an index adds one register at most"));
            } else if depth == limits::BRACKET_DEPTH {
                return Err(start.problem(format!("indices nest deeper than the limit of {depth}")));
            } else {
                let added = self.operand(Role::Int, false, depth + 1)?;
                operand.relative[index] = self.program.add_relative(added, self.cursor.since(start))?;
            }
            if !self.cursor.eat(b'+') && !self.cursor.peek().is(b'-') {
                return Ok(());
            }
        }
    }

    fn components(&mut self, operand: &mut Operand, takes_mask: bool) -> Fallible {
        if !self.cursor.eat(b'.') {
            return Ok(());
        }
        let (word, span) = self.cursor.word("components")?;
        let letters = word.strip_suffix("_abs").inspect(|_| operand.abs = true).unwrap_or(word);
        if takes_mask {
            let mask = Mask::parse(letters).ok_or_else(|| span.problem("a mask has its letters in the order xyzw"))?;
            operand.mask = if operand.file.is_scalar() { operand.mask } else { mask };
        } else {
            let swizzle = Swizzle::parse(letters).ok_or_else(|| span.problem("a swizzle has one to four of xyzw"))?;
            match operand.file {
                File::Literal => operand.values = [0, 1, 2, 3].map(|at| operand.values[usize::from(swizzle.at(at))]),
                file if file.is_scalar() => {}
                _ => operand.swizzle = swizzle,
            }
        }
        Ok(())
    }

    /// One to four numbers in brackets. A short list repeats its last, as a swizzle does.
    pub(super) fn literal(&mut self, role: Role, opener: u8, closer: u8) -> Fallible<[u32; 4]> {
        self.cursor.expect(opener)?;
        let mut values = [self.bits(role)?; 4];
        for index in 1..4 {
            if self.cursor.eat(b',') {
                values[index..].fill(self.bits(role)?);
            }
        }
        self.cursor.expect(closer).map(|()| values)
    }

    /// A number with a point is a float, and a hexadecimal one is bits. Any other is what the instruction wants.
    pub(super) fn bits(&mut self, role: Role) -> Fallible<u32> {
        let (start, is_negative) = (self.cursor.peek().span, self.cursor.peek().is(b'-'));
        match self.cursor.number()? {
            Number::Float(float) => Ok(float.to_bits()),
            Number::Decimal(0) if role == Role::Float && is_negative => Ok((-0f32).to_bits()),
            Number::Decimal(whole) if role == Role::Float => Ok((whole as f32).to_bits()),
            Number::Decimal(whole) | Number::Hex(whole) => self.to_bits(whole, start),
        }
    }

    /// A 32-bit integer, signed or not.
    pub(super) fn whole(&mut self) -> Fallible<u32> {
        let (start, whole) = (self.cursor.peek().span, self.cursor.integer()?);
        self.to_bits(whole, start)
    }

    fn to_bits(&self, whole: i64, start: Span) -> Fallible<u32> {
        let fits = (i64::from(i32::MIN)..=u32::MAX.into()).contains(&whole);
        fits.then_some(whole as u32).ok_or_else(|| self.cursor.since(start).problem("this does not fit in 32 bits"))
    }
}
