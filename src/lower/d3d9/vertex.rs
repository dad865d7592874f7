//! A vertex shader's inputs and outputs, with the half-pixel offset and the user clip planes.

use naga::{Binding, BuiltIn};

use super::linkage::{CLIP_LOCATIONS, FOG_LOCATION, SPARE_LOCATION, Varying, fixed_location, pixel_varyings};
use super::survey::{Declaration, Survey};
use super::{Lowering, Square, program_of};
use crate::base::components::Mask;
use crate::lower::builder::{Kind, Value};
use crate::lower::lanes::{Lane, Lanes};
use crate::lower::options::Points;
use crate::lower::outputs::{Outputs, POSITION, signal, smooth};
use crate::read::d3d9::program::{Register, RegisterKind, Usage};
use crate::reflect::state_values::Field;

/// What the pixel shader gets for a semantic that the vertex shader never writes.
fn unwritten(usage: Usage) -> Lanes {
    match usage {
        _ if usage == Usage::color(0) => Lanes([Lane::ONE; 4]),
        _ if usage == Usage::color(1) => Lanes::BLACK,
        _ => Lanes::ZERO,
    }
}

impl<'b> Lowering<'b> {
    pub(super) fn vertex_prologue(&mut self) {
        for number in (0..16).filter(|&number| self.survey.uses_input(number)) {
            let register = Register::new(RegisterKind::Input, number);
            let semantic =
                self.survey.declarations_of(register).find_map(|declaration| declaration.usage).map(Usage::semantic);
            let mut lanes = self.cx.attribute(register.name(), semantic, Kind::Float);
            if let Some(kind @ (Kind::Int | Kind::Uint)) = lanes.kind(Mask::ALL) {
                lanes = Lanes::of(lanes.vector(self.b, kind).cast(Kind::Float).named(register.name()));
            }
            self.set(RegisterKind::Input, number, &lanes);
        }
        for index in (0..2).filter(|&index| self.survey.writes(RegisterKind::Color, index)) {
            self.set(RegisterKind::Color, index, &unwritten(Usage::color(index as u8)));
        }
        self.varyings = self.wanted_varyings();
        if self.cx.options.points.is_some() {
            let index =
                self.cx.input("corner".into(), None, None, Binding::BuiltIn(BuiltIn::VertexIndex), Kind::Uint, 1);
            let corner = self.b.join(&[index & 1u32, index >> 1u32 & 1u32]).cast(Kind::Float);
            self.square = Some(Square { corner: corner.named("corner"), values: self.cx.resources.points() });
        } else if let Some(writer) = self.program.point_size_writer() {
            let problem =
                writer.destination.span.problem("the point size is ignored: WebGPU draws points one pixel wide");
            self.cx.warnings.push(problem.help("draw a quad for each point"));
        }
    }

    /// What the linked pixel shader reads; with none, all that any pixel shader may read.
    fn wanted_varyings(&mut self) -> Vec<Varying> {
        // A pixel shader with no meaning says so when it is translated itself.
        let pixel = self.cx.options.next_stage.as_ref().and_then(program_of);
        if let Some((profile, Ok(survey))) = pixel.map(|pixel| (pixel.profile, Survey::new(pixel))) {
            return pixel_varyings(profile, &survey);
        }
        let mut varyings: Vec<_> = (0..FOG_LOCATION).map(Varying::fixed).collect();
        let outputs = self
            .survey
            .declarations
            .iter()
            .filter(|declared| declared.destination.register.kind == RegisterKind::Output);
        let is_spare = |usage: &Usage| {
            fixed_location(*usage).is_none() && ![Usage::POSITION, Usage::POINT_SIZE, Usage::FOG].contains(usage)
        };
        let spare = outputs.filter_map(|declared| Some((declared.usage.filter(is_spare)?, declared.destination)));
        for (location, (usage, declared)) in (SPARE_LOCATION..).zip(spare) {
            let problem = declared
                .span
                .problem(format!("{} reaches only a pixel shader that is linked to this shader", usage.semantic()));
            self.cx.warn_unlinked(problem);
            // WebGPU promises no location past 15.
            let varying = Varying {
                location,
                centroid: false,
                usages: [usage; 4],
                register: declared.register,
                needs_link: None,
            };
            varyings.extend((location < 16).then_some(varying));
        }
        varyings
    }

    /// The register that the shader writes this semantic to.
    fn output_register(&self, usage: Usage) -> Option<Register> {
        if self.program.profile.major == 3 {
            let outputs = self.survey.declarations.iter().filter(|declared| declared.usage == Some(usage));
            return outputs
                .map(|declared| declared.destination.register)
                .find(|register| register.kind == RegisterKind::Output);
        }
        let kind = match usage {
            Usage::POSITION => RegisterKind::Position,
            Usage::POINT_SIZE => RegisterKind::PointSize,
            Usage::FOG => RegisterKind::Fog,
            _ if usage == Usage::color(usage.index) => RegisterKind::Color,
            _ if usage == Usage::texcoord(usage.index) => RegisterKind::TexCoord,
            _ => return None,
        };
        self.survey.writes(kind, usage.index.into()).then_some(Register::new(kind, usage.index.into()))
    }

