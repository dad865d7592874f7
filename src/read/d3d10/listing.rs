//! Prints a program as assembly that reads back to the same program.

use std::fmt::{self, Display, Formatter};

use super::comments;
use super::declaration::*;
use super::opcode::Role;
use super::operand::{File, Operand};
use super::program::{Instruction, Program, Returns, sync};
use crate::base::components::Swizzle;
use crate::base::profile::Stage;
use crate::read::flow::Indent;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        comments::write(f, self)?;
        writeln!(f, "{}", self.profile)?;
        for (declaration, _) in &self.declarations {
            self.declaration(f, declaration)?;
            writeln!(f)?;
        }
        let mut indent = Indent::default();
        self.instructions
            .iter()
            .try_for_each(|each| writeln!(f, "{:1$}{2}", "", indent.next(self.shape(each)), self.show(each)))
    }
}

impl Program {
    pub fn show(&self, instruction: &Instruction) -> impl Display {
        fmt::from_fn(move |f| {
            let Instruction { opcode, offset: [u, v, w], .. } = *instruction;
            f.write_str(opcode.name())?;
            let suffixes = [
                (opcode.is_conditional(), if instruction.on_zero { "_z" } else { "_nz" }),
                (instruction.returns == Returns::Uint, "_uint"),
                (instruction.returns == Returns::Reciprocal, "_rcpFloat"),
                (instruction.saturate, "_sat"),
            ];
            suffixes.iter().filter(|suffix| suffix.0).try_for_each(|suffix| f.write_str(suffix.1))?;
            sync::SUFFIXES
                .iter()
                .filter(|(bit, _)| instruction.sync & bit != 0)
                .try_for_each(|(_, word)| write!(f, "_{word}"))?;
            if [u, v, w] != [0; 3] && opcode.find(Role::Resource).is_some() {
                write!(f, "_aoffimmi({u},{v},{w})")?;
            }
            if self.profile.major >= 5
                && let Some(resource) = self.resource_slot(instruction).and_then(|slot| self.undeclared.get(&slot))
            {
                describe(f, resource)?;
            }
            if instruction.precise {
                f.write_str(" [precise]")?;
            }
            for (place, operand) in self.operands(instruction).iter().enumerate() {
                f.write_str(if place == 0 { " " } else { ", " })?;
                if opcode.is_atomic() && opcode.role(place) == Role::Memory {
                    self.register(f, operand)?;
                } else if place < opcode.destination_count() || opcode.role(place) == Role::Memory {
                    self.destination(f, operand)?;
                } else {
                    self.source(f, operand, opcode.role(place))?;
                }
            }
            Ok(())
        })
    }

    fn register(&self, f: &mut Formatter<'_>, operand: &Operand) -> fmt::Result {
        f.write_str(operand.file.name())?;
        let count = operand.file.index_count(self.profile.stage);
        for (index, &value) in operand.values[..count].iter().enumerate() {
            let is_row = index > 0 || operand.file == File::Immediate || (operand.file == File::Input && count == 2);
            match self.relative(operand, index) {
                Some(added) => {
                    f.write_str("[")?;
                    self.source(f, added, Role::Int)?;
                    write!(f, " + {}]", value.cast_signed())?;
                }
                None if is_row => write!(f, "[{value}]")?,
                None => write!(f, "{value}")?,
            }
        }
        Ok(())
    }

    fn destination(&self, f: &mut Formatter<'_>, operand: &Operand) -> fmt::Result {
        self.register(f, operand)?;
        if operand.file.is_scalar() || operand.file == File::Literal { Ok(()) } else { write!(f, ".{}", operand.mask) }
    }

    fn source(&self, f: &mut Formatter<'_>, operand: &Operand, role: Role) -> fmt::Result {
        let bar = if operand.abs { "|" } else { "" };
        write!(f, "{}{bar}", if operand.negate { "-" } else { "" })?;
        if operand.file == File::Literal {
            let count = if operand.values == [operand.values[0]; 4] { 1 } else { 4 };
            write!(f, "l({})", numbers(&operand.values[..count], role))?;
        } else {
            self.register(f, operand)?;
            let is_plain = operand.swizzle == Swizzle::IDENTITY && !operand.is_value() && role != Role::Resource;
            if !is_plain && !operand.file.is_scalar() {
                write!(f, ".{}", operand.swizzle)?;
            }
        }
        f.write_str(bar)
    }

