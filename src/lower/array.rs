//! Registers that are indexed while the shader runs. WGSL promises nothing past an array's end, so each access is guarded.

use super::builder::{Builder, Kind, Pointer, Value, Variable};
use super::lanes::Lanes;
use crate::base::components::Mask;
use crate::base::names::Register;

/// A register's number.
#[derive(Clone, Copy)]
pub(crate) enum Index<'b> {
    Fixed(u32),
    /// Unsigned, so that a negative index is a large one.
    Computed(Value<'b>),
}

#[derive(Clone, Copy)]
pub(crate) struct RegisterArray {
    pub variable: Variable,
    /// The member that holds the rows, where the variable is a structure.
    pub member: Option<u32>,
    pub kind: Kind,
    pub length: u32,
}

impl RegisterArray {
    pub fn new(b: &Builder, name: String, kind: Kind, length: u32, shared: bool) -> Self {
        Self {
            variable: b.variable(name, b.array_type(kind, 4, length), (kind, 4), shared),
            member: None,
            kind,
            length,
        }
    }

    fn rows<'b>(&self, b: &'b Builder) -> Pointer<'b> {
        let pointer = b.pointer(self.variable);
        self.member.map_or(pointer, |member| pointer.member(member, self.kind, 4))
    }

    /// A row that is known to exist.
    pub fn load<'b>(&self, b: &'b Builder, row: u32) -> Value<'b> {
        self.rows(b).at(row).load()
    }

    /// A row, or zeros past the end.
    pub fn load_or_zero<'b>(&self, row: Value<'b>) -> Value<'b> {
        let row = row.at_run_time();
        row.lt(self.length).select(self.rows(row.b).index(row.min(self.length - 1)).load(), row.b.literal(self.kind, 0))
    }

    pub fn read<'b>(&self, b: &'b Builder, index: Index<'b>, name: Register) -> Lanes {
        match index {
            Index::Fixed(row) if row >= self.length => Lanes::ZERO,
            Index::Fixed(row) => Lanes::of(self.load(b, row).named(name)),
            Index::Computed(row) => Lanes::of(self.load_or_zero(row).named(name)),
        }
    }

    /// A write past the end is dropped.
    pub fn write<'b>(&self, b: &'b Builder, index: Index<'b>, mask: Mask, lanes: &Lanes) {
        let store = |row: Pointer<'b>| {
            if mask == Mask::ALL {
                return row.store(lanes.gather(b, mask, self.kind));
            }
            mask.iter().for_each(|lane| row.component(lane).store(lanes.gather(b, Mask::one(lane), self.kind)));
        };
        match index {
            Index::Fixed(row) if row >= self.length => {}
            Index::Fixed(row) => store(self.rows(b).at(row)),
            Index::Computed(row) => b.when(row.lt(self.length), || store(self.rows(b).index(row))),
        }
    }
}
