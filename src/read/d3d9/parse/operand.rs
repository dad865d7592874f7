//! Destinations and sources, with their modifiers and indices.

use super::{Parser, split_suffix};
use crate::base::components::{Mask, Swizzle};
use crate::base::limits;
use crate::base::names::split_number;
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Span};
use crate::read::d3d9::program::*;
use crate::read::text::{Lowercase, TokenKind};

impl Parser<'_, '_> {
    pub(super) fn destination(&mut self, destination: &mut Destination) -> Fallible {
        let operand = self.register()?;
        if operand.modifier != Modifier::None {
            return Err(operand.span.problem("a destination takes no source modifier"));
        }
        (destination.register, destination.relative) = (operand.register, operand.relative);
        if self.cursor.eat(b'.') {
            let (letters, span) = self.cursor.word("a write mask")?;
            self.refuse_components(operand.register, span);
            destination.mask = Mask::parse(letters).ok_or_else(|| {
                span.problem(format!("`.{letters}` is not a write mask"))
                    .help("use letters in the order xyzw or rgba, each once")
            })?;
        }
        destination.span = self.cursor.since(operand.span);
        Ok(())
    }

    pub(super) fn source(&mut self) -> Fallible<Source> {
        let start = self.cursor.peek().span;
        let mut prefix = Modifier::None;
        if self.cursor.peek().kind == TokenKind::Number
            && self.cursor.peek_second().is(b'-')
            && self.cursor.eat_word("1")
        {
            self.cursor.advance();
            prefix = Modifier::Invert;
        } else if self.cursor.eat(b'!') {
            prefix = Modifier::Not;
        }
        let negate = prefix == Modifier::None && self.cursor.eat(b'-');
        let mut source = Source { negate, ..self.register()? };
        if self.cursor.eat(b'.') {
            self.swizzle(&mut source)?;
        }
        source.span = self.cursor.since(start);
        if prefix != Modifier::None && std::mem::replace(&mut source.modifier, prefix) != Modifier::None {
            return Err(source.span.problem("`1-` and `!` combine with no other modifier"));
        }
        if negate && matches!(source.modifier, Modifier::DivideZ | Modifier::DivideW) {
            return Err(source.span.problem("`_dz` and `_dw` cannot be negated"));
        }
        Ok(source)
    }

    fn swizzle(&mut self, source: &mut Source) -> Fallible {
        let (word, span) = self.cursor.word("a swizzle")?;
        self.refuse_components(source.register, span);
        let (letters, suffix) =
            word.bytes().position(|byte| byte == b'_').map_or((word, None), |at| (&word[..at], Some(&word[at + 1..])));
        source.swizzle = Swizzle::parse(letters).ok_or_else(|| {
            span.problem(format!("`.{letters}` is not a swizzle")).help("use one to four of the letters xyzw or rgba")
        })?;
        if let Some(suffix) = suffix {
            self.departures.push(span.problem("a modifier must come before the swizzle"));
            modify(source, suffix.as_bytes(), span)?;
        }
        Ok(())
    }

    /// A scalar register takes no letters, not even the `.xyzw` that would change nothing.
    fn refuse_components(&mut self, register: Register, span: Span) {
        use RegisterKind::*;
        if matches!(register.kind, Fog | PointSize | Depth | Face | LoopCounter | BoolConst | Label) {
            self.departures
                .push(span.problem(format!("{} is a scalar, so it has no components to name", register.name())));
        }
    }

    /// A register with its suffix and index.
    #[inline(always)]
    fn register(&mut self) -> Fallible<Source> {
        let (word, span) = self.cursor.word("a register")?;
        let (name, suffix) = split_suffix(word.as_bytes());
        let (name, number) = split_number(name);
        let is_indexed = self.cursor.peek().is(b'[');
        let fits = |kind: &RegisterKind| kind.is_numbered() == (number.is_some() || is_indexed);
        let kind = RegisterKind::from_name(name).filter(fits).ok_or_else(|| {
            let problem = span.problem(format!("unknown register `{word}`"));
            if number.is_none() {
                problem.help("if it is a macro, define it, or include the file that does")
            } else {
                problem
            }
        })?;
        let mut source = Source::new(Register::new(kind, number.unwrap_or(0)), span);
        if let Some(suffix) = suffix {
            modify(&mut source, suffix, span)?;
        }
        if self.cursor.eat(b'[') {
            self.index(&mut source)?;
            if let Some(suffix) = self.cursor.peek_text().strip_prefix('_').filter(|_| !self.cursor.peek().spaced) {
                let span = self.cursor.advance().span;
                self.departures.push(span.problem("a modifier must come before the index"));
                modify(&mut source, suffix.as_bytes(), span)?;
            }
        }
        Ok(source)
    }