    fn declaration(&self, f: &mut Formatter<'_>, declaration: &Declaration) -> fmt::Result {
        match *declaration {
            Declaration::Flags(flags) => {
                let set = (0..).zip(GLOBAL_FLAGS).filter(|(bit, _)| flags >> bit & 1 != 0).map(|(_, word)| word);
                write!(f, "dcl_globalFlags {}", set.collect::<Vec<_>>().join(" | "))
            }
            Declaration::Temps(count) => write!(f, "dcl_temps {count}"),
            Declaration::Indexable { number, rows, components } => {
                write!(f, "dcl_indexableTemp x{number}[{rows}], {components}")
            }
            Declaration::Constants { slot, rows, indexed } => {
                write!(
                    f,
                    "dcl_constantbuffer cb{slot}[{rows}], {}Indexed",
                    if indexed { "dynamic" } else { "immediate" }
                )
            }
            Declaration::Immediates(ref rows) => {
                f.write_str("dcl_immediateConstantBuffer {")?;
                rows.iter().try_for_each(|row| write!(f, "\n    {{ {} }},", numbers(row, Role::Bits)))?;
                f.write_str(" }")
            }
            Declaration::Sampler { slot, compares } => {
                write!(f, "dcl_sampler s{slot}, mode_{}", if compares { "comparison" } else { "default" })
            }
            Declaration::Resource { slot, resource: Resource { layout, texel, count } } => {
                write!(f, "dcl_resource_{}", layout.word())?;
                match layout {
                    Layout::Raw => write!(f, " t{slot}"),
                    Layout::Structured => write!(f, " t{slot}, {count}"),
                    _ if layout.is_multisampled() => write!(f, "({count}) ({}) t{slot}", [texel.word(); 4].join(",")),
                    _ => write!(f, " ({}) t{slot}", [texel.word(); 4].join(",")),
                }
            }
            Declaration::Input { ref operand, system, interpolation } => {
                let is_interpolated = self.profile.stage == Stage::Pixel && operand.file == File::Input;
                self.port(f, if is_interpolated { "input_ps" } else { "input" }, operand, system, interpolation)
            }
            Declaration::Output { ref operand, system } => {
                self.port(f, "output", operand, system, Interpolation::Undeclared)
            }
            Declaration::IndexRange { ref operand, count } => {
                f.write_str("dcl_indexrange ")?;
                self.destination(f, operand)?;
                write!(f, " {count}")
            }
            Declaration::InputPrimitive(primitive) => write!(f, "dcl_inputprimitive {}", primitive.word()),
            Declaration::OutputTopology(primitive) => {
                let word = OUTPUT_TOPOLOGIES.iter().find(|row| row.0 == primitive).map_or("", |row| row.1);
                write!(f, "dcl_outputtopology {word}")
            }
            Declaration::MaxVertices(count) => write!(f, "dcl_maxout {count}"),
            Declaration::Instances(count) => write!(f, "dcl_gsinstances {count}"),
            Declaration::Threads([x, y, z]) => write!(f, "dcl_thread_group {x}, {y}, {z}"),
            Declaration::View { slot, resource: Resource { layout, texel, count }, is_coherent, has_counter } => {
                let flags = [if is_coherent { "_glc" } else { "" }, if has_counter { "_opc" } else { "" }].concat();
                match layout {
                    Layout::Raw => write!(f, "dcl_uav_raw{flags} u{slot}"),
                    Layout::Structured => write!(f, "dcl_uav_structured{flags} u{slot}, {count}"),
                    _ => write!(f, "dcl_uav_typed_{}{flags} ({}) u{slot}", layout.word(), [texel.word(); 4].join(",")),
                }
            }
            Declaration::Shared { slot, resource, count } => match resource.layout {
                Layout::Raw => write!(f, "dcl_tgsm_raw g{slot}, {count}"),
                _ => write!(f, "dcl_tgsm_structured g{slot}, {}, {count}", resource.count),
            },
            Declaration::Stream => f.write_str("dcl_stream m0"),
        }
    }

    fn port(
        &self,
        f: &mut Formatter<'_>,
        name: &str,
        operand: &Operand,
        system: System,
        mode: Interpolation,
    ) -> fmt::Result {
        let suffix = match system {
            System::None => "",
            _ if system.is_generated() => "_sgv",
            _ => "_siv",
        };
        write!(f, "dcl_{name}{suffix} {}{}", mode.word(), if mode == Interpolation::Undeclared { "" } else { " " })?;
        self.destination(f, operand)?;
        if system == System::None { Ok(()) } else { write!(f, ", {}", system.word()) }
    }
}

/// What an instruction says of a resource that has no declaration.
fn describe(f: &mut Formatter<'_>, Resource { layout, texel, count }: &Resource) -> fmt::Result {
    match layout {
        Layout::Raw => f.write_str("_indexable(raw_buffer)")?,
        Layout::Structured => write!(f, "_indexable(structured_buffer, stride={count})")?,
        _ => write!(f, "_indexable({})", layout.word())?,
    }
    write!(f, "({})", [texel.word(); 4].join(","))
}

/// Spells bits in the way that is likeliest to be meant, among those that read back the same.
fn numbers(values: &[u32], role: Role) -> String {
    let number = |&bits: &u32| {
        let (float, integer) = (f32::from_bits(bits), bits.cast_signed());
        match role {
            Role::Float if float.is_normal() || float == 0.0 => format!("{float:?}"),
            Role::Float => format!("{bits:#010x}"),
            _ if integer.unsigned_abs() < 1 << 20 => integer.to_string(),
            Role::Bits if float.is_normal() => format!("{float:?}"),
            _ => format!("{bits:#010x}"),
        }
    };
    values.iter().map(number).collect::<Vec<_>>().join(", ")
}
