//! In: a program of Shader Model 4 or 5. Out: its module. `survey` and `bits` look at the whole first; then `flow`
//! hands each instruction to the file that knows its meaning.

mod arithmetic;
mod bits;
mod buffer;
mod divergence;
mod float;
mod flow;
mod geometry;
mod integer;
mod linkage;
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
use crate::base::profile::Stage;
use crate::base::source::Problems;
use crate::read::d3d10::Program;
use crate::read::flow::Structure;
use crate::reflect::Reflection;
use geometry::{Records, WORKGROUP_SIZE};
use linkage::Neighbour;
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
    /// `icb` and the buffers in `t#`, once they have been needed.
    immediates: Option<RegisterArray>,
    immediate_at: Option<Function>,
    buffers: BTreeMap<u32, Variable>,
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
    let reflection = Reflection::new(program.profile, program.variables.clone());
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
        buffers: BTreeMap::new(),
        records: None,
        has_breaks: Vec::new(),
        clipped: None,
    };
    if options.alpha_test.is_some() || options.fog.is_some() || options.clip_planes != 0 {
        lowering.warn("the alpha test, fog and user clip planes are ignored: only Shader Models 1 to 3 have them");
    }
    lowering.declare_storage();
    if is_compute {
        lowering.declare_records();
    }
    lowering.lower_subroutines();
    match stage {
        Stage::Vertex => lowering.vertex_prologue(),
        Stage::Geometry => lowering.geometry_prologue(),
        Stage::Pixel => lowering.pixel_prologue(),
    }
    lowering.keep_slopes();
    lowering.lower_main();
    let stage = match stage {
        _ if is_compute => naga::ShaderStage::Compute,
        Stage::Pixel => naga::ShaderStage::Fragment,
        _ => naga::ShaderStage::Vertex,
    };
    lowering.cx.finish(stage, WORKGROUP_SIZE)
}

impl Lowering<'_> {
    /// Warns of something that has no line of its own.
    fn warn(&mut self, message: impl Into<String>) {
        self.cx.warnings.push(self.program.span.problem(message));
    }
}
