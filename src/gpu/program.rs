//! One stage of a pipeline: a translation with its shader module and bind group layout, and the cache of those.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use super::layout::layout_entries;
use super::stage::StageState;
use super::stage_key::StageKey;
use super::{checked, stand_in};
use crate::base::diagnostic::{Diagnostic, Error, Severity};
use crate::base::{bindings, limits};
use crate::lower::options::Options;
use crate::read::shader::Shader;
use crate::reflect::{Reflection, Resource, Signal};
use crate::translation::Translation;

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
        Ok(StageKey::new(shader, &*self.interface(shader)?, stage, self.features))
    }

    /// Whether `key` is still that of `stage`, as it is after most changes of a texture or sampler.
    pub fn fits(&self, key: &StageKey, stage: &StageState) -> bool {
        key.fits(stage, self.features)
    }

    /// Translates again each shader that it holds, with the options that it had.
    pub fn translations(&self) -> Vec<Translation> {
        self.programs.keys().filter_map(|(shader, options, _)| shader.translate(options).ok()).collect()
    }

    /// `shader` translated with `options` and the textures of `key`.
    pub fn program(&mut self, shader: &Shader, key: &StageKey, mut options: Options) -> Result<Arc<Program>, Error> {
        key.apply(&mut options);
        options.variant.pack_constants = true;
        options.variant.uniform_size = Some(self.device.limits().max_uniform_buffer_binding_size.min(64 << 10) as u32);
        let key = (shader.clone(), options, key.unfilterable());
        if let Some(known) = self.programs.get(&key) {
            return Ok(known.clone());
        }
        let program =
            Arc::new(self.create(shader, &key.1, key.2).map_err(|error| error.in_file(&shader.sources().name))?);
        self.programs.insert(key, program.clone());
        Ok(program)
    }

    /// wgpu would refuse the module in naga's words, which do not name the feature.
    fn check_features(&self, reflection: &Reflection) -> Result<(), Error> {
        let is_primitive_index = |input: &Signal| {
            input.location.is_none() && input.semantic.as_ref().is_some_and(|semantic| semantic.is("SV_PrimitiveID"))
        };
        if reflection.inputs.iter().any(is_primitive_index) && !self.features.contains(wgpu::Features::PRIMITIVE_INDEX)
        {
            return Err(Error::new("SV_PrimitiveID needs the feature PRIMITIVE_INDEX, which this device lacks"));
        }
        Ok(())
    }

    fn create(&mut self, shader: &Shader, options: &Options, unfilterable: u128) -> Result<Program, Error> {
        self.translations += 1;
        let translation = shader.translate(options)?;
        for warning in translation.warnings().iter().filter(|_| shader.name() != stand_in::NAME) {
            self.warn(warning);
        }
        let lowered = translation.lowered;
        let reflection = lowered.reflection;

        self.check_features(&reflection)?;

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
