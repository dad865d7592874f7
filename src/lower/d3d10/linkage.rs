//! How one stage's outputs meet the next one's inputs: by register, at the register's own number where that fits.

use naga::{Binding, Sampling};

use super::ports::{Port, Ports};
use super::survey::Survey;
use super::{Lowering, bits};
use crate::base::components::Mask;
use crate::lower::builder::Kind;
use crate::lower::outputs::{signal, varying};
use crate::read::d3d10::Program;
use crate::read::d3d10::declaration::{Element, Interpolation, System};
use crate::read::d3d10::operand::File;
use crate::read::shader::{self, Shader};
use crate::reflect::Signal;

/// The varyings that WebGPU promises.
const LOCATIONS: u32 = 16;

/// The stage before or after the one that is lowered.
pub(super) struct Neighbour<'p> {
    pub program: &'p Program,
    pub survey: Survey<'p>,
}

impl<'p> Neighbour<'p> {
    /// A shader with no meaning says so when it is translated itself.
    pub fn new(shader: &'p Shader) -> Option<Self> {
        let shader::Program::D3d10(program) = shader.program() else { return None };
        Some(Self { program, survey: bits::survey(program, false, None).ok()? })
    }
}

/// A register that is passed from the rasterizer's one side to its other.
pub(super) struct Varying {
    pub register: u32,
    pub mask: Mask,
    pub kind: Kind,
    pub location: u32,
    pub binding: Binding,
    /// Whether a stage that was translated apart would have chosen otherwise.
    pub needs_link: bool,
}

/// The varyings among these ports. A primitive's ID is one only where the stage before the rasterizer writes it.
pub(super) fn varyings(ports: &Ports, has_primitive_id: bool) -> Vec<Varying> {
    let lanes = |port: &Port| {
        let is_built_in = |system: System| match system {
            System::PrimitiveId => !has_primitive_id,
            _ => system == System::Position || system.is_generated(),
        };
        port.mask.iter().filter(|&lane| !is_built_in(port.systems[usize::from(lane)])).collect::<Mask>()
    };
    let used = || ports.iter().map(|(register, port)| (register, port, lanes(port))).filter(|each| !each.2.is_empty());
    let is_ranked = used().any(|(register, ..)| register >= LOCATIONS);
    let build = |(rank, (register, port, mask)): (u32, (u32, &Port, Mask))| {
        use Interpolation::*;
        use naga::Interpolation::{Flat, Linear as Screenwise, Perspective};
        let (kind, location) = (port.varying_kind(), if is_ranked { rank } else { register });
        let (interpolation, sampling) = match port.interpolation {
            _ if kind != Kind::Float => (Flat, Sampling::Center),
            Constant => (Flat, Sampling::Center),
            Undeclared | Linear => (Perspective, Sampling::Center),
            Centroid => (Perspective, Sampling::Centroid),
            Sample => (Perspective, Sampling::Sample),
            Screen => (Screenwise, Sampling::Center),
            ScreenCentroid => (Screenwise, Sampling::Centroid),
            ScreenSample => (Screenwise, Sampling::Sample),
        };
        let is_usual =
            if kind == Kind::Float { matches!(port.interpolation, Undeclared | Linear) } else { port.signed.is_some() };
        let binding = varying(location, interpolation, sampling);
        Varying { register, mask, kind, location, binding, needs_link: is_ranked || !is_usual }
    };
    (0..).zip(used()).map(build).collect()
}

/// The locations of `count` distances, four to each: the first two free ones in a row, or else any.
pub(super) fn clip_locations(varyings: &[Varying], count: usize) -> [u32; 2] {
    let is_free = |location: &u32| varyings.iter().all(|each| each.location != *location);
    let first = (0..).find(|first| is_free(first) && is_free(&(first + 1))).unwrap_or(0);
    if first + count.div_ceil(4) as u32 <= LOCATIONS {
        return [first, first + 1];
    }
    let mut free = (0..).filter(is_free);
    [(); 2].map(|()| free.next().unwrap_or(0))
}

/// The registers and lanes that can drop a pixel or a primitive, and whether each culls.
pub(super) fn distances(outputs: &Ports) -> impl Iterator<Item = (u32, u8, bool)> {
    let of =
        |system| outputs.find(system).map(move |(register, lane)| (register, lane, system == System::CullDistance));
    of(System::ClipDistance).chain(of(System::CullDistance)).take(8)
}

fn elements(signature: &[Element], register: u32, mask: Mask) -> impl Iterator<Item = &Element> + Clone {
    signature.iter().filter(move |element| element.register == Some(register) && !(element.mask & mask).is_empty())
}

impl Lowering<'_> {
    /// A signal for each of the signature's elements in these lanes of a register, or one for them all.
    pub(super) fn signals(&self, file: File, number: u32, mask: Mask, binding: &Binding, kind: Kind) -> Vec<Signal> {
        let (signature, ports) = match file {
            File::Input => (&self.program.inputs, &self.survey.inputs),
            _ => (&self.program.outputs, &self.survey.outputs),
        };
        let new = |semantic, mask| signal(Some(file.register(number)), semantic, binding, kind, mask);
        let named = elements(signature, number, mask).map(|element| new(Some(element.semantic.clone()), element.mask));
        let mut signals: Vec<_> = named.collect();
        if signals.is_empty() {
            let first = mask.iter().next().unwrap_or(0);
            signals.push(new(ports.all[number as usize].systems[usize::from(first)].semantic(), mask));
        }
        signals
    }

    /// Direct3D would draw nothing, or garbage, where the next stage expects a semantic that is elsewhere.
    pub(super) fn check_signatures(&mut self, next: &Neighbour) {
        let ours = &self.program.outputs;
        for (register, port) in next.survey.inputs.iter().filter(|_| !ours.is_empty()) {
            for wanted in elements(&next.program.inputs, register, port.mask).filter(|each| each.system == System::None)
            {
                if !elements(ours, register, wanted.mask).any(|given| given.semantic.is(&wanted.semantic.to_string())) {
                    let (semantic, mask) = (&wanted.semantic, wanted.mask);
                    self.warn(format!(
                        "the next stage reads {semantic} from o{register}.{mask}, which holds no such output"
                    ));
                }
            }
        }
    }
}
