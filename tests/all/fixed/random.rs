//! Any state gives shaders that naga validates, and that Microsoft's assembler would take.

use dp3::fixed::{Device, DrawCall, Light, Stages, VertexElement, numbers::*};
use dp3::{Dimension, Options, Stage};
use fastrand::Rng;

use crate::properties::seeds;
use crate::support::{Outcome, each_case, modules};

fn value(random: &mut Rng) -> u32 {
    let flags = [0, 0, 0, 0x10, 0x20, 0x30, 0x100, 0x1_0000, 0x2_0000, 0x3_0000, 0x4_0000];
    match random.u8(..8) {
        0 => [255, 256, random.f32().to_bits()][random.usize(..3)],
        1 | 2 => random.u32(..27),
        _ => random.u32(..7) | flags[random.usize(..flags.len())],
    }
}

/// Most values are refused, which must leave the state sound too.
fn device(random: &mut Rng) -> Device {
    let mut device = Device::default();
    for _ in 0..3000 {
        _ = device.set_render_state(random.u32(..212), value(random));
        _ = device.set_texture_stage_state(random.u32(..8), random.u32(..34), value(random));
    }
    for stage in 0..random.u32(..=8) {
        device.set_texture_stage_state(stage, D3DTSS_COLOROP, random.u32(D3DTOP_SELECTARG1..=D3DTOP_LERP)).unwrap();
        device.set_texture_stage_state(stage, D3DTSS_ALPHAOP, random.u32(D3DTOP_DISABLE..=D3DTOP_LERP)).unwrap();
    }
    for state in
        [D3DRS_LIGHTING, D3DRS_SPECULARENABLE, D3DRS_LOCALVIEWER, D3DRS_INDEXEDVERTEXBLENDENABLE, D3DRS_RANGEFOGENABLE]
    {
        device.set_render_state(state, random.u32(..3)).unwrap();
    }
    for index in 0..random.u32(..=8) {
        device.set_light(index, &Light { kind: random.u32(1..=3), ..Light::default() }).unwrap();
        device.enable_light(index, true).unwrap();
    }
    let position = if random.u8(..6) == 0 { D3DDECLUSAGE_POSITIONT } else { D3DDECLUSAGE_POSITION };
    let mut elements = vec![VertexElement::new(0, 0, D3DDECLTYPE_FLOAT4, position, 0)];
    for _ in 0..random.u8(..16) {
        let usage = [0, 1, 2, 3, 3, 4, 5, 5, 10][random.usize(..9)];
        let index = random.u8(..if usage == D3DDECLUSAGE_TEXCOORD { 8 } else { 2 });
        elements.push(VertexElement::new(0, 0, random.u32(..17), usage, index));
    }
    device.set_vertex_declaration(&elements).unwrap();
    device
}

fn is_valid(seed: u64) -> Outcome {
    let random = &mut Rng::with_seed(seed);
    let (mut options, mut call, mut stages) = (Options::default(), DrawCall::new([4.0; 2]), Stages::default());
    for slot in 0..8 {
        options.texture_mut(slot).dimension = [None, Some(Dimension::Cube), Some(Dimension::D3)]
            .get(random.usize(..16))
            .copied()
            .unwrap_or(Some(Dimension::D2));
    }
    call.draws_points = random.bool();
    stages.update(&device(random), &call, &mut options, &mut Default::default())?;
    for stage in [Stage::Vertex, Stage::Pixel] {
        let (shader, _) = stages.get(stage).ok_or("a stage is missing")?;
        let translation = shader.translate(&options)?;
        modules::suits_every_backend(&translation)?;
        // The assembler has no name for pre-transformed positions, which never reach a game's shader.
        dp3::Shader::parse(shader.listing().replace("dcl_positiont", "dcl_position"))?
            .check()
            .map_err(|error| format!("{error}\n{}", shader.listing()))?;
        if let Some(warning) = translation.warnings().first() {
            return Err(warning.to_string().into());
        }
    }
    Ok(())
}

#[test]
fn any_state_gives_valid_shaders() {
    each_case((0..8 * seeds()).map(|seed| (seed, seed)), is_valid);
}
