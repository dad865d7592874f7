//! In: the tokens of Shader Model 4 or 5 assembly. Out: its program.
//! It takes fxc's listings, dumps that were edited by hand, and the manual's spelling.

mod declaration;
mod operand;

use super::declaration::{Coded, Layout, Texel};
use super::opcode::{Opcode, Role};
use super::program::{Description, Instruction, Program, Returns, sync};
use super::{comments, unsupported};
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Problem, Problems, Span};
use crate::read::text::version::Start;
use crate::read::text::{Cursor, Lowercase, TokenKind, closest};

/// Reads what follows the version line. `listing` is the file's text, whose comments may hold tables.
pub(crate) fn parse(mut cursor: Cursor, start: Start, listing: &str) -> Result<Program, Problems> {
    let mut program = Program::new(start.profile, start.span, cursor.remaining() / 12);
    let mut problems = cursor.statements(|cursor| Parser { cursor, program: &mut program }.statement());
    problems.keep(comments::read(listing, &mut program));
    program.finish();
    problems.or(program)
}

struct Parser<'a, 't> {
    cursor: &'a mut Cursor<'t>,
    program: &'a mut Program,
}

impl Parser<'_, '_> {
    fn statement(&mut self) -> Fallible {
        // The instruction's number and offset, as `fxc /Ni /No` prints them.
        while self.cursor.peek().kind == TokenKind::Number && !self.cursor.peek_second().starts_line {
            self.cursor.advance();
            self.cursor.eat(b':');
        }
        let (word, span) = self.cursor.word("an instruction")?;
        let lower = Lowercase::new(word);
        let result = match lower.bytes() {
            // Messages to the debug layer.
            b"printf" | b"errorf" => {
                self.skip_rest_of_line();
                Ok(())
            }
            // What fxc prints for a block of data that does not run.
            b"undecipherable" if self.cursor.eat_word("custom") && self.cursor.eat_word("data") => Ok(()),
            [b'd', b'c', b'l', b'_', name @ ..] => self
                .declaration(name, span)
                .map(|declaration| self.program.declarations.push((declaration, self.cursor.since(span)))),
            name => match split_opcode(name) {
                Some((opcode, suffixes)) => self.instruction(opcode, suffixes, span),
                None => Err(self.unknown(word, name, span)),
            },
        };
        result.map_err(|problem| unsupported::mnemonic(lower.bytes(), span).unwrap_or(problem))?;
        self.program.departures.keep(self.cursor.trailing_comma());
        Ok(())
    }

    fn skip_rest_of_line(&mut self) {
        while !self.cursor.peek().starts_line {
            self.cursor.advance();
        }
    }

    #[cold]
    fn unknown(&self, word: &str, name: &[u8], span: Span) -> Problem {
        if word.parse::<Profile>().is_ok() {
            return span.problem("a second shader starts here").help("give each shader a file of its own");
        }
        let problem = span.problem(format!("unknown instruction `{word}`"));
        match closest(name, Opcode::all().map(Opcode::name)) {
            Some(name) => problem.help(format!("did you mean `{name}`?")),
            None => problem.help(format!("docs/instructions.md lists the instructions of {}", self.program.profile)),
        }
    }

    fn instruction(&mut self, opcode: Opcode, suffixes: &[u8], span: Span) -> Fallible {
        let mut instruction = Instruction::new(opcode, self.program.operands.len(), span);
        apply_suffixes(&mut instruction, suffixes, span)?;
        let mut description = Description::default();
        // As in `resinfo_indexable(texture2d)(float,float,float,float)_uint [precise]`.
        while !self.cursor.peek().starts_line {
            match self.cursor.peek().kind {
                TokenKind::Punct(b'(') if opcode.find(Role::Resource).is_some() => {
                    self.group(&mut instruction, &mut description)?;
                }
                TokenKind::Punct(b'[') => {
                    self.cursor.advance();
                    instruction.precise |= self.cursor.eat_word("precise");
                    self.skip_through(b']')?;
                }
                TokenKind::Word if self.cursor.peek_text().starts_with('_') => {
                    let (word, span) = self.cursor.word("a suffix")?;
                    apply_suffixes(&mut instruction, Lowercase::new(word).bytes(), span)?;
                }
                _ => break,
            }
        }
        for place in 0..opcode.operand_count() {
            let has_comma = place == 0 || self.cursor.eat(b',');
            if !has_comma || (place == 0 && self.cursor.peek().starts_line) {
                return Err(match self.cursor.peek().starts_line {
                    true => self.wrong_count(opcode, span),
                    false => self.cursor.expected("`,`"),
                });
            }
            let start = self.cursor.peek().span;
            let operand = self.operand(
                opcode.role(place),
                place < opcode.destination_count() || opcode.role(place) == Role::Memory,
                0,
            )?;
            operand.check_role(opcode, place, self.cursor.since(start))?;
            self.program.operands.push(operand);
        }
        // Some versions of fxc print a word of padding after this one.
        if opcode == Opcode::SamplePos && !self.cursor.is_at_trailing_comma() && self.cursor.eat(b',') {
            self.whole()?;
        }
        if self.cursor.peek().is(b',') && !self.cursor.is_at_trailing_comma() {
            return Err(self.wrong_count(opcode, span));
        }
        instruction.span = self.cursor.since(span);
        self.program.push(instruction, description);
        Ok(())
    }

