//! One stage of a pipeline: a translation with its shader module and bind group layout, and the cache of those.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use super::state::{Bound, StageState};
use super::{checked, layout_entries, stand_in};
use crate::reflect::{Reflection, Resource, bindings};
use crate::{Diagnostic, Error, Options, Shader, TextureOptions};

pub(super) struct Program {
    pub reflection: Reflection,
    pub module: wgpu::ShaderModule,
    /// `None` where it binds nothing.
    pub layout: Option<wgpu::BindGroupLayout>,
    pub group: u32,
    /// The bindings that get dynamic offsets, in order.
    pub uploads: Vec<Upload>,
    /// A bit for each texture slot whose format cannot be filtered.
    pub unfilterable: u128,
}

pub(super) enum Upload {
    /// The registers of these bindings, with these sizes, end to end.
    Constants(Vec<(u32, u32)>),
    State,
}

/// What decides a stage's translation and layout, beside the pipeline's state.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct StageKey {
    pub shader: Option<Shader>,
    /// For the slots that the shader reads, so that what else is left bound makes no new pipeline.
    pub textures: Vec<(u32, TextureOptions)>,
    pub unfilterable: u128,
}

pub(super) struct Programs {
    device: wgpu::Device,
    features: wgpu::Features,
    /// Each shader's reflection under the default options, which tells what it reads.
    interfaces: HashMap<Shader, Arc<Reflection>>,
    programs: HashMap<(Shader, Options, u128), Arc<Program>>,
    pub warnings: Vec<Diagnostic>,
    pub translations: usize,
}

impl Programs {
    pub fn new(device: &wgpu::Device) -> Self {
        let (interfaces, programs) = Default::default();
        Self {
            device: device.clone(),
            features: device.features(),
            interfaces,
            programs,
            warnings: Vec::new(),
            translations: 0,
        }
    }

    pub fn clear(&mut self) {
        (self.interfaces, self.programs) = Default::default();
    }

    pub fn interface(&mut self, shader: &Shader) -> Result<Arc<Reflection>, Error> {
        if let Some(known) = self.interfaces.get(shader) {
            return Ok(known.clone());
        }
        self.translations += 1;
        let reflection = Arc::new(shader.translate(&Options::default())?.lowered.reflection);
        self.interfaces.insert(shader.clone(), reflection.clone());
        Ok(reflection)
    }

    /// The key of `shader` with what `stage` has bound.
    pub fn key(&mut self, shader: Option<&Shader>, stage: &StageState) -> Result<StageKey, Error> {
        let Some(shader) = shader else { return Ok(StageKey::default()) };
        let mut key = StageKey { shader: Some(shader.clone()), ..StageKey::default() };
        let interface = self.interface(shader)?;
        for slot in interface.bindings.iter().filter_map(|binding| texture_slot(binding.binding)) {
            let mut options = TextureOptions { unbound: true, ..TextureOptions::default() };
            if let Some((bound, given)) = stage.textures.get(&slot) {
                // Later models declare all that Direct3D 9 leaves to the texture.
                options = if shader.profile().major < 4 {
                    *given
                } else {
                    TextureOptions {
                        buffer_format: given.buffer_format,
                        channels: given.channels,
                        ..Default::default()
                    }
                };
                if let Bound::View(view) = bound {
                    let sample_type = view.texture().format().sample_type(None, Some(self.features));
                    key.unfilterable |=
                        u128::from(sample_type != Some(wgpu::TextureSampleType::Float { filterable: true })) << slot;
                }
            }
            key.textures.push((slot, options));
        }
        Ok(key)
    }

    /// `shader` translated with `options` and the textures of `key`.
    pub fn program(&mut self, shader: &Shader, key: &StageKey, mut options: Options) -> Result<Arc<Program>, Error> {
        options.textures = key.textures.iter().copied().collect();
        options.variant.pack_constants = true;
        let key = (shader.clone(), options, key.unfilterable);
        if let Some(known) = self.programs.get(&key) {
            return Ok(known.clone());
        }
        let program =
            Arc::new(self.create(shader, &key.1, key.2).map_err(|error| error.in_file(&shader.sources().name))?);
        self.programs.insert(key, program.clone());
        Ok(program)
    }

