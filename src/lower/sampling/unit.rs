//! A texture with the sampler that reads it, and the choice of who does the sampler's work: the GPU or the shader.

use crate::base::components::{Mask, Swizzle};
use crate::base::kinds::Dimension;
use crate::base::sampler::{Address, SamplerOptions};
use crate::lower::builder::{Builder, Image, Kind, Lookup, Sampler, Value, Variable};
use crate::lower::context::Context;
use crate::lower::lanes::{Lane, Lanes};
use crate::lower::options::Channels;
use crate::lower::resources::TextureType;
use crate::lower::srgb;
use crate::reflect::{Reflection, Sampling};

/// A texture that has been declared.
#[derive(Clone, Copy)]
pub(crate) struct Texture {
    pub slot: u32,
    pub image: Image,
    pub ty: TextureType,
    pub channels: Option<Channels>,
}

impl Texture {
    /// The components of its size in WGSL.
    pub fn axes(&self) -> u8 {
        if self.ty.dimension == Dimension::D3 { 3 } else { 2 }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Unit {
    pub(super) texture: Texture,
    /// The number of `s#`.
    pub(super) slot: u32,
    pub(super) options: SamplerOptions,
    /// The uniform of `SamplerValues`, where the options need it.
    values: Option<Variable>,
    /// Whether a cube is filtered within one face, as in Direct3D 9.
    pub(super) keeps_to_face: bool,
}

impl<'b> Context<'b> {
    pub fn unit(&mut self, texture: Texture, slot: u32) -> Unit {
        let dimension = texture.ty.dimension;
        let given = self.options.samplers.get(&slot).copied();
        let mut options = given.unwrap_or_default();
        let state = given.filter(|given| *given != SamplerOptions::default());
        self.resources.note_pair(Sampling { sampler: slot, texture: texture.slot, dimension, state });
        let addressed = if dimension.is_cube() { 0 } else { dimension.coordinates() };
        options.address[addressed.into()..].fill(Address::Clamp);
        let is_d3d9 = self.resources.reflection.profile.major < 4;
        options.fetch4 &= is_d3d9 && dimension == Dimension::D2;
        options.srgb &= texture.ty.kind == Kind::Float && !texture.ty.depth;
        let values = options.has_values().then(|| self.resources.sampler_values());
        Unit { texture, slot, options, values, keeps_to_face: dimension.is_cube() && is_d3d9 && !self.options.fast }
    }

    /// The texel as it is stored: four components, or one from a comparison or a depth texture.
    /// `name` gives the sampler's name in the source.
    pub fn look_up(
        &mut self,
        unit: Unit,
        lookup: Lookup<'b>,
        name: impl FnOnce(&Reflection) -> Option<String>,
    ) -> Value<'b> {
        let lookup = unit.biased(lookup);
        if unit.needs_texels(&lookup, self.options.fast) {
            let point = unit.texture.ty.dimension.is_cube().then(|| self.resources.point_sampler());
            return unit.by_texels(point, lookup);
        }
        unit.by_sampler(self.resources.sampler(unit.slot, lookup.reference.is_some(), name), lookup)
    }
}

impl Unit {
    /// Tells the functions that read this pair from those of others.
    pub(super) fn instance(&self) -> u32 {
        self.texture.slot << 4 | self.slot
    }

    pub fn has_border(&self) -> bool {
        self.options.address.contains(&Address::Border)
    }

    /// Whether no sampler can give the result, so that the shader must read texel by texel.
    fn needs_texels(&self, lookup: &Lookup, is_fast: bool) -> bool {
        let (options, ty) = (&self.options, self.texture.ty);
        let has_own_addressing =
            options.address.iter().any(|mode| matches!(mode, Address::Border | Address::MirrorOnce));
        ty.unfilterable
            || options.fetch4
            || (ty.depth && options.lod_bias)
            || (options.srgb && (lookup.gather.is_some() || (options.filters() && !is_fast)))
            || (has_own_addressing && (lookup.gather.is_some() || lookup.offset.is_some()))
    }

    fn by_sampler<'b>(&self, sampler: Sampler, lookup: Lookup<'b>) -> Value<'b> {
        let texel = match self.keeps_to_face {
            true => self.sample_one_face(sampler, lookup),
            false => lookup.coordinate.b.sample(self.texture.image, sampler, self.mirrored_once(lookup)),
        };
        let texel = self.decoded(texel);
        if self.has_border() { self.with_border(texel, lookup) } else { texel }
    }

    /// A stored texel with its colour made linear, if the sampler reads sRGB.
    pub(super) fn decoded<'b>(&self, texel: Value<'b>) -> Value<'b> {
        let colors = match self.texture.channels {
            _ if !self.options.srgb => return texel,
            Some(Channels::Alpha) => return texel,
            Some(Channels::LuminanceAlpha) => 1,
            _ => 3,
        };
        let linear = srgb::decode(texel.first(colors));
        let lane = |lane| Lane::of(if lane < colors { linear } else { texel }, lane);
        Lanes([0, 1, 2, 3].map(lane)).gather(texel.b, Mask::ALL, Kind::Float)
    }

    fn value<'b>(&self, b: &'b Builder, member: u32) -> Value<'b> {
        self.values
            .map_or_else(|| b.zero(4), |values| b.pointer(values).member(member, Kind::Float, 4).at(self.slot).load())
    }

    /// The border's colour, in the channels where the texture stores it.
    pub(super) fn border<'b>(&self, b: &'b Builder) -> Value<'b> {
        let order = match self.texture.channels {
            Some(Channels::Alpha) => [3; 4],
            Some(Channels::LuminanceAlpha) => [0, 3, 3, 3],
            Some(Channels::Gr) => [1, 0, 2, 3],
            _ => [0, 1, 2, 3],
        };
        let size = if self.texture.ty.depth { 1 } else { 4 };
        self.value(b, 0).swizzle(Swizzle::new(order), size).cast(self.texture.ty.kind)
    }

    pub fn lod_bias<'b>(&self, b: &'b Builder) -> Option<Value<'b>> {
        self.options.lod_bias.then(|| self.value(b, 1).x())
    }

    pub(super) fn max_mip_level<'b>(&self, b: &'b Builder) -> Option<Value<'b>> {
        self.options.max_mip_level.then(|| self.value(b, 1).y())
    }
}
