//! The two fixed stages of one draw after another: their shaders, each written once, and their constants.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::device::{Device, Versions};
use super::layout::{Inputs, Layout};
use super::numbers::*;
use super::shaders::pixel_key::PixelKey;
use super::shaders::uniform::Sources;
use super::shaders::vertex_key::VertexKey;
use super::shaders::writer::Written;
use super::shaders::{pixel, vertex};
use super::surroundings::Positions;
use crate::base::diagnostic::Error;
use crate::base::profile::Stage;
use crate::lower::options::Options;
use crate::read::shader::{Program, Shader};
use crate::reflect::constants::Constants;
use crate::reflect::state_values::StateValues;

/// What a draw has beside its [`Device`] and its textures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DrawCall {
    /// The viewport's x, y, width and height in pixels, and its nearest and furthest depth.
    pub viewport: [f32; 6],
    /// The game's vertex shader. Pre-transformed vertices pass it by.
    pub vertex_shader: Option<Shader>,
    /// The game's pixel shader.
    pub pixel_shader: Option<Shader>,
    /// Whether it draws a list of points.
    pub draws_points: bool,
    /// Whether there is a depth buffer whose test is on, unless `D3DRS_ZENABLE` says otherwise.
    pub tests_depth: bool,
    /// What the vertices hold, in place of the device's declaration.
    pub(crate) inputs: Option<Inputs>,
    /// If not, a stage without a shader stays without one.
    pub(crate) has_fixed_function: bool,
}

impl DrawCall {
    /// A draw of triangles with no shaders, into a viewport of this size.
    pub fn new([width, height]: [f32; 2]) -> Self {
        let viewport = [0.0, 0.0, width, height, 0.0, 1.0];
        Self {
            viewport,
            vertex_shader: None,
            pixel_shader: None,
            draws_points: false,
            tests_depth: true,
            inputs: None,
            has_fixed_function: true,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Key {
    Vertex(VertexKey),
    Pixel(PixelKey),
}

#[derive(Clone, Debug)]
struct Current {
    key: Key,
    written: Arc<Written>,
}

/// Writes the shaders that stand for fixed function. The same state always gives the same [`Shader`], in a clone of this
/// too, so it can key a cache of pipelines. Matrices, lights and colours are only constants.
#[derive(Clone, Debug, Default)]
pub struct Stages {
    written: Arc<Mutex<HashMap<Key, Arc<Written>>>>,
    /// The vertex stage and the pixel stage.
    current: [Option<Current>; 2],
    constants: [Constants; 2],
    sources: Sources,
    seen: Versions,
}

impl Stages {
    /// Follows the device, for a draw.
    ///
    /// `options` must say which stages have textures, by their `dimension`. It and `values` get the states that surround
    /// shaders too, such as fog and the alpha test: translate both stages with them, fixed or not. Give each call the
    /// host's own, and not what an earlier call has left in them.
    pub fn update(
        &mut self,
        device: &Device,
        call: &DrawCall,
        options: &mut Options,
        values: &mut StateValues,
    ) -> Result<(), Error> {
        let inputs = call.inputs.or(device.layout.as_ref().map(Layout::inputs)).unwrap_or_default();
        let positions = match call.vertex_shader {
            _ if !call.has_fixed_function => Positions::Shader,
            _ if inputs.has(D3DDECLUSAGE_POSITIONT, 0) => Positions::Pretransformed,
            Some(_) => Positions::Shader,
            None if inputs.has(D3DDECLUSAGE_POSITION, 0) => Positions::Fixed,
            None => return Err(Error::new("fixed function needs vertices with POSITION0 or POSITIONT0")),
        };
        if positions == Positions::Pretransformed && !call.viewport[2..4].iter().all(|&side| side > 0.0) {
            return Err(Error::new("pre-transformed vertices need a viewport with a size"));
        }
        device.surround(positions, options, values);
        let has_sizes = match positions {
            Positions::Shader => {
                call.vertex_shader.as_ref().is_some_and(|shader| call.draws_points && writes_point_size(shader))
            }
            _ => inputs.has(D3DDECLUSAGE_PSIZE, 0) || device.render.is_on(D3DRS_POINTSCALEENABLE),
        };
        device.size_points(has_sizes, options, values);
        options.points = options.points.filter(|_| call.draws_points);

        let pixel = (call.has_fixed_function && call.pixel_shader.is_none()).then(|| PixelKey::new(device, options));
        let coordinates = pixel.as_ref().map_or(u8::MAX, PixelKey::sampled_stages);
        let vertex = (positions != Positions::Shader).then(|| VertexKey::new(device, &inputs, options, coordinates));
        for (index, key) in [vertex.map(Key::Vertex), pixel.map(Key::Pixel)].into_iter().enumerate() {
            if self.current[index].as_ref().map(|current| &current.key) != key.as_ref() {
                self.current[index] = key.map(|key| Current { written: self.shader_for(&key), key });
            }
        }
        self.sources =
            Sources::new(device, call.viewport, call.tests_depth && device.render.is_on(D3DRS_ZENABLE), values);
        self.fill(device, false)
    }

    fn shader_for(&self, key: &Key) -> Arc<Written> {
        let write = || match key {
            Key::Vertex(key) => vertex::write(key),
            Key::Pixel(key) => pixel::write(key),
        };
        self.written
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(key.clone())
            .or_insert_with(|| write().into())
            .clone()
    }

    /// What [`Self::update`] does where only constants have changed since. It says whether they have.
    #[cfg(feature = "gpu")]
    #[inline]
    pub(crate) fn refresh(&mut self, device: &Device) -> Result<bool, Error> {
        let has_changed = self.seen != device.versions;
        if has_changed {
            self.fill(device, self.seen.constants == device.versions.constants)?;
        }
        Ok(has_changed)
    }

    #[inline]
    fn fill(&mut self, device: &Device, only_worlds: bool) -> Result<(), Error> {
        self.seen = device.versions;
        for (current, constants) in self.current.iter().zip(&mut self.constants) {
            let Some(Current { written, .. }) = current else { continue };
            for &(uniform, register) in
                written.uniforms.iter().filter(|(uniform, _)| !only_worlds || uniform.follows_worlds())
            {
                uniform.write(device, &self.sources, register, constants)?;
            }
        }
        Ok(())
    }

    /// The shader that stands for a stage, with its constants. `None` where the draw has a shader of its own.
    #[inline]
    pub fn get(&self, stage: Stage) -> Option<(&Shader, &Constants)> {
        let index = [Stage::Vertex, Stage::Pixel].iter().position(|&known| known == stage)?;
        Some((&self.current[index].as_ref()?.written.shader, &self.constants[index]))
    }

    #[cfg(feature = "gpu")]
    pub(crate) fn clear(&self) {
        self.written.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}

fn writes_point_size(shader: &Shader) -> bool {
    matches!(shader.program(), Program::D3d9(program) if program.point_size_writer().is_some())
}
