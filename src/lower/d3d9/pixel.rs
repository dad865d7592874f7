//! A pixel shader's inputs and outputs, and the fog and alpha test that follow it.

use naga::{Binding, BuiltIn, MathFunction};

use super::Lowering;
use super::linkage::{CLIP_LOCATIONS, FOG_LOCATION, Varying, pixel_varyings};
use crate::base::components::Mask;
use crate::base::kinds::Compare;
use crate::base::names::{self, Semantic};
use crate::lower::builder::{Kind, Value};
use crate::lower::lanes::{Lane, Lanes};
use crate::lower::options::Fog;
use crate::lower::outputs::{Outputs, PIXEL_POSITION, location, signal, smooth};
use crate::read::d3d9::program::{Register, RegisterKind, Usage};
use crate::reflect::state_values::Field;

impl<'b> Lowering<'b> {
    pub(super) fn pixel_prologue(&mut self) {
        let (options, profile) = (self.cx.options, self.program.profile);
        for varying in pixel_varyings(profile, self.survey) {
            self.varying_input(varying);
        }
        let fog = options.fog.filter(|_| profile.major < 3);
        let reads_position = self.survey.reads(RegisterKind::PixelPosition, 0);
        let position = (reads_position || fog.is_some_and(|fog| fog != Fog::Vertex))
            .then(|| self.builtin_input(RegisterKind::PixelPosition, PIXEL_POSITION, Kind::Float, 4));
        if let Some(position) = position.filter(|_| reads_position) {
            let pixel = position.first(2).floor().bounded(16).named("vPos");
            self.set(RegisterKind::PixelPosition, 0, &Lanes::spread(pixel, Mask::XY));
        }
        if self.survey.reads(RegisterKind::Face, 0) {
            let is_front =
                self.builtin_input(RegisterKind::Face, Binding::BuiltIn(BuiltIn::FrontFacing), Kind::Bool, 1);
            self.set(RegisterKind::Face, 0, &Lanes::of(is_front.select(1.0, -1.0).named("vFace")));
        }
        self.fog = fog.map(|fog| match position.filter(|_| fog != Fog::Vertex) {
            Some(position) => self.table_fog(fog, position),
            None => {
                self.cx.input("fog".into(), None, Some(Usage::FOG.semantic()), smooth(FOG_LOCATION), Kind::Float, 1)
            }
        });
        self.clipped = self.cx.is_clipped(CLIP_LOCATIONS, options.clip_planes.count_ones());
    }