    fn create(&mut self, shader: &Shader, options: &Options, unfilterable: u128) -> Result<Program, Error> {
        self.translations += 1;
        let translation = shader.translate(options)?;
        for warning in translation.warnings().iter().filter(|_| shader.name() != stand_in::NAME) {
            if !self.warnings.contains(warning) && self.warnings.len() < crate::limits::DIAGNOSTICS {
                self.warnings.push(warning.clone());
            }
        }
        let lowered = translation.lowered;
        let reflection = lowered.reflection;

        let mut entries = layout_entries(&reflection);
        let mut uploads = Vec::new();
        for (entry, binding) in entries.iter_mut().zip(&reflection.bindings) {
            let upload = match binding.resource {
                Resource::Constants { .. } if !lowered.packed.is_empty() => {
                    Some(Upload::Constants(lowered.packed.clone()))
                }
                Resource::Constants { size, .. } => Some(Upload::Constants(vec![(binding.binding, size)])),
                Resource::State { .. } => Some(Upload::State),
                _ => None,
            };
            match &mut entry.ty {
                wgpu::BindingType::Buffer { has_dynamic_offset, .. } => *has_dynamic_offset = upload.is_some(),
                wgpu::BindingType::Texture { sample_type: wgpu::TextureSampleType::Float { filterable }, .. } => {
                    *filterable &= unfilterable >> (binding.binding - bindings::TEXTURES) & 1 == 0;
                }
                wgpu::BindingType::Sampler(ty @ wgpu::SamplerBindingType::Filtering)
                    if unfilterable_texture(&reflection, unfilterable, binding.binding - bindings::SAMPLERS)
                        .is_some() =>
                {
                    *ty = wgpu::SamplerBindingType::NonFiltering;
                }
                _ => {}
            }

            uploads.extend(upload);
        }
        let (device, label) = (&self.device, Some(shader.sources().name.as_str()));
        let (module, layout) = checked(device, "this shader", || {
            let source = wgpu::ShaderSource::Naga(Cow::Owned(lowered.module));
            let layout =
                || device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &entries });
            (
                device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
                (!entries.is_empty()).then(layout),
            )
        })?;
        Ok(Program {
            group: options.group.unwrap_or(reflection.stage.default_group()),
            reflection,
            module,
            layout,
            uploads,
            unfilterable,
        })
    }
}

pub(super) fn texture_slot(binding: u32) -> Option<u32> {
    (bindings::TEXTURES..bindings::GEOMETRY_INPUT).contains(&binding).then(|| binding - bindings::TEXTURES)
}

/// A texture that this sampler reads and that cannot be filtered.
pub(super) fn unfilterable_texture(reflection: &Reflection, unfilterable: u128, sampler: u32) -> Option<u32> {
    reflection
        .samplers
        .iter()
        .find(|pair| pair.sampler == sampler && unfilterable >> pair.texture & 1 != 0)
        .map(|pair| pair.texture)
}

/// A layout with each of these at its group.
pub(super) fn pipeline_layout(
    device: &wgpu::Device,
    groups: &[(u32, Option<&wgpu::BindGroupLayout>)],
) -> Result<wgpu::PipelineLayout, Error> {
    let mut layouts = Vec::new();
    for &(group, layout) in groups.iter().filter(|(_, layout)| layout.is_some()) {
        if group >= device.limits().max_bind_groups {
            return Err(Error::new(format!(
                "group {group} is past the device's limit of {} bind groups",
                device.limits().max_bind_groups
            )));
        }
        layouts.resize(layouts.len().max(group as usize + 1), None);
        if std::mem::replace(&mut layouts[group as usize], layout).is_some() {
            return Err(Error::new(format!("the vertex and pixel stages cannot share group {group}")));
        }
    }
    let descriptor =
        wgpu::PipelineLayoutDescriptor { label: Some("dp3"), bind_group_layouts: &layouts, immediate_size: 0 };
    checked(device, "these shaders' bindings", || device.create_pipeline_layout(&descriptor))
}