    #[cold]
    fn wrong_count(&self, opcode: Opcode, span: Span) -> Problem {
        let (name, count) = (opcode.name(), opcode.operand_count());
        self.cursor.since(span).problem(format!("`{name}` takes {count} operand{}", if count == 1 { "" } else { "s" }))
    }

    /// Texel offsets in brackets, or a resource's dimension or type.
    fn group(&mut self, instruction: &mut Instruction, description: &mut Description) -> Fallible {
        self.cursor.expect(b'(')?;
        if self.cursor.peek().kind == TokenKind::Word {
            let (word, span) = self.cursor.word("a dimension or a type")?;
            let word = Lowercase::new(word);
            let word = word.bytes().strip_suffix(b"_buffer").unwrap_or(word.bytes());
            match (Layout::from_word(word), Texel::from_word(word)) {
                (None, None) => return Err(span.problem("expected a resource's dimension or type")),
                (None, texel) => description.texel = texel,
                (layout, _) => description.layout = layout,
            }
            if self.cursor.eat(b',') && self.cursor.eat_word("stride") && self.cursor.eat(b'=') {
                description.stride = self.cursor.clone().integer().unwrap_or(0);
            }
            return self.skip_through(b')');
        }
        for axis in 0..3 {
            let start = self.cursor.peek().span;
            instruction.offset[axis] = self.cursor.integer()?;
            if !(-8..8).contains(&instruction.offset[axis]) {
                return Err(self.cursor.since(start).problem("a texel offset lies between -8 and 7"));
            }
            if axis == 2 || !self.cursor.eat(b',') {
                break;
            }
        }
        self.cursor.expect(b')')
    }

    fn skip_through(&mut self, closer: u8) -> Fallible {
        while !self.cursor.peek().starts_line && !self.cursor.peek().is(closer) {
            self.cursor.advance();
        }
        self.cursor.expect(closer)
    }
}

/// Splits `sample_c_lz_indexable` into the longest opcode and its suffixes.
fn split_opcode(word: &[u8]) -> Option<(Opcode, &[u8])> {
    let mut ends = (1..=word.len()).rev().filter(|&end| word.get(end).is_none_or(|&byte| byte == b'_'));
    ends.find_map(|end| Some((Opcode::from_name(&word[..end])?, &word[end..])))
}

fn apply_suffixes(instruction: &mut Instruction, suffixes: &[u8], span: Span) -> Fallible {
    let opcode = instruction.opcode;
    for suffix in suffixes.split(|&byte| byte == b'_').filter(|suffix| !suffix.is_empty()) {
        match (suffix, opcode) {
            (b"sat", _) if opcode.destination_count() > 0 => instruction.saturate = true,
            (b"z" | b"nz", _) if opcode.is_conditional() => instruction.on_zero = suffix == b"z",
            (_, Opcode::Sync)
                if let Some((bit, _)) = sync::SUFFIXES.iter().find(|known| known.1.as_bytes() == suffix) =>
            {
                instruction.sync |= bit
            }
            (b"uint", Opcode::ResInfo | Opcode::SampleInfo) => instruction.returns = Returns::Uint,
            (b"rcpfloat", Opcode::ResInfo) => instruction.returns = Returns::Reciprocal,
            (b"aoffimmi" | b"indexable", _) if opcode.find(Role::Resource).is_some() => {}
            _ => {
                let suffix = String::from_utf8_lossy(suffix);
                return Err(span.problem(format!("`{}` takes no `_{suffix}`", opcode.name())));
            }
        }
    }
    Ok(())
}
