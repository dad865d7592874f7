//! The module's bindings. Each is declared at its first use, and recorded in the reflection.

use naga::{AddressSpace, FastHashMap, ResourceBinding, StorageAccess};

use super::array::RegisterArray;
use super::builder::{Builder, Image, Kind, Label, Pointer, Sampler, Scope, Value, Variable};
use super::options::Options;
use crate::base::bindings;
use crate::base::kinds::Dimension;
use crate::base::names::{Register, push_identifier};
use crate::base::sampler::SamplerOptions;
use crate::base::sort::sort_by_key;
use crate::reflect::sampler_values::SamplerValues;
use crate::reflect::state_values::{Field, state_fields};
use crate::reflect::{Binding, Constant, Reflection, Resource, Sampling};

/// The most that WebGPU promises for a uniform binding.
const UNIFORM_SIZE: u32 = 64 << 10;
/// wgpu has eight dynamic offsets by default: four for each stage of a render pipeline, one of them for the state.
/// The values of samplers and of points each take another.
const UNPACKED_BUFFERS: usize = 3;

/// A buffer of constant registers that a shader reads.
pub(crate) struct ConstantBuffer {
    pub register: Register,
    pub name: Option<String>,
    pub kind: Kind,
    pub rows: u32,
    pub indexed: bool,
}

impl ConstantBuffer {
    fn binding(&self) -> u32 {
        bindings::of_constants(self.register).unwrap_or(0)
    }
}

/// The first bytes of one constant buffer.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "gpu"), expect(dead_code))]
pub(crate) struct Part {
    /// The binding that it has, or would have by itself.
    pub binding: u32,
    pub size: u32,
}

/// A texture as the shader declares it.
#[derive(Clone, Copy)]
pub(crate) struct TextureType {
    pub dimension: Dimension,
    pub kind: Kind,
    pub depth: bool,
    pub multisampled: bool,
    pub unfilterable: bool,
}

pub(crate) struct Resources<'b> {
    b: &'b Builder,
    group: u32,
    pub reflection: Reflection,
    /// The constant buffers that share one binding, in order.
    pub packed: Vec<Part>,
    buffers: [Option<RegisterArray>; bindings::STATE as usize],
    loaded: FastHashMap<(u32, u32), (Value<'b>, Scope)>,
    state: Option<Variable>,
    sampler_values: Option<Variable>,
    point_sampler: Option<Sampler>,
    images: Vec<(u32, Image)>,
    samplers: [Option<Sampler>; 16],
    options: &'b Options,
}

impl<'b> Resources<'b> {
    pub fn new(b: &'b Builder, options: &'b Options, mut reflection: Reflection) -> Self {
        (reflection.bindings, reflection.constants) = (Vec::with_capacity(10), Vec::with_capacity(12));
        Self {
            b,
            group: options.group.unwrap_or(reflection.stage.default_group()),
            reflection,
            packed: Vec::new(),
            buffers: Default::default(),
            loaded: FastHashMap::with_capacity_and_hasher(14, Default::default()),
            state: None,
            sampler_values: None,
            point_sampler: None,
            images: Vec::new(),
            samplers: Default::default(),
            options,
        }
    }

    /// Records a binding, and returns the name and place of its variable.
    pub fn bind(
        &mut self,
        binding: u32,
        register: Register,
        name: Option<String>,
        resource: Resource,
    ) -> (String, ResourceBinding) {
        let spelled = name.as_deref().map_or_else(|| register.spell(), identifier);
        self.reflection.bindings.push(Binding { group: self.group, binding, register, name, resource });
        (spelled, ResourceBinding { group: self.group, binding })
    }

    fn bind_constants(&mut self, binding: u32, buffer: ConstantBuffer, ty: naga::Handle<naga::Type>) -> Variable {
        let size = 16 * buffer.rows;
        let storage = size > self.options.variant.uniform_size.unwrap_or(UNIFORM_SIZE);
        let (name, place) = self.bind(
            binding,
            buffer.register,
            buffer.name,
            Resource::Constants { size, storage, indexed: buffer.indexed },
        );
        let space = if storage { AddressSpace::Storage { access: StorageAccess::LOAD } } else { AddressSpace::Uniform };
        self.b.global(name, space, Some(place), ty, (buffer.kind, 4))
    }

