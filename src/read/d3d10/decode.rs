//! Reads the tokens of a SHDR or SHEX chunk.

use super::declaration::*;
use super::opcode::Opcode;
use super::operand::{File, Operand};
use super::program::{Description, Instruction, Program, Returns};
use super::unsupported;
use crate::base::components::{Mask, Swizzle};
use crate::base::kinds::Primitive;
use crate::base::limits;
use crate::base::profile::{Profile, Stage};
use crate::base::source::{Fallible, Span};
use crate::read::bytes::{Bytes, Words};
use crate::read::flow::too_many_instructions;
use crate::read::foreign;

const EXTENDED: u32 = 1 << 31;
const CUSTOM_DATA: u32 = 53;
const DEBUG_BREAK: u32 = 208;

pub(super) fn program(chunk: Bytes) -> Fallible<Program> {
    let (version, span) = (chunk.u32(0)?, chunk.span(0));
    let (major, minor) = ((version >> 4 & 15) as u8, (version & 15) as u8);
    let name = ["ps", "vs", "gs", "hs", "ds", "cs"].get((version >> 16) as usize).unwrap_or(&"lib");
    let stages = [Some(Stage::Pixel), Some(Stage::Vertex), Some(Stage::Geometry), None, None, Some(Stage::Compute)];
    let stage = stages.get((version >> 16) as usize).copied().flatten();
    let profile = stage.and_then(|stage| Profile::new(stage, major, minor)).filter(|_| major >= 4);
    let profile = profile.ok_or_else(|| foreign::profile(&format!("{name}_{major}_{minor}"), span))?;
    let mut words = chunk.part(8, (chunk.u32(4)? as usize).saturating_sub(2).saturating_mul(4))?.words();
    let mut program = Program::new(profile, span, words.remaining() / 6);
    while words.remaining() > 0 {
        let (token, span) = (words.peek()?, words.span());
        if program.instructions.len() + program.declarations.len() == limits::INSTRUCTIONS {
            return Err(too_many_instructions(span));
        }
        if token & 0x7ff == CUSTOM_DATA {
            custom_data(&mut words, &mut program)?;
        } else if token >> 24 & 0x7f == 0 {
            return Err(span.problem("this instruction has a length of zero"));
        } else {
            let words = words.take((token >> 24 & 0x7f) as usize)?.words();
            Decoder { words, program: &mut program, span }.statement()?;
        }
    }
    program.finish();
    Ok(program)
}

/// Of all its classes, only the immediate constant buffer is more than a note to a debugger.
fn custom_data(words: &mut Words, program: &mut Program) -> Fallible {
    let (span, class) = (words.span(), words.next()? >> 11);
    let length = words.next()?.saturating_sub(2);
    let data = words.take(length as usize)?;
    if class == 3 {
        let row = |row: Bytes| Ok([row.u32(0)?, row.u32(4)?, row.u32(8)?, row.u32(12)?]);
        let rows = data.records(0, length / 4, 16)?.map(row).collect::<Fallible<_>>()?;
        program.declarations.push((Declaration::Immediates(rows), span));
    }
    Ok(())
}

struct Decoder<'a> {
    /// Those of one instruction or declaration.
    words: Words<'a>,
    program: &'a mut Program,
    span: Span,
}

