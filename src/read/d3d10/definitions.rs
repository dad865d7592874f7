//! The RDEF chunk: the names of resources, and the variables in constant buffers.

use std::collections::HashMap;

use super::operand::File;
use super::program::Program;
use crate::base::limits;
use crate::base::source::Fallible;
use crate::base::variable::{ScalarType, Type, Variable};
use crate::read::bytes::Bytes;
use crate::read::declared::{Declared, TypeBudget, read_shape};

/// The initial bits in a constant buffer, by their byte offset.
pub(super) type Defaults = HashMap<u32, u32>;

const BUFFER_SIZE: u32 = 64 << 10;

pub(super) fn read(chunk: Bytes, program: &mut Program) -> Fallible {
    let mut budget = TypeBudget::default();
    for binding in chunk.records(chunk.u32(12)?, chunk.u32(8)?, 32)? {
        budget.enter(0, binding.span(0))?;
        let file = match binding.u32(4)? {
            0 => File::Constant,
            3 => File::Sampler,
            1 | 2 | 5 | 7 => File::Resource,
            4 | 6 | 8..=11 => File::View,
            _ => continue,
        };
        program.name_slots(file, binding.u32(20)?, binding.u32(24)?, chunk.name(binding.u32(0)?)?.into());
    }
    let variable_size = if chunk.array::<2>(16)?[1] >= 5 { 40 } else { 24 };
    let mut variables = Vec::new();
    for buffer in chunk.records(chunk.u32(4)?, chunk.u32(0)?, 24)? {
        budget.enter(0, buffer.span(0))?;
        let Some(slot) = program.buffer_slot(&chunk.name(buffer.u32(0)?)?) else { continue };
        let records = chunk.records(buffer.u32(8)?, buffer.u32(4)?, variable_size)?;
        let (mut declared, mut defaults) = (Vec::with_capacity(records.len().min(limits::VARIABLES)), Defaults::new());
        for variable in records {
            let (offset, size) = (variable.u32(4)?.min(BUFFER_SIZE), variable.u32(8)?.min(BUFFER_SIZE));
            let name = chunk.name(variable.u32(0)?)?.into();
            declared.push(read_type(chunk, name, variable.u32(16)?, offset, &mut budget, 0)?);
            if let at @ 1.. = variable.u32(20)? {
                budget.spend_defaults(size.div_ceil(16) as usize, variable.span(20))?;
                for (offset, word) in (offset..).step_by(4).zip(chunk.records(at, size / 4, 4)?) {
                    defaults.insert(offset, word.u32(0)?);
                }
            }
        }
        place(slot, declared, &defaults, &mut variables);
    }
    program.variables = variables.into();
    Ok(())
}

fn read_type(
    chunk: Bytes,
    name: String,
    at: u32,
    offset: u32,
    budget: &mut TypeBudget,
    depth: usize,
) -> Fallible<Declared> {
    let record = chunk.part(at as usize, 16)?;
    budget.enter(depth, record.span(0))?;
    let ty = read_shape(record, |code| if code == 19 { ScalarType::Uint } else { ScalarType::Float })?;
    let mut members = Vec::new();
    if record.u16(10)? > 0 {
        for member in chunk.records(record.u32(12)?, record.u16(10)?, 12)? {
            let (name, offset) = (chunk.name(member.u32(0)?)?.into(), offset.saturating_add(member.u32(8)?));
            members.push(read_type(chunk, name, member.u32(4)?, offset, budget, depth + 1)?);
        }
    }
    Ok(Declared { name, ty, members, offset })
}

/// Adds the variables of the constant buffer in `slot`.
pub(super) fn place(slot: u32, declared: Vec<Declared>, defaults: &Defaults, variables: &mut Vec<Variable>) {
    variables.reserve(declared.len());
    // Variables that overlap must not multiply the defaults.
    let mut room = 8 * defaults.len() as u32;
    let mut add = |name, ty: Type, offset: u32| {
        if offset >= BUFFER_SIZE || variables.len() == limits::VARIABLES {
            return false;
        }
        let (register, size) = (File::Constant.register(slot), ty.packed_size().min(BUFFER_SIZE - offset));
        let mut variable = Variable { name, register, binding: slot, offset: offset & !3, size, ty, default: None };
        if defaults.contains_key(&offset) && size <= room {
            room -= size;
            variable.set_default(|at| ty.scalar.number(defaults.get(&(offset + at)).copied().unwrap_or(0)));
        }
        variables.push(variable);
        true
    };
    for mut declared in declared {
        let name = std::mem::take(&mut declared.name);
        declared.for_each_leaf(name, &mut add);
    }
}

impl Program {
    /// Names `count` slots from `first`.
    pub(super) fn name_slots(&mut self, file: File, first: u32, count: u32, name: String) {
        if count <= 1 {
            self.names.insert(file.register(first), name);
        } else {
            let slots = (first..128).take(count as usize);
            self.names.extend(slots.map(|slot| (file.register(slot), format!("{name}[{}]", slot - first))));
        }
    }

    pub(super) fn buffer_slot(&self, name: &str) -> Option<u32> {
        (0..15).find(|&slot| self.names.get(&File::Constant.register(slot)).is_some_and(|known| known == name))
    }
}
