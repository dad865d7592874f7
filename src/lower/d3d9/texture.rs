//! Texture lookups, with the state that shapes them; and the texture instructions from ps_1_4 on.

use super::Lowering;
use super::operands::divide_or_one;
use crate::base::bindings;
use crate::base::components::Mask;
use crate::base::kinds::Dimension;
use crate::base::source::{Fallible, Span};
use crate::lower::builder::{Kind, Lookup, Value};
use crate::lower::divergence::Reach;
use crate::lower::lanes::{Lane, Lanes};
use crate::lower::option_names::depth_bits;
use crate::lower::options::{Channels, TextureOptions};
use crate::lower::resources::TextureType;
use crate::lower::sampling::unit::Texture;
use crate::read::d3d9::opcode::Opcode;
use crate::read::d3d9::program::{Instruction, RegisterKind};
use crate::reflect::Reflection;

/// A sampler with what is bound to it.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    number: u32,
    dimension: Dimension,
    pub options: TextureOptions,
}

impl Stage {
    /// Whether the GPU's sampler compares, which it does only at the implicit level or at level 0.
    fn has_depth_texture(self) -> bool {
        self.options.shadow && !self.options.unfilterable
    }

    /// The components of a coordinate that a lookup reads. A shadow map's reference follows the position.
    pub fn positions(self) -> Mask {
        Mask::first(self.dimension.coordinates() + u8::from(self.options.shadow))
    }
}

impl<'b> Lowering<'b> {
    /// The stage `number`. `assumed` serves where neither the shader nor the options give a dimension.
    pub(super) fn stage(&mut self, number: u32, assumed: Dimension, span: Span) -> Fallible<Stage> {
        let mut options = self.cx.options.textures.get(&number).copied().unwrap_or_default();
        let given = options.dimension.map(Dimension::bound);
        let dimension = match (self.survey.sampler_dimensions[number as usize], given) {
            (Some(declared), Some(given)) if declared != given && !options.unbound => {
                let message = format!(
                    "s{number} is declared as {declared}, but its texture is {given}: that is sampled, as most drivers do"
                );
                self.cx.warnings.push(span.problem(message));
                given
            }
            (Some(dimension), _) | (_, Some(dimension)) => dimension,
            (None, None) => {
                let earlier = self.cx.resources.reflection.samplers.iter().find(|pair| pair.sampler == number);
                if earlier.is_none() && assumed != Dimension::D2 && !options.unbound {
                    let problem =
                        span.problem(format!("assuming a {assumed} texture at stage {number}, since none is declared"));
                    self.cx
                        .warnings
                        .push(problem.help(format!("say which with `--dimension {number}=cube`, `=3d` or `=2d`")));
                }
                earlier.map_or(assumed, |pair| pair.dimension)
            }
        };
        if self.cx.options.samplers.get(&number).is_some_and(|sampler| sampler.fetch4) {
            if dimension == Dimension::D2 {
                options = TextureOptions { shadow: false, channels: None, unfilterable: true, ..options };
            } else {
                self.cx
                    .warnings
                    .push(span.problem(format!("Fetch4 is ignored at stage {number}, whose texture is not 2d")));
            }
        }
        if let Some(Err(error)) = options.depth_bits.map(|bits| depth_bits(bits.into())) {
            return Err(span.problem(format!("at stage {number}, {}", error.reason())));
        }
        if dimension.is_array() || (options.shadow && dimension == Dimension::D3) {
            let what = if dimension.is_array() { "texture" } else { "shadow map" };
            return Err(span.problem(format!("stage {number} cannot have a {dimension} {what}")));
        }
        Ok(Stage { number, dimension, options })
    }

