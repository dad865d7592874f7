//! Hands each instruction to its lowering, and lowers flow control.

use naga::Statement;

use super::Lowering;
use super::arithmetic::{SCALAR, comparison};
use super::operands::id;
use crate::base::components::Mask;
use crate::lower::builder::{Kind, Value};
use crate::lower::context::{Context, End, Family};
use crate::lower::lanes::Lanes;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, Register, RegisterKind};
use crate::read::flow::{Shape, Structure};

const COUNTER: Register = Register::new(RegisterKind::LoopCounter, 0);

impl<'b> Family<'b> for Lowering<'b> {
    fn context(&mut self) -> &mut Context<'b> {
        &mut self.cx
    }

    fn structure(&self) -> &'b Structure {
        self.structure
    }

    fn after(&self, index: usize) -> usize {
        1 + if matches!(self.program.instructions[index].shape(), Shape::Open(_)) {
            self.structure.end(index)
        } else {
            index
        }
    }

    fn epilogue(&mut self) {
        if self.program.profile.is_pixel() { self.pixel_epilogue() } else { self.vertex_epilogue() }
    }

    fn statement(&mut self, index: usize) -> End {
        let instruction = &self.program.instructions[index];
        self.b.at(instruction.span);
        match instruction.opcode {
            opcode if opcode.is_declaration() => {}
            opcode if opcode.is_texture() => {
                let result = self.texture(index);
                self.cx.errors.keep(result);
            }
            opcode if opcode.has_destination() => self.arithmetic(index),
            _ => return self.flow(index, instruction),
        }
        End::FallsThrough
    }
}

impl<'b> Lowering<'b> {
    fn flow(&mut self, index: usize, instruction: &Instruction) -> End {
        let sources = instruction.sources();
        let condition = match instruction.opcode {
            Opcode::If | Opcode::BreakP => Some(self.condition(&sources[0], SCALAR)),
            Opcode::CallNz => Some(self.condition(&sources[1], SCALAR)),
            Opcode::IfCompare | Opcode::BreakCompare => Some(
                self.source(&sources[0], SCALAR).compare(comparison(instruction), self.source(&sources[1], SCALAR)),
            ),
            _ => None,
        };
        self.cx.trace_flow(index, condition);
        match (instruction.shape(), condition) {
            (Shape::Open(_), Some(condition)) => {
                self.enter(index, false);
                return self.branches(index, condition);
            }
            (Shape::Open(_), None) => self.counted_loop(index, instruction),
            (Shape::Break, _) => return self.cx.jump(Statement::Break, condition),
            (Shape::Call(label), _) => self.cx.call(label, condition),
            _ if instruction.opcode == Opcode::Ret => return self.ret(),
            _ => {}
        }
        End::FallsThrough
    }

    fn enter(&mut self, index: usize, is_loop: bool) {
        let written = |instruction: &Instruction| match instruction.opcode {
            Opcode::Loop => Some(id(COUNTER)),
            Opcode::TexDepth | Opcode::TexM3x2Depth => Some(id(Register::new(RegisterKind::Depth, 0))),
            opcode => {
                (opcode.has_destination() && !opcode.is_declaration()).then(|| id(instruction.destination.register))
            }
        };
        let block = &self.program.instructions[index..self.structure.end(index)];
        self.cx.registers.enter(block.iter().filter_map(written), is_loop);
    }

    fn counter(&mut self) -> Value<'b> {
        self.read(COUNTER, None, Mask::X).gather(self.b, Mask::X, Kind::Int)
    }

    fn set_counter(&mut self, value: Value<'b>) {
        self.cx.registers.write(id(COUNTER), Mask::X, &Lanes::of(value));
    }

    /// `rep` and `loop`. The passes are counted apart from `aL`, whose step may be zero.
    fn counted_loop(&mut self, index: usize, instruction: &Instruction) {
        let (b, has_counter) = (self.b, instruction.opcode == Opcode::Loop);
        let source = &instruction.sources()[usize::from(has_counter)];
        let control = self.read(source.register, None, Mask::ALL).swizzle(source.swizzle);
        let clamped = control.fold(Mask::X, |count| count.cast_signed().clamp(0, 255).cast_unsigned());
        let count = clamped.unwrap_or(control).gather(b, Mask::X, Kind::Int);
        let left = b.pointer(b.local("count".into(), Kind::Int, 1));
        left.store(if clamped.is_some() { count } else { count.clamp(0, 255) });
        let outer_counter = has_counter.then(|| self.counter());
        if has_counter {
            self.set_counter(control.gather(b, Mask::Y, Kind::Int));
        }
        self.enter(index, true);
        let (body, _) = self.nested(self.structure.end(index) - index, |this| {
            let passes = left.load().named("count");
            b.when(passes.eq(0), || b.statement(Statement::Break));
            left.store(passes - 1);
            this.cx.spend_pass(index);
            let end = this.run(index + 1..this.structure.end(index));
            if has_counter && end == End::FallsThrough {
                let next = this.counter() + control.gather(b, Mask::Z, Kind::Int);
                this.set_counter(next);
            }
            end
        });
        self.cx.registers.leave();
        b.repeat(body);
        if let Some(outer_counter) = outer_counter {
            self.set_counter(outer_counter);
        }
    }
}
