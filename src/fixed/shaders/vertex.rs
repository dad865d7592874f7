//! The code of the fixed vertex stage, but for its lights.

use super::lights;
use super::uniform::Uniform;
use super::vertex_key::{Coordinates, Indices, PointSize, Transform, VertexFog, VertexKey};
use super::writer::{Reg, Writer, Written, r, reg};
use crate::base::components::Mask;
use crate::base::profile::Stage;
use crate::fixed::numbers::*;
use crate::lower::options::Fog;
use crate::read::d3d9::opcode::Opcode::*;
use crate::read::d3d9::program::RegisterKind;

pub(crate) fn write(key: &VertexKey) -> Written {
    let mut writer = Writer::new(Stage::Vertex);
    let w = &mut writer;
    // Both are in camera space, and are computed only where something reads them.
    let (position, normal) = (r(0), r(1));
    match key.transform {
        Transform::Pretransformed => from_screen(w),
        Transform::Blended { weights, indices } => blend(w, key, weights, indices, [position, normal]),
        _ => transform(w, key, [position, normal]),
    }
    if reads_normal(key) && !key.has_normal {
        let zero = w.number(0.0);
        w.op(Mov, normal.xyz(), [zero]);
    } else if reads_normal(key) && key.normalizes {
        w.op(Nrm, r(2).xyz(), [normal]);
        w.op(Mov, normal.xyz(), [r(2)]);
    }
    if let Some(lighting) = &key.lighting {
        lights::write(w, lighting, position, key.has_normal.then_some(normal));
    }
    let lit = key.lighting.as_ref().map_or(0, |lighting| 1 + u8::from(lighting.has_highlights));
    for index in lit..2 {
        let color = match key.has_colors[usize::from(index)] {
            true => w.attribute(D3DDECLUSAGE_COLOR, index),
            false => w.number(if index == 0 { 1.0 } else { 0.0 }),
        };
        w.op(Mov, reg(RegisterKind::Color, index.into()), [color]);
    }
    for (stage, each) in (0..).zip(key.coordinates) {
        each.into_iter().for_each(|each| coordinates(w, stage, each, [position, normal]));
    }
    key.fog.into_iter().for_each(|mode| fog(w, mode, key.has_colors[1], position));
    key.point_size.into_iter().for_each(|size| point_size(w, size, position));
    writer.finish("<fixed vertex stage>")
}

fn generates(key: &VertexKey, except: u32) -> bool {
    key.coordinates.iter().flatten().any(|each| ![D3DTSS_TCI_PASSTHRU, except].contains(&each.generator))
}

fn reads_normal(key: &VertexKey) -> bool {
    generates(key, D3DTSS_TCI_CAMERASPACEPOSITION)
        || (key.has_normal && key.lighting.as_ref().is_some_and(|it| !it.lights.is_empty()))
}

fn reads_position(key: &VertexKey) -> bool {
    generates(key, D3DTSS_TCI_CAMERASPACENORMAL)
        || key.lighting.as_ref().is_some_and(lights::reads_position)
        || matches!(key.fog, Some(VertexFog::Computed { .. }))
        || key.point_size.is_some_and(|size| size.is_scaled)
}

/// `POSITIONT`: pixels, depth, and one over w, where zero counts as 1.
fn from_screen(w: &mut Writer) {
    let (screen, zero) = (w.attribute(D3DDECLUSAGE_POSITIONT, 0), w.number(0.0));
    let [scale, offset] = [Uniform::ScreenScale, Uniform::ScreenOffset].map(|uniform| w.uniform(uniform));
    w.op(Abs, r(2).x(), [screen.w()]);
    w.op(Sge, r(2).x(), [zero, r(2).x()]);
    w.op(Add, r(2).x(), [r(2).x(), screen.w()]);
    w.op(Rcp, r(2).x(), [r(2).x()]);
    w.op(Mad, r(3), [screen, scale, offset]);
    let range = w.uniform(Uniform::ScreenDepths);
    w.op(Max, r(3).z(), [r(3).z(), range.x()]);
    w.op(Min, r(3).z(), [r(3).z(), range.y()]);
    w.op(Mul, reg(RegisterKind::Position, 0), [r(3), r(2).x()]);
}

