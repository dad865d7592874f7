//! One stage of a pipeline: a translation with its shader module and bind group layout, and the cache of those.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::cache::memo::{Memo, lock};
use super::cache::weak::ShaderId;
use super::checked::{checked, require};
use super::layout::layout_entries;
use super::stage::StageState;
use super::stage_key::StageKey;
use super::stand_in;
use super::views::Views;
use crate::base::diagnostic::{Diagnostic, Error, Severity};
use crate::base::{bindings, limits};
use crate::lower::Lowered;
use crate::lower::options::Options;
use crate::lower::resources::Part;
use crate::read::shader::Shader;
use crate::reflect::sampler_values::SamplerValues;
use crate::reflect::{Binding, Reflection, Resource, Signal};
use crate::translation::Translation;

const ON_OPENGL: &str = "this device uses OpenGL, where multisampling, write masks and long constant tables may draw wrong, \
    and 32-bit float targets may be refused: prefer Vulkan, Metal or Direct3D 12";

/// A stage's half of what WebGPU promises.
pub(super) const DYNAMIC_OFFSETS: usize = 4;

pub(super) struct Program {
    pub reflection: Reflection,
    pub module: wgpu::ShaderModule,
    /// `None` where it binds nothing.
    pub layout: Option<wgpu::BindGroupLayout>,
    pub group: u32,
    /// The bindings that get dynamic offsets, in order.
    pub uploads: Vec<Upload>,
    /// No less than their bytes together.
    pub upload_size: usize,
}

pub(super) enum Upload {
    /// These, end to end.
    Constants(Vec<Part>),
    State,
    Samplers,
    Points,
    /// Nothing is uploaded for the host's own buffer in this slot, but it has an offset too.
    Host(u32),
}

impl Upload {
    /// More than the state uniform of any stage.
    const STATE_SIZE: usize = 512;

    fn size(&self) -> usize {
        match self {
            Self::Constants(parts) => parts.iter().map(|part| part.size as usize).sum(),
            Self::State | Self::Points => Self::STATE_SIZE,
            Self::Host(_) => 0,
            Self::Samplers => SamplerValues::SIZE as usize,
        }
    }
}

/// A shader and its options, without keeping any shader alive.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    shader: ShaderId,
    previous_stage: Option<ShaderId>,
    next_stage: Option<ShaderId>,
    other_options: Options,
    unfilterable: u128,
}

impl Key {
    fn is_alive(&self) -> bool {
        self.shader.is_alive() && [&self.previous_stage, &self.next_stage].into_iter().flatten().all(ShaderId::is_alive)
    }

    fn translate(self) -> Option<Translation> {
        let [previous_stage, next_stage] = [self.previous_stage, self.next_stage].map(|id| id?.shader());
        self.shader.shader()?.translate(&Options { previous_stage, next_stage, ..self.other_options }).ok()
    }
}

pub(super) struct Programs {
    device: wgpu::Device,
    pub views: Views,
    /// Each shader's reflection under the default options, which tells what it reads.
    interfaces: Memo<ShaderId, Result<Arc<Reflection>, Error>>,
    programs: Memo<Key, Result<Arc<Program>, Error>>,
    warnings: Mutex<Vec<Diagnostic>>,
    /// The warnings about states and passes that have been given, which a host would otherwise get in every frame.
    warned: Mutex<HashSet<String>>,
    pub translated: AtomicUsize,
}

impl Programs {
    pub fn new(device: &wgpu::Device) -> Self {
        let programs = Self {
            device: device.clone(),
            views: Views::new(device),
            interfaces: Memo::default(),
            programs: Memo::default(),
            warnings: Mutex::default(),
            warned: Mutex::default(),
            translated: AtomicUsize::new(0),
        };
        if device.adapter_info().backend == wgpu::Backend::Gl {
            programs.warn_of(None, ON_OPENGL);
        }
        programs
    }

    pub fn clear(&self) {
        self.interfaces.clear();
        self.programs.clear();
    }

