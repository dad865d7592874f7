//! The code of the texture stages.

use super::pixel_key::{Operation, PixelKey, TextureStage};
use super::uniform::Uniform;
use super::writer::{Reg, Writer, Written, r, reg};
use crate::base::components::Mask;
use crate::base::profile::Stage;
use crate::fixed::numbers::*;
use crate::read::d3d9::opcode::Opcode::*;
use crate::read::d3d9::program::RegisterKind;

const CURRENT: u32 = 0;
const TEMP: u32 = 1;
const TEXTURE: u32 = 2;
/// What a stage computes, before it is written where it belongs.
const RESULT: u32 = 3;
/// `current` times this stage's texture, after `premodulate`.
const PREMODULATED: u32 = 4;
/// Three for the arguments, and one for a step on the way.
const ARGUMENTS: u32 = 5;
const STEP: u32 = 8;

pub(crate) fn write(key: &PixelKey) -> Written {
    let mut writer = Writer::new(Stage::Pixel);
    let w = &mut writer;
    let diffuse = w.varying(RegisterKind::Input, 0);
    w.op(Mov, r(CURRENT), [diffuse]);
    if key.stages.iter().any(|stage| stage.color.reads(D3DTA_TEMP) || stage.alpha.reads(D3DTA_TEMP)) {
        let zero = w.number(0.0);
        w.op(Mov, r(TEMP), [zero]);
    }
    for (number, stage) in key.stages.iter().enumerate() {
        let before = number.checked_sub(1).map(|before| &key.stages[before]);
        look_up(w, number as u8, stage, before);
        if !stage.color.is_bump() {
            combine(w, number as u8, stage, before);
        }
    }
    if key.adds_specular {
        let specular = w.varying(RegisterKind::Input, 1);
        w.sat(Add, r(CURRENT).xyz(), [r(CURRENT), specular]);
    }
    w.op(Mov, reg(RegisterKind::Target, 0), [r(CURRENT)]);
    writer.finish("<fixed texture stages>")
}

fn look_up(w: &mut Writer, number: u8, stage: &TextureStage, before: Option<&TextureStage>) {
    let Some(dimension) = stage.texture else { return };
    let (given, sampler) = (w.varying(RegisterKind::Texture, number.into()), w.sampler(number.into(), dimension));
    let Some(bump) = before.map(|before| before.color).filter(Operation::is_bump) else {
        return w.op(if stage.is_projected { TexLdP } else { TexLd }, r(TEXTURE), [given, sampler]);
    };
    let (offset, moved, matrix) = (r(TEXTURE), r(RESULT), w.uniform(Uniform::BumpMatrix(number - 1)));
    if stage.is_projected {
        w.op(Rcp, r(STEP).x(), [given.w()]);
        w.op(Mul, moved, [given, r(STEP).x()]);
    } else {
        w.op(Mov, moved, [given]);
    }
    w.op(Mad, moved.xy(), [matrix, offset.x(), moved]);
    w.op(Mad, moved.xy(), [matrix.swizzled([2, 3, 2, 3]), offset.y(), moved]);
    if bump.code == D3DTOP_BUMPENVMAPLUMINANCE {
        let luminance = w.uniform(Uniform::BumpLuminance(number - 1));
        w.sat(Mad, r(STEP).x(), [offset.z(), luminance.x(), luminance.y()]);
    }
    w.op(TexLd, r(TEXTURE), [moved, sampler]);
    if bump.code == D3DTOP_BUMPENVMAPLUMINANCE {
        w.op(Mul, r(TEXTURE), [r(TEXTURE), r(STEP).x()]);
    }
}

fn combine(w: &mut Writer, number: u8, stage: &TextureStage, before: Option<&TextureStage>) {
    let mut current = r(CURRENT);
    if let Some([color, alpha]) =
        before.map(TextureStage::premodulates).filter(|&which| which != [false; 2] && stage.texture.is_some())
    {
        let mask = (0..4).filter(|&lane| if lane < 3 { color } else { alpha }).collect();
        w.op(Mov, r(PREMODULATED), [current]);
        w.op(Mul, r(PREMODULATED).masked(mask), [current, r(TEXTURE)]);
        current = r(PREMODULATED);
    }
    let destination = r(if stage.writes_temp { TEMP } else { CURRENT });
    let mut combiner = Combiner { w, number, current };
    if stage.color == stage.alpha || stage.color.code == D3DTOP_DOTPRODUCT3 {
        combiner.apply(stage.color, destination);
    } else if stage.alpha.code == D3DTOP_DISABLE {
        combiner.apply(stage.color, destination.xyz());
    } else {
        // Both read before either writes.
        combiner.apply(stage.color, r(RESULT).xyz());
        combiner.apply(stage.alpha, r(RESULT).masked(Mask::W));
        w.op(Mov, destination, [r(RESULT)]);
    }
}

struct Combiner<'w> {
    w: &'w mut Writer,
    number: u8,
    current: Reg,
}