    fn builtin_input(&mut self, kind: RegisterKind, binding: Binding, value_kind: Kind, size: u8) -> Value<'b> {
        let name = if kind == RegisterKind::Face { "is_front" } else { "position" };
        self.cx.input(name.into(), Some(Register::new(kind, 0).name()), None, binding, value_kind, size)
    }

    fn varying_input(&mut self, mut varying: Varying) {
        let (profile, Register { kind, number }) = (self.program.profile, varying.register);
        if let Some(span) = varying.needs_link.filter(|_| self.cx.options.previous_stage.is_none()) {
            let message = if profile.major == 3 {
                "this input fits only a vertex shader that is linked to this shader"
            } else {
                varying.centroid = false;
                "`_centroid` is ignored, so that the input fits a vertex shader that was translated apart"
            };
            self.cx.warn_unlinked(span.problem(message));
        }
        let (register, binding) = (varying.register.name(), varying.binding(self.cx.options.flat_shading));
        let signals = varying
            .parts()
            .map(|(usage, mask)| signal(Some(register), Some(usage.semantic()), &binding, Kind::Float, mask));
        self.cx.resources.reflection.inputs.extend(signals);
        let name = match kind {
            _ if profile.major == 3 || profile.is_ps_1() => varying.usages[0].identifier(),
            _ => register.spell(),
        };
        let value = self.b.argument(name, Kind::Float, 4, Some(binding));
        match kind {
            RegisterKind::Input if profile.is_ps_1() => {
                self.set(kind, number, &Lanes::of(value.saturate().named(register)))
            }
            RegisterKind::Texture if profile.has_texture_temporaries() => {
                self.set(RegisterKind::TexCoord, number, &Lanes::of(value))
            }
            _ => self.set(kind, number, &Lanes::of(value)),
        }
    }

    fn table_fog(&mut self, fog: Fog, position: Value<'b>) -> Value<'b> {
        let table = self.cx.resources.state(Field::FOG_TABLE).load().named("fog_table");
        let (start, end, density) = (table.x(), table.y(), table.z());
        let depth = table.w().eq(0.0).select(position.z(), self.b.value(1.0) / position.w());
        let factor = match fog {
            Fog::Linear => end.eq(start).select(depth.lt(end).cast(Kind::Float), (end - depth) / (end - start)),
            Fog::Exp2 => (-(depth * density * depth * density)).apply(MathFunction::Exp, &[]),
            _ => (-(depth * density)).apply(MathFunction::Exp, &[]),
        };
        factor.named("fog")
    }

    pub(super) fn pixel_epilogue(&mut self) {
        let mut outputs = Outputs::default();
        let mut fails = self.clipped;
        let is_r0 = self.program.profile.is_ps_1() && !self.survey.writes(RegisterKind::Target, 0);
        for number in (0..4).filter(|&number| number == 0 || self.survey.writes(RegisterKind::Target, number)) {
            let register =
                Register::new(if is_r0 && number == 0 { RegisterKind::Temp } else { RegisterKind::Target }, number);
            let mut color = self.read(register, None, Mask::ALL);
            if register.kind == RegisterKind::Temp && self.saturated != Mask::ALL {
                color = Lanes::of(color.vector(self.b, Kind::Float).saturate());
            }
            if number == 0 {
                fails = fails.into_iter().chain(self.fails_alpha_test(&color)).reduce(|a, b| a | b);
                color = self.fogged(color);
            }
            let semantic = Some(Usage::color(number as u8).semantic());
            outputs.add(
                register.name().spell(),
                Some(register.name()),
                semantic,
                location(number),
                color.vector(self.b, Kind::Float),
            );
        }
        if self.survey.writes_depth && !self.cx.options.variant.no_depth {
            let register = Register::new(RegisterKind::Depth, 0);
            let depth = self.read(register, None, Mask::X).gather(self.b, Mask::X, Kind::Float).saturate();
            outputs.add(
                "oDepth".into(),
                Some(register.name()),
                Some(Semantic::new("DEPTH", 0)),
                Binding::BuiltIn(BuiltIn::FragDepth),
                depth,
            );
        }
        self.cx.return_outputs(outputs, fails);
    }

    fn fogged(&mut self, color: Lanes) -> Lanes {
        let Some(factor) = self.fog else { return color };
        let fog_color = self.cx.resources.state(Field::FOG_COLOR).load().first(3);
        let rgb =
            fog_color.apply(MathFunction::Mix, &[color.gather(self.b, Mask::XYZ, Kind::Float), factor.saturate()]);
        Lanes([Lane::of(rgb, 0), Lane::of(rgb, 1), Lane::of(rgb, 2), color.at(3)])
    }

    fn fails_alpha_test(&mut self, color: &Lanes) -> Option<Value<'b>> {
        let compare = self.cx.options.alpha_test.filter(|&compare| compare != Compare::Always)?;
        let test = self.cx.resources.state(Field::ALPHA_TEST).load().named("alpha_test");
        let pair = self.b.join(&[color.gather(self.b, Mask::W, Kind::Float), test.x()]);
        // Without rounding both to the target's precision, `equal` would hardly ever hold.
        let rounded = self.b.helper("round_alpha", [pair, test.y()], |[pair, steps]| {
            steps.gt(0.0).select((pair.saturate() * steps).round(), pair)
        });
        Some(!rounded.x().compare(compare, rounded.y()))
    }
}

impl Usage {
    /// Such as `texcoord1`.
    pub(super) fn identifier(self) -> String {
        let mut name = names::Register::new(self.name(), Some(self.index.into())).spell();
        name.make_ascii_lowercase();
        name
    }
}