    /// Lets go of what was made for shaders that the host has dropped, and says whether there were any.
    pub fn sweep(&self) -> bool {
        self.views.sweep();
        let any_dropped = self.interfaces.retain(ShaderId::is_alive);
        if any_dropped {
            self.programs.retain(Key::is_alive);
        }
        any_dropped
    }

    pub fn interface(&self, shader: &Shader) -> Result<Arc<Reflection>, Error> {
        self.interfaces.get(&ShaderId::of(shader), || {
            self.translated.fetch_add(1, Ordering::Relaxed);
            Ok(Arc::new(shader.translate(&Options::default())?.lowered.reflection))
        })
    }

    fn warn(&self, warning: Diagnostic) {
        let mut warnings = lock(&self.warnings);
        if !warnings.contains(&warning) && warnings.len() < limits::DIAGNOSTICS {
            warnings.push(warning);
        }
    }

    /// A warning that has no place in the shader.
    pub fn warn_of(&self, shader: Option<&Shader>, message: impl Into<String>) {
        let mut warning = Diagnostic::new(Severity::Warning, message);
        warning.file = shader.map(Shader::name).filter(|&name| name != stand_in::NAME).map(String::from);
        self.warn(warning);
    }

    pub fn warn_once(&self, message: &str) {
        let mut warned = lock(&self.warned);
        if !warned.contains(message) {
            warned.insert(message.into());
            self.warn_of(None, message);
        }
    }

