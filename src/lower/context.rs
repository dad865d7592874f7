//! The state of one lowering that is the same in both families, and the flow control that needs it.

use std::collections::BTreeMap;

use naga::Statement;

use super::builder::{Builder, Function, Kind, Notes, Outer, Value, Variable};
use super::divergence::Reach;
use super::lanes::Lanes;
use super::options::Options;
use super::registers::Registers;
use super::resources::{Part, Resources};
use super::trace::{Step, Tracer};
use crate::base::components::Mask;
use crate::base::names::Register;
use crate::base::source::{Problem, Problems};
use crate::read::flow::Structure;
use crate::reflect::Reflection;

/// The loop passes that a discarded pixel still makes, for the sake of its neighbours' derivatives.
/// A loop that only the discard would have ended needs this way out.
const PASSES_AFTER_DISCARD: u32 = 4096;

pub(crate) struct Lowered {
    pub module: naga::Module,
    /// On each function, and then on the entry point.
    pub notes: Vec<Notes>,
    pub reflection: Reflection,
    pub warnings: Problems,
    /// Whether a derivative may be taken where only some pixels run.
    pub has_divergent_derivatives: bool,
    /// The constant buffers that share one binding, in order.
    #[cfg_attr(not(feature = "gpu"), expect(dead_code))]
    pub packed: Vec<Part>,
    #[cfg_attr(not(feature = "scene"), expect(dead_code))]
    pub steps: Vec<Step>,
}

/// What a family knows of a program's flow before lowering it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Flow {
    pub has_blocks: bool,
    pub has_loops: bool,
    /// Whether a loop may run for ever, which Direct3D 9's cannot.
    pub has_open_loops: bool,
    pub has_subroutines: bool,
    pub has_discard: bool,
    pub has_derivatives: bool,
    pub has_derivative_after_discard: bool,
}

impl Flow {
    /// Whether a derivative may be taken where only some pixels run.
    pub fn may_diverge(&self) -> bool {
        self.has_derivatives && self.has_blocks
    }

    pub fn note_derivative(&mut self) {
        self.has_derivatives = true;
        self.has_derivative_after_discard |= self.has_discard;
    }
}

/// How a run of instructions ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    FallsThrough,
    Jumps,
}

pub(crate) struct Context<'b> {
    pub b: &'b Builder,
    pub options: &'b Options,
    pub registers: Registers<'b>,
    pub resources: Resources<'b>,
    pub errors: Problems,
    pub warnings: Problems,
    pub subroutines: BTreeMap<u32, Function>,
    pub in_subroutine: bool,
    pub tracer: Option<Tracer>,
    /// Set in place of discarding, where the pixel must run on.
    pub discarded: Option<Variable>,
    /// Empty where no derivative could be taken by only some pixels.
    pub reaches: Vec<Reach>,
    /// The inputs whose derivatives have been kept.
    pub with_slopes: Vec<Register>,
    /// The loop passes that are left.
    budget: Option<Variable>,
    /// The same for the loops that all pixels of a quad run alike. Sharing a count would make them vary to FXC.
    uniform_budget: Option<Variable>,
    has_divergent_derivatives: bool,
}

