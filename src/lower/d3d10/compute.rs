//! A compute shader's thread IDs and barriers.

use naga::{AddressSpace, Barrier, Binding, BuiltIn, Statement};

use super::Lowering;
use super::operands::id;
use crate::base::components::Mask;
use crate::base::names::Semantic;
use crate::lower::builder::{Kind, Value};
use crate::lower::lanes::Lanes;
use crate::read::d3d10::operand::File;
use crate::read::d3d10::program::{Instruction, sync};

const IDS: [(File, &str, BuiltIn); 4] = [
    (File::ThreadId, "SV_DispatchThreadID", BuiltIn::GlobalInvocationId),
    (File::GroupId, "SV_GroupID", BuiltIn::WorkGroupId),
    (File::IdInGroup, "SV_GroupThreadID", BuiltIn::LocalInvocationId),
    (File::IndexInGroup, "SV_GroupIndex", BuiltIn::LocalInvocationIndex),
];

impl<'b> Lowering<'b> {
    pub(super) fn compute_prologue(&mut self) {
        for (file, semantic, built_in) in IDS {
            if self.survey.uses(file) || (file == File::IndexInGroup && self.barriers.has_broadcasts()) {
                let (register, size) = (file.register(0), if file == File::IndexInGroup { 1 } else { 3 });
                let (semantic, binding) = (Some(Semantic::new(semantic, 0)), Binding::BuiltIn(built_in));
                let value = self.cx.input(register.spell(), Some(register), semantic, binding, Kind::Uint, size);
                self.cx.registers.write(id(file, 0), Mask::ALL, &Lanes::spread(value, Mask::first(size)));
            }
        }
    }

    /// WebGPU counts each variable in whole rows of 16 bytes.
    pub(super) fn reserve_shared(&mut self, words: u32) {
        if let Some(compute) = &mut self.cx.resources.reflection.compute {
            compute.shared_bytes += 4 * words.next_multiple_of(4);
        }
    }

    pub(super) fn sync(&mut self, instruction: &Instruction) {
        let (flags, views) = (instruction.sync, &self.survey.views);
        if flags & sync::GLOBAL != 0 && views.values().any(|view| view.is_coherent) {
            let message =
                "WGSL has no fence between groups: one that reads what another has just written may see old data";
            self.cx.warnings.push(instruction.span.problem(message));
        }
        if flags & sync::THREADS == 0 {
            return;
        }
        let mut barrier = Barrier::empty();
        if flags & (sync::GLOBAL | sync::VIEWS) != 0 {
            barrier |= Barrier::STORAGE;
            barrier.set(Barrier::TEXTURE, views.values().any(|view| view.resource.layout.dimension().is_some()));
        }
        barrier.set(Barrier::WORK_GROUP, flags & sync::SHARED != 0 || barrier.is_empty());
        self.b.statement(Statement::ControlBarrier(barrier));
    }

    /// The condition of the instruction at `index`. Where a barrier depends on it and WGSL cannot see that all threads
    /// agree, the first thread tells the others.
    pub(super) fn agreed(&mut self, index: usize, condition: Value<'b>) -> Value<'b> {
        let b = self.b;
        if !self.barriers.is_broadcast(index) {
            return condition;
        }
        let word = self.broadcast.unwrap_or_else(|| {
            self.reserve_shared(1);
            b.global("agreed".into(), AddressSpace::WorkGroup, None, b.vector_type(Kind::Uint, 1), (Kind::Uint, 1))
        });
        let word = b.pointer(*self.broadcast.insert(word));
        let thread = self.cx.registers.read(id(File::IndexInGroup, 0), Mask::X).gather(b, Mask::X, Kind::Uint);
        b.when(thread.eq(0u32), || word.store(condition));
        word.load_uniformly().named("for_all").retype(condition.kind)
    }
}
