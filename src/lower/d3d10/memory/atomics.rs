//! Atomics, and the counters of append and consume.

use naga::{AtomicFunction, MathFunction, Statement};

use super::Memory;
use super::words::Shape;
use crate::base::bindings;
use crate::base::components::Mask;
use crate::base::names::Register;
use crate::lower::builder::{Kind, Pointer, Value};
use crate::lower::d3d10::Lowering;
use crate::lower::lanes::Lanes;
use crate::read::d3d10::opcode::Opcode;
use crate::read::d3d10::operand::Operand;
use crate::read::d3d10::program::Instruction;
use crate::reflect::Resource;

impl<'b> Lowering<'b> {
    /// Returns what the word held, or 0 out of range.
    pub(in crate::lower::d3d10) fn atomic(&mut self, instruction: &Instruction) -> Lanes {
        let (opcode, sources) = (instruction.opcode, self.program.sources(instruction));
        let Memory::Words(words) = self.memory(&sources[0], instruction.span) else { return Lanes::ZERO };
        if matches!(opcode, Opcode::Alloc | Opcode::Consume) {
            let (counter, step) = (self.view_counter(&sources[0]), if opcode == Opcode::Alloc { 1 } else { u32::MAX });
            return self.guarded(instruction, None, || {
                let old = counter.atomic(AtomicFunction::Add, counter.b.value(step));
                if opcode == Opcode::Alloc { old } else { old - 1u32 }
            });
        }
        let offset = matches!(words.shape, Shape::Structured(_)).then_some((&sources[1], 1));
        let address = self.address(words, &sources[1], offset);
        let [first, last] =
            [&sources[2], &sources[sources.len() - 1]].map(|source| self.source(source, Mask::X, Kind::Uint));
        let Some(exists) = address.has(0) else { return Lanes::ZERO };
        self.guarded(instruction, Some(exists), || change(opcode, words.at(address, 0), first, last))
    }

    fn guarded(
        &self,
        instruction: &Instruction,
        exists: Option<Value<'b>>,
        change: impl FnOnce() -> Value<'b>,
    ) -> Lanes {
        let (b, has_result) = (self.b, instruction.opcode.destination_count() > 0);
        let Some(condition) = exists.into_iter().chain(self.is_kept()).reduce(|a, b| a & b) else {
            return Lanes::of(self.name(instruction, change()));
        };
        if !has_result {
            b.when(condition, || _ = change());
            return Lanes::ZERO;
        }
        let old = b.pointer(b.local("old".into(), Kind::Uint, 1));
        b.branch(condition, b.block(|| old.store(change())), b.block(|| old.store(0u32)));
        Lanes::of(self.name(instruction, old.load()))
    }

    fn view_counter(&mut self, view: &Operand) -> Pointer<'b> {
        let (slot, resources) = (view.number(), &mut self.cx.resources);
        let declare = || {
            resources.writable(
                bindings::COUNTERS + slot,
                Register::new("counter", Some(slot)),
                None,
                Resource::Counter {},
                true,
            )
        };
        self.b.pointer(*self.counters.entry(slot).or_insert_with(declare)).at(0)
    }
}

/// `last` is the second operand of a compare-exchange, and otherwise the same as `first`.
fn change<'b>(opcode: Opcode, word: Pointer<'b>, first: Value<'b>, last: Value<'b>) -> Value<'b> {
    use Opcode::*;
    let function = match opcode {
        AtomicAnd | ImmAnd => AtomicFunction::And,
        AtomicOr | ImmOr => AtomicFunction::InclusiveOr,
        AtomicXor | ImmXor => AtomicFunction::ExclusiveOr,
        AtomicAdd | ImmAdd => AtomicFunction::Add,
        AtomicUMin | ImmUMin => AtomicFunction::Min,
        AtomicUMax | ImmUMax => AtomicFunction::Max,
        ImmExchange => AtomicFunction::Exchange { compare: None },
        AtomicCompareStore | ImmCompareExchange => return compare_exchange(word, first, last),
        AtomicIMin | ImmIMin => return signed_extreme(word, MathFunction::Min, first),
        _ => return signed_extreme(word, MathFunction::Max, first),
    };
    word.atomic(function, first)
}

/// WGSL's may fail for no reason, and Direct3D's never does.
fn compare_exchange<'b>(word: Pointer<'b>, expected: Value<'b>, value: Value<'b>) -> Value<'b> {
    let b = word.b;
    let seen = b.pointer(b.local("seen".into(), Kind::Uint, 1));
    b.repeat(b.block(|| {
        let [old, was_exchanged] = word.exchange_if(expected, value);
        seen.store(old);
        b.when(was_exchanged | old.ne(expected), || b.statement(Statement::Break));
    }));
    seen.load()
}

/// One buffer may get signed and unsigned extremes, and `atomic<u32>` has only the second.
fn signed_extreme<'b>(word: Pointer<'b>, extreme: MathFunction, value: Value<'b>) -> Value<'b> {
    let (b, value) = (word.b, value.retype(Kind::Int));
    let seen = b.pointer(b.local("seen".into(), Kind::Uint, 1));
    seen.store(word.load());
    b.repeat(b.block(|| {
        let expected = seen.load().named("expected");
        let [old, was_exchanged] =
            word.exchange_if(expected, expected.retype(Kind::Int).apply(extreme, &[value]).retype(Kind::Uint));
        seen.store(old);
        b.when(was_exchanged, || b.statement(Statement::Break));
    }));
    seen.load()
}
