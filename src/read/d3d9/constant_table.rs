//! Reads the `CTAB` comment, where the HLSL compiler names the constants and samplers.

use crate::base::limits;
use crate::base::names::Register;
use crate::base::source::Fallible;
use crate::base::variable::{ScalarType, Variable};
use crate::read::bytes::Bytes;
use crate::read::declared::{Declared, TypeBudget, read_shape};

pub(crate) fn read(table: Bytes) -> Fallible<Vec<Variable>> {
    let entries = table.records(table.u32(16)?, table.u32(12)?, 20)?;
    let mut variables = Vec::with_capacity(entries.len().min(limits::VARIABLES));
    let mut budget = TypeBudget::default();
    for entry in entries {
        let set = ["b", "i", "c", "s"].get(entry.u16(4)? as usize);
        let set = set.ok_or_else(|| entry.span(4).problem("this is not a register set"))?;
        let (first, count) = (entry.u16(6)?, entry.u16(8)?);
        let name = table.name(entry.u32(0)?)?.into();
        let declared = read_type(table, String::new(), entry.u32(12)?, &mut budget, 0)?;
        let defaults = match entry.u32(16)? {
            0 => Vec::new(),
            offset => read_defaults(table, set, offset, count, &mut budget)?,
        };
        place(name, &declared, Register::new(set, Some(first)), count, &defaults, &mut variables);
    }
    Ok(variables)
}

fn read_type(table: Bytes, name: String, offset: u32, budget: &mut TypeBudget, depth: usize) -> Fallible<Declared> {
    let record = table.part(offset as usize, 16)?;
    budget.enter(depth, record.span(0))?;
    let ty =
        read_shape(record, |code| if (10..=14).contains(&code) { ScalarType::Sampler } else { ScalarType::Float })?;
    let mut members = Vec::new();
    if record.u16(10)? > 0 {
        for member in table.records(record.u32(12)?, record.u16(10)?, 8)? {
            members.push(read_type(table, table.name(member.u32(0)?)?.into(), member.u32(4)?, budget, depth + 1)?);
        }
    }
    Ok(Declared { name, ty, members, offset: 0 })
}

/// A float or integer register has four words there, and a boolean register one.
fn read_defaults(table: Bytes, set: &str, offset: u32, count: u32, budget: &mut TypeBudget) -> Fallible<Vec<[f64; 4]>> {
    budget.spend_defaults(count as usize, table.span(offset as usize))?;
    let row = |record: Bytes| {
        let words = [0, 4, 8, 12].map(|at| record.u32(at).unwrap_or(0));
        words.map(|word| if set == "c" { ScalarType::Float } else { ScalarType::Int }.number(word))
    };
    Ok(table.records(offset, count, if set == "b" { 4 } else { 16 })?.map(row).collect())
}

/// Lays a declaration out over `count` registers from `first`. The compiler drops unused registers from the end.
pub(super) fn place(
    name: String,
    declared: &Declared,
    first: Register,
    count: u32,
    defaults: &[[f64; 4]],
    variables: &mut Vec<Variable>,
) {
    let (set, start) = (first.file(), first.number().unwrap_or(0));
    let mut used = 0;
    declared.for_each_leaf(name, &mut |name, ty, _| {
        let wanted = if set == "b" { ty.component_count() } else { ty.register_count() };
        let registers = wanted.min(count - used);
        if registers == 0 || variables.len() == limits::VARIABLES {
            return false;
        }
        let register = Register::new(set, Some(start.saturating_add(used)));
        let mut variable = Variable::in_registers(name, ty, register, registers);
        if let Some(rows) = defaults.get(used as usize..(used + registers) as usize) {
            variable.set_default(|offset| rows[offset as usize / 16][offset as usize % 16 / 4]);
        }
        variables.push(variable);
        used += registers;
        true
    });
}