impl Decoder<'_> {
    #[inline]
    fn statement(&mut self) -> Fallible {
        let token = self.words.next()?;
        let (mut extension, mut offset) = (token, [0; 3]);
        let mut description = Description::default();
        while extension & EXTENDED != 0 {
            extension = self.words.next()?;
            match extension & 0x3f {
                1 => offset = [9, 13, 17].map(|shift| ((extension >> shift) as i8) << 4 >> 4),
                2 => {
                    description.layout = Layout::from_code(extension >> 6 & 31);
                    description.stride = extension >> 11 & 0xfff;
                }
                3 => description.texel = Texel::from_code(extension >> 6 & 15),
                _ => {}
            }
        }
        let Some(opcode) = Opcode::from_code(token & 0x7ff) else {
            if token & 0x7ff != DEBUG_BREAK {
                let declaration = self.declaration(token)?;
                self.program.declarations.push((declaration, self.span));
            }
            return Ok(());
        };
        let returns = match (opcode, token >> 11 & 3) {
            (Opcode::ResInfo, 1) => Returns::Reciprocal,
            (Opcode::ResInfo, 2) | (Opcode::SampleInfo, 1) => Returns::Uint,
            _ => Returns::Float,
        };
        let instruction = Instruction {
            saturate: token >> 13 & 1 != 0 && opcode.destination_count() > 0,
            on_zero: token >> 18 & 1 == 0 && opcode.is_conditional(),
            precise: token >> 19 & 15 != 0,
            returns,
            sync: if opcode == Opcode::Sync { (token >> 11 & 15) as u8 } else { 0 },
            offset,
            ..Instruction::new(opcode, self.program.operands.len(), self.span)
        };
        for place in 0..opcode.operand_count() {
            let span = self.words.span();
            let operand = self.operand_in_place(0)?;
            operand.check_role(opcode, place, span)?;
            self.program.operands.push(operand);
        }
        self.program.push(instruction, description);
        Ok(())
    }

    #[inline(never)]
    fn operand(&mut self, depth: usize) -> Fallible<Operand> {
        self.operand_in_place(depth)
    }

    /// The same, without a call and a copy for each operand of an instruction.
    #[inline(always)]
    fn operand_in_place(&mut self, depth: usize) -> Fallible<Operand> {
        let (span, token) = (self.words.span(), self.words.next()?);
        let code = token >> 12 & 0xff;
        let mut operand = Operand::new(File::from_code(code).ok_or_else(|| unsupported::file(code, span))?);
        let mut extension = token;
        while extension & EXTENDED != 0 {
            extension = self.words.next()?;
            if extension & 0x3f == 1 {
                (operand.negate, operand.abs) = (extension >> 6 & 1 != 0, extension >> 7 & 1 != 0);
            }
        }
        let (has_four, selection) = (token & 3 == 2, (token >> 4) as u8);
        match (operand.file, token >> 2 & 3) {
            (File::Literal, _) if has_four => {
                operand.values = [self.words.next()?, self.words.next()?, self.words.next()?, self.words.next()?];
            }
            (File::Literal, _) => operand.values = [self.words.next()?; 4],
            (file, _) if !has_four || file.is_scalar() => {}
            // The compiler declares an input that nothing reads with an empty mask.
            (_, 0) if selection & 15 == 0 => {}
            (_, 0) => operand.mask = Mask(selection & 15),
            (_, 1) => operand.swizzle = Swizzle(selection),
            _ => operand.swizzle = Swizzle::replicate(selection & 3),
        }
        let stage = self.program.profile.stage;
        let count = operand.file.index_count(stage);
        if (token >> 20 & 3) as usize != count {
            return Err(span.problem(format!("`{}` takes {count} indices", operand.file.name())));
        }
        for index in 0..count {
            let form = token >> (22 + 3 * index) & 7;
            match form {
                0 | 3 => operand.values[index] = self.words.next()?,
                2 => {}
                _ => return Err(span.problem("an index has 32 bits")),
            }
            if form >= 2 {
                if depth == limits::BRACKET_DEPTH {
                    return Err(span.problem(format!("indices nest deeper than the limit of {depth}")));
                }
                let added = self.operand(depth + 1)?;
                operand.relative[index] = self.program.add_relative(added, span)?;
            }
        }
        operand.check_range(stage, span)?;
        Ok(operand)
    }

    /// An operand that must be in `file`.
    fn declared(&mut self, file: File) -> Fallible<Operand> {
        let operand = self.operand(0)?;
        let fits = operand.file == file && operand.relative == [0; 2];
        fits.then_some(operand).ok_or_else(|| self.span.problem(format!("expected `{}#`", file.name())))
    }

    fn coded<T: Coded>(&self, code: u32, what: &str) -> Fallible<T> {
        T::from_code(code).ok_or_else(|| self.span.problem(format!("{code} is not {what}")))
    }

    fn declaration(&mut self, token: u32) -> Fallible<Declaration> {
        let (code, controls) = (token & 0x7ff, token >> 11 & 0x1fff);
        Ok(match code {
            88 => {
                let (slot, layout) =
                    (self.declared(File::Resource)?.number(), self.coded(controls & 31, "a dimension")?);
                let texel = self.words.next()? & 15;
                let texel =
                    if texel == 7 { Err(unsupported::doubles(self.span)) } else { self.coded(texel, "a type") }?;
                let count = if Layout::is_multisampled(layout) { controls >> 5 & 127 } else { 0 };
                Declaration::Resource { slot, resource: Resource { layout, texel, count } }
            }
            161 | 162 => {
                let slot = self.declared(File::Resource)?.number();
                Declaration::Resource {
                    slot,
                    resource: Resource::untyped((code == 162).then(|| self.words.next()).transpose()?),
                }
            }
            155 => Declaration::Threads([self.words.next()?, self.words.next()?, self.words.next()?]),
            156..=158 if controls & 1 << 6 != 0 => return Err(unsupported::rasterizer_order(self.span)),
            156..=158 => {
                let slot = self.declared(File::View)?.number();
                let resource = match code {
                    156 => {
                        let texel = self.words.next()? & 15;
                        Resource {
                            layout: self.coded(controls & 31, "a dimension")?,
                            texel: self.coded(texel, "a type")?,
                            count: 0,
                        }
                    }
                    _ => Resource::untyped((code == 158).then(|| self.words.next()).transpose()?),
                };
                Declaration::View {
                    slot,
                    resource,
                    is_coherent: controls & 1 << 5 != 0,
                    has_counter: controls & 1 << 12 != 0,
                }
            }
            159 | 160 => {
                let slot = self.declared(File::Shared)?.number();
                let resource = Resource::untyped((code == 160).then(|| self.words.next()).transpose()?);
                Declaration::Shared { slot, resource, count: self.words.next()? }
            }
            89 => {
                let [slot, rows, ..] = self.declared(File::Constant)?.values;
                Declaration::Constants { slot, rows, indexed: controls & 1 != 0 }
            }
            90 => Declaration::Sampler { slot: self.declared(File::Sampler)?.number(), compares: controls & 15 == 1 },
            91 => Declaration::IndexRange { operand: self.operand(0)?, count: self.words.next()? },
            92 => {
                let topology = OUTPUT_TOPOLOGIES.iter().find(|row| row.2 == controls & 63);
                Declaration::OutputTopology(topology.ok_or_else(|| self.span.problem("this is no output topology"))?.0)
            }
            93 if controls & 63 >= 8 => return Err(unsupported::opcode(147, self.span)),
            93 => Declaration::InputPrimitive(self.coded::<Primitive>(controls & 63, "a primitive")?),
            94 => Declaration::MaxVertices(self.words.next()?),
            95..=103 => {
                let operand = self.operand(0)?;
                let system = if matches!(code, 95 | 98 | 101) { 0 } else { self.words.next()? & 0xffff };
                let interpolation = if matches!(code, 98..=100) { controls & 15 } else { 0 };
                let (system, interpolation) =
                    (self.coded(system, "a system value")?, self.coded(interpolation, "an interpolation mode")?);
                Declaration::port(operand, system, interpolation)
                    .ok_or_else(|| self.span.problem("this declares neither an input nor an output"))?
            }
            104 => Declaration::Temps(self.words.next()?),
            105 => {
                let [number, rows, components] = [self.words.next()?, self.words.next()?, self.words.next()?];
                let register = Operand { values: [number, 0, 0, 0], ..Operand::new(File::Indexable) };
                register.check_range(self.program.profile.stage, self.span)?;
                Declaration::Indexable { number, rows, components }
            }
            106 => Declaration::Flags(controls & ((1 << GLOBAL_FLAGS.len()) - 1)),
            143 => self.declared(File::Stream).map(|_| Declaration::Stream)?,
            206 => Declaration::Instances(self.words.next()?),
            _ => return Err(unsupported::opcode(code, self.span)),
        })
    }
}