    /// Looks up `coordinate`, whose lanes at the stage's positions are usable. `level` chooses the mip level.
    pub(super) fn sample(&mut self, stage: Stage, coordinate: &Lanes, level: impl FnOnce(&mut Lookup<'b>)) -> Lanes {
        let (b, Stage { number, dimension, options }) = (self.b, stage);
        if options.unbound {
            return Lanes::BLACK;
        }
        let size = dimension.coordinates();
        let mut lookup = Lookup::at(coordinate.gather(b, Mask::first(size), Kind::Float).widen(size));
        lookup.base_level = !self.program.profile.is_pixel();
        level(&mut lookup);
        if stage.has_depth_texture() {
            lookup.base_level |= lookup.level.is_some();
            (lookup.level, lookup.bias, lookup.gradients) = (None, None, None);
        }
        if options.shadow {
            let reference = coordinate.gather(b, Mask::one(size), Kind::Float);
            let full = options.depth_bits.map(|bits| ((1u64 << bits) - 1) as f32);
            lookup.reference = Some(full.map_or(reference, |full| reference / full).saturate());
        }
        let name = |reflection: &Reflection| {
            let mut variables = reflection.variables.iter();
            variables
                .find(|variable| variable.binding == bindings::SAMPLERS + number)
                .map(|variable| variable.name.clone())
        };
        let (depth, unfilterable) = (stage.has_depth_texture(), options.unfilterable);
        let ty = TextureType { dimension, kind: Kind::Float, depth, multisampled: false, unfilterable };
        let image = self.cx.resources.image(number, ty, name);
        let channels = options.channels.filter(|_| !options.shadow);
        let unit = self.cx.unit(Texture { slot: number, image, ty, channels }, number);
        Lanes::of(self.cx.look_up(unit, lookup, name)).with_channels(channels.unwrap_or(Channels::Rgba), Lane::ONE)
    }

    pub(super) fn texture(&mut self, index: usize) -> Fallible {
        let instruction = &self.program.instructions[index];
        let register = instruction.destination.register;
        let result = match instruction.opcode {
            Opcode::TexKill => {
                self.kill(index, instruction);
                return Ok(());
            }
            _ if self.program.profile.has_texture_temporaries() => return self.texture_stage(index),
            Opcode::TexCrd => self.source_lanes(&instruction.sources()[0], instruction.destination.mask),
            Opcode::TexDepth => {
                let lanes = self.read(register, None, Mask::XY);
                let [r, g] = [Mask::X, Mask::Y].map(|lane| lanes.gather(self.b, lane, Kind::Float));
                self.write_depth(index, divide_or_one(r, g));
                return Ok(());
            }
            _ => self.load(index, instruction)?,
        };
        self.write_lanes(index, &result);
        Ok(())
    }

    pub(super) fn write_depth(&mut self, index: usize, depth: Value<'b>) {
        let lanes = Lanes::of(depth.named("depth"));
        self.set(RegisterKind::Depth, 0, &lanes);
        self.cx.trace(index, || "depth".into(), Mask::X, &lanes, Some(Kind::Float));
    }

    fn kill(&mut self, index: usize, instruction: &Instruction) {
        let (profile, destination) = (self.program.profile, &instruction.destination);
        let mask = if profile.major == 1 { Mask::XYZ } else { destination.mask };
        let lanes = if profile.has_texture_temporaries() && destination.register.kind == RegisterKind::Texture {
            self.coordinates(destination.register.number)
        } else {
            self.read(destination.register, destination.relative, mask)
        };
        let mut negative =
            lanes.gather(self.b, mask, lanes.kind(mask).unwrap_or(Kind::Float)).cast(Kind::Float).lt(0.0);
        if let Some(predicate) = &instruction.predicate {
            negative = negative & self.condition(predicate, mask);
        }
        let kills = negative.any();
        self.cx.trace_flow(index, Some(kills));
        self.cx.discard_if(kills);
    }

    /// `texld` and its kin. In ps_1_4 the destination's number is the stage.
    fn load(&mut self, index: usize, instruction: &Instruction) -> Fallible<Lanes> {
        let (opcode, sources) = (instruction.opcode, instruction.sources());
        let sampler = sources.get(1);
        let number = sampler.map_or(instruction.destination.register, |sampler| sampler.register).number;
        let stage = self.stage(number, Dimension::D2, instruction.span)?;
        let mut coordinate = self.source_lanes(&sources[0], stage.positions());
        let w = matches!(opcode, Opcode::TexLdP | Opcode::TexLdB | Opcode::TexLdL)
            .then(|| self.source(&sources[0], Mask::W));
        if let (Opcode::TexLdP, Some(w)) = (opcode, w) {
            coordinate =
                Lanes::spread(coordinate.gather(self.b, stage.positions(), Kind::Float) / w, stage.positions());
        }
        let axes = Mask::first(stage.dimension.coordinates());
        let takes_derivatives = !matches!(opcode, Opcode::TexLdD | Opcode::TexLdL);
        let slopes = if takes_derivatives { self.slopes(index) } else { None };
        let gradients = match (opcode, slopes, w) {
            (Opcode::TexLdD, ..) => Some([2, 3].map(|at| self.source(&sources[at], axes).widen(axes.len()))),
            (Opcode::TexLdP, Some(slopes), Some(w)) => {
                let (projected, of_w) = (coordinate.gather(self.b, axes, Kind::Float), slopes.gather(self.b, Mask::W));
                let of_axes = slopes.gather(self.b, axes);
                Some([0, 1].map(|axis| (of_axes[axis] - projected * of_w[axis]) / w))
            }
            _ => slopes.map(|slopes| slopes.gather(self.b, axes)),
        };
        if stage.has_depth_texture() && (slopes.is_some() || !matches!(opcode, Opcode::TexLd | Opcode::TexLdP)) {
            let message = match slopes {
                Some(_) => {
                    "WGSL cannot choose a shadow map's mip level where only some pixels run: level 0 is read".into()
                }
                None => {
                    format!("WGSL cannot choose a shadow map's mip level, so `{}` ignores its choice", opcode.name())
                }
            };
            self.cx.warnings.push(instruction.span.problem(message));
        }
        let is_partial = self.cx.reach(index) != Reach::All;
        let texel = self.sample(stage, &coordinate, |lookup| {
            lookup.bias = w.filter(|_| opcode == Opcode::TexLdB);
            lookup.level = w.filter(|_| opcode == Opcode::TexLdL);
            if let Some(gradients) = gradients {
                lookup.set_gradients(gradients);
                lookup.base_level |= stage.has_depth_texture() && is_partial;
            }
        });
        Ok(sampler.map_or(texel, |sampler| texel.swizzle(sampler.swizzle)))
    }
}