impl<'b> Context<'b> {
    pub fn new(
        b: &'b Builder,
        options: &'b Options,
        reflection: Reflection,
        flow: Flow,
        reaches: Vec<Reach>,
        warnings: Problems,
    ) -> Self {
        let may_go_back = flow.has_loops || flow.has_subroutines;
        let derivative_follows =
            flow.has_derivative_after_discard || (flow.has_discard && flow.has_derivatives && may_go_back);
        let is_traced = options.variant.trace;
        let flag = |name: &str, kind| {
            b.variable(name.into(), b.vector_type(kind, 1), (kind, 1), flow.has_subroutines || is_traced)
        };
        let discarded = (derivative_follows || is_traced).then(|| flag("discarded", Kind::Bool));
        let needs_budget =
            (flow.has_loops && options.loop_budget.is_some()) || (flow.has_open_loops && discarded.is_some());
        let counter = |name: &str| {
            let counter = flag(name, Kind::Uint);
            b.pointer(counter).store(options.loop_budget.unwrap_or(u32::MAX));
            counter
        };
        let may_vary = reaches.is_empty() || reaches.contains(&Reach::SomeInLoop);
        let budget = (needs_budget && may_vary).then(|| counter("passes_left"));
        let counts_uniform = flow.has_loops && options.loop_budget.is_some() && !reaches.is_empty();
        let uniform_budget = counts_uniform.then(|| counter("uniform_passes_left"));
        let mut resources = Resources::new(b, options, reflection);
        Self {
            b,
            options,
            registers: Registers::new(b, flow.has_subroutines),
            tracer: discarded.filter(|_| is_traced).map(|discarded| Tracer::new(b, &mut resources, discarded)),
            resources,
            errors: Problems::default(),
            warnings,
            subroutines: BTreeMap::new(),
            in_subroutine: false,
            discarded,
            reaches,
            with_slopes: Vec::new(),
            budget,
            uniform_budget,
            has_divergent_derivatives: flow.may_diverge(),
        }
    }

    pub fn finish(self, stage: naga::ShaderStage, threads: [u32; 3]) -> Result<Lowered, Problems> {
        let (reflection, packed) = self.resources.finish();
        let (module, notes) = self.b.finish(reflection.entry_point, stage, threads);
        self.errors.or(Lowered {
            module,
            notes,
            reflection,
            warnings: self.warnings,
            has_divergent_derivatives: self.has_divergent_derivatives,
            packed,
            steps: self.tracer.map(|tracer| tracer.steps).unwrap_or_default(),
        })
    }

    /// Warns of something that works only between linked stages.
    pub fn warn_unlinked(&mut self, problem: Problem) {
        self.warnings.push(problem.help("translate each stage with `--link` and the other's file"));
    }

    pub fn discard_if(&mut self, condition: Value<'b>) {
        let b = self.b;
        b.when(condition, || match self.discarded {
            None => b.statement(Statement::Kill),
            // SPIR-V's discard ends the invocation, and its neighbours' derivatives with it.
            Some(discarded) => {
                b.pointer(discarded).store(true);
                if let Some(budget) = self.budget.map(|budget| b.pointer(budget)) {
                    budget.store(budget.load().min(PASSES_AFTER_DISCARD));
                }
            }
        });
    }

    /// Offers the debugger what an instruction wrote. With an empty mask, only that it ran.
    #[inline]
    pub fn trace(
        &mut self,
        instruction: usize,
        name: impl FnOnce() -> String,
        mask: Mask,
        lanes: &Lanes,
        kind: Option<Kind>,
    ) {
        let Some(tracer) = &mut self.tracer else { return };
        tracer.record(self.b, Step { instruction, name: name(), mask, scalar: kind.map(Kind::reflected) }, lanes);
    }

    /// Offers the debugger an instruction that writes nothing, with its condition if it has one.
    pub fn trace_flow(&mut self, instruction: usize, condition: Option<Value<'b>>) {
        if self.tracer.is_some() {
            let (mask, lanes) =
                condition.map_or((Mask::NONE, Lanes::ZERO), |condition| (Mask::X, Lanes::of(condition)));
            self.trace(instruction, String::new, mask, &lanes, Some(Kind::Bool));
        }
    }

    pub fn reach(&self, index: usize) -> Reach {
        self.reaches.get(index).copied().unwrap_or(Reach::All)
    }

    /// Starts a pass of the loop at `index`, and says whether that gave the loop a way out.
    pub fn spend_pass(&mut self, index: usize) -> bool {
        let is_uniform = self.reaches.get(index) == Some(&Reach::All);
        self.spend_from(if is_uniform { self.uniform_budget } else { self.budget })
    }