    fn output(&mut self, usage: Usage) -> Lanes {
        if let Some(Square { corner, .. }) = self.square.filter(|_| self.cx.options.points == Some(Points::Sprites))
            && usage == Usage::texcoord(usage.index)
        {
            return Lanes([Lane::of(corner, 0), Lane::of(corner, 1), Lane::ZERO, Lane::ONE]);
        }
        let Some(register) = self.output_register(usage) else { return unwritten(usage) };
        let mut lanes = self.read(register, None, Mask::ALL);
        if register.kind == RegisterKind::Color {
            return Lanes::of(lanes.gather(self.b, Mask::ALL, Kind::Float).saturate());
        }
        for other in self.survey.declarations_of(register).filter(|declared| declared.usage != Some(usage)) {
            other.destination.mask.iter().for_each(|lane| lanes.0[usize::from(lane)] = unwritten(usage).at(lane));
        }
        lanes
    }

    pub(super) fn vertex_epilogue(&mut self) {
        let (b, options) = (self.b, self.cx.options);
        let mut outputs = Outputs::default();
        let position = self.output(Usage::POSITION).vector(b, Kind::Float).named("position");
        let register = self.output_register(Usage::POSITION).map(Register::name);
        let placed = self.at_corner(position);
        outputs.add("position".into(), register, Some(Usage::POSITION.semantic()), POSITION, self.shifted(placed));
        for varying in self.varyings.clone() {
            let (mut lanes, binding) = (Lanes::ZERO, varying.binding(options.flat_shading));
            for (usage, mask) in varying.parts() {
                let output = self.output(usage);
                mask.iter().for_each(|lane| lanes.0[usize::from(lane)] = output.at(lane));
                let register = self.output_register(usage).map(Register::name);
                outputs.signals.push(signal(register, Some(usage.semantic()), &binding, Kind::Float, mask));
            }
            outputs.add_value(varying.usages[0].identifier(), binding, lanes.vector(b, Kind::Float));
        }
        let fog_register = self.output_register(Usage::FOG);
        if options.next_stage.is_none() || options.fog.is_some() || fog_register.is_some() {
            let fog = match (fog_register, self.output_register(Usage::color(1))) {
                (None, Some(_)) => self.output(Usage::color(1)).gather(b, Mask::W, Kind::Float),
                _ => self.scalar_output(Usage::FOG),
            };
            outputs.add(
                "fog".into(),
                fog_register.map(Register::name),
                Some(Usage::FOG.semantic()),
                smooth(FOG_LOCATION),
                fog,
            );
        }
        let planes = (0..8).filter(|plane| options.clip_planes >> plane & 1 != 0);
        let distances: Vec<_> =
            planes.map(|plane| position.dot(self.cx.resources.state(Field::CLIP_PLANES).at(plane).load(), 4)).collect();
        outputs.add_clip_distances(CLIP_LOCATIONS, &distances);
        self.cx.return_outputs(outputs, None);
    }

    /// `oFog` or `oPts`, or the first component that vs_3_0 declares for either.
    fn scalar_output(&mut self, usage: Usage) -> Value<'b> {
        let is_it = |declared: &&Declaration| {
            declared.usage == Some(usage) && declared.destination.register.kind == RegisterKind::Output
        };
        let lane = self
            .survey
            .declarations
            .iter()
            .find(is_it)
            .map_or(Mask::X, |declared| declared.destination.mask.iter().take(1).collect());
        self.output(usage).gather(self.b, lane, Kind::Float)
    }

    /// Moves a point's centre to this vertex's corner of its square.
    fn at_corner(&mut self, centre: Value<'b>) -> Value<'b> {
        let Some(Square { corner, values }) = self.square else { return centre };
        let [sizes, half_pixel] = [0, 1].map(|row| self.b.pointer(values).at(row).load());
        let has_own = self.output_register(Usage::POINT_SIZE).is_some();
        let size =
            if has_own { self.scalar_output(Usage::POINT_SIZE) } else { sizes.x() }.max(sizes.y()).min(sizes.z());
        let offset = (corner * 2.0 - 1.0) * half_pixel.first(2) * (size * centre.w());
        self.b.join(&[centre.first(2) + offset, centre.zw()]).named("position")
    }

    /// Direct3D 9 has pixel centres on whole coordinates, so the geometry moves half a pixel right and down.
    fn shifted(&mut self, position: Value<'b>) -> Value<'b> {
        if self.cx.options.no_half_pixel {
            return position;
        }
        let half_pixel = self.cx.resources.state(Field::HALF_PIXEL).load().named("half_pixel");
        self.b.join(&[position.first(2) + half_pixel * position.w(), position.zw()])
    }
}
