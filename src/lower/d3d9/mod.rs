//! In: a program of Shader Models 1 to 3. Out: its module. `survey` looks at the whole first; then `flow` hands each
//! instruction to the file that knows its meaning.

mod arithmetic;
mod divergence;
mod flow;
mod linkage;
mod operands;
mod pixel;
mod survey;
mod texture;
mod texture_stage;
mod vertex;

use super::array::RegisterArray;
use super::builder::{Builder, Function, Value, Variable};
use super::context::{Context, Family, Lowered};
use super::edge_rules::EdgeRules;
use super::lanes::Lanes;
use super::options::Options;
use crate::base::components::Mask;
use crate::base::source::Problems;
use crate::read::d3d9::Program;
use crate::read::flow::Structure;
use crate::read::shader::{self, Shader};
use crate::reflect::Reflection;
use linkage::Varying;
use survey::Survey;

struct Lowering<'b> {
    b: &'b Builder,
    cx: Context<'b>,
    program: &'b Program,
    survey: &'b Survey,
    structure: &'b Structure,
    rules: EdgeRules,
    /// `v#` and `o#`, where the shader indexes them.
    inputs: Option<RegisterArray>,
    outputs: Option<RegisterArray>,
    /// The function that reads `c[n]`, once it has been needed.
    indexed_constant: Option<Function>,
    /// The result of an instruction that waits for its co-issued partner to read, and the instruction's index.
    delayed: Vec<(usize, Lanes)>,
    /// Whether a write is only that: there is no debugger, no co-issue, and no `r0` that is the result.
    writes_plainly: bool,
    /// The rows that `texm3x*pad` have supplied: each one's dot product and its coordinate's w.
    rows: Vec<(Value<'b>, u32)>,
    /// The lanes of `r0` that are known to lie in [0, 1].
    saturated: Mask,
    /// What a vertex shader must put out.
    varyings: Vec<Varying>,
    square: Option<Square<'b>>,
    /// A pixel's fog factor.
    fog: Option<Value<'b>>,
    /// Whether a pixel is outside a clip plane.
    clipped: Option<Value<'b>>,
}

/// Where points are drawn as squares.
#[derive(Clone, Copy)]
struct Square<'b> {
    /// From (0, 0) at the top left to (1, 1).
    corner: Value<'b>,
    values: Variable,
}

pub(super) fn lower(program: &Program, options: &Options) -> Result<Lowered, Problems> {
    let structure = program.structure()?;
    let survey = Survey::new(program)?;
    let b = Builder::new(program.instructions.len());
    b.at(program.span);
    let mut reflection = Reflection::new(program.profile, program.variables.clone());
    reflection.preshader.clone_from(&program.preshader);
    let exact = !options.fast && !program.profile.is_ps_1();
    let reaches = if survey.flow.may_diverge() { divergence::find(program) } else { Vec::new() };
    let mut lowering = Lowering {
        b: &b,
        cx: Context::new(&b, options, reflection, survey.flow, reaches, program.warnings.clone()),
        program,
        survey: &survey,
        structure: &structure,
        rules: EdgeRules { exact, zero_wins: exact },
        inputs: None,
        outputs: None,
        indexed_constant: None,
        delayed: Vec::new(),
        writes_plainly: !options.variant.trace && !survey.has_coissue && !program.profile.is_ps_1(),
        rows: Vec::new(),
        saturated: Mask::NONE,
        varyings: Vec::new(),
        square: None,
        fog: None,
        clipped: None,
    };
    lowering.declare_storage();
    lowering.lower_subroutines();
    let stage = if program.profile.is_pixel() {
        lowering.pixel_prologue();
        naga::ShaderStage::Fragment
    } else {
        lowering.vertex_prologue();
        naga::ShaderStage::Vertex
    };
    lowering.keep_slopes();
    lowering.lower_main();
    lowering.cx.finish(stage, [0; 3])
}

fn program_of(shader: &Shader) -> Option<&Program> {
    match shader.program() {
        shader::Program::D3d9(program) => Some(program),
        shader::Program::D3d10(_) => None,
    }
}