impl Combiner<'_> {
    fn source(&mut self, source: u32) -> Reg {
        match source {
            D3DTA_DIFFUSE => self.w.varying(RegisterKind::Input, 0),
            D3DTA_SPECULAR => self.w.varying(RegisterKind::Input, 1),
            D3DTA_TEXTURE => r(TEXTURE),
            D3DTA_TEMP => r(TEMP),
            D3DTA_TFACTOR => self.w.uniform(Uniform::TextureFactor),
            D3DTA_CONSTANT => self.w.uniform(Uniform::StageConstant(self.number)),
            _ => self.current,
        }
    }

    fn complement(&mut self, result: Reg, value: Reg) -> Reg {
        let one = self.w.number(1.0);
        self.w.op(Sub, result, [one, value]);
        result
    }

    fn argument(&mut self, index: u32, argument: Option<u32>) -> Reg {
        let Some(argument) = argument else { return self.current };
        let value = self.source(argument & 15);
        let value = if argument & D3DTA_ALPHAREPLICATE != 0 { value.w() } else { value };
        if argument & D3DTA_COMPLEMENT != 0 { self.complement(r(ARGUMENTS + index), value) } else { value }
    }

    fn apply(&mut self, Operation { code, arguments }: Operation, result: Reg) {
        let [extra, a, b] = [0, 1, 2].map(|index| self.argument(index, arguments[index as usize]));
        let step = r(STEP);
        match code {
            D3DTOP_SELECTARG2 => self.w.sat(Mov, result, [b]),
            D3DTOP_MODULATE => self.w.sat(Mul, result, [a, b]),
            D3DTOP_MODULATE2X | D3DTOP_MODULATE4X => {
                let factor = self.w.number(if code == D3DTOP_MODULATE2X { 2.0 } else { 4.0 });
                self.w.op(Mul, step, [a, b]);
                self.w.sat(Mul, result, [step, factor]);
            }
            D3DTOP_ADD => self.w.sat(Add, result, [a, b]),
            D3DTOP_ADDSIGNED | D3DTOP_ADDSIGNED2X => {
                let half = self.w.number(0.5);
                self.w.op(Add, step, [a, b]);
                self.w.op(Sub, step, [step, half]);
                if code == D3DTOP_ADDSIGNED {
                    self.w.sat(Mov, result, [step])
                } else {
                    self.w.sat(Add, result, [step, step])
                }
            }
            D3DTOP_SUBTRACT => self.w.sat(Sub, result, [a, b]),
            D3DTOP_ADDSMOOTH => self.add_rest(result, a, a, b),
            D3DTOP_BLENDTEXTUREALPHAPM => self.add_rest(result, a, r(TEXTURE).w(), b),
            D3DTOP_MODULATEINVALPHA_ADDCOLOR => self.add_rest(result, a, a.w(), b),
            D3DTOP_MODULATEINVCOLOR_ADDALPHA => self.add_rest(result, a.w(), a, b),
            D3DTOP_MODULATEALPHA_ADDCOLOR => self.w.sat(Mad, result, [a.w(), b, a]),
            D3DTOP_MODULATECOLOR_ADDALPHA => self.w.sat(Mad, result, [a, b, a.w()]),
            D3DTOP_BLENDDIFFUSEALPHA => self.blend(result, D3DTA_DIFFUSE, a, b),
            D3DTOP_BLENDTEXTUREALPHA => self.blend(result, D3DTA_TEXTURE, a, b),
            D3DTOP_BLENDFACTORALPHA => self.blend(result, D3DTA_TFACTOR, a, b),
            D3DTOP_BLENDCURRENTALPHA => self.blend(result, D3DTA_CURRENT, a, b),
            D3DTOP_DOTPRODUCT3 => {
                let [two, one] = [2.0, 1.0].map(|value| self.w.number(value));
                let [first, second] = [ARGUMENTS, STEP].map(r);
                self.w.op(Mad, first.xyz(), [a, two, -one]);
                self.w.op(Mad, second.xyz(), [b, two, -one]);
                self.w.sat(Dp3, result, [first, second]);
            }
            D3DTOP_MULTIPLYADD => self.w.sat(Mad, result, [a, b, extra]),
            D3DTOP_LERP => self.lerp(result, extra, a, b),
            // `selectarg1` and `premodulate`.
            _ => self.w.sat(Mov, result, [a]),
        }
    }

    /// `base` + (1 - `taken`) * `value`.
    fn add_rest(&mut self, result: Reg, base: Reg, taken: Reg, value: Reg) {
        let rest = self.complement(r(STEP), taken);
        self.w.sat(Mad, result, [rest, value, base]);
    }

    fn blend(&mut self, result: Reg, by_alpha_of: u32, a: Reg, b: Reg) {
        let amount = self.source(by_alpha_of).w();
        self.lerp(result, amount, a, b);
    }

    fn lerp(&mut self, result: Reg, amount: Reg, a: Reg, b: Reg) {
        self.w.op(Sub, r(STEP), [a, b]);
        self.w.sat(Mad, result, [amount, r(STEP), b]);
    }
}
