//! The programs that run on the CPU: a shader's work on parameters alone, and the expressions of states.

use std::collections::BTreeSet;

use super::registers::Upload;
use crate::base::bindings;
use crate::base::source::Fallible;
use crate::read::bytes::{Bytes, Words};
use crate::read::d3d9::preshader::comment;

/// The scalars in each table: the 8192 registers of the profiles that have the most.
const TABLE_SIZE: usize = 4 * 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Table {
    Literals,
    Inputs,
    Temporaries,
    Floats,
    Booleans,
    Integers,
}

#[derive(Clone, Copy, Debug)]
enum Operation {
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    Compare,
    Dot,
    /// The first half of its scalar sources, by the second.
    SwizzledDot,
}

#[derive(Debug)]
struct Instruction {
    operation: Operation,
    lanes: usize,
    /// Whether the first source is one scalar for all lanes.
    spreads_first: bool,
    sources: Vec<Operand>,
    destination: (Table, usize),
}

/// The last pair is the operand. Each one before it indexes the registers of the next.
type Operand = Vec<(Table, usize)>;

#[derive(Debug, Default)]
pub(crate) struct Preshader {
    pub inputs: Vec<Upload>,
    literals: Vec<f64>,
    instructions: Vec<Instruction>,
    /// The registers that it writes, but for temporaries.
    outputs: BTreeSet<(Table, usize)>,
    sizes: [usize; 6],
}

/// A preshader's tables, after a run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tables([Vec<f64>; 6]);

impl Tables {
    /// An expression's result.
    pub fn floats(&self) -> &[f64] {
        &self.0[Table::Floats as usize]
    }

    fn get(&self, table: Table, offset: i64) -> f64 {
        usize::try_from(offset).ok().and_then(|offset| self.0[table as usize].get(offset)).copied().unwrap_or(0.0)
    }

    fn read(&self, operand: &Operand, lane: usize) -> f64 {
        let mut index = 0.0f64;
        for (depth, &(table, offset)) in operand.iter().enumerate() {
            let lane = if depth + 1 == operand.len() { lane } else { 0 };
            index = self.get(table, 4 * i64::from(index.round_ties_even() as i32) + (offset + lane) as i64);
        }
        index
    }
}

/// With the count of its sources. As in Wine's D3DX, `log` and `rsq` take the magnitude, and the logarithm of 0 is 0.
fn operation(opcode: u32) -> Option<(Operation, &'static [usize])> {
    let unary = |function| (Operation::Unary(function), &[1][..]);
    let binary = |function| (Operation::Binary(function), &[2][..]);
    Some(match opcode {
        0x100 => unary(|x| x),
        0x101 => unary(|x| -x),
        0x103 => unary(f64::recip),
        0x104 => unary(|x| x - x.floor()),
        0x105 => unary(f64::exp2),
        0x106 => unary(|x| if x == 0.0 { 0.0 } else { x.abs().log2() }),
        0x107 => unary(|x| x.abs().sqrt().recip()),
        0x108 => unary(f64::sin),
        0x109 => unary(f64::cos),
        0x10a => unary(f64::asin),
        0x10b => unary(f64::acos),
        0x10c => unary(f64::atan),
        0x200 => binary(f64::min),
        0x201 => binary(f64::max),
        0x202 => binary(|x, y| (x < y).into()),
        0x203 => binary(|x, y| (x >= y).into()),
        0x204 => binary(|x, y| x + y),
        0x205 => binary(|x, y| x * y),
        0x206 => binary(f64::atan2),
        0x300 => (Operation::Compare, &[3]),
        0x500 => (Operation::Dot, &[2]),
        0x70e => (Operation::SwizzledDot, &[6, 8]),
        _ => return None,
    })
}

fn operand(words: &mut Words) -> Fallible<Operand> {
    let (span, indices) = (words.span(), words.next()?);
    if indices > 8 {
        return Err(span.problem("a preshader's operand has more than 8 indices"));
    }
    let pair = |_| {
        let span = words.span();
        let table = match words.next()? {
            1 => Table::Literals,
            2 => Table::Inputs,
            4 => Table::Floats,
            5 => Table::Booleans,
            6 => Table::Integers,
            7 => Table::Temporaries,
            other => return Err(span.problem(format!("a preshader has no table {other}"))),
        };
        match words.next()? as usize {
            offset @ ..TABLE_SIZE => Ok((table, offset)),
            _ => Err(span.problem("a preshader's registers end at 8191")),
        }
    };
    (0..=indices).map(pair).collect()
}

