//! Registers as named values.
//!
//! A write only notes which value each lane holds, so straight code has no variables at all. A register gets a
//! variable when its lanes must cross a branch, a loop or a call. Each lane is stamped with the block that wrote or
//! loaded it, and once that block has closed, it is loaded from the variable.

use super::builder::{Builder, Kind, Scope, Variable};
use super::lanes::{Lane, Lanes};
use crate::base::components::Mask;
use crate::base::names;

/// A register, by the index that its family gives its file.
#[derive(Clone, Copy)]
pub(crate) struct RegisterId {
    pub file: usize,
    pub name: names::Register,
    /// What its variable holds, but for the lanes given to [`Registers::declare`] as bits.
    pub kind: Kind,
}

impl RegisterId {
    /// The files that a family may number. Those of the inputs' derivatives follow.
    pub const FAMILY_FILES: usize = 26;
}

#[derive(Clone)]
struct Slot {
    id: RegisterId,
    lanes: Lanes,
    scopes: [Scope; 4],
    epoch: u32,
    /// The lanes that the variables do not hold yet.
    dirty: Mask,
    /// The lanes that another block may read. The others are never stored.
    carried: Mask,
    /// The lanes that are stored as `u32`, in the second variable.
    bits: Mask,
    variables: [Option<Variable>; 4],
}

pub(crate) struct Registers<'b> {
    b: &'b Builder,
    slots: Vec<Slot>,
    /// For each number and file, one more than the index of its slot.
    numbers: Vec<[u16; RegisterId::FAMILY_FILES + 4]>,
    /// The slots to store at the next edge of a block.
    pending: Vec<usize>,
    /// Slots of an earlier epoch know nothing: a subroutine may have changed them.
    epoch: u32,
    depth: usize,
    /// Until the first block or subroutine, every lane is usable.
    has_branched: bool,
    /// Whether there are subroutines, which share the variables.
    is_shared: bool,
    /// Whether each lane has a variable of its own. To WGSL, a vector is uniform only as a whole.
    pub splits_lanes: bool,
}

impl<'b> Registers<'b> {
    pub fn new(b: &'b Builder, is_shared: bool) -> Self {
        Self {
            b,
            slots: Vec::with_capacity(16),
            numbers: vec![Default::default(); 16],
            pending: Vec::new(),
            epoch: 0,
            depth: 0,
            has_branched: is_shared,
            is_shared,
            splits_lanes: false,
        }
    }

    pub fn is_shared(&self) -> bool {
        self.is_shared
    }

    #[inline]
    fn slot(&mut self, id: RegisterId) -> usize {
        let number = id.name.number().unwrap_or(0) as usize;
        let index = match self.numbers.get(number).map(|files| files[id.file]) {
            Some(known @ 1..) => usize::from(known) - 1,
            _ => self.add(id, number),
        };
        let slot = &mut self.slots[index];
        if slot.epoch != self.epoch {
            (slot.epoch, slot.scopes) = (self.epoch, [Scope::NEVER; 4]);
        }
        index
    }

    #[cold]
    fn add(&mut self, id: RegisterId, number: usize) -> usize {
        let (dirty, bits) = (Mask::NONE, Mask::NONE);
        self.slots.push(Slot {
            id,
            lanes: Lanes::ZERO,
            scopes: [Scope::ALWAYS; 4],
            epoch: 0,
            dirty,
            carried: Mask::ALL,
            bits,
            variables: [None; 4],
        });
        self.numbers.resize(self.numbers.len().max(number + 1), Default::default());
        self.numbers[number][id.file] = self.slots.len() as u16;
        self.slots.len() - 1
    }

    /// Says which lanes outlive their block, and which of those must never pass through `f32`, as they may be integers.
    pub fn declare(&mut self, id: RegisterId, carried: Mask, bits: Mask) {
        let index = self.slot(id);
        (self.slots[index].carried, self.slots[index].bits) = (carried, bits);
    }

    /// The register's lanes, of which only those of `mask` are sure to be usable.
    #[inline]
    pub fn read(&mut self, id: RegisterId, mask: Mask) -> &Lanes {
        let index = self.slot(id);
        if self.has_branched {
            self.refresh(index, mask);
        }
        &self.slots[index].lanes
    }

    fn refresh(&mut self, index: usize, mask: Mask) {
        for lane in mask.iter() {
            if !self.b.is_open(self.slots[index].scopes[usize::from(lane)]) {
                self.load(index, lane);
            }
        }
    }

