//! Bind groups and samplers, and the constants that go with each draw.

use std::collections::HashMap;

use super::checked;
use super::draw::Bases;
use super::program::{Program, Upload, unfilterable_texture};
use super::sampler::Sampler;
use super::stage::{Bound, StageState};
use super::stage_key::texture_slot;
use super::upload::Uploads;
use super::version::Version;
use crate::base::bindings;
use crate::base::diagnostic::Error;
use crate::reflect::state_values::StateValues;
use crate::reflect::{Binding, Reflection, Resource};

/// A bind group that no pass has used for this long is dropped, and lets go of its textures.
const IDLE_PASSES: u64 = 1024;
/// More than the state uniform of any stage.
const STATE_SIZE: usize = 512;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Entry {
    Uploaded { chunk: usize, size: u32 },
    Sampler(wgpu::Sampler),
    Resource(Bound),
}

pub(super) struct Binder {
    pub device: wgpu::Device,
    pub uploads: Uploads,
    samplers: HashMap<(Sampler, bool), wgpu::Sampler>,
    groups: HashMap<(wgpu::BindGroupLayout, Vec<Entry>), (wgpu::BindGroup, u64)>,
    passes: u64,
    pub groups_created: usize,
}

/// What a pass has bound for one stage.
pub(super) struct StageBinding {
    pub group: wgpu::BindGroup,
    offsets: [u32; 4],
    count: usize,
    chunk: usize,
    bytes: usize,
    constants: Version,
    values: ValuesKey,
}

