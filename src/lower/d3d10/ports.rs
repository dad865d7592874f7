//! A shader's input and output registers, with what its signature and declarations say of each.

use crate::base::components::Mask;
use crate::base::source::Span;
use crate::lower::builder::Kind;
use crate::read::d3d10::declaration::{Element, Interpolation, System};
use crate::read::d3d10::operand::PORTS;

/// An input or output register.
#[derive(Clone, Copy)]
pub(super) struct Port {
    pub mask: Mask,
    pub systems: [System; 4],
    pub interpolation: Interpolation,
    /// The type that the signature gives it.
    pub signed: Option<Kind>,
    /// The lanes that may hold integers.
    pub bits: Mask,
    /// The declaration that gave an input its interpolation, or the version line.
    pub span: Span,
    /// Each lane's declaration, or the version line.
    lane_spans: [Span; 4],
}

#[derive(Clone, Copy)]
pub(super) struct Ports {
    pub all: [Port; PORTS],
    pub is_indexed: bool,
    /// None is used from this one on.
    end: usize,
}

impl Port {
    /// Without a signature, only a flat input that is read as an integer is one.
    pub fn varying_kind(&self) -> Kind {
        let is_flat = self.interpolation == Interpolation::Constant;
        let is_integer = self.systems.iter().any(|system| system.is_integer()) || (is_flat && !self.bits.is_empty());
        self.signed.unwrap_or(if is_integer { Kind::Uint } else { Kind::Float })
    }

    /// The used lanes that are this system value.
    pub fn lanes_of(&self, system: System) -> Mask {
        self.mask.iter().filter(|&lane| self.systems[usize::from(lane)] == system).collect()
    }
}

impl Ports {
    pub fn hold_bits(&self) -> bool {
        self.iter().any(|(_, port)| !port.bits.is_empty())
    }

    /// Those that are used, with their numbers.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (u32, &Port)> {
        self.all[..self.end]
            .iter()
            .enumerate()
            .filter(|(_, port)| !port.mask.is_empty())
            .map(|(number, port)| (number as u32, port))
    }

    /// One more than the last number.
    pub fn count(&self) -> u32 {
        self.iter().next_back().map_or(0, |(number, _)| number + 1)
    }

    /// Each register and lane that is this system value.
    pub fn find(&self, system: System) -> impl Iterator<Item = (u32, u8)> {
        self.iter().flat_map(move |(number, port)| port.lanes_of(system).iter().map(move |lane| (number, lane)))
    }

    /// Where a lane is declared. Several declarations may share its register.
    pub fn span(&self, number: u32, lane: u8) -> Span {
        self.all[number as usize].lane_spans[usize::from(lane)]
    }

    pub fn new(signature: &[Element], span: Span) -> Self {
        let (mask, bits, interpolation) = (Mask::NONE, Mask::NONE, Interpolation::Undeclared);
        let mut all =
            [Port { mask, systems: [System::None; 4], interpolation, signed: None, bits, span, lane_spans: [span; 4] };
                PORTS];
        for element in signature {
            let Some(port) = element.register.map(|number| &mut all[number as usize]) else { continue };
            element.mask.iter().for_each(|lane| port.systems[usize::from(lane)] = element.system);
            if !element.system.is_generated() || element.system == System::PrimitiveId {
                let kind = Kind::of(element.scalar);
                port.signed = Some(if port.signed.is_none_or(|other| other == kind) { kind } else { Kind::Uint });
            }
        }
        Self { all, is_indexed: false, end: 0 }
    }

    /// Notes that these lanes are used.
    #[inline]
    pub fn mark(&mut self, number: u32, mask: Mask) -> &mut Port {
        self.end = self.end.max(number as usize + 1);
        let port = &mut self.all[number as usize];
        port.mask |= mask;
        port
    }

    pub fn declare(&mut self, number: u32, mask: Mask, system: System, span: Span) -> &mut Port {
        let port = self.mark(number, mask);
        mask.iter().for_each(|lane| port.lane_spans[usize::from(lane)] = span);
        mask.iter().filter(|_| system != System::None).for_each(|lane| port.systems[usize::from(lane)] = system);
        port
    }
}
