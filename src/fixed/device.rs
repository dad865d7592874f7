//! The part of a Direct3D 9 device that is set by numbers, matrices and lights.

use std::collections::{BTreeMap, BTreeSet};

use super::layout::{Layout, VertexElement};
use super::lighting::{Light, Material};
use super::matrix::{IDENTITY, Matrix};
use super::numbers::*;
use super::table::{self, Kind, Row, Values};
use crate::base::diagnostic::{Diagnostic, Error, Severity};
use crate::base::version::Version;

pub(crate) type RenderStates = Values<210>;
pub(crate) type StageStates = Values<33>;
pub(crate) type SamplerStates = Values<14>;

/// The lights that may be on at once.
const LIGHTS: usize = 8;
/// The values of `D3DSAMP_MIPMAPLODBIAS` that turned ATI's Fetch4 on and off.
const FETCH4_SWITCHES: [u32; 2] = [u32::from_le_bytes(*b"GET4"), u32::from_le_bytes(*b"GET1")];

/// Takes the calls of `IDirect3DDevice9`, or of Direct3D 8, with their own numbers. It starts with Direct3D's defaults.
///
/// A bad value is an error, and leaves everything as it was.
#[derive(Clone, Debug)]
pub struct Device {
    pub(crate) render: RenderStates,
    pub(crate) stages: [StageStates; 8],
    /// Those that have been set, by their numbers.
    pub(crate) samplers: BTreeMap<u32, Sampler>,
    /// As far as any has been set.
    pub(crate) worlds: Vec<Matrix>,
    pub(crate) view: Matrix,
    pub(crate) projection: Matrix,
    pub(crate) texture_matrices: [Matrix; 8],
    lights: BTreeMap<u32, Light>,
    enabled_lights: BTreeSet<u32>,
    pub(crate) material: Material,
    pub(crate) clip_planes: [Option<[f32; 4]>; 8],
    pub(crate) layout: Option<Layout>,
    pub(crate) strides: BTreeMap<u32, u32>,
    warnings: Vec<Diagnostic>,
    pub(crate) versions: Versions,
}

#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    pub states: SamplerStates,
    /// Whether it has ever had a bias, which from then on is a value.
    pub has_had_bias: bool,
    pub fetch4: Option<bool>,
}

/// What has changed, from what costs most to follow to what costs least.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Versions {
    /// All that may need other shaders or another pipeline.
    pub states: Version,
    /// The material, the lights' values and the texture matrices.
    pub constants: Version,
    pub worlds: Version,
}

impl Default for Device {
    fn default() -> Self {
        let mut stages = std::array::from_fn(|_| StageStates::new(STAGE_STATES));
        for (number, stage) in (0..).zip(&mut stages) {
            StageStates::set_default(stage, D3DTSS_TEXCOORDINDEX, number);
        }
        stages[0].set_default(D3DTSS_COLOROP, D3DTOP_MODULATE);
        stages[0].set_default(D3DTSS_ALPHAOP, D3DTOP_SELECTARG1);
        Self {
            render: RenderStates::new(RENDER_STATES),
            stages,
            samplers: BTreeMap::new(),
            worlds: vec![IDENTITY; 4],
            view: IDENTITY,
            projection: IDENTITY,
            texture_matrices: [IDENTITY; 8],
            lights: BTreeMap::new(),
            enabled_lights: BTreeSet::new(),
            material: Material::default(),
            clip_planes: [None; 8],
            layout: None,
            strides: BTreeMap::new(),
            warnings: Vec::new(),
            versions: Versions { states: Version::next(), ..Versions::default() },
        }
    }
}

impl Device {
    /// `SetRenderState`. A float goes as its bits.
    pub fn set_render_state(&mut self, state: u32, value: u32) -> Result<(), Error> {
        if !self.render.has(state, value) {
            self.accept(table::find(RENDER_STATES, "D3DRS", state)?, value)?;
            self.render.set(state, value);
        }
        Ok(())
    }

    /// `GetRenderState`.
    pub fn render_state(&self, state: u32) -> Result<u32, Error> {
        table::find(RENDER_STATES, "D3DRS", state).map(|_| self.render.get(state))
    }

    /// `GetTextureStageState`.
    pub fn texture_stage_state(&self, stage: u32, state: u32) -> Result<u32, Error> {
        let states = self.stage(stage)?;
        match moved_to_sampler(state) {
            Some(state) => self.sampler_state(stage, state),
            None => table::find(STAGE_STATES, "D3DTSS", state).map(|_| states.get(state)),
        }
    }

