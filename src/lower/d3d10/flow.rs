//! Hands each instruction to its lowering, and lowers flow control.

use std::ops::Range;

use naga::Statement;

use super::Lowering;
use super::operands::id;
use crate::base::components::Mask;
use crate::base::profile::Stage;
use crate::lower::builder::{Kind, Value};
use crate::lower::context::{Context, End, Family};
use crate::read::d3d10::opcode::{Opcode, Role};
use crate::read::d3d10::operand::File;
use crate::read::d3d10::program::Instruction;
use crate::read::flow::{Shape, Structure};

/// The labels of a `switch` that share a body. `None` is the default.
struct Case {
    labels: Vec<Option<u32>>,
    body: Range<usize>,
}

impl<'b> Family<'b> for Lowering<'b> {
    fn context(&mut self) -> &mut Context<'b> {
        &mut self.cx
    }

    fn structure(&self) -> &'b Structure {
        self.structure
    }

    #[inline]
    fn after(&self, index: usize) -> usize {
        let opens = matches!(self.program.instructions[index].opcode, Opcode::If | Opcode::Loop | Opcode::Switch);
        1 + if opens { self.structure.end(index) } else { index }
    }

    fn epilogue(&mut self) {
        match self.program.profile.stage {
            Stage::Vertex => self.vertex_epilogue(),
            Stage::Geometry => self.geometry_epilogue(),
            Stage::Pixel => self.pixel_epilogue(),
            Stage::Compute => self.b.ret(None),
        }
    }

    #[inline]
    fn statement(&mut self, index: usize) -> End {
        let instruction = &self.program.instructions[index];
        self.b.at(instruction.span);
        if instruction.opcode.destination_count() == 0 {
            return self.flow(index, instruction);
        }
        match instruction.opcode.find(Role::Resource) {
            None if instruction.opcode.is_atomic() => {
                let lanes = self.atomic(instruction);
                self.write_lanes(index, lanes);
            }
            None => self.arithmetic(index),
            Some(place) => {
                let lanes = self.read_resource(index, &self.program.operands(instruction)[place]);
                self.write_lanes(index, lanes);
            }
        }
        End::FallsThrough
    }
}

impl<'b> Lowering<'b> {
    fn flow(&mut self, index: usize, instruction: &Instruction) -> End {
        use Opcode::*;
        let condition = instruction.opcode.is_conditional().then(|| {
            let is_set = self.source(&self.program.sources(instruction)[0], Mask::X, Kind::Bool);
            self.agreed(index, if instruction.on_zero { !is_set } else { is_set })
        });
        self.cx.trace_flow(index, condition);
        match (instruction.opcode, condition) {
            (If, Some(condition)) => {
                self.enter(index, false);
                return self.branches(index, condition);
            }
            (Loop, _) => self.open_loop(index),
            (Switch, _) => return self.switch(index, instruction),
            (Break | BreakC, _) => {
                self.note_break();
                return self.cx.jump(Statement::Break, condition);
            }
            (Continue | ContinueC, _) => return self.cx.jump(Statement::Continue, condition),
            (Ret, _) => return self.ret(),
            (RetC, Some(condition)) => {
                self.cx.registers.flush();
                self.b.when(condition, || _ = self.ret());
            }
            (Discard, Some(condition)) => self.cx.discard_if(condition),
            (Sync, _) => self.sync(instruction),
            (StoreTyped | StoreRaw | StoreStructured, _) => self.store_to_memory(instruction),
            (opcode, _) if opcode.is_atomic() => _ = self.atomic(instruction),
            (Emit | EmitStream, _) => self.emit(),
            (Cut | CutStream, _) => self.cut(),
            (EmitThenCut | EmitThenCutStream, _) => {
                self.emit();
                self.cut();
            }
            _ => {
                if let Shape::Call(label) = self.program.shape(instruction) {
                    self.cx.call(label, condition);
                }
            }
        }
        End::FallsThrough
    }

    fn enter(&mut self, index: usize, is_loop: bool) {
        let block = &self.program.instructions[index..self.structure.end(index)];
        let written = block.iter().flat_map(|instruction| self.program.destinations(instruction));
        let is_in_array = |file| file == File::Indexable || (file == File::Output && self.outputs.is_some());
        let in_registers = written.filter(|operand| operand.file != File::Null && !is_in_array(operand.file));
        self.cx.registers.enter(in_registers.map(|operand| id(operand.file, operand.number())), is_loop);
    }

