//! Prints a program as assembly that reads back to the same program.

use std::fmt::{self, Display, Formatter};

use super::comments;
use super::opcode::Opcode;
use super::program::*;
use crate::base::components::{Mask, Swizzle};
use crate::read::flow::Indent;
use crate::read::text::number::Float;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        comments::write(f, self)?;
        writeln!(f, "{}", self.profile)?;
        let mut indent = Indent::default();
        for instruction in &self.instructions {
            writeln!(f, "{:1$}{instruction}", "", indent.next(instruction.shape()))?;
        }
        Ok(())
    }
}

fn spelling<T: PartialEq>(table: &[(&'static str, T)], value: T) -> Option<&'static str> {
    table.iter().find(|row| row.1 == value).map(|row| row.0)
}

fn suffix(f: &mut Formatter<'_>, suffix: Option<&str>) -> fmt::Result {
    suffix.map_or(Ok(()), |suffix| write!(f, "_{suffix}"))
}

impl Display for Instruction {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(if self.coissued { "+" } else { "" })?;
        if let Some(predicate) = &self.predicate {
            write!(f, "({predicate}) ")?;
        }
        f.write_str(self.opcode.name())?;
        match self.detail {
            Detail::Comparison(comparison) => suffix(f, spelling(&COMPARISONS, comparison))?,
            Detail::Sampler(dimension) => suffix(f, spelling(&SAMPLER_TYPES, dimension))?,
            Detail::Usage(usage @ Usage { index: 0, .. }) => write!(f, "_{}", usage.name().to_ascii_lowercase())?,
            Detail::Usage(usage) => write!(f, "_{}{}", usage.name().to_ascii_lowercase(), usage.index)?,
            Detail::None | Detail::Value(_) => {}
        }
        let mut separator = " ";
        if self.opcode.has_destination() {
            let destination = &self.destination;
            suffix(f, spelling(&SHIFTS, destination.shift))?;
            suffix(f, destination.saturate.then_some("sat"))?;
            suffix(f, destination.partial_precision.then_some("pp"))?;
            suffix(f, destination.centroid.then_some("centroid"))?;
            write!(f, " {}", destination.register.name())?;
            index(f, destination.relative)?;
            if destination.mask != Mask::ALL {
                write!(f, ".{}", destination.mask)?;
            }
            separator = ", ";
        }
        for source in self.sources() {
            write!(f, "{}{source}", std::mem::replace(&mut separator, ", "))?;
        }
        match (self.opcode, self.detail) {
            (Opcode::Def, Detail::Value(bits)) => {
                bits.iter().try_for_each(|&bits| write!(f, ", {}", Float(f32::from_bits(bits))))
            }
            (Opcode::DefI, Detail::Value(bits)) => {
                bits.iter().try_for_each(|bits| write!(f, ", {}", bits.cast_signed()))
            }
            (_, Detail::Value(bits)) => write!(f, ", {}", bits[0] != 0),
            _ => Ok(()),
        }
    }
}

impl Display for Source {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let prefix = match self.modifier {
            Modifier::Invert => "1-",
            Modifier::Not => "!",
            _ if self.negate => "-",
            _ => "",
        };
        write!(f, "{prefix}{}", self.register.name())?;
        suffix(f, spelling(&SOURCE_SUFFIXES, self.modifier))?;
        index(f, self.relative)?;
        if self.swizzle == Swizzle::IDENTITY { Ok(()) } else { write!(f, ".{}", self.swizzle) }
    }
}

fn index(f: &mut Formatter<'_>, relative: Option<Relative>) -> fmt::Result {
    let Some(Relative { kind, component, below_zero }) = relative else { return Ok(()) };
    write!(f, "[{}", Register::new(kind, 0).name())?;
    if kind == RegisterKind::Address {
        write!(f, ".{}", Mask::one(component))?;
    }
    if below_zero > 0 {
        write!(f, " - {below_zero}")?;
    }
    f.write_str("]")
}