/// The state's values, and what each draw fills in.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct ValuesKey {
    pub version: Version,
    pub bases: Bases,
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
        let (samplers, groups) = Default::default();
        Self {
            device: device.clone(),
            uploads: Uploads::new(device, queue),
            samplers,
            groups,
            passes: 0,
            groups_created: 0,
        }
    }

    pub fn clear(&mut self) {
        self.groups.clear();
        self.samplers.clear();
        self.uploads.clear();
    }

    pub fn count_pass(&mut self) {
        self.passes += 1;
        if self.passes.is_multiple_of(IDLE_PASSES) {
            self.groups.retain(|_, (_, last_used)| *last_used + IDLE_PASSES >= self.passes);
        }
    }

    /// Uploads all of a stage's uniforms, and finds its bind group if it has one.
    pub fn bind(&mut self, inputs: Inputs) -> Result<Option<StageBinding>, Error> {
        let Some(layout) = &inputs.program.layout else { return Ok(None) };
        let size = |upload: &Upload| match upload {
            Upload::Constants(parts) => parts.iter().map(|&(_, size)| size as usize).sum(),
            Upload::State => STATE_SIZE,
        };
        let (bytes, count) = (inputs.program.uploads.iter().map(size).sum(), inputs.program.uploads.len());
        let chunk = if count == 0 { 0 } else { self.uploads.reserve(bytes, count)? };
        let Reflection { bindings: wanted, stage, .. } = &inputs.program.reflection;
        let entries = wanted.iter().map(|binding| self.entry(binding, inputs, chunk)).collect::<Result<_, _>>()?;
        let what = || {
            let names: Vec<_> = wanted.iter().map(|each| format!("{} is {}", each.binding, each.register)).collect();
            format!("the {stage} shader's bindings ({})", names.join(", "))
        };
        let group = self.group(layout, wanted.iter().map(|binding| binding.binding), entries, what)?;
        let mut binding = StageBinding {
            group,
            offsets: [0; 4],
            count,
            chunk,
            bytes,
            constants: inputs.stage.constants_version,
            values: inputs.key,
        };
        self.upload(&mut binding, inputs, true, true);
        Ok(Some(binding))
    }

    /// Uploads what has changed since `binding` was made, and says whether anything had.
    #[inline]
    pub fn refresh(&mut self, binding: &mut StageBinding, inputs: Inputs) -> Result<bool, Error> {
        let (constants, values) = (binding.constants != inputs.stage.constants_version, binding.values != inputs.key);
        if binding.count == 0 || !(constants || values) {
            return Ok(false);
        }
        if self.uploads.reserve(binding.bytes, binding.count)? == binding.chunk {
            binding.constants = inputs.stage.constants_version;
            binding.values = inputs.key;
            self.upload(binding, inputs, constants, values);
        } else if let Some(moved) = self.bind(inputs)? {
            *binding = moved;
        }
        Ok(true)
    }

    #[inline]
    fn upload(&mut self, binding: &mut StageBinding, inputs: Inputs, constants: bool, values: bool) {
        for (offset, upload) in binding.offsets.iter_mut().zip(&inputs.program.uploads) {
            match upload {
                Upload::Constants(parts) if constants => {
                    *offset = self.uploads.push(|bytes| {
                        parts.iter().for_each(|&(part, size)| inputs.stage.constants.append(part, size, bytes))
                    });
                }
                Upload::State if values => {
                    let ValuesKey { bases, alpha_bits, sample_count, .. } = inputs.key;
                    let values = StateValues {
                        first_vertex: bases.vertex,
                        first_instance: bases.instance,
                        alpha_bits,
                        sample_count,
                        ..*inputs.values
                    };
                    *offset = self.uploads.push(|bytes| values.append(inputs.program.reflection.stage, bytes));
                }
                _ => {}
            }
        }
    }

    /// The bind group with these entries at these binding numbers. `what` names them in an error.
    pub fn group(
        &mut self,
        layout: &wgpu::BindGroupLayout,
        numbers: impl Iterator<Item = u32>,
        entries: Vec<Entry>,
        what: impl Fn() -> String,
    ) -> Result<wgpu::BindGroup, Error> {
        let key = (layout.clone(), entries);
        if let Some((group, last_used)) = self.groups.get_mut(&key) {
            *last_used = self.passes;
            return Ok(group.clone());
        }
        let resources = key.1.iter().map(|entry| match entry {
            &Entry::Uploaded { chunk, size } => wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer: self.uploads.buffer(chunk),
                offset: 0,
                size: wgpu::BufferSize::new(size.into()),
            }),
            Entry::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler),
            Entry::Resource(Bound::View(view)) => wgpu::BindingResource::TextureView(view),
            Entry::Resource(Bound::Buffer(buffer)) => buffer.as_entire_binding(),
        });
        let entries: Vec<_> =
            numbers.zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        let group = checked(&self.device, std::fmt::from_fn(|f| f.write_str(&what())), || {
            self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: Some("dp3"), layout, entries: &entries })
        })?;
        self.groups_created += 1;
        self.groups.insert(key, (group.clone(), self.passes));
        Ok(group)
    }

    fn entry(&mut self, binding: &Binding, inputs: Inputs, chunk: usize) -> Result<Entry, Error> {
        let resource = match (binding.resource, texture_slot(binding.binding)) {
            (Resource::Constants { size, .. } | Resource::State { size }, _) => {
                return Ok(Entry::Uploaded { chunk, size });
            }
            (Resource::Sampler { comparison }, _) => {
                return self.sampler(binding.binding - bindings::SAMPLERS, comparison, inputs).map(Entry::Sampler);
            }
            (_, Some(slot)) => inputs.stage.textures.get(&slot).map(|slot| slot.bound.clone()),
            (_, None) => inputs
                .buffers
                .get((binding.binding - bindings::GEOMETRY_INPUT) as usize)
                .map(|&buffer| Bound::Buffer(buffer.clone())),
        };
        resource.map(Entry::Resource).ok_or_else(|| Error::new(format!("nothing is bound to {}", binding.register)))
    }

    fn sampler(
        &mut self,
        slot: u32,
        compares: bool,
        Inputs { program, stage, .. }: Inputs,
    ) -> Result<wgpu::Sampler, Error> {
        let state = stage.samplers.get(&slot).copied().unwrap_or_default();
        if let Some(texture) = unfilterable_texture(&program.reflection, program.unfilterable, slot)
            .filter(|_| state.filters() && !compares)
        {
            return Err(Error::new(format!(
                "sampler {slot} filters, but this device cannot filter the format of texture {texture}: use point filtering"
            )));
        }
        if let Some(known) = self.samplers.get(&(state, compares)) {
            return Ok(known.clone());
        }
        let descriptor = wgpu::SamplerDescriptor {
            label: Some("dp3"),
            address_mode_u: state.address[0],
            address_mode_v: state.address[1],
            address_mode_w: state.address[2],
            mag_filter: state.mag_filter,
            min_filter: state.min_filter,
            mipmap_filter: state.mip_filter.unwrap_or(wgpu::MipmapFilterMode::Nearest),
            lod_min_clamp: 0.0,
            // A limit of zero would also make every lookup a magnification.
            lod_max_clamp: if state.mip_filter.is_some() { 32.0 } else { 0.25 },
            compare: compares.then(|| state.compare.into()),
            anisotropy_clamp: state.anisotropy,
            border_color: state.border,
        };
        let sampler =
            checked(&self.device, format_args!("sampler {slot}"), || self.device.create_sampler(&descriptor))?;
        self.samplers.insert((state, compares), sampler.clone());
        Ok(sampler)
    }
}
