//! The named constants of a constant table, and their place in registers.

use std::fmt;

use super::bindings;
use super::keyword::keyword_enum;
use super::names::Register;

keyword_enum! {
    /// What the components of a value are.
    pub enum ScalarType {
        /// A 32-bit float.
        Float = "float",
        /// A signed 32-bit integer.
        Int = "int",
        /// An unsigned 32-bit integer.
        Uint = "uint",
        /// A boolean, stored as 0 or 1.
        Bool = "bool",
        /// A sampler, which a Direct3D 9 constant table lists among its constants.
        Sampler = "sampler",
    }
}

impl ScalarType {
    /// The number that these bits hold.
    pub(crate) fn number(self, bits: u32) -> f64 {
        match self {
            Self::Float => f32::from_bits(bits).into(),
            Self::Int => bits.cast_signed().into(),
            Self::Bool => (bits != 0).into(),
            Self::Uint | Self::Sampler => bits.into(),
        }
    }

    pub(crate) fn bits(self, number: f64) -> u32 {
        match self {
            Self::Float => (number as f32).to_bits(),
            Self::Int => (number as i32).cast_unsigned(),
            Self::Bool => (number != 0.0).into(),
            Self::Uint | Self::Sampler => number as u32,
        }
    }
}

/// The HLSL type of a [`Variable`]: a scalar, vector or matrix, or an array of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Type {
    /// The type of each component.
    #[cfg_attr(feature = "json", serde(rename = "type"))]
    pub scalar: ScalarType,
    /// 1, unless it is a matrix.
    pub rows: u32,
    /// The length of a vector, or of a matrix's rows.
    pub columns: u32,
    /// The length of an array, and 1 for anything else.
    pub elements: u32,
    /// Whether each register holds a column of the matrix rather than a row.
    pub column_major: bool,
}

impl Type {
    pub(crate) fn new(scalar: ScalarType, rows: u32, columns: u32, elements: u32, column_major: bool) -> Self {
        let (rows, columns, elements) = (rows.clamp(1, 4), columns.clamp(1, 4), elements.clamp(1, 1 << 16));
        Self { scalar, rows, columns, elements, column_major }
    }

    pub(crate) fn component_count(self) -> u32 {
        self.rows * self.columns * self.elements
    }

    pub(crate) fn register_count(self) -> u32 {
        self.elements * if self.column_major { self.columns } else { self.rows }
    }

    /// Its bytes in a constant buffer, where only the last register is not padded.
    pub(crate) fn packed_size(self) -> u32 {
        16 * (self.register_count() - 1) + 4 * if self.column_major { self.rows } else { self.columns }
    }
}

/// A name from the constant table. A structure is spelled out member by member, as in `lights[1].color`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Variable {
    /// The name in the HLSL source.
    pub name: String,
    /// Its first register, such as `c4`, or its constant buffer, such as `cb0`.
    pub register: Register,
    /// The binding that holds it.
    pub binding: u32,
    /// Its byte offset in that binding.
    pub offset: u32,
    /// Its bytes there. That is less than its type needs where the compiler dropped unused registers.
    pub size: u32,
    /// Its type.
    #[cfg_attr(feature = "json", serde(flatten))]
    pub ty: Type,
    /// The initial value from the source, in the order that [`Constants::set`](crate::Constants::set) takes.
    pub default: Option<Vec<f64>>,
}

impl Variable {
    /// A Direct3D 9 variable, which takes whole registers.
    pub(crate) fn in_registers(name: String, ty: Type, register: Register, count: u32) -> Self {
        let number = register.number().unwrap_or(0);
        let (binding, offset, size) = match bindings::of_constants(register) {
            Some(binding) => (binding, 16 * number, 16 * count),
            None => (bindings::SAMPLERS + number, 0, 0),
        };
        Self { name, register, binding, offset, size, ty, default: None }
    }

    /// How its components are stored. Direct3D 9 keeps an `int` or `bool` in a `c` register as a float.
    pub(crate) fn stored_as(&self) -> ScalarType {
        match self.register.file() {
            "c" => ScalarType::Float,
            "i" => ScalarType::Int,
            "b" => ScalarType::Bool,
            _ => self.ty.scalar,
        }
    }

    /// For each component, row by row and element by element, its byte offset from the start, if it has a register.
    pub(crate) fn component_offsets(&self) -> impl Iterator<Item = Option<u32>> + use<> {
        let (Type { rows, columns, column_major, .. }, size) = (self.ty, self.size);
        let one_per_register = self.register.file() == "b";
        (0..self.ty.component_count()).map(move |index| {
            let (element, row, column) = (index / (rows * columns), index / columns % rows, index % columns);
            let offset = match (one_per_register, column_major) {
                (true, _) => 16 * index,
                (_, true) => 16 * (element * columns + column) + 4 * row,
                (_, false) => 16 * (element * rows + row) + 4 * column,
            };
            (offset < size).then_some(offset)
        })
    }

    /// Takes the default from `value_at`, which is given byte offsets.
    pub(crate) fn set_default(&mut self, value_at: impl Fn(u32) -> f64) {
        // Elements with no register are left out, so that a damaged count sizes nothing.
        let kept = (self.ty.rows * self.ty.columns).max(4) * self.size.div_ceil(16);
        self.default = Some(self.component_offsets().take(kept as usize).map(|at| at.map_or(0.0, &value_at)).collect());
    }

    /// The default as registers hold it.
    pub(crate) fn default_rows(&self) -> Vec<[f64; 4]> {
        let mut rows = vec![[0.0; 4]; self.size.div_ceil(16) as usize];
        for (offset, &value) in self.component_offsets().zip(self.default.iter().flatten()) {
            if let Some(offset) = offset {
                rows[offset as usize / 16][offset as usize % 16 / 4] = value;
            }
        }
        rows
    }

    /// As HLSL declares it, without the semicolon.
    pub(crate) fn declaration(&self) -> String {
        let Type { scalar, rows, columns, elements, column_major } = self.ty;
        let ty = match (rows, columns, column_major) {
            (_, _, true) => format!("{scalar}{rows}x{columns}"),
            (1, 1, _) => format!("{scalar}"),
            (1, _, _) => format!("{scalar}{columns}"),
            _ => format!("row_major {scalar}{rows}x{columns}"),
        };
        // The `[1]` keeps a name that ends in a bracket from being read as an array.
        let length = if elements > 1 || self.name.ends_with(']') { format!("[{elements}]") } else { String::new() };
        format!("{ty} {}{length}", Identifier(&self.name))
    }
}

/// Prints a name as one word of a listing's comment, whatever it holds.
pub(crate) struct Identifier<'a>(pub &'a str);

impl fmt::Display for Identifier<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keep = |c: char| if c.is_alphanumeric() || "$_.[]:".contains(c) { c } else { '_' };
        f.pad(&if self.0.is_empty() { "_".into() } else { self.0.chars().map(keep).collect::<String>() })
    }
}
