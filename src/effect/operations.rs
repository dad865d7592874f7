//! What the numbers of an effect's states mean, and how those with plain values reach a device and its registers.

use std::fmt;

use super::model::Place;
use crate::base::diagnostic::Error;
use crate::base::profile::Stage;
use crate::base::variable::ScalarType;
use crate::fixed::device::Device;
use crate::fixed::numbers::*;
use crate::fixed::table::{Kind, Row, pack_color};
use crate::reflect::constants::Constants;

const TRANSFORMS: [(&str, u32); 4] = [
    ("ProjectionTransform", D3DTS_PROJECTION),
    ("ViewTransform", D3DTS_VIEW),
    ("WorldTransform", D3DTS_WORLD),
    ("TextureTransform", D3DTS_TEXTURE0),
];
const MATERIAL: [&str; 5] = ["Diffuse", "Ambient", "Specular", "Emissive", "Power"];
#[rustfmt::skip]
const LIGHT: [&str; 14] = [
    "Type", "Diffuse", "Specular", "Ambient", "Position", "Direction", "Range", "Falloff",
    "Attenuation0", "Attenuation1", "Attenuation2", "Theta", "Phi", "Enable",
];

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Render(&'static Row),
    TextureStage(&'static Row),
    SamplerState(&'static Row),
    NPatchMode,
    Fvf,
    Transform(&'static str, u32),
    Material(&'static str),
    Light(&'static str),
    Shader(Stage),
    Constants(Stage, ScalarType),
    Texture,
    Sampler,
}

impl Operation {
    pub fn new(number: u32) -> Option<Self> {
        let index = number as usize;
        let file = |first| {
            [ScalarType::Float, ScalarType::Bool, ScalarType::Int]
                .get(index - first)
                .copied()
                .unwrap_or(ScalarType::Float)
        };
        Some(match number {
            0..=102 => Self::Render(&RENDER_STATES[index]),
            103..=120 => Self::TextureStage(&STAGE_STATES[index - 103]),
            121 => Self::NPatchMode,
            122 => Self::Fvf,
            123..=126 => Self::Transform(TRANSFORMS[index - 123].0, TRANSFORMS[index - 123].1),
            127..=131 => Self::Material(MATERIAL[index - 127]),
            132..=145 => Self::Light(LIGHT[index - 132]),
            146 => Self::Shader(Stage::Vertex),
            147 => Self::Shader(Stage::Pixel),
            148..=155 => Self::Constants(Stage::Vertex, file(148)),
            156..=163 => Self::Constants(Stage::Pixel, file(156)),
            164 => Self::Texture,
            165..=177 => Self::SamplerState(&SAMPLER_STATES[index - 165]),
            178 => Self::Sampler,
            _ => return None,
        })
    }

    pub fn row(self) -> Option<&'static Row> {
        match self {
            Self::Render(row) | Self::TextureStage(row) | Self::SamplerState(row) => Some(row),
            _ => None,
        }
    }

    /// Sets a state that is none of shaders, constants, textures and samplers. `numbers` is not empty.
    pub fn set(self, device: &mut Device, index: u32, numbers: &[f64], word: u32) -> Result<(), Error> {
        let float = |at: usize| numbers.get(at).map_or(0.0, |&number| number as f32);
        let (three, four) = ([0, 1, 2].map(float), [0, 1, 2, 3].map(float));
        // A colour may be packed into an integer.
        let [blue, green, red, alpha] = word.to_le_bytes().map(|byte| f32::from(byte) / 255.0);
        let color = if numbers.len() == 1 { [red, green, blue, alpha] } else { four };
        match self {
            Self::Render(row) => return device.set_render_state(row.number, word),
            Self::TextureStage(row) => return device.set_texture_stage_state(index, row.number, word),
            Self::SamplerState(row) => return device.set_sampler_state(index, row.number, word),
            Self::Fvf if word != 0 => return device.set_fvf(word),
            Self::NPatchMode if float(0) > 1.0 => {
                device.warn("NPatchMode is not honoured: nothing is tessellated".into())
            }
            Self::Transform(_, first) => {
                let matrix = std::array::from_fn(|row| std::array::from_fn(|column| float(4 * row + column)));
                return device.set_transform(first.saturating_add(index), &matrix);
            }
            Self::Material(member) => {
                let mut material = device.material;
                match member {
                    "Diffuse" => material.diffuse = color,
                    "Ambient" => material.ambient = color,
                    "Specular" => material.specular = color,
                    "Emissive" => material.emissive = color,
                    _ => material.power = float(0),
                }
                device.set_material(&material);
            }
            Self::Light("Enable") => return device.enable_light(index, word != 0),
            Self::Light(member) => {
                let mut light = device.light(index);
                match member {
                    "Type" => light.kind = word,
                    "Diffuse" => light.diffuse = color,
                    "Specular" => light.specular = color,
                    "Ambient" => light.ambient = color,
                    "Position" => light.position = three,
                    "Direction" => light.direction = three,
                    "Range" => light.range = float(0),
                    "Falloff" => light.falloff = float(0),
                    "Attenuation0" => light.attenuation[0] = float(0),
                    "Attenuation1" => light.attenuation[1] = float(0),
                    "Attenuation2" => light.attenuation[2] = float(0),
                    "Theta" => light.theta = float(0),
                    _ => light.phi = float(0),
                }
                return device.set_light(index, &light);
            }
            _ => {}
        }
        Ok(())
    }

    /// The value as `SetRenderState` and its like take it. `is_literal` says that the compiler has chosen its bits.
    pub fn word(self, numbers: &[f64], scalar: ScalarType, is_literal: bool) -> u32 {
        match self.row().map(|row| row.kind) {
            Some(Kind::Color) if numbers.len() >= 3 => {
                pack_color([0, 1, 2, 3].map(|lane| numbers.get(lane).map_or(0.0, |&number| number as f32)))
            }
            Some(_) if is_literal => scalar.bits(numbers[0]),
            Some(Kind::Float) => ScalarType::Float.bits(numbers[0]),
            Some(Kind::Bool) => ScalarType::Bool.bits(numbers[0]),
            _ => numbers[0] as i64 as u32,
        }
    }
}

/// A value fills as many registers as it has, and a matrix goes by columns.
pub(super) fn set_constants(
    constants: &mut Constants,
    file: ScalarType,
    first: u32,
    place: Place,
    numbers: &[f64],
) -> Result<(), Error> {
    let padded = |lanes: &mut dyn Iterator<Item = &f64>| [(); 4].map(|()| lanes.next().copied().unwrap_or(0.0));
    let rows: Vec<_> = if place.is_matrix {
        let matrices = numbers.chunks(place.rows * place.columns);
        let columns = matrices
            .flat_map(|matrix| (0..place.columns).map(|column| matrix.iter().skip(column).step_by(place.columns)));
        columns.map(|mut column| padded(&mut column)).collect()
    } else {
        numbers.chunks(4).map(|row| padded(&mut row.iter())).collect()
    };
    match file {
        ScalarType::Bool => {
            constants.set_booleans(first, &numbers.iter().map(|&number| number != 0.0).collect::<Vec<_>>())
        }
        ScalarType::Int => {
            constants.set_integers(first, &rows.iter().map(|row| row.map(|lane| lane as i32)).collect::<Vec<_>>())
        }
        _ => constants.set_floats(first, &rows.iter().map(|row| row.map(|lane| lane as f32)).collect::<Vec<_>>()),
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shader = |stage| if stage == Stage::Pixel { "PixelShader" } else { "VertexShader" };
        match *self {
            Self::Render(row) | Self::TextureStage(row) | Self::SamplerState(row) => f.write_str(row.name),
            Self::NPatchMode => f.write_str("NPatchMode"),
            Self::Fvf => f.write_str("FVF"),
            Self::Transform(name, _) => f.write_str(name),
            Self::Material(member) => write!(f, "Material{member}"),
            Self::Light(member) => write!(f, "Light{member}"),
            Self::Shader(stage) => f.write_str(shader(stage)),
            Self::Constants(stage, ScalarType::Bool) => write!(f, "{}ConstantB", shader(stage)),
            Self::Constants(stage, ScalarType::Int) => write!(f, "{}ConstantI", shader(stage)),
            Self::Constants(stage, _) => write!(f, "{}Constant", shader(stage)),
            Self::Texture => f.write_str("Texture"),
            Self::Sampler => f.write_str("Sampler"),
        }
    }
}