    /// What follows `[`: a sum of numbers and at most one address register.
    fn index(&mut self, source: &mut Source) -> Fallible {
        let mut sum = i64::from(source.register.number);
        let is_plain = self.sum(source, &mut sum, 0)?;
        self.cursor.expect(b']')?;
        let span = self.cursor.since(source.span);
        match (u32::try_from(sum), &mut source.relative, u16::try_from(sum.saturating_neg())) {
            (Ok(number), ..) => source.register.number = number,
            (_, Some(relative), Ok(below_zero)) => (source.register.number, relative.below_zero) = (0, below_zero),
            _ => return Err(span.problem(format!("there is no register at index {sum}"))),
        }
        if !is_plain {
            self.departures.push(span.problem("an index may only add numbers and an address register"));
        }
        if source.relative.is_none() && !takes_index(source.register.kind, self.profile) {
            self.departures.push(span.problem(format!("write this register as {}", source.register.name())));
        }
        Ok(())
    }

    /// Adds up terms, and says whether they were only numbers and a register with `+` between them.
    fn sum(&mut self, source: &mut Source, sum: &mut i64, depth: usize) -> Fallible<bool> {
        let mut is_plain = true;
        loop {
            let mut attempt = self.cursor.clone();
            if self.cursor.peek().kind == TokenKind::Word {
                self.address(source)?;
            } else {
                match attempt.term() {
                    Ok(term) => {
                        *sum = sum.saturating_add(term);
                        is_plain &= attempt.remaining() + 1 == self.cursor.remaining();
                        *self.cursor = attempt;
                    }
                    Err(_) if depth == limits::BRACKET_DEPTH && self.cursor.peek().is(b'(') => {
                        let message = format!("brackets nest deeper than the limit of {depth}");
                        return Err(self.cursor.peek().span.problem(message));
                    }
                    // Brackets around the address register, as a macro puts them.
                    Err(_) if self.cursor.eat(b'(') => {
                        self.sum(source, sum, depth + 1)?;
                        self.cursor.expect(b')')?;
                        is_plain = false;
                    }
                    Err(problem) => return Err(problem),
                }
            }
            if !self.cursor.peek().is(b'-') && !self.cursor.eat(b'+') {
                return Ok(is_plain);
            }
        }
    }

    fn address(&mut self, source: &mut Source) -> Fallible {
        let (word, span) = self.cursor.word("an index")?;
        let kind = match Lowercase::new(word).bytes() {
            b"a0" => RegisterKind::Address,
            b"al" => RegisterKind::LoopCounter,
            _ => {
                let problem = span.problem(format!("`{word}` cannot be part of an index"));
                return Err(problem.help("use numbers, `a0.x` or `aL`; if it is a macro, define it"));
            }
        };
        let mut component = 0;
        if self.cursor.eat(b'.') {
            let (letters, span) = self.cursor.word("a component")?;
            let swizzle = Swizzle::parse(letters).filter(|swizzle| swizzle.is_replicate());
            component = swizzle.ok_or_else(|| span.problem("an index reads one component, such as `a0.x`"))?.at(0);
            if kind == RegisterKind::LoopCounter {
                component = 0;
                self.departures.push(span.problem("`aL` takes no component"));
            }
        } else if kind == RegisterKind::Address {
            self.departures.push(span.problem("an index names its component: write `a0.x`"));
        }
        match source.relative.replace(Relative { kind, component, below_zero: 0 }) {
            Some(_) => Err(span.problem("an index holds one address register at most")),
            None => Ok(()),
        }
    }
}

/// Whether a register of this kind may have brackets after it.
fn takes_index(kind: RegisterKind, profile: Profile) -> bool {
    match kind {
        RegisterKind::Const => !profile.is_pixel(),
        RegisterKind::Input | RegisterKind::Output => profile.major == 3,
        _ => false,
    }
}

fn modify(source: &mut Source, suffix: &[u8], span: Span) -> Fallible {
    let known = SOURCE_SUFFIXES.iter().find(|row| row.0.as_bytes().eq_ignore_ascii_case(suffix));
    source.modifier = known.map(|row| row.1).filter(|_| source.modifier == Modifier::None).ok_or_else(|| {
        span.problem(format!("`_{}` is not a source modifier here", suffix.escape_ascii()))
            .help("a source takes one of _bias, _bx2, _x2, _abs, _dz and _dw")
    })?;
    Ok(())
}
