//! Reads Shader Model 1 to 3 bytecode.

use super::opcode::Opcode;
use super::program::*;
use super::{constant_table, preshader};
use crate::base::components::{Mask, Swizzle};
use crate::base::limits;
use crate::base::profile::{Profile, Stage};
use crate::base::source::{Fallible, Span};
use crate::read::bytes::{Bytes, Words};
use crate::read::{flow, foreign};

const END: u32 = 0xffff;
const COMMENT: u32 = 0xfffe;
const PREDICATED: u32 = 1 << 28;
const COISSUED: u32 = 1 << 30;
const RELATIVE: u32 = 1 << 13;

/// By its code, a source's modifier and whether it negates.
const MODIFIERS: [(Modifier, bool); 14] = [
    (Modifier::None, false),
    (Modifier::None, true),
    (Modifier::Bias, false),
    (Modifier::Bias, true),
    (Modifier::Bx2, false),
    (Modifier::Bx2, true),
    (Modifier::Invert, false),
    (Modifier::X2, false),
    (Modifier::X2, true),
    (Modifier::DivideZ, false),
    (Modifier::DivideW, false),
    (Modifier::Abs, false),
    (Modifier::Abs, true),
    (Modifier::Not, false),
];

pub(crate) fn is_bytecode(bytes: &[u8]) -> bool {
    matches!(bytes, [0..=4 | 0xff, 1..=3, 0xfe | 0xff, 0xff, ..])
}

pub(crate) fn decode(bytes: Bytes) -> Fallible<Program> {
    decode_tokens(bytes, false)
}

/// An effect runs the preshader.
pub(crate) fn decode_in_effect(bytes: Bytes) -> Fallible<Program> {
    if !is_bytecode(bytes.data()) {
        return Err(bytes.span(0).problem("this is no shader of Models 1 to 3"));
    }
    decode_tokens(bytes, true)
}

#[inline]
fn decode_tokens(bytes: Bytes, runs_preshader: bool) -> Fallible<Program> {
    let mut words = bytes.words();
    let span = words.span();
    let [minor, major, kind, _] = words.next()?.to_le_bytes();
    let (stage, prefix) = if kind == 0xff { (Stage::Pixel, "ps") } else { (Stage::Vertex, "vs") };
    let profile = Profile::new(stage, major, minor);
    let profile = profile.ok_or_else(|| foreign::profile(&format!("{prefix}_{major}_{minor}"), span))?;
    let mut program = Program::new(profile, span, words.remaining() / 4 + 2);
    let mut decoder = Decoder { words, profile };
    let (mut has_table, mut has_preshader) = (false, false);
    loop {
        let span = decoder.words.span();
        let token = decoder.words.next()?;
        if token == END {
            return Ok(program);
        } else if token & 0xffff == COMMENT {
            let comment = decoder.words.take((token >> 16 & 0x7fff) as usize)?;
            match comment.array(0).as_ref() {
                Ok(b"CTAB") if !has_table => {
                    has_table = true;
                    // The code does not depend on its table, so a damaged one costs only the names.
                    let table = constant_table::read(comment.part(4, comment.len() - 4)?);
                    let table = table.map_err(|problem| problem.help("the constant table is ignored"));
                    program.variables = program.warnings.keep(table).unwrap_or_default().into();
                }
                Ok(b"PRES") if !has_preshader => {
                    has_preshader = true;
                    program.preshader = preshader::outputs(comment.part(4, comment.len() - 4)?).unwrap_or_default();
                    if !runs_preshader {
                        program.warnings.push(preshader::not_run("shader", &program.preshader, span));
                    }
                }
                _ => {}
            }
        } else if program.instructions.len() == limits::INSTRUCTIONS {
            return Err(flow::too_many_instructions(span));
        } else {
            let opcode = Opcode::from_token(token, profile).filter(|_| token >> 31 == 0);
            let opcode = opcode.ok_or_else(|| span.problem(format!("{token:#010x} is not an instruction")))?;
            decoder.operands(program.instructions.push_mut(Instruction::new(opcode, span)), token)?;
        }
    }
}

struct Decoder<'a> {
    words: Words<'a>,
    profile: Profile,
}