/// The vertex's position in `r2`, with a w of 1.
fn object_position(w: &mut Writer) -> Reg {
    let (given, one) = (w.attribute(D3DDECLUSAGE_POSITION, 0), w.number(1.0));
    w.op(Mov, r(2).xyz(), [given]);
    w.op(Mov, r(2).w(), [one]);
    r(2)
}

fn transform(w: &mut Writer, key: &VertexKey, [position, normal]: [Reg; 2]) {
    let tween = |w: &mut Writer, result: Reg, first: Reg, usage| {
        let (second, factors) = (w.attribute(usage, 1), w.uniform(Uniform::Factors));
        w.op(Sub, r(4).xyz(), [second, first]);
        w.op(Mad, result.xyz(), [r(4), factors.x(), first]);
        result
    };
    let (object, matrix) = (object_position(w), w.uniform(Uniform::WorldViewProjection));
    if matches!(key.transform, Transform::Tweened { .. }) {
        tween(w, object, object, D3DDECLUSAGE_POSITION);
    }
    w.op(M4x4, reg(RegisterKind::Position, 0), [object, matrix]);
    if reads_position(key) {
        let matrix = w.uniform(Uniform::WorldView(0));
        w.op(M4x3, position.xyz(), [object, matrix]);
    }
    if reads_normal(key) && key.has_normal {
        let (mut given, matrix) = (w.attribute(D3DDECLUSAGE_NORMAL, 0), w.uniform(Uniform::NormalMatrix));
        if key.transform == (Transform::Tweened { has_second_normal: true }) {
            given = tween(w, r(3), given, D3DDECLUSAGE_NORMAL);
        }
        w.op(M3x3, normal.xyz(), [given, matrix]);
    }
}

fn blend(w: &mut Writer, key: &VertexKey, weights: u8, indices: Option<Indices>, [position, normal]: [Reg; 2]) {
    let (object, rest, one) = (object_position(w), r(3).x(), w.number(1.0));
    if let Some(indices) = indices {
        let given = w.attribute(D3DDECLUSAGE_BLENDINDICES, 0);
        // A matrix has three registers.
        let (given, scale) = if indices == Indices::Color {
            (given.swizzled([2, 1, 0, 3]), w.number(765.0))
        } else {
            (given, w.number(3.0))
        };
        w.op(Mul, r(4), [given, scale]);
        w.op(Mova, reg(RegisterKind::Address, 0), [r(4)]);
    }
    w.op(Mov, rest, [one]);
    for index in 0..=weights {
        let matrix = if indices.is_some() {
            w.uniform(Uniform::Palette).indexed(index)
        } else {
            w.uniform(Uniform::WorldView(index))
        };
        let weight = if index < weights { w.attribute(D3DDECLUSAGE_BLENDWEIGHT, 0).at(index) } else { rest };
        let add = |w: &mut Writer, opcode, sum: Reg, vector| {
            w.op(opcode, r(4).xyz(), [vector, matrix]);
            if index == 0 { w.op(Mul, sum.xyz(), [r(4), weight]) } else { w.op(Mad, sum.xyz(), [r(4), weight, sum]) }
        };
        add(w, M4x3, position, object);
        if reads_normal(key) && key.has_normal {
            let given = w.attribute(D3DDECLUSAGE_NORMAL, 0);
            add(w, M3x3, normal, given);
        }
        if index < weights {
            w.op(Sub, rest, [rest, weight]);
        }
    }
    let projection = w.uniform(Uniform::Projection);
    w.op(Mov, position.w(), [one]);
    w.op(M4x4, reg(RegisterKind::Position, 0), [position, projection]);
}

