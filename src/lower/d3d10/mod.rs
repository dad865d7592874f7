//! In: a program of Shader Model 4 or 5. Out: its module. `survey` and `bits` look at the whole first; then `flow`
//! hands each instruction to the file that knows its meaning.

mod arithmetic;
mod barriers;
mod bits;
mod compute;
mod divergence;
mod float;
mod flow;
mod geometry;
mod integer;
mod linkage;
mod memory;
mod operands;
mod pixel;
mod ports;
mod query;
mod survey;
mod texture;
mod vertex;

use std::collections::BTreeMap;

use super::array::RegisterArray;
use super::builder::{Builder, Function, Value, Variable};
use super::context::{Context, Family, Lowered};
use super::edge_rules::EdgeRules;
use super::options::Options;
use crate::base::names::Register;
use crate::base::profile::Stage;
use crate::base::source::Problems;
use crate::read::d3d10::Program;
use crate::read::d3d10::operand::File;
use crate::read::flow::Structure;
use crate::reflect::{Compute, Reflection};
use barriers::Barriers;
use geometry::{Records, WORKGROUP_SIZE};
use linkage::Neighbour;
use memory::Memory;
use survey::Survey;

struct Lowering<'b> {
    b: &'b Builder,
    cx: Context<'b>,
    program: &'b Program,
    survey: &'b Survey<'b>,
    structure: &'b Structure,
    rules: EdgeRules,
    /// The stage that this one feeds, where the options name it.
    next: Option<&'b Neighbour<'b>>,
    /// `v#` and `o#`, where the shader indexes them.
    inputs: Option<RegisterArray>,
    outputs: Option<RegisterArray>,
    indexables: BTreeMap<u32, RegisterArray>,
    /// `icb`, and each memory and counter, once they have been needed.
    immediates: Option<RegisterArray>,
    immediate_at: Option<Function>,
    memories: BTreeMap<Register, Memory>,
    counters: BTreeMap<u32, Variable>,
    barriers: Barriers,
    /// The word through which one thread tells the others a condition.
    broadcast: Option<Variable>,
    /// The passes that are left to the loops with barriers. A count that other loops spend would not be uniform.
    step_budget: Option<Variable>,
    /// Where the stage runs as a compute shader.
    records: Option<Records>,
    /// For each open loop and `switch`, from the outside in: whether a `break` leaves it.
    has_breaks: Vec<bool>,
    /// Set where a pixel is outside a clip distance.
    clipped: Option<Value<'b>>,
}

pub(super) fn lower(program: &Program, options: &Options) -> Result<Lowered, Problems> {
    let (stage, structure) = (program.profile.stage, program.structure()?);
    let next = options.next_stage.as_ref().and_then(Neighbour::new);
    let is_compute = stage == Stage::Geometry || next.as_ref().is_some_and(|next| next.survey.geometry.is_some());
    let survey = bits::survey(program, is_compute, next.as_ref().map(|next| &next.survey.inputs))?;
    let b = Builder::new(program.instructions.len());
    b.at(program.span);
    let mut reflection = Reflection::new(program.profile, program.variables.clone());
    reflection.compute = survey.threads.map(|threads| Compute { threads, shared_bytes: 0 });
    reflection.early_depth =
        survey.tests_depth_early && stage == Stage::Pixel && survey.uses(File::View) && !options.variant.trace;
    let reaches = if survey.flow.may_diverge() { divergence::find(program, &survey) } else { Vec::new() };
    let mut lowering = Lowering {
        b: &b,
        cx: Context::new(&b, options, reflection, survey.flow, reaches, program.warnings.clone()),
        program,
        survey: &survey,
        structure: &structure,
        rules: EdgeRules { exact: !options.fast, zero_wins: false },
        next: next.as_ref(),
        inputs: None,
        outputs: None,
        indexables: BTreeMap::new(),
        immediates: None,
        immediate_at: None,
        memories: BTreeMap::new(),
        counters: BTreeMap::new(),
        barriers: Barriers::find(program, &structure, &survey, options.loop_budget.is_some())?,
        broadcast: None,
        step_budget: None,
        records: None,
        has_breaks: Vec::new(),
        clipped: None,
    };
    if options.alpha_test.is_some() || options.fog.is_some() || options.clip_planes != 0 {
        lowering.warn("the alpha test, fog and user clip planes are ignored: only Shader Models 1 to 3 have them");
    }
    lowering.cx.registers.splits_lanes = lowering.barriers.depend_on_flow;
    lowering.declare_storage();
    if is_compute {
        lowering.declare_records();
    }
    lowering.lower_subroutines();
    match stage {
        Stage::Vertex => lowering.vertex_prologue(),
        Stage::Geometry => lowering.geometry_prologue(),
        Stage::Pixel => lowering.pixel_prologue(),
        Stage::Compute => lowering.compute_prologue(),
    }
    lowering.keep_slopes();
    lowering.lower_main();
    let stage = match stage {
        _ if is_compute || stage == Stage::Compute => naga::ShaderStage::Compute,
        Stage::Pixel => naga::ShaderStage::Fragment,
        _ => naga::ShaderStage::Vertex,
    };
    let mut lowered = lowering.cx.finish(stage, survey.threads.unwrap_or([WORKGROUP_SIZE, 1, 1]))?;
    lowered.module.entry_points[0].early_depth_test =
        lowered.reflection.early_depth.then_some(naga::EarlyDepthTest::Force);
    Ok(lowered)
}

impl Lowering<'_> {
    /// Warns of something that has no line of its own.
    fn warn(&mut self, message: impl Into<String>) {
        self.cx.warnings.push(self.program.span.problem(message));
    }
}