impl Decoder<'_> {
    #[inline]
    fn operands(&mut self, instruction: &mut Instruction, token: u32) -> Fallible {
        let (opcode, span, before) = (instruction.opcode, instruction.span, self.words.remaining());
        instruction.coissued = token & COISSUED != 0;
        let declaration = if opcode == Opcode::Dcl { self.words.next()? } else { 0 };
        if opcode.has_destination() {
            instruction.destination = self.destination()?;
            if instruction.destination.shift != 0 && opcode == Opcode::Dcl {
                return Err(span.problem("a declaration cannot scale its register"));
            }
        }
        if token & PREDICATED != 0 {
            instruction.predicate = Some(self.source()?);
        }
        for _ in 0..opcode.source_count(self.profile) {
            instruction.push_source(self.source()?);
        }
        instruction.detail = match opcode {
            Opcode::Dcl => self.declaration(declaration, instruction.destination.register, span)?,
            Opcode::Def | Opcode::DefI => {
                Detail::Value([self.words.next()?, self.words.next()?, self.words.next()?, self.words.next()?])
            }
            Opcode::DefB => Detail::Value([u32::from(self.words.next()? != 0); 4]),
            Opcode::IfCompare | Opcode::BreakCompare | Opcode::SetP => {
                let comparison = COMPARISONS.get(((token >> 16 & 7) as usize).wrapping_sub(1));
                Detail::Comparison(comparison.ok_or_else(|| span.problem("the comparison is not valid"))?.1)
            }
            _ => Detail::None,
        };
        let (stated, read) = ((token >> 24 & 15) as usize, before - self.words.remaining());
        if self.profile.major > 1 && stated != read {
            return Err(span.problem(format!("this `{}` has {read} words, but says it has {stated}", opcode.name())));
        }
        Ok(())
    }

    fn declaration(&self, token: u32, register: Register, span: Span) -> Fallible<Detail> {
        if register.kind == RegisterKind::Sampler {
            // Type 0 leaves the dimension open.
            let known = SAMPLER_TYPES.get(((token >> 27 & 15) as usize).wrapping_sub(2));
            Ok(known.map_or(Detail::None, |known| Detail::Sampler(known.1)))
        } else if !Usage::is_declared_for(register.kind, self.profile) {
            Ok(Detail::None)
        } else if ((token & 31) as usize) < Usage::NAMES.len() {
            Ok(Detail::Usage(Usage { code: (token & 31) as u8, index: (token >> 16 & 15) as u8 }))
        } else {
            Err(span.problem(format!("{} is not a semantic's code", token & 31)))
        }
    }

    #[inline(always)]
    fn destination(&mut self) -> Fallible<Destination> {
        let span = self.words.span();
        let token = self.words.next()?;
        let (mask, shift) = (Mask((token >> 16 & 15) as u8), ((token >> 20) as i8) >> 4);
        if mask.is_empty() || shift.abs() > 3 {
            return Err(span.problem(format!("{token:#010x} is not a destination: its mask or shift is not valid")));
        }
        Ok(Destination {
            register: self.register(token, span)?,
            relative: self.relative(token)?,
            mask,
            shift,
            saturate: token & 1 << 20 != 0,
            partial_precision: token & 1 << 21 != 0,
            centroid: token & 1 << 22 != 0,
            span,
        })
    }

    #[inline(always)]
    fn source(&mut self) -> Fallible<Source> {
        let span = self.words.span();
        let token = self.words.next()?;
        let code = token >> 24 & 15;
        let &(modifier, negate) =
            MODIFIERS.get(code as usize).ok_or_else(|| span.problem(format!("{code} is not a source modifier")))?;
        Ok(Source {
            register: self.register(token, span)?,
            relative: self.relative(token)?,
            swizzle: Swizzle((token >> 16) as u8),
            modifier,
            negate,
            span,
        })
    }

    #[inline(always)]
    fn relative(&mut self, token: u32) -> Fallible<Option<Relative>> {
        if token & RELATIVE == 0 { Ok(None) } else { self.index() }
    }

    fn index(&mut self) -> Fallible<Option<Relative>> {
        if self.profile.major == 1 {
            return Ok(Some(Relative { kind: RegisterKind::Address, component: 0, below_zero: 0 }));
        }
        let span = self.words.span();
        let token = self.words.next()?;
        let (kind, component) = match self.register(token, span)? {
            Register { kind: kind @ RegisterKind::Address, number: 0 } => (kind, (token >> 16 & 3) as u8),
            Register { kind: kind @ RegisterKind::LoopCounter, .. } => (kind, 0),
            other => return Err(span.problem(format!("{} cannot index a register: only a0 and aL can", other.name()))),
        };
        Ok(Some(Relative { kind, component, below_zero: 0 }))
    }

    #[inline(always)]
    fn register(&self, token: u32, span: Span) -> Fallible<Register> {
        use RegisterKind::*;
        let number = token & 0x7ff;
        let (kind, number) = match (token >> 28 & 7 | token >> 8 & 0x18, number) {
            _ if token >> 31 == 0 => return Err(span.problem(format!("{token:#010x} is not an operand"))),
            (0, _) => (Temp, number),
            (1, _) => (Input, number),
            (2, _) => (Const, number),
            (3, _) => (if self.profile.is_pixel() { Texture } else { Address }, number),
            (4, 0) => (Position, 0),
            (4, 1) => (Fog, 0),
            (4, 2) => (PointSize, 0),
            (5, _) => (Color, number),
            (6, _) => (if self.profile.major == 3 { Output } else { TexCoord }, number),
            (7, _) => (IntConst, number),
            (8, _) => (Target, number),
            (9, 0) => (Depth, 0),
            (10, _) => (Sampler, number),
            (bank @ 11..=13, _) => (Const, (bank - 10) * 2048 + number),
            (14, _) => (BoolConst, number),
            (15, 0) => (LoopCounter, 0),
            (17, 0) => (PixelPosition, 0),
            (17, 1) => (Face, 0),
            (18, _) => (Label, number),
            (19, _) => (Predicate, number),
            (file, _) => return Err(span.problem(format!("there is no register {number} of type {file}"))),
        };
        Ok(Register { kind, number })
    }
}
