//! The states that shape the code of the texture stages.

use crate::base::kinds::Dimension;
use crate::fixed::device::{Device, StageStates};
use crate::fixed::numbers::*;
use crate::lower::options::Options;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PixelKey {
    /// Up to where the cascade ends.
    pub stages: Vec<TextureStage>,
    pub adds_specular: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TextureStage {
    pub color: Operation,
    pub alpha: Operation,
    pub writes_temp: bool,
    /// The dimension of its texture, if it reads one.
    pub texture: Option<Dimension>,
    pub is_projected: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operation {
    /// A `D3DTOP`.
    pub code: u32,
    /// The `D3DTA` of arguments 0, 1 and 2, where it reads them.
    pub arguments: [Option<u32>; 3],
}

impl Operation {
    const DISABLED: Self = Self { code: D3DTOP_DISABLE, arguments: [None; 3] };
    const CURRENT: Self = Self { code: D3DTOP_SELECTARG1, arguments: [None, Some(D3DTA_CURRENT), None] };

    fn new(states: &StageStates, operation: u32, arguments: [u32; 3]) -> Self {
        let code = states.get(operation);
        let is_read = match code {
            D3DTOP_DISABLE | D3DTOP_BUMPENVMAP | D3DTOP_BUMPENVMAPLUMINANCE => [false; 3],
            D3DTOP_SELECTARG1 | D3DTOP_PREMODULATE => [false, true, false],
            D3DTOP_SELECTARG2 => [false, false, true],
            D3DTOP_MULTIPLYADD | D3DTOP_LERP => [true; 3],
            _ => [false, true, true],
        };
        Self { code, arguments: [0, 1, 2].map(|index| is_read[index].then(|| states.get(arguments[index]))) }
    }

    pub fn is_bump(&self) -> bool {
        matches!(self.code, D3DTOP_BUMPENVMAP | D3DTOP_BUMPENVMAPLUMINANCE)
    }

    pub fn reads(&self, wanted: u32) -> bool {
        self.arguments.iter().flatten().any(|argument| argument & 15 == wanted)
    }

    fn reads_texture(&self) -> bool {
        self.reads(D3DTA_TEXTURE)
            || self.is_bump()
            || matches!(self.code, D3DTOP_BLENDTEXTUREALPHA | D3DTOP_BLENDTEXTUREALPHAPM)
    }
}

impl TextureStage {
    pub fn premodulates(&self) -> [bool; 2] {
        [self.color, self.alpha].map(|operation| operation.code == D3DTOP_PREMODULATE)
    }
}

impl PixelKey {
    pub fn new(device: &Device, options: &Options) -> Self {
        let mut stages = Vec::<TextureStage>::new();
        for (number, states) in (0..).zip(&device.stages) {
            let given = options.textures.get(&number).filter(|texture| !texture.unbound);
            let dimension = given.and_then(|texture| texture.dimension).map(|dimension| match dimension {
                Dimension::Cube | Dimension::D3 => dimension,
                _ => Dimension::D2,
            });
            let color = Operation::new(states, D3DTSS_COLOROP, [D3DTSS_COLORARG0, D3DTSS_COLORARG1, D3DTSS_COLORARG2]);
            if color.code == D3DTOP_DISABLE || (color.reads_texture() && dimension.is_none()) {
                break;
            }
            let alpha =
                match Operation::new(states, D3DTSS_ALPHAOP, [D3DTSS_ALPHAARG0, D3DTSS_ALPHAARG1, D3DTSS_ALPHAARG2]) {
                    alpha if color.is_bump() || alpha.is_bump() || color.code == D3DTOP_DOTPRODUCT3 => {
                        Operation::DISABLED
                    }
                    alpha if alpha.reads_texture() && dimension.is_none() => Operation::CURRENT,
                    alpha => alpha,
                };
            let is_premodulated = stages.last().is_some_and(|before| before.premodulates() != [false; 2]);
            let texture = dimension.filter(|_| color.reads_texture() || alpha.reads_texture() || is_premodulated);
            stages.push(TextureStage {
                color,
                alpha,
                writes_temp: states.get(D3DTSS_RESULTARG) == D3DTA_TEMP,
                texture,
                is_projected: texture.is_some() && given.is_some_and(|texture| texture.projected),
            });
        }
        if let Some(last) = stages.last_mut() {
            last.writes_temp = false;
        }
        Self { stages, adds_specular: device.render.is_on(D3DRS_SPECULARENABLE) }
    }

    /// A bit for each stage that reads its coordinates.
    pub fn sampled_stages(&self) -> u8 {
        (0..).zip(&self.stages).fold(0, |bits, (number, stage)| bits | u8::from(stage.texture.is_some()) << number)
    }
}