fn instruction(words: &mut Words) -> Fallible<Instruction> {
    let (span, word) = (words.span(), words.next()?);
    let (opcode, lanes, count) = (word >> 20 & 0x7ff, (word & 0xffff) as usize, words.next()? as usize);
    let lacking = || {
        let name = if opcode == 0x502 { "`noise`".into() } else { format!("{opcode:#x}") };
        span.problem(format!("the preshader operation {name} is not supported"))
    };
    let (operation, counts) = operation(opcode).ok_or_else(lacking)?;
    if !counts.contains(&count) || !(1..=4).contains(&lanes) {
        return Err(
            span.problem(format!("the preshader operation {opcode:#x} cannot have {count} sources of {lanes} lanes"))
        );
    }
    let sources = (0..count).map(|_| operand(words)).collect::<Fallible<_>>()?;
    match operand(words)?[..] {
        [destination] if destination.0 > Table::Inputs => {
            let lanes = if matches!(operation, Operation::SwizzledDot) { 1 } else { lanes };
            Ok(Instruction { operation, lanes, spreads_first: word >> 31 != 0, sources, destination })
        }
        _ => Err(span.problem("a preshader writes only temporaries and outputs, and with no index")),
    }
}

impl Instruction {
    fn written_lanes(&self) -> usize {
        if matches!(self.operation, Operation::Dot) { 1 } else { self.lanes }
    }

    fn result(&self, tables: &Tables, lane: usize) -> f64 {
        let source = |index: usize, lane| {
            tables.read(&self.sources[index], if index == 0 && self.spreads_first { 0 } else { lane })
        };
        let half = self.sources.len() / 2;
        match self.operation {
            Operation::Unary(function) => function(source(0, lane)),
            Operation::Binary(function) => function(source(0, lane), source(1, lane)),
            Operation::Compare => source(if source(0, lane) >= 0.0 { 1 } else { 2 }, lane),
            Operation::Dot => (0..self.lanes).map(|lane| source(0, lane) * source(1, lane)).sum(),
            Operation::SwizzledDot => (0..half).map(|index| source(index, 0) * source(half + index, 0)).sum(),
        }
    }
}

impl Preshader {
    /// `inputs` are the parameters that its constant table names.
    pub(super) fn read(program: Bytes, inputs: Vec<Upload>) -> Fallible<Self> {
        let mut preshader = Self { inputs, ..Self::default() };
        if let Some(literals) = comment(program, b"CLIT") {
            let literal = |record: Bytes| record.array(0).map(f64::from_le_bytes);
            preshader.literals = literals.records(4, literals.u32(0)?, 8)?.map(literal).collect::<Fallible<_>>()?;
        }
        if let Some(mut words) = comment(program, b"FXLC").map(Bytes::words) {
            preshader.instructions = (0..words.next()?).map(|_| instruction(&mut words)).collect::<Fallible<_>>()?;
        }
        for instruction in &preshader.instructions {
            let (table, offset) = instruction.destination;
            let registers = offset / 4..=(offset + instruction.written_lanes() - 1) / 4;
            preshader.sizes[table as usize] = preshader.sizes[table as usize].max(4 * (registers.end() + 1));
            preshader
                .outputs
                .extend(registers.filter(|_| table != Table::Temporaries).map(|register| (table, register)));
        }
        let ends = preshader.inputs.iter().map(|input| 4 * (input.first as usize + input.rows.len()));
        preshader.sizes[Table::Inputs as usize] = ends.max().unwrap_or(0);
        Ok(preshader)
    }

    /// The numbers that a run keeps.
    pub(super) fn size(&self) -> usize {
        self.sizes.iter().sum()
    }

    pub(super) fn run(&self, numbers: &[f64], tables: &mut Tables) {
        for (table, size) in tables.0.iter_mut().zip(self.sizes) {
            table.clear();
            table.resize(size, 0.0);
        }
        tables.0[Table::Literals as usize].extend(&self.literals);
        for input in &self.inputs {
            let lanes = tables.0[Table::Inputs as usize][4 * input.first as usize..].iter_mut();
            lanes.zip(input.rows.as_flattened()).for_each(|(lane, &place)| *lane = numbers[place as usize]);
        }
        for instruction in &self.instructions {
            let (mut results, lanes) = ([0.0; 4], instruction.written_lanes());
            for (lane, result) in results[..lanes].iter_mut().enumerate() {
                *result = (instruction.result(tables, lane) as f32).into();
            }
            let (table, offset) = instruction.destination;
            tables.0[table as usize][offset..offset + lanes].copy_from_slice(&results[..lanes]);
        }
    }

    /// Each register that it has written: its binding, its number and its bits.
    pub(super) fn registers(&self, tables: &Tables) -> impl Iterator<Item = (u32, u32, [u32; 4])> {
        self.outputs.iter().map(|&(table, register)| {
            let lanes: [f64; 4] = std::array::from_fn(|lane| tables.0[table as usize][4 * register + lane]);
            let (binding, bits) = match table {
                Table::Booleans => (bindings::BOOLEANS, [(lanes[0] != 0.0).into(), 0, 0, 0]),
                Table::Integers => (bindings::INTEGERS, lanes.map(|lane| (lane.round() as i32).cast_unsigned())),
                _ => (bindings::FLOATS, lanes.map(|lane| (lane as f32).to_bits())),
            };
            (binding, register as u32, bits)
        })
    }
}
