//! One stage of a pipeline: a translation with its shader module and bind group layout, and the cache of those.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use super::layout::layout_entries;
use super::stage::{Bound, Slot, StageState};
use super::{checked, stand_in};
use crate::base::diagnostic::{Diagnostic, Error, Severity};
use crate::base::{bindings, limits};
use crate::lower::options::{Options, TextureOptions};
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;
use crate::reflect::{Reflection, Resource};

const ON_OPENGL: &str = "this device uses OpenGL, where multisampling, write masks and long constant tables may draw wrong, \
    and 32-bit float targets may be refused: prefer Vulkan, Metal or Direct3D 12";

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
    /// A bit for each `cb#` that the shader indexes, and the rows that those get.
    indexed_buffers: u16,
    indexed_rows: u32,
}

impl StageKey {
    /// An indexed buffer may be read anywhere, so it is uploaded whole. Its size is therefore the next power of two
    /// above what the host has set, rather than Direct3D's 64 KiB: past it, the shader reads zeros all the same.
    fn rows_in(&self, constants: &Constants) -> u32 {
        let lengths =
            (0..bindings::STATE).filter(|slot| self.indexed_buffers >> slot & 1 != 0).map(|slot| constants.rows(slot));
        lengths.max().map_or(0, |rows| rows.clamp(256, 4096).next_power_of_two())
    }

    /// Whether the indexed buffers have room for these constants.
    #[inline]
    pub fn holds(&self, constants: &Constants) -> bool {
        self.indexed_buffers == 0 || self.rows_in(constants) <= self.indexed_rows
    }
}

pub(super) struct Programs {
    device: wgpu::Device,
    features: wgpu::Features,
    /// Each shader's reflection under the default options, which tells what it reads.
    interfaces: HashMap<Shader, Result<Arc<Reflection>, Error>>,
    programs: HashMap<(Shader, Options, u128), Arc<Program>>,
    pub warnings: Vec<Diagnostic>,
    pub translations: usize,
}

impl Programs {
    pub fn new(device: &wgpu::Device) -> Self {
        let (interfaces, programs) = Default::default();
        let is_opengl = device.adapter_info().backend == wgpu::Backend::Gl;
        Self {
            device: device.clone(),
            features: device.features(),
            interfaces,
            programs,
            warnings: is_opengl.then(|| Diagnostic::new(Severity::Warning, ON_OPENGL)).into_iter().collect(),
            translations: 0,
        }
    }

    pub fn clear(&mut self) {
        self.interfaces.clear();
        self.programs.clear();
    }

    pub fn interface(&mut self, shader: &Shader) -> Result<Arc<Reflection>, Error> {
        let interface = self.interfaces.entry(shader.clone()).or_insert_with(|| {
            self.translations += 1;
            Ok(Arc::new(shader.translate(&Options::default())?.lowered.reflection))
        });
        interface.clone()
    }

    pub fn warn(&mut self, warning: &Diagnostic) {
        if !self.warnings.contains(warning) && self.warnings.len() < limits::DIAGNOSTICS {
            self.warnings.push(warning.clone());
        }
    }

    /// The key of `shader` with what `stage` has bound.
    pub fn key(&mut self, shader: Option<&Shader>, stage: &StageState) -> Result<StageKey, Error> {
        let Some(shader) = shader else { return Ok(StageKey::default()) };
        let mut key = StageKey { shader: Some(shader.clone()), ..StageKey::default() };
        for binding in &self.interface(shader)?.bindings {
            if let Some(slot) = texture_slot(binding.binding) {
                let (options, is_unfilterable) = self.slot_key(shader, stage, slot);
                key.textures.push((slot, options));
                key.unfilterable |= u128::from(is_unfilterable) << slot;
            } else if matches!(binding.resource, Resource::Constants { indexed: true, .. })
                && shader.profile().major >= 4
            {
                key.indexed_buffers |= 1 << binding.binding;
            }
        }
        key.indexed_rows = key.rows_in(&stage.constants);
        Ok(key)
    }

    /// Whether `key` is still that of `stage`, as it is after most changes of a texture or sampler.
    pub fn fits(&self, key: &StageKey, stage: &StageState) -> bool {
        let Some(shader) = &stage.shader else { return key.shader.is_none() };
        let is_same =
            |&(slot, options)| self.slot_key(shader, stage, slot) == (options, key.unfilterable >> slot & 1 != 0);
        key.shader == stage.shader && key.textures.iter().all(is_same)
    }

    /// The options for a texture slot, and whether its format cannot be filtered.
    fn slot_key(&self, shader: &Shader, stage: &StageState, slot: u32) -> (TextureOptions, bool) {
        let Some(&Slot { ref bound, options: given }) = stage.textures.get(&slot) else {
            return (TextureOptions { unbound: true, ..TextureOptions::default() }, false);
        };
        // Later models declare all else that Direct3D 9 leaves to the texture.
        let declared =
            TextureOptions { buffer_format: given.buffer_format, channels: given.channels, ..Default::default() };
        let filterable = Some(wgpu::TextureSampleType::Float { filterable: true });
        let is_unfilterable = matches!(bound, Bound::View(view) if view.texture().format().sample_type(None, Some(self.features)) != filterable);
        (if shader.profile().major < 4 { given } else { declared }, is_unfilterable)
    }

    /// `shader` translated with `options` and the textures of `key`.
    pub fn program(&mut self, shader: &Shader, key: &StageKey, mut options: Options) -> Result<Arc<Program>, Error> {
        options.textures = key.textures.iter().copied().collect();
        options.variant.pack_constants = true;
        options.variant.indexed_rows = Some(key.indexed_rows);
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
            self.warn(warning);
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
