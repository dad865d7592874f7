//! Reads Shader Model 1 to 3 assembly. As in Microsoft's assembler, line ends separate nothing.

use super::comments;
use super::opcode::Opcode;
use super::program::*;
use crate::components::{Mask, Swizzle};
use crate::source::{Fallible, Problem, Problems, Span};
use crate::text::version::Start;
use crate::text::{Cursor, Lowercase, TokenKind, closest, split_number};
use crate::{Profile, limits};

/// Reads the instructions after the version line. `listing` is the file's text, whose comments may hold tables.
pub(crate) fn parse(mut cursor: Cursor, start: Start, listing: &str) -> Result<Program, Problems> {
    let mut program = Program::new(start.profile, start.span, cursor.remaining() / 8);
    let problems = cursor.statements(|cursor| {
        let instruction =
            Parser { cursor, profile: program.profile, departures: &mut program.departures }.instruction()?;
        program.instructions.push(instruction);
        Ok(())
    });
    comments::read(listing, &mut program);
    problems.or(program)
}

struct Parser<'a, 't> {
    cursor: &'a mut Cursor<'t>,
    profile: Profile,
    departures: &'a mut Problems,
}

fn lookup<T: Copy>(table: &[(&str, T)], word: &[u8]) -> Option<T> {
    table.iter().find(|row| row.0.as_bytes() == word).map(|row| row.1)
}

/// Splits `dp3_x2_sat` into `dp3` and `x2_sat`.
fn split_suffix(word: &[u8]) -> (&[u8], Option<&[u8]>) {
    word.iter().position(|&byte| byte == b'_').map_or((word, None), |at| (&word[..at], Some(&word[at + 1..])))
}

impl Parser<'_, '_> {
    fn instruction(&mut self) -> Fallible<Instruction> {
        let coissued = self.cursor.eat(b'+');
        let mut predicate = None;
        if self.cursor.eat(b'(') {
            predicate = Some(self.source()?);
            self.cursor.expect(b')')?;
        }
        let mut instruction = self.mnemonic()?;
        (instruction.coissued, instruction.predicate) = (coissued, predicate);
        self.operands(&mut instruction)?;
        instruction.span = self.cursor.since(instruction.span);
        Ok(instruction)
    }

    fn mnemonic(&mut self) -> Fallible<Instruction> {
        let (word, span) = self.cursor.word("an instruction")?;
        let lower = Lowercase::new(word);
        let (name, mut suffixes) = split_suffix(lower.bytes());
        let comparison = suffixes.and_then(|suffixes| lookup(&COMPARISONS, split_suffix(suffixes).0));
        let compared = comparison.and_then(|_| Opcode::from_name(&lower.bytes()[..=name.len()]));
        let opcode = compared.or_else(|| Opcode::from_name(name)).ok_or_else(|| self.unknown(word, name, span))?;
        let mut instruction = Instruction::new(opcode, span);
        if let Some(comparison) = comparison.filter(|_| compared.is_some()) {
            instruction.detail = Detail::Comparison(comparison);
            suffixes = suffixes.and_then(|suffixes| split_suffix(suffixes).1);
        }
        while let Some((suffix, rest)) = suffixes.map(split_suffix) {
            if !opcode.has_destination() || !self.suffix(&mut instruction, suffix) {
                let problem =
                    span.problem(format!("`{}` cannot take `_{}` here", opcode.name(), suffix.escape_ascii()));
                return Err(match opcode {
                    Opcode::Dcl => {
                        problem.help("name a semantic, as in `dcl_texcoord1`, or `dcl_2d`, `dcl_cube` or `dcl_volume`")
                    }
                    _ if opcode.has_destination() => {
                        problem.help("a result takes one of _x2, _x4, _x8, _d2, _d4 and _d8, then _sat and _pp")
                    }
                    _ => problem,
                });
            }
            suffixes = rest;
        }
        Ok(instruction)
    }

    #[cold]
    fn unknown(&self, word: &str, name: &[u8], span: Span) -> Problem {
        if word.parse::<Profile>().is_ok() || matches!(name, b"ps" | b"vs") {
            return span.problem("a second shader starts here").help("give each shader a file of its own");
        }
        let problem = span.problem(format!("unknown instruction `{word}`"));
        let names = Opcode::all().filter(|opcode| opcode.slots(self.profile).is_some()).map(Opcode::name);
        match closest(name, names) {
            Some("setp") => problem.help("`setp` takes a comparison, as in `setp_gt`"),
            Some(name) => problem.help(format!("did you mean `{name}`?")),
            None => problem.help(format!("docs/instructions.md lists the instructions of {}", self.profile)),
        }
    }

