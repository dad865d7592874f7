//! Puts a scene's buffers and unordered views on the GPU.

use std::collections::BTreeMap;

use wgpu::util::DeviceExt;
use wgpu::{BufferUsages, TextureUsages};

use super::readback::Readback;
use super::upload;
use crate::base::diagnostic::Error;
use crate::base::format::ViewFormat;
use crate::base::kinds::Dimension;
use crate::base::profile::Stage;
use crate::gpu::{StageState, State, checked};
use crate::scene::description::Scene;
use crate::scene::memory::Memory;

enum Place {
    Buffer(wgpu::Buffer),
    Texture(wgpu::Texture),
}

struct View {
    place: Place,
    counter: Option<wgpu::Buffer>,
}

/// The unordered views of one drawing of a scene: of the compute stage, then of the pixel stage.
pub(super) struct Views([BTreeMap<u32, View>; 2]);

const STAGES_WITH_VIEWS: [Stage; 2] = [Stage::Compute, Stage::Pixel];

fn buffer(device: &wgpu::Device, contents: &[u8]) -> wgpu::Buffer {
    let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
    device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
}

fn create(device: &wgpu::Device, queue: &wgpu::Queue, memory: &Memory) -> View {
    let place = match memory.texture.zip(memory.format) {
        None => Place::Buffer(buffer(device, &memory.bytes)),
        Some(((dimension, size), format)) => {
            let mut usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
            usage.set(TextureUsages::STORAGE_BINDING, format.is_storable(false));
            let descriptor = upload::shaped(dimension, size, format.into(), usage);
            Place::Texture(device.create_texture_with_data(queue, &descriptor, Default::default(), &memory.bytes))
        }
    };
    View { place, counter: memory.counter.map(|count| buffer(device, &count.to_le_bytes())) }
}

fn bind_buffer(stage: &mut StageState, slot: u32, buffer: &wgpu::Buffer, memory: &Memory) {
    let options = stage.set_buffer(slot, buffer);
    options.element_format = memory.format;
    options.padding = (buffer.size() - memory.bytes.len() as u64) as u8;
}

impl Views {
    /// Makes them with their first contents, and binds them and the buffers.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, scene: &Scene, state: &mut State) -> Result<Self, Error> {
        checked(device, "the scene's `buffers` and `uavs`", || {
            let of_stage = |stage: Stage| {
                scene.stages[stage as usize]
                    .uavs
                    .iter()
                    .map(|(&slot, memory)| (slot, create(device, queue, memory)))
                    .collect()
            };
            let views = Self(STAGES_WITH_VIEWS.map(of_stage));
            views.bind(device, scene, state);
            views
        })
    }

    fn bind(&self, device: &wgpu::Device, scene: &Scene, state: &mut State) {
        for (stage, views) in STAGES_WITH_VIEWS.into_iter().zip(&self.0) {
            for ((&slot, View { place, counter }), memory) in
                views.iter().zip(scene.stages[stage as usize].uavs.values())
            {
                let stage = state.stage_mut(stage);
                match place {
                    Place::Buffer(buffer) => {
                        stage.set_uav_buffer(slot, buffer.slice(..memory.bytes.len() as u64), counter.as_ref()).format =
                            memory.format
                    }
                    Place::Texture(texture) => _ = stage.set_uav_texture(slot, texture, 0),
                }
            }
        }
        for (stage, given) in crate::scene::description::STAGES.into_iter().zip(&scene.stages) {
            let stage = state.stage_mut(stage);
            given
                .buffers
                .iter()
                .for_each(|(&slot, memory)| bind_buffer(stage, slot, &buffer(device, &memory.bytes), memory));
            for (&slot, from) in &given.from {
                let memory = &scene.stages[Stage::Compute as usize].uavs[from];
                match &self.0[0][from].place {
                    Place::Buffer(buffer) => bind_buffer(stage, slot, buffer, memory),
                    Place::Texture(texture) => {
                        let dimension = memory.texture.map_or(Dimension::D2, |(dimension, _)| dimension);
                        let view = texture.create_view(&wgpu::TextureViewDescriptor {
                            dimension: Some(dimension.into()),
                            ..Default::default()
                        });
                        stage.set_view(slot, &view, dimension);
                    }
                }
            }
        }
    }

    /// What the scene puts out of them.
    pub fn shown(&self, scene: &Scene) -> Vec<Readback> {
        let mut shown = Vec::new();
        for (stage, views) in STAGES_WITH_VIEWS.into_iter().zip(&self.0) {
            for ((&slot, view), memory) in views.iter().zip(scene.stages[stage as usize].uavs.values()) {
                let is_picture = slot == 0 && !scene.draws() && memory.texture.is_some();
                let Some(format) = memory.show.or(memory.format.filter(|_| is_picture)) else { continue };
                // A bare shader's buffer is folded into a picture.
                let width = scene.is_bare.then_some(scene.size[0]);
                shown.push(match &view.place {
                    Place::Buffer(buffer) => {
                        Readback::Buffer { buffer: buffer.clone(), size: memory.bytes.len(), format, width }
                    }
                    Place::Texture(texture) => Readback::Texture { texture: texture.clone(), format: Some(format) },
                });
                shown.extend(view.counter.clone().filter(|_| !scene.is_bare).map(|buffer| Readback::Buffer {
                    buffer,
                    size: 4,
                    format: ViewFormat::R32u,
                    width: None,
                }));
            }
        }
        shown
    }
}
