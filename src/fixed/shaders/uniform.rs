//! The constants of the fixed stages: each one's name, and its value as the code wants it.

use std::f32::consts::LOG2_E;

use crate::base::diagnostic::Error;
use crate::fixed::device::Device;
use crate::fixed::lighting::Light;
use crate::fixed::matrix::{self, Matrix, columns, product};
use crate::fixed::numbers::*;
use crate::reflect::constants::Constants;
use crate::reflect::state_values::StateValues;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Uniform {
    WorldViewProjection,
    Projection,
    WorldView(u8),
    /// Every world matrix, times the view.
    Palette,
    NormalMatrix,
    /// From pixels to clip space.
    ScreenScale,
    ScreenOffset,
    /// What depths are clamped to. Direct3D clips pre-transformed vertices by depth only while it tests that.
    ScreenDepths,
    /// The end, one over the length, and the density scaled for `exp` and for `exp2`.
    Fog,
    /// The tween factor, the specular power, the points' size, and the viewport's height.
    Factors,
    PointScale,
    Ambient,
    Material(Color),
    Light(u8, LightPart),
    TextureMatrix(u8),
    TextureFactor,
    StageConstant(u8),
    BumpMatrix(u8),
    BumpLuminance(u8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Color {
    Diffuse,
    Specular,
    Ambient,
    Emissive,
}

/// In camera space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LightPart {
    Color(Color),
    /// With the range in w.
    Position,
    /// Against its direction, and of length 1.
    Towards,
    Attenuation,
    /// The outer cone's cosine, one over the way from there to the inner's, and the falloff.
    Cone,
}

/// What the constants need beside the device.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    view_projection: Matrix,
    viewport: [f32; 6],
    tests_depth: bool,
    values: StateValues,
}

impl Sources {
    pub fn new(device: &Device, viewport: [f32; 6], tests_depth: bool, values: &StateValues) -> Self {
        Self {
            view_projection: product(&device.view, &device.projection),
            viewport,
            tests_depth,
            values: values.clone(),
        }
    }
}

impl Uniform {
    pub fn name(self) -> String {
        let name = match self {
            Self::WorldView(index @ 1..) => format!("WorldView{index}"),
            Self::WorldView(_) => "WorldView".into(),
            Self::Material(color) => format!("Material{color:?}"),
            Self::Light(index, LightPart::Color(color)) => format!("Light{index}{color:?}"),
            Self::Light(index, part) => format!("Light{index}{part:?}"),
            _ => format!("{self:?}").replace(['(', ')'], ""),
        };
        let words = name
            .chars()
            .flat_map(|letter| [letter.is_ascii_uppercase().then_some('_'), Some(letter.to_ascii_lowercase())]);
        words.flatten().skip(1).collect()
    }

    pub fn registers(self) -> u32 {
        match self {
            Self::Palette => 3 * 256,
            Self::WorldViewProjection | Self::Projection | Self::TextureMatrix(_) => 4,
            Self::WorldView(_) | Self::NormalMatrix => 3,
            _ => 1,
        }
    }

    #[inline]
    pub fn follows_worlds(self) -> bool {
        matches!(self, Self::WorldViewProjection | Self::WorldView(_) | Self::Palette | Self::NormalMatrix)
    }

    #[inline]
    pub fn write(self, device: &Device, sources: &Sources, first: u32, constants: &mut Constants) -> Result<(), Error> {
        let world_view = |index: usize| product(&device.worlds[index], &device.view);
        let matrix = match self {
            Self::WorldViewProjection => product(&device.worlds[0], &sources.view_projection),
            Self::Projection => device.projection,
            Self::WorldView(index) => world_view(index.into()),
            Self::NormalMatrix => matrix::for_normals(&world_view(0)),
            Self::TextureMatrix(stage) => device.texture_matrices[usize::from(stage)],
            Self::Palette => {
                let write = |index| {
                    let matrix = if index < device.worlds.len() { world_view(index) } else { device.view };
                    constants.set_floats(first + 3 * index as u32, &columns(&matrix)[..3])
                };
                return (0..256).try_for_each(write);
            }
            _ => return constants.set_floats(first, &[self.row(device, sources)]),
        };
        constants.set_floats(first, &columns(&matrix)[..self.registers() as usize])
    }

    fn row(self, device: &Device, Sources { viewport, tests_depth, values, .. }: &Sources) -> [f32; 4] {
        let (render, material) = (&device.render, &device.material);
        let [x, y, width, height, near, far] = *viewport;
        let depth_scale = if far == near { 0.0 } else { (far - near).recip() };
        match self {
            Self::ScreenScale => [2.0 / width, -2.0 / height, depth_scale, 0.0],
            Self::ScreenOffset => [-1.0 - 2.0 * x / width, 1.0 + 2.0 * y / height, -near * depth_scale, 1.0],
            Self::ScreenDepths if *tests_depth => [f32::MIN, f32::MAX, 0.0, 0.0],
            Self::ScreenDepths => [0.0, 1.0, 0.0, 0.0],
            Self::Fog => {
                let ([start, end], density) = (values.fog_range, values.fog_density);
                [end, if start == end { 0.0 } else { (end - start).recip() }, density * LOG2_E, density * LOG2_E.sqrt()]
            }
            Self::Factors => [render.float(D3DRS_TWEENFACTOR), material.power, values.point_size, height],
            Self::PointScale => [
                render.float(D3DRS_POINTSCALE_A),
                render.float(D3DRS_POINTSCALE_B),
                render.float(D3DRS_POINTSCALE_C),
                0.0,
            ],
            Self::Ambient => render.color(D3DRS_AMBIENT),
            Self::Material(color) => {
                [material.diffuse, material.specular, material.ambient, material.emissive][color as usize]
            }
            Self::Light(index, part) => {
                light_row(&device.enabled_lights().nth(index.into()).unwrap_or_default(), part, &device.view)
            }
            Self::StageConstant(stage) => device.stages[usize::from(stage)].color(D3DTSS_CONSTANT),
            Self::BumpMatrix(stage) => values.bump_matrices[usize::from(stage)],
            Self::BumpLuminance(stage) => {
                let [scale, offset] = values.bump_luminances[usize::from(stage)];
                [scale, offset, 0.0, 0.0]
            }
            _ => render.color(D3DRS_TEXTUREFACTOR),
        }
    }
}

fn light_row(light: &Light, part: LightPart, view: &Matrix) -> [f32; 4] {
    let in_view = |[x, y, z]: [f32; 3], w| matrix::transform([x, y, z, w], view);
    match part {
        LightPart::Color(Color::Diffuse) => light.diffuse,
        LightPart::Color(Color::Specular) => light.specular,
        LightPart::Color(_) => light.ambient,
        LightPart::Position => {
            let [x, y, z, _] = in_view(light.position, 1.0);
            [x, y, z, light.range]
        }
        LightPart::Towards => {
            let [x, y, z, _] = in_view(light.direction, 0.0);
            let length = (x * x + y * y + z * z).sqrt().max(f32::MIN_POSITIVE);
            [-x / length, -y / length, -z / length, 0.0]
        }
        // With no attenuation at all, a vertex out of range would get zero times infinity.
        LightPart::Attenuation if light.attenuation == [0.0; 3] => [1e-20, 0.0, 0.0, 0.0],
        LightPart::Attenuation => [light.attenuation[0], light.attenuation[1], light.attenuation[2], 0.0],
        LightPart::Cone => {
            let [inner, outer] = [light.theta, light.phi].map(|angle| (angle / 2.0).cos());
            [outer, (inner - outer).max(1e-20).recip(), light.falloff, 0.0]
        }
    }
}