    /// Declares all the constant buffers that the shader reads.
    pub fn declare_constants(&mut self, mut buffers: Vec<ConstantBuffer>) {
        let variant = &self.options.variant;
        let host_rows = |buffer: &ConstantBuffer| variant.host_rows[buffer.binding() as usize];
        for buffer in &mut buffers {
            buffer.rows = host_rows(buffer).map_or(buffer.rows, u32::from);
        }
        buffers.retain(|buffer| buffer.rows > 0);
        let uploaded = buffers.iter().filter(|buffer| host_rows(buffer).is_none()).count();
        let offsets = UNPACKED_BUFFERS
            - usize::from(self.options.samplers.values().any(SamplerOptions::has_values))
            - usize::from(self.options.points.is_some());
        if variant.pack_constants && uploaded > offsets {
            // Buffers that share a binding are uploaded together, so the largest stay apart.
            sort_by_key(&mut buffers, |buffer| (host_rows(buffer).is_none().into(), u32::MAX - buffer.rows));
            let smallest = buffers.split_off(buffers.len() - uploaded + offsets - 1);
            self.declare_packed(&smallest);
        }
        for buffer in buffers {
            let (binding, kind, length) = (buffer.binding(), buffer.kind, buffer.rows);
            let variable = self.bind_constants(binding, buffer, self.b.array_type(kind, 4, length));
            self.buffers[binding as usize] = Some(RegisterArray { variable, member: None, kind, length });
        }
    }

    /// Declares these buffers as the members of one, at the first one's binding.
    fn declare_packed(&mut self, buffers: &[ConstantBuffer]) {
        let b = self.b;
        self.packed = buffers.iter().map(|buffer| Part { binding: buffer.binding(), size: 16 * buffer.rows }).collect();
        let member = |buffer: &ConstantBuffer| {
            (buffer.register.spell(), b.array_type(buffer.kind, 4, buffer.rows), 16 * buffer.rows)
        };
        let ty = b.struct_type("Constants", buffers.iter().map(member));
        let rows = buffers.iter().map(|buffer| buffer.rows).sum();
        let all =
            ConstantBuffer { register: Register::new("cb", None), name: None, kind: Kind::Uint, rows, indexed: true };
        let variable = self.bind_constants(buffers[0].binding(), all, ty);
        for (member, buffer) in (0..).zip(buffers) {
            let array = RegisterArray { variable, member: Some(member), kind: buffer.kind, length: buffer.rows };
            self.buffers[buffer.binding() as usize] = Some(array);
        }
    }

    pub fn constant_buffer(&self, binding: u32) -> Option<RegisterArray> {
        self.buffers.get(binding as usize).copied().flatten()
    }

    /// A row of a declared buffer, through `prepare`. It is loaded once for a block and those within it.
    #[inline]
    pub fn constant(
        &mut self,
        register: Register,
        row: u32,
        prepare: impl FnOnce(Value<'b>) -> Value<'b>,
    ) -> Option<Value<'b>> {
        let binding = bindings::of_constants(register)?;
        let buffer = self.constant_buffer(binding).filter(|buffer| row < buffer.length)?;
        match self.loaded.get(&(binding, row)) {
            Some(&(value, scope)) if self.b.is_open(scope) => return Some(value),
            Some(_) => {}
            None => self.reflection.constants.push(Constant { register, binding, offset: 16 * row }),
        }
        let value = prepare(buffer.load(self.b, row)).named(Label::Constant { register, row });
        self.loaded.insert((binding, row), (value, self.b.scope()));
        Some(value)
    }