    fn stage(&self, stage: u32) -> Result<&StageStates, Error> {
        self.stages.get(stage as usize).ok_or_else(|| Error::new(format!("there is no texture stage {stage}")))
    }

    /// `GetSamplerState`.
    pub fn sampler_state(&self, sampler: u32, state: u32) -> Result<u32, Error> {
        let row = table::find(SAMPLER_STATES, "D3DSAMP", state)?;
        Ok(self.samplers.get(&sampler).map_or(row.default, |sampler| sampler.states.get(state)))
    }

    /// `SetTextureStageState`. Direct3D 8's numbers for a sampler's states are taken too.
    pub fn set_texture_stage_state(&mut self, stage: u32, state: u32, value: u32) -> Result<(), Error> {
        let states = self.stage(stage)?;
        match moved_to_sampler(state) {
            Some(state) => return self.set_sampler_state(stage, state, value),
            _ if states.has(state, value) => return Ok(()),
            _ => self.accept(table::find(STAGE_STATES, "D3DTSS", state)?, value)?,
        }
        self.stages[stage as usize].set(state, value);
        Ok(())
    }

    /// `SetSamplerState`, for the samplers 0 to 15, and the four from `D3DVERTEXTEXTURESAMPLER0`.
    pub fn set_sampler_state(&mut self, sampler: u32, state: u32, value: u32) -> Result<(), Error> {
        if !matches!(sampler, 0..16 | D3DVERTEXTEXTURESAMPLER0..=260) {
            return Err(Error::new(format!("there is no sampler {sampler}")));
        }
        if self.samplers.get(&sampler).is_some_and(|known| known.states.has(state, value)) {
            return Ok(());
        }
        self.accept(table::find(SAMPLER_STATES, "D3DSAMP", state)?, value)?;
        let new = || Sampler { states: SamplerStates::new(SAMPLER_STATES), has_had_bias: false, fetch4: None };
        let sampler = self.samplers.entry(sampler).or_insert_with(new);
        if state == D3DSAMP_MIPMAPLODBIAS && FETCH4_SWITCHES.contains(&value) {
            sampler.fetch4 = Some(value == FETCH4_SWITCHES[0]);
        } else {
            sampler.has_had_bias |= state == D3DSAMP_MIPMAPLODBIAS && f32::from_bits(value) != 0.0;
            sampler.states.set(state, value);
        }
        Ok(())
    }

    fn accept(&mut self, row: &Row, value: u32) -> Result<(), Error> {
        row.check(value)?;
        let is_lacking = match row.name {
            "D3DRS_FILLMODE" => value != D3DFILL_SOLID,
            "D3DRS_ZENABLE" => value == D3DZB_USEW,
            _ => matches!(row.kind, Kind::Lacking) && value != row.default,
        };
        if is_lacking {
            self.warn(format!("{} is not honoured: the picture is drawn as with its default", row.name));
        }
        self.versions.states = Version::next();
        Ok(())
    }

    pub(crate) fn warn(&mut self, message: String) {
        if self.warnings.iter().all(|known| known.message != message) {
            self.warnings.push(Diagnostic::new(Severity::Warning, message));
            self.versions.states = Version::next();
        }
    }

    /// One for each state that has been set and is not honoured. A `gpu::Renderer` passes them on by itself.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// `SetTransform`: `D3DTS_VIEW`, `D3DTS_PROJECTION`, one of 8 from `D3DTS_TEXTURE0`, or of 256 from `D3DTS_WORLD`.
    /// The matrix is four rows, as in `D3DMATRIX`.
    #[inline]
    pub fn set_transform(&mut self, which: u32, matrix: &[[f32; 4]; 4]) -> Result<(), Error> {
        let (place, version) = match which {
            D3DTS_WORLD..512 => {
                let index = (which - D3DTS_WORLD) as usize;
                self.worlds.resize(self.worlds.len().max(index + 1), IDENTITY);
                (&mut self.worlds[index], &mut self.versions.worlds)
            }
            // The clip planes and the kind of fog depend on these two.
            D3DTS_VIEW => (&mut self.view, &mut self.versions.states),
            D3DTS_PROJECTION => (&mut self.projection, &mut self.versions.states),
            D3DTS_TEXTURE0..24 => {
                (&mut self.texture_matrices[(which - D3DTS_TEXTURE0) as usize], &mut self.versions.constants)
            }
            _ => return Err(Error::new(format!("{which} is no D3DTS transform"))),
        };
        if place != matrix {
            *place = *matrix;
            *version = Version::next();
        }
        Ok(())
    }

