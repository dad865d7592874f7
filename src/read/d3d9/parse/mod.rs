//! In: the tokens of Shader Model 1 to 3 assembly. Out: its program.
//! As in Microsoft's assembler, line ends separate nothing.

mod operand;
mod value;

use super::comments;
use super::opcode::Opcode;
use super::program::*;
use crate::base::components::{Mask, Swizzle};
use crate::base::names::split_number;
use crate::base::profile::Profile;
use crate::base::source::{Fallible, Problem, Problems, Span};
use crate::read::text::version::Start;
use crate::read::text::{Cursor, Lowercase, closest};

/// Reads the instructions after the version line. `listing` is the file's text, whose comments may hold tables.
pub(crate) fn parse(mut cursor: Cursor, start: Start, listing: &str) -> Result<Program, Problems> {
    let mut program = Program::new(start.profile, start.span, cursor.remaining() / 8);
    program.departures.keep(check_version(start, listing));
    let problems = cursor.statements(|cursor| {
        let instruction =
            Parser { cursor, profile: program.profile, departures: &mut program.departures }.instruction()?;
        program.instructions.push(instruction);
        Ok(())
    });
    comments::read(listing, &mut program);
    problems.or(program)
}

/// `ps_2_a` and the like are targets of the HLSL compiler, which lists their code as `ps_2_x`.
fn check_version(Start { profile, span }: Start, listing: &str) -> Fallible {
    let written = listing.get(span.start as usize..span.end as usize).unwrap_or_default();
    if (profile.major, profile.minor) == (2, 1) && written.parse::<Profile>().is_ok() && !written.ends_with(['x', 'X'])
    {
        return Err(span.problem(format!("assembly calls this profile {profile}")));
    }
    Ok(())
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
    let Some(at) = word.iter().position(|&byte| byte == b'_') else { return (word, None) };
    (&word[..at], Some(&word[at + 1..]).filter(|suffix| !suffix.is_empty()))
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
        self.departures.keep(self.cursor.trailing_comma());
        if self.profile.major == 1
            && let Some((_, rows)) = instruction.opcode.matrix_shape()
            && instruction.destination.mask == Mask::ALL
        {
            // DirectX 8 let the mask of a matrix product go without saying.
            instruction.destination.mask = Mask::first(rows);
        }
        Ok(instruction)
    }

    fn mnemonic(&mut self) -> Fallible<Instruction> {
        let (word, span) = self.cursor.word("an instruction")?;
        let lower = Lowercase::new(word);
        let (name, mut suffixes) = split_suffix(lower.bytes());
        let is_comparison = |suffix: &[u8]| lookup(&COMPARISONS, suffix).is_some();
        let compares = suffixes.is_some_and(|suffixes| suffixes.split(|&byte| byte == b'_').any(is_comparison));
        let compared = compares.then(|| Opcode::from_name(&lower.bytes()[..=name.len()])).flatten();
        let opcode = compared.or_else(|| Opcode::from_name(name)).ok_or_else(|| self.unknown(word, name, span))?;
        let mut instruction = Instruction::new(opcode, span);

        while let Some((suffix, rest)) = suffixes.map(split_suffix) {
            if !self.suffix(&mut instruction, suffix) {
                return Err(refused_suffix(opcode, suffix, span));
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
        if let Some(comparison) = lookup(&COMPARISONS, suffix).filter(|_| instruction.opcode.takes_comparison()) {
            return std::mem::replace(&mut instruction.detail, Detail::Comparison(comparison)) == Detail::None;
        }
        let destination = &mut instruction.destination;
        let flag = match suffix {
            _ if !instruction.opcode.has_destination() => return false,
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
        let values = opcode.value_count();
        let destinations = usize::from(opcode.has_destination());
        let wanted = destinations + sources + values;
        // These two need only their first source, and profiles differ over the others.
        let (least, most) = if matches!(opcode, Opcode::SinCos | Opcode::Sgn) { (2, 4) } else { (wanted, wanted) };
        let mut value = [0; 4];
        let mut count = 0;
        while count < most
            && !(count >= least && self.ends_in_comma())
            && (count == 0 || self.cursor.eat(b',') || (values > 0 && self.value_follows()))
        {
            if count < destinations {
                self.destination(&mut instruction.destination)?;
            } else if values > 0 {
                value[count - 1] = self.value(opcode)?;
            } else {
                let source = self.source()?;
                instruction.push_source(self.with_implied_swizzle(opcode, source));
            }
            count += 1;
        }
        if count < least && !self.cursor.peek().starts_line {
            return Err(self.cursor.expected("`,`"));
        } else if count < least
            || (count != least && count != most)
            || (self.cursor.peek().is(b',') && !self.ends_in_comma())
        {
            return Err(self.miscount(opcode, span));
        } else if count != wanted {
            self.departures.push(self.miscount(opcode, span));
        }
        if values > 0 {
            instruction.detail = Detail::Value(if values == 1 { [value[0]; 4] } else { value });
        }
        Ok(())
    }

    /// Whether a comma comes next, and no operand after it, not even on the next line.
    fn ends_in_comma(&self) -> bool {
        if !self.cursor.is_at_trailing_comma() {
            return false;
        }
        let mut next = self.cursor.clone();
        next.advance();
        let word = Lowercase::new(next.peek_text());
        let name = split_suffix(word.bytes()).0;
        next.is_done() || next.eat(b'+') || next.eat(b'(') || name == b"setp" || Opcode::from_name(name).is_some()
    }

    #[cold]
    fn miscount(&self, opcode: Opcode, start: Span) -> Problem {
        let (profile, name) = (self.profile, opcode.name());
        let example =
            [&["r0"][..opcode.has_destination().into()], &["c0", "c1", "c2", "c3"][..opcode.source_count(profile)]]
                .concat();
        let wanted = example.len() + opcode.value_count();
        let plural = if wanted == 1 { "" } else { "s" };
        let problem =
            self.cursor.since(start).problem(format!("in {profile}, `{name}` takes {wanted} operand{plural}"));
        let is_arithmetic = opcode.has_destination() && !opcode.is_texture() && !opcode.is_declaration();
        if is_arithmetic { problem.help(format!("as in `{name} {}`", example.join(", "))) } else { problem }
    }

    /// In vs_1_1, a scalar instruction reads w unless it is told otherwise.
    fn with_implied_swizzle(&self, opcode: Opcode, source: Source) -> Source {
        use Opcode::*;
        let is_implied = self.profile.major == 1
            && matches!(opcode, Rcp | Rsq | Exp | Log | ExpP | LogP)
            && source.swizzle == Swizzle::IDENTITY;
        if is_implied { Source { swizzle: Swizzle::replicate(3), ..source } } else { source }
    }
}

#[cold]
fn refused_suffix(opcode: Opcode, suffix: &[u8], span: Span) -> Problem {
    let problem = span.problem(format!("`{}` cannot take `_{}` here", opcode.name(), suffix.escape_ascii()));
    match opcode {
        Opcode::Dcl => problem.help("name a semantic, as in `dcl_texcoord1`, or `dcl_2d`, `dcl_cube` or `dcl_volume`"),
        _ if opcode.has_destination() => {
            problem.help("a result takes one of _x2, _x4, _x8, _d2, _d4 and _d8, then _sat and _pp")
        }
        _ => problem,
    }
}