    fn note_break(&mut self) {
        self.has_breaks.last_mut().into_iter().for_each(|innermost| *innermost = true);
    }

    fn open_loop(&mut self, index: usize) {
        let b = self.b;
        self.enter(index, true);
        self.has_breaks.push(false);
        let is_in_step = self.barriers.is_in_step(index);
        // Each outermost loop with barriers starts a count, which those within it share.
        let starts_count = is_in_step && self.step_budget.is_none();
        if let Some(passes) = self.cx.options.loop_budget.filter(|_| starts_count) {
            b.pointer(*self.step_budget.insert(b.local("steps_left".into(), Kind::Uint, 1))).store(passes);
        }
        let (mut body, _) = self.nested(self.structure.end(index) - index, |this| {
            let has_way_out = if is_in_step { this.cx.spend_from(this.step_budget) } else { this.cx.spend_pass(index) };
            if has_way_out {
                this.note_break();
            }
            this.run(index + 1..this.structure.end(index))
        });
        self.step_budget = self.step_budget.filter(|_| !starts_count);
        // WGSL refuses a loop with no way out, and Tint warns of the code after one that only returns.
        if self.has_breaks.pop() == Some(false) {
            body.splice(0..0, b.block(|| b.when(b.value(false), || b.statement(Statement::Break))));
        }
        self.cx.registers.leave();
        b.repeat(body);
    }

    fn cases(&mut self, index: usize) -> Vec<Case> {
        let (mut cases, mut seen) = (Vec::<Case>::new(), std::collections::HashSet::new());
        let (mut at, end) = (self.structure.next(index), self.structure.end(index));
        while at < end {
            let (instruction, next) = (&self.program.instructions[at], self.structure.next(at));
            let label = self.program.operands(instruction).first().map(|literal| literal.number());
            if !seen.insert(label) {
                self.cx.errors.push(instruction.span.problem("this case stands twice in its `switch`"));
            }
            match cases.last_mut() {
                Some(last) if last.body.is_empty() => {
                    last.labels.push(label);
                    last.body = at + 1..next;
                }
                _ => cases.push(Case { labels: vec![label], body: at + 1..next }),
            }
            at = next;
        }
        cases
    }

    fn switch(&mut self, index: usize, instruction: &Instruction) -> End {
        let (b, cases) = (self.b, self.cases(index));
        let selector = self.source(&self.program.sources(instruction)[0], Mask::X, Kind::Uint);
        let selector = self.agreed(index, selector);
        let jumps = |case: &Case| {
            matches!(
                self.program.instructions[case.body.end - 1].opcode,
                Opcode::Break | Opcode::Continue | Opcode::Ret
            )
        };
        let falls_through = !cases.iter().rev().skip(1).all(jumps);
        self.enter(index, false);
        self.has_breaks.push(false);
        let mut reaches_end = falls_through || !cases.iter().any(|case| case.labels.contains(&None));
        let blocks = if falls_through {
            vec![(vec![None], self.chain(selector, cases))]
        } else {
            let block = |Case { labels, body }| {
                let (block, end) = self.block(body);
                reaches_end |= end == End::FallsThrough;
                (labels, block)
            };
            with_default(cases.into_iter().map(block).collect())
        };
        reaches_end |= self.has_breaks.pop() == Some(true);
        self.cx.registers.leave();
        b.switch(selector, blocks);
        if reaches_end { End::FallsThrough } else { End::Jumps }
    }

    /// WGSL's cases never fall through, so the bodies stand in a row, and each runs if the entry is not past it.
    fn chain(&mut self, selector: Value<'b>, cases: Vec<Case>) -> naga::Block {
        let b = self.b;
        b.block(|| {
            let entry = b.pointer(b.local("entry".into(), Kind::Uint, 1));
            entry.store(u32::MAX);
            let choose = |(number, case): (u32, &Case)| (case.labels.clone(), b.block(|| entry.store(number)));
            b.switch(selector, with_default((0..).zip(&cases).map(choose).collect()));
            let entry = entry.load().named("entry");
            for (number, case) in (0u32..).zip(cases) {
                let runs = entry.le(number);
                b.branch(runs, self.block(case.body).0, naga::Block::new());
            }
        })
    }
}

fn with_default(mut cases: Vec<(Vec<Option<u32>>, naga::Block)>) -> Vec<(Vec<Option<u32>>, naga::Block)> {
    if !cases.iter().any(|(labels, _)| labels.contains(&None)) {
        cases.push((vec![None], naga::Block::new()));
    }
    cases
}