    pub fn spend_from(&mut self, budget: Option<Variable>) -> bool {
        let Some(budget) = budget.map(|budget| self.b.pointer(budget)) else { return false };
        let left = budget.load().named("left");
        self.b.when(left.eq(0u32), || self.b.statement(Statement::Break));
        budget.store(left - 1u32);
        true
    }

    /// Ends a block that [`Builder::open`] started.
    pub fn close(&mut self, outer: Outer, end: End) -> naga::Block {
        match end {
            End::FallsThrough => self.registers.flush(),
            End::Jumps => self.registers.abandon(),
        }
        self.b.close(outer)
    }

    /// A `break` or `continue`, if the condition holds.
    pub fn jump(&mut self, jump: Statement, condition: Option<Value<'b>>) -> End {
        self.registers.flush();
        match condition {
            Some(condition) => self.b.when(condition, || self.b.statement(jump)),
            None => self.b.statement(jump),
        }
        if condition.is_some() { End::FallsThrough } else { End::Jumps }
    }

    pub fn call(&mut self, label: u32, condition: Option<Value<'b>>) {
        // A callee is lowered before its callers.
        let Some(&function) = self.subroutines.get(&label) else { return };
        self.registers.flush();
        match condition {
            Some(condition) => self.b.when(condition, || self.b.run(function, &[])),
            None => self.b.run(function, &[]),
        }
        self.registers.forget();
    }
}

/// What each family's lowering offers, so that blocks and subroutines are laid out in one place.
pub(crate) trait Family<'b>: Sized {
    fn context(&mut self) -> &mut Context<'b>;

    fn structure(&self) -> &'b Structure;

    /// Lowers the instruction at `index`, or the whole block that opens there.
    fn statement(&mut self, index: usize) -> End;

    /// The instruction after the statement at `index`.
    fn after(&self, index: usize) -> usize;

    /// Returns from the entry point.
    fn epilogue(&mut self);

    /// Lowers instructions up to the first jump that always happens.
    fn run(&mut self, range: std::ops::Range<usize>) -> End {
        let mut index = range.start;
        while index < range.end {
            if self.statement(index) == End::Jumps {
                return End::Jumps;
            }
            index = self.after(index);
        }
        End::FallsThrough
    }

    fn block(&mut self, range: std::ops::Range<usize>) -> (naga::Block, End) {
        self.nested(range.len(), |this| this.run(range))
    }

    fn nested(&mut self, instructions: usize, build: impl FnOnce(&mut Self) -> End) -> (naga::Block, End) {
        let outer = self.context().b.open(instructions);
        let end = build(self);
        (self.context().close(outer, end), end)
    }

    /// The `if` at `index`, after [`Registers::enter`].
    fn branches(&mut self, index: usize, condition: Value<'b>) -> End {
        let (middle, last) = (self.structure().next(index), self.structure().end(index));
        let (accept, accept_end) = self.block(index + 1..middle);
        let (reject, reject_end) = self.block(middle + 1..last);
        self.context().registers.leave();
        self.context().b.branch(condition, accept, reject);
        if accept_end == End::Jumps { reject_end } else { End::FallsThrough }
    }

    fn ret(&mut self) -> End {
        let context = self.context();
        if context.in_subroutine {
            context.registers.flush();
            context.b.ret(None);
        } else {
            self.epilogue();
        }
        End::Jumps
    }

    fn lower_subroutines(&mut self) {
        for (label, body) in &self.structure().subroutines {
            self.context().in_subroutine = true;
            self.context().registers.forget();
            let function = self.context().b.function(format!("l{label}"), || {
                self.run(body.clone());
                self.context().registers.flush();
                None
            });
            let context = self.context();
            context.subroutines.insert(*label, function);
            context.registers.forget();
            context.in_subroutine = false;
        }
    }

    fn lower_main(&mut self) {
        if self.run(self.structure().main.clone()) == End::FallsThrough {
            self.epilogue();
        }
    }
}
