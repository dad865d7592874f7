//! How parameters reach registers, which only a shader's constant table tells.

use super::model::{ONE, Place, ZERO};
use crate::base::variable::{ScalarType, Variable};

/// The registers of one variable.
#[derive(Debug)]
pub(crate) struct Upload {
    pub owner: Option<usize>,
    pub binding: u32,
    pub first: u32,
    pub stored_as: ScalarType,
    /// For each lane, the place of its value among the effect's numbers.
    pub rows: Vec<[u32; 4]>,
}

impl Upload {
    pub(super) fn new(variable: &Variable, place: Place) -> Self {
        let stored_as = variable.stored_as();
        // A loop's register holds its count, its start and its step.
        let unused = if stored_as == ScalarType::Int { [ZERO, ZERO, ONE, ZERO] } else { [ZERO; 4] };
        let mut rows = vec![unused; variable.size as usize / 16];
        let (height, width) = (variable.ty.rows as usize, variable.ty.columns as usize);
        // Past that many, no component has a register.
        for (index, offset) in variable.component_offsets().take(16 * rows.len()).enumerate() {
            let (element, row, column) = (index / (height * width), index / width % height, index % width);
            if let (Some(offset), Some(element)) = (offset, place.element(element))
                && row < place.rows
                && column < place.columns
            {
                rows[offset as usize / 16][offset as usize % 16 / 4] =
                    (element.start + row * place.columns + column) as u32;
            }
        }
        Self { owner: place.owner, binding: variable.binding, first: variable.offset / 16, stored_as, rows }
    }
}
