//! The debugger's form of a pixel shader: the real translation, with a call after each instruction that keeps the
//! result of the one step that the state names. Target 0 gets its bits. Target 1 gets how often it ran, whether the
//! pixel was dropped, and 1 to show that the pixel was covered.

use super::builder::{Builder, Function, Kind, Value, Variable};
use super::lanes::Lanes;
use super::outputs::{Outputs, location};
use super::resources::Resources;
use crate::base::components::Mask;
use crate::base::variable::ScalarType;
use crate::reflect::state_values::Field;

/// One result of one instruction. Its place in the list is the number that selects it.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "scene"), expect(dead_code))]
pub(crate) struct Step {
    pub instruction: usize,
    /// The register, or what else the value is.
    pub name: String,
    pub mask: Mask,
    /// `None` where the instruction only moves bits.
    pub scalar: Option<ScalarType>,
}

pub(crate) struct Tracer {
    pub steps: Vec<Step>,
    record: Function,
    value: Variable,
    runs: Variable,
}

impl Tracer {
    pub fn new<'b>(b: &'b Builder, resources: &mut Resources<'b>, discarded: Variable) -> Self {
        let shared =
            |name: &str, size| b.variable(name.into(), b.vector_type(Kind::Uint, size), (Kind::Uint, size), true);
        let (value, runs) = (shared("traced_value", 4), shared("traced_runs", 1));
        let record = b.function("trace".into(), || {
            let (step, bits) =
                (b.argument("step".into(), Kind::Uint, 1, None), b.argument("bits".into(), Kind::Uint, 4, None));
            let wanted = resources.state(Field::TRACE).load();
            b.when(step.eq(wanted.x()) & !b.pointer(discarded).load(), || {
                let earlier = b.pointer(runs).load();
                b.when(earlier.le(wanted.y()), || b.pointer(value).store(bits));
                b.pointer(runs).store(earlier + 1u32);
            });
            None
        });
        Self { steps: Vec::new(), record, value, runs }
    }

    /// Offers the lanes that a step wrote.
    pub fn record(&mut self, b: &Builder, step: Step, lanes: &Lanes) {
        let number = b.value(self.steps.len() as u32);
        b.run(self.record, &[number, lanes.only(step.mask).vector(b, Kind::Uint)]);
        self.steps.push(step);
    }

    /// Adds the two targets, and returns whether to discard: the state may ask to see dropped pixels too.
    pub fn add_outputs<'b>(
        &self,
        resources: &mut Resources<'b>,
        outputs: &mut Outputs<'b>,
        is_dropped: Value<'b>,
    ) -> Value<'b> {
        let b = is_dropped.b;
        let status = b.join(&[b.pointer(self.runs).load(), is_dropped.cast(Kind::Uint), b.value(1u32), b.value(0u32)]);
        outputs.add("value".into(), None, None, location(0), b.pointer(self.value).load());
        outputs.add("status".into(), None, None, location(1), status);
        is_dropped & resources.state(Field::TRACE).load().z().eq(0u32)
    }
}
