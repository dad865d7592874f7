//! Blending, depth, stencil, culling and write masks from Direct3D 9's states. What was never set stays the host's.

use wgpu::{BlendComponent, BlendFactor, BlendOperation, CompareFunction};

use crate::fixed::device::RenderStates;
use crate::fixed::numbers::*;
use crate::gpu::state::{Dynamic, PassValues, PipelineState};

pub(super) fn apply(render: &RenderStates, pipeline: &mut PipelineState) {
    if let Some(mode) = render.given(D3DRS_CULLMODE) {
        pipeline.front_face = wgpu::FrontFace::Cw;
        pipeline.cull_mode = [None, Some(wgpu::Face::Front), Some(wgpu::Face::Back)][(mode - D3DCULL_NONE) as usize];
    }
    pipeline.srgb_write = render.is_on_or(D3DRS_SRGBWRITEENABLE, pipeline.srgb_write);
    if let Some(mask) = render.given(D3DRS_MULTISAMPLEMASK).filter(|_| pipeline.multisample.count > 1) {
        pipeline.multisample.mask = mask.into();
    }
    let masks = [D3DRS_COLORWRITEENABLE, D3DRS_COLORWRITEENABLE1, D3DRS_COLORWRITEENABLE2, D3DRS_COLORWRITEENABLE3];
    for (target, mask) in pipeline.targets.iter_mut().zip(masks) {
        let Some(target) = target else { continue };
        target.blend =
            render.is_on_or(D3DRS_ALPHABLENDENABLE, target.blend.is_some()).then(|| blend(render, target.blend));
        target.write_mask = render.given(mask).map_or(target.write_mask, wgpu::ColorWrites::from_bits_truncate);
    }
    if let Some(tests) = &mut pipeline.depth_stencil {
        depth(render, tests);
        stencil(render, &mut tests.stencil);
    }
}

pub(super) fn pass_values(render: &RenderStates) -> PassValues {
    let given = Dynamic {
        stencil_reference: render.given(D3DRS_STENCILREF),
        blend_constant: render.given(D3DRS_BLENDFACTOR).map(|_| render.color(D3DRS_BLENDFACTOR)),
    };
    let defaults = Dynamic {
        stencil_reference: render.is_on(D3DRS_STENCILENABLE).then_some(0),
        blend_constant: render.is_on(D3DRS_ALPHABLENDENABLE).then_some([1.0; 4]),
    };
    PassValues { given, defaults }
}

fn factor(value: u32) -> BlendFactor {
    use BlendFactor::*;
    #[rustfmt::skip]
    let factors = [
        Zero, One, Src, OneMinusSrc, SrcAlpha, OneMinusSrcAlpha, DstAlpha, OneMinusDstAlpha, Dst, OneMinusDst,
        SrcAlphaSaturated, SrcAlpha, OneMinusSrcAlpha, Constant, OneMinusConstant, Src1, OneMinusSrc1,
    ];
    factors[(value - D3DBLEND_ZERO) as usize]
}

fn component(
    render: &RenderStates,
    [source, destination, operation]: [u32; 3],
    hosts: Option<BlendComponent>,
) -> BlendComponent {
    use BlendOperation::*;
    let operations = [Add, Subtract, ReverseSubtract, Min, Max];
    let mut part = hosts.unwrap_or(BlendComponent::REPLACE);
    part.src_factor = render.given(source).map_or(part.src_factor, factor);
    part.dst_factor = match render.get(source) {
        D3DBLEND_BOTHSRCALPHA => BlendFactor::OneMinusSrcAlpha,
        D3DBLEND_BOTHINVSRCALPHA => BlendFactor::SrcAlpha,
        _ => render.given(destination).map_or(part.dst_factor, factor),
    };
    part.operation =
        render.given(operation).map_or(part.operation, |value| operations[(value - D3DBLENDOP_ADD) as usize]);
    match part.operation {
        // Direct3D ignores their factors, and WebGPU wants ones.
        Min | Max => BlendComponent { src_factor: BlendFactor::One, dst_factor: BlendFactor::One, ..part },
        _ => part,
    }
}

