//! The code that lights a vertex.

use super::uniform::{Color, LightPart, Uniform};
use super::vertex_key::Lighting;
use super::writer::{Reg, Writer, r, reg};
use crate::fixed::numbers::*;
use crate::read::d3d9::opcode::Opcode::*;
use crate::read::d3d9::program::RegisterKind;

pub(super) fn reads_position(lighting: &Lighting) -> bool {
    lighting
        .lights
        .iter()
        .any(|&kind| kind != D3DLIGHT_DIRECTIONAL || (lighting.has_highlights && lighting.has_local_viewer))
}

/// Writes `oD0`, and `oD1` if there are highlights. `position` and `normal` are in camera space.
pub(super) fn write(w: &mut Writer, lighting: &Lighting, position: Reg, normal: Option<Reg>) {
    let [ambient, diffuse, specular, to_eye] = [7, 8, 9, 10].map(r);
    let (zero, global) = (w.number(0.0), w.uniform(Uniform::Ambient));
    w.op(Mov, ambient.xyz(), [global]);
    w.op(Mov, diffuse.xyz(), [zero]);
    if lighting.has_highlights {
        w.op(Mov, specular.xyz(), [zero]);
        if lighting.has_local_viewer && reads_position(lighting) {
            w.op(Nrm, to_eye.xyz(), [-position]);
        } else {
            let minus_one = w.number(-1.0);
            w.op(Mov, to_eye.xy(), [zero]);
            w.op(Mov, to_eye.z(), [minus_one]);
        }
    }
    for (index, &kind) in (0..).zip(&lighting.lights) {
        let (to_light, strength) = match kind {
            D3DLIGHT_DIRECTIONAL => (w.uniform(Uniform::Light(index, LightPart::Towards)), None),
            _ => (r(2), Some(attenuate(w, index, kind, position, r(2)))),
        };
        let add = |w: &mut Writer, sum: Reg, color, amount: Option<Reg>| {
            let color = w.uniform(Uniform::Light(index, LightPart::Color(color)));
            if let Some((amount, strength)) = amount.zip(strength) {
                w.op(Mul, amount, [amount, strength]);
            }
            match amount.or(strength) {
                Some(amount) => w.op(Mad, sum.xyz(), [color, amount, sum]),
                None => w.op(Add, sum.xyz(), [color, sum]),
            }
        };
        add(w, ambient, Color::Ambient, None);
        let Some(normal) = normal else { continue };
        let facing = r(4).x();
        w.op(Dp3, facing, [normal, to_light]);
        w.clamp(facing, facing);
        if lighting.has_highlights {
            let (halfway, shine, power) = (r(6), r(4).y(), w.uniform(Uniform::Factors).y());
            w.op(Add, r(5).xyz(), [to_light, to_eye]);
            w.op(Nrm, halfway.xyz(), [r(5)]);
            w.op(Dp3, shine, [normal, halfway]);
            w.op(Slt, r(5).xy(), [zero, r(4)]);
            w.op(Pow, r(5).z(), [shine, power]);
            w.op(Mul, shine, [r(5).x(), r(5).y()]);
            w.op(Mul, shine, [shine, r(5).z()]);
            add(w, specular, Color::Specular, Some(shine));
        }
        add(w, diffuse, Color::Diffuse, Some(facing));
    }
    let mut material = |color: Color| match lighting.sources[color as usize] {
        Some(index) => w.attribute(D3DDECLUSAGE_COLOR, index),
        None => w.uniform(Uniform::Material(color)),
    };
    let [of_diffuse, of_ambient, emissive] = [Color::Diffuse, Color::Ambient, Color::Emissive].map(&mut material);
    let of_specular = lighting.has_highlights.then(|| material(Color::Specular));
    let [first, second] = [0, 1].map(|index| reg(RegisterKind::Color, index));
    w.op(Mad, ambient.xyz(), [ambient, of_ambient, emissive]);
    w.op(Mad, first.xyz(), [diffuse, of_diffuse, ambient]);
    w.op(Mov, first.w(), [of_diffuse.w()]);
    if let Some(of_specular) = of_specular {
        w.op(Mul, second.xyz(), [specular, of_specular]);
        w.op(Mov, second.w(), [of_specular.w()]);
    }
}

/// Finds the direction `to_light`, and returns what distance and cone leave of the light.
fn attenuate(w: &mut Writer, index: u8, kind: u32, position: Reg, to_light: Reg) -> Reg {
    let [place, attenuation] =
        [LightPart::Position, LightPart::Attenuation].map(|part| w.uniform(Uniform::Light(index, part)));
    let (distance, scale, strength) = (r(3).x(), r(3).y(), r(3).w());
    w.op(Sub, to_light.xyz(), [place, position]);
    w.op(Dp3, distance, [to_light, to_light]);
    w.op(Rsq, scale, [distance]);
    w.op(Mul, to_light.xyz(), [to_light, scale]);
    w.op(Mul, distance, [distance, scale]);
    w.op(Mad, strength, [distance, attenuation.z(), attenuation.y()]);
    w.op(Mad, strength, [distance, strength, attenuation.x()]);
    w.op(Rcp, strength, [strength]);
    w.op(Sge, scale, [place.w(), distance]);
    w.op(Mul, strength, [strength, scale]);
    if kind == D3DLIGHT_SPOT {
        let [axis, cone] = [LightPart::Towards, LightPart::Cone].map(|part| w.uniform(Uniform::Light(index, part)));
        let (cosine, inside, faded) = (r(3).x(), r(3).y(), r(4).x());
        w.op(Dp3, cosine, [to_light, axis]);
        w.op(Slt, inside, [cone.x(), cosine]);
        w.op(Sub, cosine, [cosine, cone.x()]);
        w.op(Mul, cosine, [cosine, cone.y()]);
        w.clamp(cosine, cosine);
        w.op(Pow, faded, [cosine, cone.z()]);
        w.op(Mul, faded, [faded, inside]);
        w.op(Mul, strength, [strength, faded]);
    }
    strength
}
