//! A stage's bind group, and the constants that go with each draw.

use std::collections::HashMap;

use super::cache::clock::{Clock, Lease, Receipt};
use super::cache::groups::{Entry, Groups, Key};
use super::checked::checked;
use super::draw::Bases;
use super::program::{DYNAMIC_OFFSETS, Program, Upload};
use super::sampler::Sampler;
use super::stage::{Bound, StageState};
use super::stage_key::texture_slot;
use super::texels::TexelBuffers;
use super::unordered::{Level, Target};
use super::upload::Uploads;
use crate::base::bindings;
use crate::base::diagnostic::Error;
use crate::base::version::Version;
use crate::reflect::sampler_values::SamplerValues;
use crate::reflect::state_values::StateValues;
use crate::reflect::{Binding, Resource};

/// From this size on, looking for a constant buffer among those uploaded costs less than uploading it again.
const LARGE: u32 = 2048;

pub(super) struct Binder {
    pub device: wgpu::Device,
    pub clock: Clock,
    pub uploads: Uploads,
    pub groups: Groups,
    pub texels: TexelBuffers,
    /// The generation of the uploads that the groups bind.
    generation: u64,
    samplers: HashMap<(Sampler, bool), wgpu::Sampler>,
}

/// What a pass has bound for one stage.
pub(super) struct StageBinding {
    pub group: wgpu::BindGroup,
    offsets: [u32; DYNAMIC_OFFSETS],
    count: usize,
    generation: u64,
    /// Of all the constants, and of each of their buffers.
    constants: Version,
    buffers: [Version; bindings::STATE as usize],
    values: ValuesKey,
}

/// The state's values, and what each draw fills in.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct ValuesKey {
    pub version: Version,
    pub bases: Bases,
    pub viewport: [f32; 2],
    pub alpha_bits: u8,
    pub sample_count: u32,
}

/// What a stage's uniforms are made from.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    pub program: &'a Program,
    pub stage: &'a StageState,
    pub values: &'a StateValues,
    pub key: ValuesKey,
    /// The buffers of the geometry contract, in the order of their bindings.
    pub buffers: &'a [&'a wgpu::Buffer],
}

impl StageBinding {
    pub fn offsets(&self) -> &[u32] {
        &self.offsets[..self.count]
    }
}