fn blend(render: &RenderStates, hosts: Option<wgpu::BlendState>) -> wgpu::BlendState {
    let of_color = [D3DRS_SRCBLEND, D3DRS_DESTBLEND, D3DRS_BLENDOP];
    let of_alpha = match render.is_on(D3DRS_SEPARATEALPHABLENDENABLE) {
        true => [D3DRS_SRCBLENDALPHA, D3DRS_DESTBLENDALPHA, D3DRS_BLENDOPALPHA],
        false => of_color,
    };
    wgpu::BlendState {
        color: component(render, of_color, hosts.map(|blend| blend.color)),
        alpha: component(render, of_alpha, hosts.map(|blend| blend.alpha)),
    }
}

pub(super) fn is_depth_on(tests: &wgpu::DepthStencilState) -> bool {
    tests.depth_write_enabled == Some(true)
        || tests.depth_compare.is_some_and(|compare| compare != CompareFunction::Always)
}

fn depth(render: &RenderStates, tests: &mut wgpu::DepthStencilState) {
    let was_on = is_depth_on(tests);
    let is_on = render.is_on_or(D3DRS_ZENABLE, was_on);
    if !was_on || render.given(D3DRS_ZFUNC).is_some() {
        tests.depth_compare = Some(render.comparison(D3DRS_ZFUNC).into());
    }
    tests.depth_compare = tests.depth_compare.filter(|_| is_on).or(Some(CompareFunction::Always));
    tests.depth_write_enabled =
        Some(is_on && render.is_on_or(D3DRS_ZWRITEENABLE, !was_on || tests.depth_write_enabled == Some(true)));

    if render.given(D3DRS_DEPTHBIAS).or(render.given(D3DRS_ZBIAS)).is_some() {
        // WebGPU counts in the buffer's own steps, which for floats are those of the farther half.
        let steps = 2f32.powi(if tests.format == wgpu::TextureFormat::Depth16Unorm { 16 } else { 24 });
        // Direct3D 8 left the size of its steps to the driver.
        let nearer = render.get(D3DRS_ZBIAS).min(16) as f32 * 2f32.powi(-16);
        tests.bias.constant = ((render.float(D3DRS_DEPTHBIAS) - nearer) * steps).round() as i32;
    }
    render.override_float(D3DRS_SLOPESCALEDEPTHBIAS, &mut tests.bias.slope_scale);
}

fn stencil(render: &RenderStates, stencil: &mut wgpu::StencilState) {
    use wgpu::StencilOperation::*;
    let operations = [Keep, Zero, Replace, IncrementClamp, DecrementClamp, Invert, IncrementWrap, DecrementWrap];
    let was_on = stencil.is_enabled();
    match render.given(D3DRS_STENCILENABLE) {
        Some(0) => return *stencil = wgpu::StencilState::default(),
        None if !was_on => return,
        _ => {}
    }
    // A test that the host had off starts from Direct3D's defaults.
    let state = |state: u32| if was_on { render.given(state) } else { Some(render.get(state)) };
    // Each face has its three operations, then its comparison.
    let overlay = |first: u32, face: &mut wgpu::StencilFaceState| {
        for (number, operation) in (first..).zip([&mut face.fail_op, &mut face.depth_fail_op, &mut face.pass_op]) {
            *operation = state(number).map_or(*operation, |value| operations[(value - D3DSTENCILOP_KEEP) as usize]);
        }
        face.compare = state(first + 3).map_or(face.compare, |_| render.comparison(first + 3).into());
    };
    let is_two_sided = render.is_on(D3DRS_TWOSIDEDSTENCILMODE);
    overlay(D3DRS_STENCILFAIL, &mut stencil.front);
    overlay(if is_two_sided { D3DRS_CCW_STENCILFAIL } else { D3DRS_STENCILFAIL }, &mut stencil.back);
    stencil.read_mask = state(D3DRS_STENCILMASK).map_or(stencil.read_mask, |mask| mask & 255);
    stencil.write_mask = state(D3DRS_STENCILWRITEMASK).map_or(stencil.write_mask, |mask| mask & 255);
}