    #[inline]
    pub fn write(&mut self, id: RegisterId, mask: Mask, lanes: &Lanes) {
        let index = self.slot(id);
        let (slot, scope) = (&mut self.slots[index], self.b.scope());
        for lane in (0..4).filter(|&lane| mask.has(lane)).map(usize::from) {
            (slot.lanes.0[lane], slot.scopes[lane]) = (lanes.0[lane], scope);
        }
        slot.dirty |= mask & slot.carried;
        if (self.depth > 0 || self.is_shared) && !slot.dirty.is_empty() {
            self.pending.push(index);
        }
    }

    /// The variable that holds `lane`, and all the lanes that it holds.
    fn variable(&mut self, index: usize, lane: u8) -> (Variable, Mask) {
        let slot = &mut self.slots[index];
        let is_bits = slot.bits.has(lane);
        if self.splits_lanes {
            let kind = if is_bits { Kind::Uint } else { slot.id.kind };
            let declare = || {
                self.b.variable(
                    format!("{}_{}", slot.id.name, Mask::one(lane)),
                    self.b.vector_type(kind, 1),
                    (kind, 1),
                    self.is_shared,
                )
            };
            return (*slot.variables[usize::from(lane)].get_or_insert_with(declare), Mask::one(lane));
        }
        let variable = *slot.variables[usize::from(is_bits)].get_or_insert_with(|| {
            let (kind, suffix) = if is_bits { (Kind::Uint, "_bits") } else { (slot.id.kind, "") };
            self.b.variable(slot.id.name.spell() + suffix, self.b.vector_type(kind, 4), (kind, 4), self.is_shared)
        });
        (variable, if is_bits { slot.bits } else { Mask::ALL.without(slot.bits) })
    }

    fn load(&mut self, index: usize, lane: u8) {
        let (variable, held) = self.variable(index, lane);
        let slot = &mut self.slots[index];
        let value = self.b.pointer(variable).load().named(slot.id.name);
        for lane in held.iter() {
            if !self.b.is_open(slot.scopes[usize::from(lane)]) {
                (slot.lanes.0[usize::from(lane)], slot.scopes[usize::from(lane)]) =
                    (Lane::of(value, lane), self.b.scope());
            }
        }
    }

    fn store(&mut self, index: usize) {
        while let Some(lane) = self.slots[index].dirty.iter().next() {
            let (variable, held) = self.variable(index, lane);
            let (pointer, slot) = (self.b.pointer(variable), &mut self.slots[index]);
            let is_known = |lane: u8| self.b.is_open(slot.scopes[usize::from(lane)]);
            let needed = held & slot.carried;
            if (slot.dirty & needed).len() > 1 && needed.iter().all(is_known) {
                pointer.store(slot.lanes.only(needed).gather(self.b, Mask::ALL, variable.kind));
                slot.dirty = slot.dirty.without(needed);
            } else {
                let pointer = if self.splits_lanes { pointer } else { pointer.component(lane) };
                pointer.store(slot.lanes.gather(self.b, Mask::one(lane), variable.kind));
                slot.dirty = slot.dirty.without(Mask::one(lane));
            }
        }
    }

    /// Stores what the current block wrote. It comes before the block's end, a jump or a call.
    pub fn flush(&mut self) {
        let mut pending = std::mem::take(&mut self.pending);
        pending.drain(..).for_each(|index| self.store(index));
        self.pending = pending;
    }

    /// Drops what the current block wrote, since the shader has just returned.
    pub fn abandon(&mut self) {
        self.pending.drain(..).for_each(|index| self.slots[index].dirty = Mask::NONE);
    }

    /// Forgets every lane, since a subroutine has run or starts.
    pub fn forget(&mut self) {
        self.epoch += 1;
    }

    /// Comes before an `if`, `switch` or loop that writes these registers. [`Self::leave`] comes after it.
    pub fn enter(&mut self, written: impl Iterator<Item = RegisterId>, is_loop: bool) {
        self.flush();
        if self.is_shared && is_loop {
            self.forget();
        } else if !self.is_shared && (is_loop || self.depth == 0) {
            for id in written {
                let index = self.slot(id);
                self.store(index);
                if is_loop {
                    self.slots[index].scopes = [Scope::NEVER; 4];
                }
            }
        }
        (self.depth, self.has_branched) = (self.depth + 1, true);
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }
}