    /// A field of the state uniform.
    pub fn state(&mut self, field: Field) -> Pointer<'b> {
        let b = self.b;
        let fields = state_fields(self.reflection.stage, self.options.variant.trace);
        let state = self.state.unwrap_or_else(|| {
            let member = |field: &Field| {
                let (kind, ty) = (Kind::of(field.scalar), b.vector_type(Kind::of(field.scalar), field.components));
                (
                    field.name.into(),
                    if field.length > 1 { b.array_type(kind, 4, field.length) } else { ty },
                    field.size(),
                )
            };
            let size = fields.iter().map(Field::size).sum();
            let (name, place) =
                self.bind(bindings::STATE, Register::new("state", None), None, Resource::State { size });
            b.global(
                name,
                AddressSpace::Uniform,
                Some(place),
                b.struct_type("State", fields.iter().map(member)),
                (Kind::Float, 4),
            )
        });
        self.state = Some(state);
        let index = fields.iter().position(|known| known.name == field.name).unwrap_or(0);
        b.pointer(state).member(index as u32, Kind::of(field.scalar), field.components)
    }

    pub fn image(&mut self, slot: u32, ty: TextureType, name: impl FnOnce(&Reflection) -> Option<String>) -> Image {
        if let Some(known) = self.images.iter().find(|known| known.0 == slot) {
            return known.1;
        }
        let TextureType { dimension, kind, depth, multisampled, unfilterable } = ty;
        let resource = Resource::Texture { dimension, scalar: kind.reflected(), depth, multisampled, unfilterable };
        let name = name(&self.reflection);
        let (mut spelled, place) =
            self.bind(bindings::TEXTURES + slot, Register::new("t", Some(slot)), name.clone(), resource);
        if name.is_none() || self.reflection.profile.major < 4 {
            spelled += "_texture";
        }
        let image = self.b.image(spelled, place, dimension, kind, depth, multisampled);
        self.images.push((slot, image));
        image
    }

    /// Records that a lookup uses this pair.
    pub fn note_pair(&mut self, pair: Sampling) {
        if !self.reflection.samplers.contains(&pair) {
            self.reflection.samplers.push(pair);
        }
    }

    /// The uniform that `SamplerValues` fills.
    pub fn sampler_values(&mut self) -> Variable {
        let b = self.b;
        let values = self.sampler_values.unwrap_or_else(|| {
            let (register, resource) =
                (Register::new("samplers", None), Resource::Samplers { size: SamplerValues::SIZE });
            let (name, place) = self.bind(bindings::SAMPLER_VALUES, register, None, resource);
            let rows = b.array_type(Kind::Float, 4, SamplerValues::COUNT);
            let ty = b.struct_type(
                "Samplers",
                ["borders", "levels"].map(|name| (name.into(), rows, SamplerValues::SIZE / 2)),
            );
            b.global(name, AddressSpace::Uniform, Some(place), ty, (Kind::Float, 4))
        });
        *self.sampler_values.insert(values)
    }

    /// The two rows of the points' uniform: the size with its limits, and half a pixel in clip space.
    pub fn points(&mut self) -> Variable {
        let (name, place) =
            self.bind(bindings::POINTS, Register::new("points", None), None, Resource::Points { size: 32 });
        self.b.global(name, AddressSpace::Uniform, Some(place), self.b.array_type(Kind::Float, 4, 2), (Kind::Float, 4))
    }

    /// The sampler through which single texels of a cube are read, since WGSL cannot load those.
    pub fn point_sampler(&mut self) -> Sampler {
        let sampler = self.point_sampler.unwrap_or_else(|| {
            let resource = Resource::Sampler { comparison: false };
            let (name, place) = self.bind(bindings::POINT_SAMPLER, Register::new("point", None), None, resource);
            self.b.sampler(name, place, false)
        });
        *self.point_sampler.insert(sampler)
    }

    pub fn sampler(
        &mut self,
        slot: u32,
        comparison: bool,
        name: impl FnOnce(&Reflection) -> Option<String>,
    ) -> Sampler {
        let sampler = self.samplers[slot as usize].unwrap_or_else(|| {
            let name = name(&self.reflection);
            let (name, place) = self.bind(
                bindings::SAMPLERS + slot,
                Register::new("s", Some(slot)),
                name,
                Resource::Sampler { comparison },
            );
            self.b.sampler(name, place, comparison)
        });
        *self.samplers[slot as usize].insert(sampler)
    }

    /// A storage buffer of `u32` vectors of `size` components.
    pub fn storage(
        &mut self,
        binding: u32,
        register: Register,
        name: Option<String>,
        size: u8,
        writable: bool,
    ) -> Variable {
        let (name, place) = self.bind(binding, register, name, Resource::Buffer { writable });
        let access = if writable { StorageAccess::LOAD | StorageAccess::STORE } else { StorageAccess::LOAD };
        let ty = self.b.array_type(Kind::Uint, size, 0);
        self.b.global(name, AddressSpace::Storage { access }, Some(place), ty, (Kind::Uint, size))
    }

    /// A storage buffer of words that the shader writes.
    pub fn writable(
        &mut self,
        binding: u32,
        register: Register,
        name: Option<String>,
        resource: Resource,
        is_atomic: bool,
    ) -> Variable {
        let (name, place) = self.bind(binding, register, name, resource);
        let space = AddressSpace::Storage { access: StorageAccess::LOAD | StorageAccess::STORE };
        self.b.global(name, space, Some(place), self.b.words_type(is_atomic, 0), (Kind::Uint, 1))
    }

    pub fn finish(mut self) -> (Reflection, Vec<Part>) {
        sort_by_key(&mut self.reflection.bindings, |binding| (binding.binding, 0));
        sort_by_key(&mut self.reflection.constants, |constant| (constant.binding, constant.offset));
        sort_by_key(&mut self.reflection.samplers, |pair| (pair.sampler, pair.texture));
        (self.reflection, self.packed)
    }
}

fn identifier(name: &str) -> String {
    // With room for a suffix.
    let mut identifier = String::with_capacity(name.len() + 8);
    push_identifier(&mut identifier, name);
    identifier
}