    /// Applies one suffix of the mnemonic, and says whether it could.
    fn suffix(&mut self, instruction: &mut Instruction, suffix: &[u8]) -> bool {
        let destination = &mut instruction.destination;
        let flag = match suffix {
            b"sat" => &mut destination.saturate,
            b"pp" => &mut destination.partial_precision,
            b"centroid" => &mut destination.centroid,
            _ if instruction.opcode == Opcode::Dcl => {
                let (name, index) = split_number(suffix);
                let usage = Usage::from_name(name, index.unwrap_or(0)).map(Detail::Usage);
                let detail = lookup(&SAMPLER_TYPES, suffix).map(Detail::Sampler).or(usage);
                return detail.is_some_and(|detail| std::mem::replace(&mut instruction.detail, detail) == Detail::None);
            }
            _ => {
                let Some(shift) = lookup(&SHIFTS, suffix) else { return false };
                if destination.saturate {
                    self.departures.push(instruction.span.problem("the scale must come before `_sat`"));
                }
                return std::mem::replace(&mut destination.shift, shift) == 0;
            }
        };
        !std::mem::replace(flag, true)
    }

    fn operands(&mut self, instruction: &mut Instruction) -> Fallible {
        let (opcode, span) = (instruction.opcode, instruction.span);
        let sources = opcode.source_count(self.profile);
        let values = match opcode {
            Opcode::Def | Opcode::DefI => 4,
            Opcode::DefB => 1,
            _ => 0,
        };
        let destinations = usize::from(opcode.has_destination());
        let wanted = destinations + sources + values;
        // These two need only their first source, and profiles differ over the others.
        let (least, most) = if matches!(opcode, Opcode::SinCos | Opcode::Sgn) { (2, 4) } else { (wanted, wanted) };
        let profile = self.profile;
        let miscount = move |span: Span| {
            let example =
                [&["r0"][..destinations], &["c0", "c1", "c2", "c3"][..sources], &["1", "0", "0", "0"][..values]];
            let problem = span.problem(format!(
                "in {profile}, `{}` takes {wanted} operand{}",
                opcode.name(),
                if wanted == 1 { "" } else { "s" }
            ));
            let is_arithmetic = destinations == 1 && !opcode.is_texture() && !opcode.is_declaration();
            if is_arithmetic {
                problem.help(format!("as in `{} {}`", opcode.name(), example.concat().join(", ")))
            } else {
                problem
            }
        };
        let mut value = [0; 4];
        let mut count = 0;
        while count < most && (count == 0 || self.cursor.eat(b',')) {
            if count < destinations {
                self.destination(&mut instruction.destination)?;
            } else if values > 0 {
                value[count - 1] = self.value(opcode)?;
            } else {
                instruction.push_source(self.source()?);
            }
            count += 1;
        }
        if count < least && !self.cursor.peek().starts_line {
            return Err(self.cursor.expected("`,`"));
        } else if count < least || (count != least && count != most) || self.cursor.peek().is(b',') {
            return Err(miscount(self.cursor.since(span)));
        } else if count != wanted {
            self.departures.push(miscount(self.cursor.since(span)));
        }
        if values > 0 {
            instruction.detail = Detail::Value(if values == 1 { [value[0]; 4] } else { value });
        }
        Ok(())
    }

    fn value(&mut self, opcode: Opcode) -> Fallible<u32> {
        let span = self.cursor.peek().span;
        match opcode {
            Opcode::Def => Ok(self.cursor.number()?.float().to_bits()),
            Opcode::DefI => self.cursor.integer::<i32>().map(i32::cast_unsigned),
            _ if self.cursor.eat_word("true") => Ok(1),
            _ if self.cursor.eat_word("false") => Ok(0),
            _ => {
                let value = self.cursor.integer::<u32>().map_err(|_| span.problem("expected `true` or `false`"))?;
                self.departures.push(span.problem("`defb` takes `true` or `false`"));
                Ok((value != 0).into())
            }
        }
    }

    fn destination(&mut self, destination: &mut Destination) -> Fallible {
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

    fn source(&mut self) -> Fallible<Source> {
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
        let (letters, suffix) = word.split_once('_').map_or((word, None), |(letters, suffix)| (letters, Some(suffix)));
        source.swizzle = Swizzle::parse(letters).ok_or_else(|| {
            span.problem(format!("`.{letters}` is not a swizzle")).help("use one to four of the letters xyzw or rgba")
        })?;
        if let Some(suffix) = suffix {
            self.departures.push(span.problem("a modifier must come before the swizzle"));
            modify(source, Lowercase::new(suffix).bytes(), span)?;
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
    fn register(&mut self) -> Fallible<Source> {
        let (word, span) = self.cursor.word("a register")?;
        let lower = Lowercase::new(word);
        let (name, suffix) = split_suffix(lower.bytes());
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
                modify(&mut source, Lowercase::new(suffix).bytes(), span)?;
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
        if source.relative.is_none() && source.register.kind != RegisterKind::Const {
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
                    // Brackets around the address register, as a macro puts them.
                    Err(_) if depth < limits::BRACKET_DEPTH && self.cursor.eat(b'(') => {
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

fn modify(source: &mut Source, suffix: &[u8], span: Span) -> Fallible {
    source.modifier =
        lookup(&SOURCE_SUFFIXES, suffix).filter(|_| source.modifier == Modifier::None).ok_or_else(|| {
            span.problem(format!("`_{}` is not a source modifier here", suffix.escape_ascii()))
                .help("a source takes one of _bias, _bx2, _x2, _abs, _dz and _dw")
        })?;
    Ok(())
}
