//! Makes a scene into the state that draws it.

use std::sync::Arc;

use wgpu::util::DeviceExt;

use super::device::Offscreen;
use super::hints::hints;
use super::upload;
use crate::base::diagnostic::Error;
use crate::gpu::{StageState, State, checked};
use crate::lower::options::Fog;
use crate::reflect::state_values::StateValues;
use crate::scene::description::{STAGES, Scene, StageScene, StageTexture};
use crate::scene::texture::texels::Texture;

#[derive(Debug)]
pub(super) struct Uploaded {
    texture: Texture,
    view: wgpu::TextureView,
}

impl Offscreen {
    pub(super) fn state(&mut self, scene: &Scene) -> Result<State, Error> {
        let shaders = STAGES.map(|stage| scene.shader(stage).cloned());
        let is_new = shaders != self.shaders;
        self.shaders = shaders;
        if is_new {
            self.renderer.clear();
            self.warnings = scene.earlier_passes().flat_map(|pass| hints(&pass)).chain(hints(scene)).collect();
        }
        let mut kept: Vec<_> =
            scene.stages.iter().flat_map(|stage| stage.textures.values()).map(|given| &given.texture).collect();
        kept.extend(scene.effect.iter().flat_map(|given| given.textures.values()));
        self.textures.retain(|known| kept.iter().any(|texture| Arc::ptr_eq(&texture.0, &known.texture.0)));
        self.pass_state(scene)
    }

    pub(super) fn pass_state(&mut self, scene: &Scene) -> Result<State, Error> {
        let mut state = State::new(scene.format, scene.size);
        let viewport = scene.viewports.first().map_or(scene.size.map(|side| side as f32), |first| [first[2], first[3]]);
        *state.values_mut() = StateValues { viewport, ..scene.values };
        let pipeline = state.pipeline_mut();
        let target = wgpu::ColorTargetState { blend: scene.blend, ..scene.drawn_format().into() };
        pipeline.targets = vec![Some(target); scene.targets as usize];
        pipeline.multisample.count = scene.samples;
        pipeline.srgb_write = scene.srgb_write;
        pipeline.cull_mode = scene.cull;
        pipeline.clip_planes = scene.clip_planes;
        pipeline.depth_stencil = scene.depth.map(|depth| wgpu::DepthStencilState {
            format: scene.depth_format(),
            depth_write_enabled: Some(depth.writes),
            ..upload::depth_state(depth.compare.into())
        });
        pipeline.topology = scene.topology;
        pipeline.alpha_test = scene.alpha_test;
        pipeline.fog = scene.has_fog.then_some(Fog::Vertex);
        pipeline.fast = scene.fast;
        pipeline.loop_budget = Some(scene.loop_budget);
        if let Some(device) = &scene.device {
            state.device_mut().clone_from(device);
            state.has_fixed_function = scene.has_fixed_function;
        }
        if let Some(&[x, y, width, height]) = scene.viewports.first().filter(|_| scene.viewports.len() == 1) {
            state.set_viewport(x, y, width, height, 0.0, 1.0);
        }
        self.set_vertices(scene, &mut state)?;

        for (stage, given) in STAGES.into_iter().zip(&scene.stages) {
            self.set_stage(given, state.stage_mut(stage))?;
        }
        Ok(state)
    }

    fn set_stage(&mut self, given: &StageScene, stage: &mut StageState) -> Result<(), Error> {
        stage.set_shader(given.shader.as_ref());
        stage.constants_mut().clone_from(&given.constants);
        stage.keeps_fixed_constants = given.fixed_constants.as_ref().is_some_and(|own| *own != given.constants);
        for (&slot, sampler) in &given.samplers {
            *stage.sampler_mut(slot) = *sampler;
        }
        for (&slot, StageTexture { texture, projected, depth_bits }) in &given.textures {
            let known = self.textures.iter().find(|known| Arc::ptr_eq(&known.texture.0, &texture.0));
            let view = match known {
                Some(known) => known.view.clone(),
                None => {
                    let view = upload::texture(&self.device, &self.queue, &texture.0)?;
                    self.textures.push(Uploaded { texture: texture.clone(), view: view.clone() });
                    view
                }
            };
            let options = stage.set_texture(slot, &view);
            options.dimension = Some(texture.dimension());
            options.channels = texture.0.channels;
            options.projected = *projected;
            options.depth_bits = *depth_bits;
        }
        Ok(())
    }

    fn set_vertices(&self, scene: &Scene, state: &mut State) -> Result<(), Error> {
        use wgpu::BufferUsages as Usages;
        let attributes = &scene.vertices.attributes;
        state.pipeline_mut().streams = vec![scene.stream()];
        let rows: Vec<_> = (0..scene.vertices.count())
            .flat_map(|vertex| attributes.iter().map(move |attribute| attribute.rows[vertex]))
            .collect();
        let storage = if self.device.limits().max_storage_buffers_per_shader_stage > 0 {
            Usages::STORAGE
        } else {
            Usages::empty()
        };
        let buffer = |words: &[u32], usage| {
            self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents: bytemuck::cast_slice(words),
                usage: usage | storage,
            })
        };
        checked(&self.device, "the scene's vertices", || {
            state.set_vertex_buffer(0, &buffer(rows.as_flattened(), Usages::VERTEX), 0);
            if let Some(indices) = &scene.vertices.indices {
                state.set_index_buffer(&buffer(indices, Usages::INDEX), 0, wgpu::IndexFormat::Uint32);
            }
        })
    }
}