    pub fn take_warnings(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut lock(&self.warnings))
    }

    /// The key of `shader` with what `stage` has bound.
    pub fn key(&self, shader: Option<&Shader>, stage: &StageState) -> Result<StageKey, Error> {
        let Some(shader) = shader else { return Ok(StageKey::default()) };
        Ok(StageKey::new(shader, &*self.interface(shader)?, stage, &self.views))
    }

    /// Translates again each shader that it holds, with the options that it had.
    pub fn translations(&self) -> Vec<Translation> {
        self.programs.keys().into_iter().filter_map(Key::translate).collect()
    }

    /// `shader` translated with `options` and the textures of `stage`.
    pub fn program(&self, shader: &Shader, stage: &StageKey, mut options: Options) -> Result<Arc<Program>, Error> {
        stage.apply(&mut options);
        options.variant.pack_constants = true;
        options.variant.sorts_primitives = true;
        options.variant.uniform_size = Some(self.device.limits().max_uniform_buffer_binding_size.min(64 << 10) as u32);
        let key = Key {
            shader: ShaderId::of(shader),
            previous_stage: options.previous_stage.as_ref().map(ShaderId::of),
            next_stage: options.next_stage.as_ref().map(ShaderId::of),
            other_options: Options { previous_stage: None, next_stage: None, ..options.clone() },
            unfilterable: stage.unfilterable(),
        };
        for message in stage.warnings() {
            self.warn_of(Some(shader), message);
        }
        self.programs.get(&key, || {
            self.create(shader, &options, key.unfilterable).map(Arc::new).map_err(|error| error.in_file(shader.name()))
        })
    }

    /// wgpu would refuse the module in naga's words, which do not name the feature.
    fn check_features(&self, reflection: &Reflection) -> Result<(), Error> {
        let is_primitive_index = |input: &Signal| {
            input.location.is_none() && input.semantic.as_ref().is_some_and(|semantic| semantic.is("SV_PrimitiveID"))
        };
        let needs = [
            (
                reflection.early_depth,
                "`forceEarlyDepthStencil` with unordered access",
                wgpu::Features::SHADER_EARLY_DEPTH_TEST,
            ),
            (reflection.inputs.iter().any(is_primitive_index), "SV_PrimitiveID", wgpu::Features::PRIMITIVE_INDEX),
            (
                reflection.outputs.iter().any(|output| output.second_source),
                "blending with a second source",
                wgpu::Features::DUAL_SOURCE_BLENDING,
            ),
        ];
        needs
            .into_iter()
            .filter(|need| need.0)
            .try_for_each(|(_, what, feature)| require(self.views.features, feature, what))
    }

    fn create(&self, shader: &Shader, options: &Options, unfilterable: u128) -> Result<Program, Error> {
        self.translated.fetch_add(1, Ordering::Relaxed);
        let translation = shader.translate(options)?;
        for warning in translation
            .warnings()
            .iter()
            .filter(|warning| shader.name() != stand_in::NAME && !warning.message.starts_with("WGSL text"))
        {
            self.warn(warning.clone());
        }
        let mut lowered = translation.lowered;
        let source = shader_source(&mut lowered)?;
        let reflection = lowered.reflection;

        self.check_features(&reflection)?;
        super::limits::check(&reflection, &self.device.limits())?;

        let mut entries = layout_entries(&reflection);
        let mut uploads = Vec::new();
        let is_hosts =
            |binding: &Binding| options.variant.host_rows.get(binding.binding as usize).is_some_and(Option::is_some);
        let is_uploaded = |binding: &&Binding| {
            matches!(
                binding.resource,
                Resource::Constants { .. }
                    | Resource::State { .. }
                    | Resource::Samplers { .. }
                    | Resource::Points { .. }
            ) && !is_hosts(binding)
        };
        let mut spare_offsets = reflection.bindings.iter().filter(is_uploaded).count()..DYNAMIC_OFFSETS;
        for (entry, binding) in entries.iter_mut().zip(&reflection.bindings) {
            let upload = match binding.resource {
                Resource::Constants { .. } if is_hosts(binding) => {
                    spare_offsets.next().map(|_| Upload::Host(binding.binding))
                }
                Resource::Constants { .. }
                    if lowered.packed.first().is_some_and(|first| first.binding == binding.binding) =>
                {
                    Some(Upload::Constants(lowered.packed.clone()))
                }
                Resource::Constants { size, .. } => {
                    Some(Upload::Constants(vec![Part { binding: binding.binding, size }]))
                }
                Resource::State { .. } => Some(Upload::State),
                Resource::Samplers { .. } => Some(Upload::Samplers),
                Resource::Points { .. } => Some(Upload::Points),
                _ => None,
            };
            match &mut entry.ty {
                wgpu::BindingType::Buffer { has_dynamic_offset, .. } => *has_dynamic_offset = upload.is_some(),
                wgpu::BindingType::Texture { sample_type: wgpu::TextureSampleType::Float { filterable }, .. } => {
                    *filterable &= unfilterable >> (binding.binding - bindings::TEXTURES) & 1 == 0;
                }
                wgpu::BindingType::Sampler(ty @ wgpu::SamplerBindingType::Filtering)
                    if reads_any(&reflection, binding.binding - bindings::SAMPLERS, unfilterable) =>
                {
                    *ty = wgpu::SamplerBindingType::NonFiltering;
                }
                _ => {}
            }

            uploads.extend(upload);
        }
        let (device, label) = (&self.device, Some(shader.sources().name.as_str()));
        let (module, layout) = checked(device, "this shader", || {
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
            upload_size: uploads.iter().map(Upload::size).sum(),
            uploads,
        })
    }
}

/// A browser takes only text, and wgpu's own printing would lose the `diagnostic` directive. In a debug build,
/// `DP3_FROM_WGSL` takes that way too, so that the tests can show that the text draws what the module does.
fn shader_source(lowered: &mut Lowered) -> Result<wgpu::ShaderSource<'static>, Error> {
    let wants_text =
        cfg!(target_family = "wasm") || (cfg!(debug_assertions) && std::env::var_os("DP3_FROM_WGSL").is_some());
    // WGSL cannot spell early depth.
    if wants_text && lowered.module.entry_points.iter().all(|entry| entry.early_depth_test.is_none()) {
        return Ok(wgpu::ShaderSource::Wgsl(crate::wgsl::write(lowered, None)?.into()));
    }
    Ok(wgpu::ShaderSource::Naga(Cow::Owned(std::mem::take(&mut lowered.module))))
}

/// Whether the sampler reads one of these textures, which have a bit each.
fn reads_any(reflection: &Reflection, sampler: u32, textures: u128) -> bool {
    reflection.samplers.iter().any(|pair| pair.sampler == sampler && textures >> pair.texture & 1 != 0)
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