    /// `SetMaterial`.
    pub fn set_material(&mut self, material: &Material) {
        self.material = *material;
        self.versions.constants = Version::next();
    }

    /// `SetLight`. Any index will do.
    pub fn set_light(&mut self, index: u32, light: &Light) -> Result<(), Error> {
        if LIGHT_TYPES.iter().all(|known| known.1 != light.kind) {
            return Err(Error::new(format!("the `kind` of light {index} cannot be {}", light.kind)));
        }
        if self.lights.insert(index, *light).is_none_or(|old| old.kind != light.kind) {
            self.versions.states = Version::next();
        }
        self.versions.constants = Version::next();
        Ok(())
    }

    /// `GetLight`, or for an index that has none the white light along z that Direct3D makes up.
    pub fn light(&self, index: u32) -> Light {
        let (kind, diffuse, direction) = (D3DLIGHT_DIRECTIONAL, [1.0, 1.0, 1.0, 0.0], [0.0, 0.0, 1.0]);
        self.lights.get(&index).copied().unwrap_or(Light { kind, diffuse, direction, ..Light::default() })
    }

    /// `LightEnable`. Eight may be on at once.
    pub fn enable_light(&mut self, index: u32, is_on: bool) -> Result<(), Error> {
        if is_on == self.enabled_lights.contains(&index) {
            return Ok(());
        } else if !is_on {
            self.enabled_lights.remove(&index);
        } else if self.enabled_lights.len() < LIGHTS {
            self.enabled_lights.insert(index);
        } else {
            return Err(Error::new(format!("light {index} cannot be enabled: {LIGHTS} are on already")));
        }
        self.versions.states = Version::next();
        Ok(())
    }

    pub(crate) fn enabled_lights(&self) -> impl Iterator<Item = Light> {
        self.enabled_lights.iter().map(|&index| self.light(index))
    }

    /// `SetClipPlane`: in world space for fixed vertices, and in clip space after a vertex shader.
    pub fn set_clip_plane(&mut self, index: u32, plane: [f32; 4]) -> Result<(), Error> {
        *self
            .clip_planes
            .get_mut(index as usize)
            .ok_or_else(|| Error::new(format!("there is no clip plane {index}")))? = Some(plane);
        self.versions.states = Version::next();
        Ok(())
    }

    /// `SetFVF`.
    pub fn set_fvf(&mut self, fvf: u32) -> Result<(), Error> {
        Layout::from_fvf(fvf).map(|layout| self.set_layout(layout))
    }

    /// `SetVertexDeclaration`, with or without `D3DDECL_END`.
    pub fn set_vertex_declaration(&mut self, elements: &[VertexElement]) -> Result<(), Error> {
        Layout::from_elements(elements).map(|layout| self.set_layout(layout))
    }

    /// The `D3DVSD` tokens of Direct3D 8. Returns the vertex shader's constants that they load, each with its register.
    pub fn set_vertex_declaration_8(&mut self, tokens: &[u32]) -> Result<Vec<(u32, [f32; 4])>, Error> {
        let (layout, constants) = Layout::from_tokens(tokens)?;
        self.set_layout(layout);
        Ok(constants)
    }

    /// The elements that the last of those three calls has declared.
    pub fn vertex_elements(&self) -> &[VertexElement] {
        self.layout.as_ref().map_or(&[], |layout| &layout.elements)
    }

    fn set_layout(&mut self, layout: Layout) {
        if self.layout.as_ref() != Some(&layout) {
            self.layout = Some(layout);
            self.versions.states = Version::next();
        }
    }

    /// The stride of `SetStreamSource`. Until it is set, a vertex ends with its last element.
    pub fn set_stream_stride(&mut self, stream: u32, stride: u32) {
        if self.strides.insert(stream, stride) != Some(stride) {
            self.versions.states = Version::next();
        }
    }
}

/// What Direct3D 9 calls a state that Direct3D 8 had among a texture stage's.
fn moved_to_sampler(state: u32) -> Option<u32> {
    match state {
        13 | 14 => Some(state - 13 + D3DSAMP_ADDRESSU),
        15..=21 => Some(state - 15 + D3DSAMP_BORDERCOLOR),
        25 => Some(D3DSAMP_ADDRESSW),
        _ => None,
    }
}
