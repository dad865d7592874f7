//! HLSL declarations, from a constant table or a listing's comments, before structures are spelled out.

use super::bytes::Bytes;
use crate::base::limits;
use crate::base::names::split_number;
use crate::base::source::{Fallible, Span};
use crate::base::variable::{ScalarType, Type};

#[derive(Debug)]
pub(crate) struct Declared {
    pub name: String,
    /// For a structure, only `elements` has a meaning.
    pub ty: Type,
    pub members: Vec<Declared>,
    /// In a constant buffer: bytes from the start of the buffer, for the first element of every array around it.
    pub offset: u32,
}

impl Declared {
    /// Reads lines such as `row_major float4x4 bones[26]; // Offset: 64`, and structures around them.
    pub fn parse_all<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<Self> {
        let mut open = vec![Vec::new()];
        for line in lines.take(2 * limits::VARIABLES) {
            let declared = if line.starts_with("struct") && open.len() <= limits::STRUCTURE_DEPTH {
                open.push(Vec::new());
                None
            } else if line.starts_with('}') && open.len() > 1 {
                let members = open.pop().unwrap_or_default();
                Self::parse(line).filter(|_| !members.is_empty()).map(|declared| Self { members, ..declared })
            } else {
                Self::parse(line)
            };
            if let Some(siblings) = open.last_mut() {
                siblings.extend(declared);
            }
        }
        open.swap_remove(0)
    }

    fn parse(line: &str) -> Option<Self> {
        let (declaration, comment) = line.split_once(';')?;
        let mut words = declaration.split_whitespace().rev();
        let (name, type_name) = (words.next().filter(|name| name.len() <= limits::NAME_LENGTH)?, words.next()?);
        let array = name.strip_suffix(']').and_then(|name| name.rsplit_once('['));
        let (name, elements) = array.map_or((name, 1), |(name, length)| (name, length.parse().unwrap_or(1)));
        let (base, columns) = split_number(type_name.as_bytes());
        let (base, rows) = match base.strip_suffix(b"x").map(split_number) {
            Some((base, Some(rows))) => (base, Some(rows)),
            _ => (base, None),
        };
        let scalar = match base {
            b"bool" => ScalarType::Bool,
            b"int" | b"min16int" | b"min12int" => ScalarType::Int,
            b"uint" | b"dword" | b"min16uint" => ScalarType::Uint,
            _ if base.starts_with(b"sampler") => ScalarType::Sampler,
            _ => ScalarType::Float,
        };
        let column_major = rows.is_some() && words.next() != Some("row_major");
        let offset =
            comment.split_once("Offset:").and_then(|(_, rest)| rest.split_whitespace().next()?.parse::<u16>().ok());
        let ty = Type::new(scalar, rows.unwrap_or(1), columns.unwrap_or(1), elements, column_major);
        Some(Self { name: name.into(), ty, members: Vec::new(), offset: offset.unwrap_or(0).into() })
    }

    /// Calls `visit` with the full name, type and buffer offset of each part that is no structure, until it says no.
    /// Each full name starts with `name`.
    pub fn for_each_leaf(&self, name: String, visit: &mut dyn FnMut(String, Type, u32) -> bool) -> bool {
        self.visit_leaves(name, 0, visit)
    }

    fn visit_leaves(&self, mut name: String, shift: u32, visit: &mut dyn FnMut(String, Type, u32) -> bool) -> bool {
        name.truncate(name.floor_char_boundary(limits::NAME_LENGTH));
        if self.members.is_empty() {
            return visit(name, self.ty, self.offset.saturating_add(shift));
        }
        let stride = self.stride();
        (0..self.ty.elements).all(|element| {
            let name = if self.ty.elements > 1 { format!("{name}[{element}]") } else { name.clone() };
            let shift = shift.saturating_add(element.saturating_mul(stride));
            self.members.iter().all(|member| member.visit_leaves(format!("{name}.{}", member.name), shift, visit))
        })
    }

    /// The bytes from one element of a structure to the next.
    fn stride(&self) -> u32 {
        let end = self.members.last().map_or(0, |last| match last.members[..] {
            [] => last.offset.saturating_add(last.ty.packed_size()),
            _ => last.offset.saturating_add(last.stride().saturating_mul(last.ty.elements)),
        });
        end.saturating_sub(self.offset).saturating_add(15) & !15
    }
}

/// The shape in a type's record, which is the same in both families of bytecode. They number the other scalars apart.
pub(crate) fn read_shape(record: Bytes, other_scalar: fn(u32) -> ScalarType) -> Fallible<Type> {
    let scalar = match record.u16(2)? {
        1 => ScalarType::Bool,
        2 => ScalarType::Int,
        code => other_scalar(code),
    };
    Ok(Type::new(scalar, record.u16(4)?, record.u16(6)?, record.u16(8)?, record.u16(0)? == 3))
}

/// Bounds the work on a constant table, whose records may point at each other in any way.
#[derive(Default)]
pub(crate) struct TypeBudget {
    types: usize,
    default_rows: usize,
}

impl TypeBudget {
    pub fn enter(&mut self, depth: usize, span: Span) -> Fallible {
        self.types += 1;
        if self.types > limits::VARIABLES || depth > limits::STRUCTURE_DEPTH {
            let (names, levels) = (limits::VARIABLES, limits::STRUCTURE_DEPTH);
            return Err(span.problem(format!("the constants pass the limit of {names} names or {levels} levels")));
        }
        Ok(())
    }

    pub fn spend_defaults(&mut self, rows: usize, span: Span) -> Fallible {
        self.default_rows += rows;
        if self.default_rows > 16 * 4096 {
            return Err(span.problem("the constants have more default values than there are registers"));
        }
        Ok(())
    }
}