/// Makes coordinates in `r2` from the position and the normal.
fn generate(w: &mut Writer, generator: u32, [position, normal]: [Reg; 2]) -> Reg {
    match generator {
        D3DTSS_TCI_CAMERASPACEPOSITION => return position,
        D3DTSS_TCI_CAMERASPACENORMAL => return normal,
        _ => {}
    }
    let (reflected, from_eye, length) = (r(2), r(3), r(4).x());
    w.op(Nrm, from_eye.xyz(), [position]);
    w.op(Dp3, length, [from_eye, normal]);
    w.op(Add, length, [length, length]);
    w.op(Mad, reflected.xyz(), [normal, -length, from_eye]);
    if generator == D3DTSS_TCI_SPHEREMAP {
        let [zero, half, one] = [0.0, 0.5, 1.0].map(|value| w.number(value));
        w.op(Add, reflected.z(), [reflected.z(), one]);
        w.op(Nrm, r(3).xyz(), [reflected]);
        w.op(Mad, reflected.xy(), [r(3), half, half]);
        w.op(Mov, reflected.z(), [zero]);
    }
    reflected
}

fn coordinates(w: &mut Writer, stage: u8, each: Coordinates, in_camera_space: [Reg; 2]) {
    let [zero, one] = [0.0, 1.0].map(|value| w.number(value));
    let source = match each.set {
        Some(set) => w.attribute(D3DDECLUSAGE_TEXCOORD, set),
        None if each.generator == D3DTSS_TCI_PASSTHRU => zero,
        None => generate(w, each.generator, in_camera_space),
    };
    let (given, mut result) = (r(5), r(5));
    w.op(Mov, given, [zero]);
    w.op(Mov, given.masked(Mask::first(each.components)), [source]);
    if let Some(count) = each.count {
        let matrix = w.uniform(Uniform::TextureMatrix(stage));
        if each.components < 4 {
            w.op(Mov, given.at(each.components), [one]);
        }
        result = r(6);
        w.op(Mov, result, [zero]);
        (0..count).for_each(|column| w.op(Dp4, result.at(column), [given, matrix.row(column)]));
    }
    w.op(Mov, reg(RegisterKind::TexCoord, stage.into()), [result.swizzled([0, 1, 2, each.divisor.unwrap_or(3)])]);
}

fn distance(w: &mut Writer, result: Reg, position: Reg) {
    w.op(Dp3, r(3).x(), [position, position]);
    w.op(Rsq, r(3).y(), [r(3).x()]);
    w.op(Mul, result, [r(3).x(), r(3).y()]);
}

fn fog(w: &mut Writer, fog: VertexFog, has_specular: bool, position: Reg) {
    let (output, factor) = (reg(RegisterKind::Fog, 0), r(2).x());
    let VertexFog::Computed { mode, by_range } = fog else {
        let factor = if has_specular { w.attribute(D3DDECLUSAGE_COLOR, 1).w() } else { w.number(1.0) };
        return w.op(Mov, output, [factor]);
    };
    let values = w.uniform(Uniform::Fog);
    if by_range {
        distance(w, factor, position)
    } else {
        w.op(Abs, factor, [position.z()])
    }
    if mode == Fog::Linear {
        w.op(Sub, factor, [values.x(), factor]);
        w.op(Mul, factor, [factor, values.y()]);
    } else {
        w.op(Mul, factor, [factor, if mode == Fog::Exp { values.z() } else { values.w() }]);
        if mode == Fog::Exp2 {
            w.op(Mul, factor, [factor, factor]);
        }
        w.op(Exp, factor, [-factor]);
    }
    w.clamp(factor, factor);
    w.op(Mov, output, [factor]);
}

fn point_size(w: &mut Writer, PointSize { is_in_vertex, is_scaled }: PointSize, position: Reg) {
    let factors = w.uniform(Uniform::Factors);
    let mut size = if is_in_vertex { w.attribute(D3DDECLUSAGE_PSIZE, 0).x() } else { factors.z() };
    if is_scaled {
        let (scale, far, sum) = (w.uniform(Uniform::PointScale), r(2).x(), r(2).y());
        distance(w, far, position);
        w.op(Mad, sum, [far, scale.z(), scale.y()]);
        w.op(Mad, sum, [far, sum, scale.x()]);
        w.op(Rsq, sum, [sum]);
        w.op(Mul, sum, [sum, factors.w()]);
        w.op(Mul, sum, [sum, size]);
        size = sum;
    }
    w.op(Mov, reg(RegisterKind::PointSize, 0), [size]);
}