impl Binder {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self {
            device: device.clone(),
            clock: Clock::default(),
            uploads: Uploads::new(device, queue),
            groups: Groups::default(),
            texels: TexelBuffers::default(),
            generation: 0,
            samplers: HashMap::new(),
        }
    }

    pub fn clear(&mut self) {
        self.groups.clear();
        self.samplers.clear();
        self.texels = TexelBuffers::default();
        self.uploads.clear();
    }

    /// Lets go of what has been idle.
    pub fn tick(&mut self) {
        self.uploads.tick(self.clock.now);
        self.follow_uploads();
        self.groups.sweep(self.clock.now);
        self.texels.sweep(self.clock.now);
    }

    fn follow_uploads(&mut self) {
        if std::mem::replace(&mut self.generation, self.uploads.generation()) != self.generation {
            self.groups.forget_uploads();
        }
    }

    /// Sends the uploads, and returns what the commands that were recorded must hold, with these leases.
    pub fn finish(&mut self, mut leases: Vec<Lease>) -> Receipt {
        leases.extend(self.uploads.finish());
        self.clock.receipt(leases)
    }

    /// Uploads all of a stage's uniforms, and finds its bind group if it has one.
    pub fn bind(&mut self, inputs: Inputs) -> Result<Option<StageBinding>, Error> {
        let Program { layout: Some(layout), reflection, uploads, upload_size, .. } = inputs.program else {
            return Ok(None);
        };
        self.uploads.reserve(*upload_size, uploads.len(), self.clock.now)?;
        let wanted = &reflection.bindings;
        let entries = wanted.iter().map(|binding| self.entry(binding, inputs)).collect::<Result<_, _>>()?;
        let what = std::fmt::from_fn(|f| {
            let names: Vec<_> = wanted.iter().map(|each| format!("{} is {}", each.binding, each.register)).collect();
            write!(f, "the {} shader's bindings ({})", reflection.stage, names.join(", "))
        });
        let mut binding = StageBinding {
            group: self.group(layout, wanted.iter().map(|binding| binding.binding), entries, what)?,
            offsets: [0; DYNAMIC_OFFSETS],
            count: uploads.len(),
            generation: self.uploads.generation(),
            constants: inputs.stage.constants_version,
            buffers: Default::default(),
            values: inputs.key,
        };
        self.upload(&mut binding, inputs, true);
        Ok(Some(binding))
    }

    /// Uploads what has changed since `binding` was made, and says whether anything may have.
    #[inline]
    pub fn refresh(&mut self, binding: &mut StageBinding, inputs: Inputs) -> Result<bool, Error> {
        if binding.count == 0 || (binding.constants == inputs.stage.constants_version && binding.values == inputs.key) {
            return Ok(false);
        }
        self.uploads.reserve(inputs.program.upload_size, binding.count, self.clock.now)?;
        if self.uploads.generation() == binding.generation {
            self.upload(binding, inputs, false);
        } else if let Some(moved) = self.bind(inputs)? {
            *binding = moved;
        }
        Ok(true)
    }

    #[inline]
    fn upload(&mut self, binding: &mut StageBinding, inputs: Inputs, is_new: bool) {
        let constants = &inputs.stage.constants;
        for (offset, upload) in binding.offsets.iter_mut().zip(&inputs.program.uploads) {
            match upload {
                Upload::Constants(parts) => {
                    let mut has_changed = is_new;
                    for part in parts {
                        let version = constants.versions[part.binding as usize];
                        has_changed |=
                            std::mem::replace(&mut binding.buffers[part.binding as usize], version) != version;
                    }
                    let append = |bytes: &mut Vec<u8>| {
                        parts.iter().for_each(|part| constants.append(part.binding, part.size, bytes))
                    };
                    *offset = match parts[..] {
                        _ if !has_changed => *offset,
                        [only] if only.size >= LARGE => {
                            self.uploads.push_once(constants.versions[only.binding as usize], only.size, append)
                        }
                        _ => self.uploads.push(append),
                    };
                }
                Upload::State if is_new || binding.values != inputs.key => {
                    let ValuesKey { bases, viewport, alpha_bits, sample_count, .. } = inputs.key;
                    let (first_vertex, first_instance) = (bases.vertex, bases.instance);
                    let values = StateValues {
                        first_vertex,
                        first_instance,
                        viewport,
                        alpha_bits,
                        sample_count,
                        ..*inputs.values
                    };
                    *offset = self.uploads.push(|bytes| values.append(inputs.program.reflection.stage, bytes));
                }
                Upload::Samplers if is_new => {
                    let values = (0..SamplerValues::COUNT).map(|slot| inputs.stage.sampler(slot).values());
                    *offset =
                        self.uploads.push(|bytes| bytes.extend(SamplerValues::bytes(&values.collect::<Vec<_>>())));
                }
                Upload::Host(slot) => *offset = inputs.stage.constant_buffers[slot].offset as u32,
                Upload::Points if is_new || binding.values != inputs.key => {
                    let values = StateValues { viewport: inputs.key.viewport, ..*inputs.values };
                    *offset = self.uploads.push(|bytes| bytes.extend(values.point_bytes()));
                }
                Upload::State | Upload::Samplers | Upload::Points => {}
            }
        }
        binding.constants = inputs.stage.constants_version;
        binding.values = inputs.key;
    }

    /// The bind group with these entries at these binding numbers. `what` names them in an error.
    pub fn group(
        &mut self,
        layout: &wgpu::BindGroupLayout,
        numbers: impl Iterator<Item = u32>,
        entries: Vec<Entry>,
        what: impl std::fmt::Display,
    ) -> Result<wgpu::BindGroup, Error> {
        self.follow_uploads();
        self.groups.get(Key { layout: layout.clone(), entries }, self.clock.now, |key| {
            let part = |buffer, offset, size| {
                wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset, size: wgpu::BufferSize::new(size) })
            };
            let level_view = |entry: &Entry| {
                let Entry::Level(Level { texture, mip }, dimension) = entry else { return None };
                let level = wgpu::TextureViewDescriptor {
                    dimension: Some(*dimension),
                    base_mip_level: *mip,
                    mip_level_count: Some(1),
                    ..Default::default()
                };
                Some(checked(&self.device, &what, || texture.create_view(&level)))
            };
            let levels = key.entries.iter().filter_map(level_view).collect::<Result<Vec<_>, _>>()?;
            let mut levels = levels.iter();
            let resources = key.entries.iter().filter_map(|entry| match entry {
                Entry::Level(..) => levels.next().map(wgpu::BindingResource::TextureView),
                &Entry::Uploaded { size } => Some(part(self.uploads.buffer()?, 0, size.into())),
                Entry::Sampler(sampler) => Some(wgpu::BindingResource::Sampler(sampler)),
                Entry::View(view) => Some(wgpu::BindingResource::TextureView(view)),
                Entry::Buffer { buffer, offset, size } => Some(part(buffer, *offset, *size)),
            });
            let entries: Vec<_> =
                numbers.zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
            let descriptor = wgpu::BindGroupDescriptor { label: Some("dp3"), layout, entries: &entries };
            checked(&self.device, what, || self.device.create_bind_group(&descriptor))
        })
    }

    fn entry(&mut self, binding: &Binding, inputs: Inputs) -> Result<Entry, Error> {
        let entry = match (binding.resource, texture_slot(binding.binding)) {
            (Resource::Constants { size, .. }, _) => Some(match inputs.stage.constant_buffers.get(&binding.binding) {
                Some(given) => {
                    let is_this = |upload: &Upload| matches!(upload, Upload::Host(slot) if *slot == binding.binding);
                    // An offset that is not aligned stays in the group, whose error comes at once.
                    let rest = given.offset % u64::from(self.device.limits().min_uniform_buffer_offset_alignment);
                    let offset = if inputs.program.uploads.iter().any(is_this) {
                        rest | given.offset >> 32 << 32
                    } else {
                        given.offset
                    };
                    Entry::Buffer { buffer: given.buffer.clone(), offset, size: size.into() }
                }
                None => Entry::Uploaded { size },
            }),
            (Resource::State { size } | Resource::Points { size }, _) => Some(Entry::Uploaded { size }),
            (Resource::Samplers { size }, _) => {
                inputs.stage.check_samplers().map(|()| Some(Entry::Uploaded { size }))?
            }
            (Resource::Sampler { comparison }, _) => {
                let slot = binding.binding - bindings::SAMPLERS;
                let mut state = inputs.stage.sampler(slot).in_hardware();
                if binding.binding == bindings::POINT_SAMPLER {
                    state.set_point_filter();
                }
                Some(Entry::Sampler(self.sampler(slot, state, comparison)?))
            }
            _ if binding.binding >= bindings::VIEWS => Some(self.unordered(binding, inputs.stage)?),
            (_, Some(slot)) => inputs.stage.textures.get(&slot).map(|slot| match &slot.bound {
                Bound::View(view) => Entry::View(view.clone()),
                Bound::Buffer(buffer) => Entry::storage(buffer),
            }),
            (_, None) => inputs
                .buffers
                .get((binding.binding - bindings::GEOMETRY_INPUT) as usize)
                .map(|buffer| Entry::storage(buffer)),
        };
        entry.ok_or_else(|| Error::new(format!("nothing is bound to {}", binding.register)))
    }

    fn unordered(&self, binding: &Binding, stage: &StageState) -> Result<Entry, Error> {
        let slot = binding.register.number().unwrap_or(0);
        let fail = |reason: &str| Error::new(format!("u{slot} {reason}"));
        let view = stage.unordered.get(&slot).ok_or_else(|| fail("has nothing bound"))?;
        match (binding.resource, &view.target) {
            (Resource::Counter {}, _) => {
                view.counter.as_ref().map(Entry::storage).ok_or_else(|| fail("needs a counter"))
            }
            (Resource::Buffer { .. }, &Target::Buffer { ref buffer, offset, size }) => {
                Ok(Entry::Buffer { buffer: buffer.clone(), offset, size })
            }
            (Resource::Buffer { .. }, _) => Err(fail("is declared as a buffer, and has a texture")),
            (_, Target::Buffer { .. }) => Err(fail("is declared as a texture, and has a buffer")),
            _ if view.options.format.is_none() => Err(fail("has a texture whose format no unordered view can have")),
            (Resource::Storage { dimension, .. }, Target::Texture(level)) => {
                Ok(Entry::Level(level.clone(), dimension.into()))
            }
            (_, Target::Texture(level)) => self.texels.get(level).map(Entry::storage).ok_or_else(|| {
                fail("must be copied to a buffer and back, which a render pass forbids: use `Renderer::draw`")
            }),
        }
    }

    fn sampler(&mut self, slot: u32, state: Sampler, compares: bool) -> Result<wgpu::Sampler, Error> {
        if let Some(known) = self.samplers.get(&(state, compares)) {
            return Ok(known.clone());
        }
        let descriptor = state.descriptor(compares);
        let sampler =
            checked(&self.device, format_args!("sampler {slot}"), || self.device.create_sampler(&descriptor))?;
        self.samplers.insert((state, compares), sampler.clone());
        Ok(sampler)
    }
}
