//! The passes that the renderer opens by itself, from the caller's description.

use super::state::PipelineState;
use crate::base::diagnostic::Error;

/// The pass's colour attachments, with as many empty ones at the end as the state has, since wgpu counts those.
pub(super) fn colors<'a>(
    descriptor: &wgpu::RenderPassDescriptor<'a>,
    state: &PipelineState,
) -> Vec<Option<wgpu::RenderPassColorAttachment<'a>>> {
    let mut colors = descriptor.color_attachments.to_vec();
    let used = colors.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    colors.resize(used.max(state.targets.len()), None);
    colors
}

/// wgpu would report a mismatch only when the encoder is finished, and not as a value.
pub(super) fn check(descriptor: &wgpu::RenderPassDescriptor, state: &PipelineState) -> Result<(), Error> {
    // A view may differ from its texture in sRGB alone, and does not tell.
    let held = |view: &wgpu::TextureView| (view.texture().format().remove_srgb_suffix(), view.texture().sample_count());
    let drawn = |format: wgpu::TextureFormat| (format.remove_srgb_suffix(), state.multisample.count);
    let mut in_pass: Vec<_> =
        descriptor.color_attachments.iter().map(|color| color.as_ref().map(|color| held(color.view))).collect();
    in_pass.extend(descriptor.depth_stencil_attachment.as_ref().map(|depth| Some(held(depth.view))));
    let mut in_state: Vec<_> =
        state.targets.iter().map(|target| target.as_ref().map(|target| drawn(target.format))).collect();
    in_state.extend(state.depth_stencil.as_ref().map(|depth| Some(drawn(depth.format))));
    if in_pass == in_state {
        return Ok(());
    }
    let list = |all: &[Option<(wgpu::TextureFormat, u32)>]| {
        let name = |each: &Option<_>| each.map_or("none".into(), |(format, samples)| format!("{format:?} x{samples}"));
        if all.is_empty() { "none".into() } else { all.iter().map(name).collect::<Vec<_>>().join(", ") }
    };
    Err(Error::new(format!("the state draws to {}, but the pass has {}", list(&in_state), list(&in_pass))))
}

/// A warning for each target whose texture differs from the state in sRGB. That is right only if its view does too.
pub(super) fn srgb_warnings(descriptor: &wgpu::RenderPassDescriptor, state: &PipelineState) -> Vec<String> {
    let pairs = descriptor.color_attachments.iter().zip(&state.targets).enumerate();
    let warning = |(number, (color, target)): (
        usize,
        (&Option<wgpu::RenderPassColorAttachment>, &Option<wgpu::ColorTargetState>),
    )| {
        let (held, drawn) = (color.as_ref()?.view.texture().format(), target.as_ref()?.format);
        (held != drawn && !(state.srgb_write && drawn.has_srgb_suffix())).then(|| {
            format!("the state draws {drawn:?} to target {number}, whose texture is {held:?}: unless its view is {drawn:?}, wgpu will refuse the commands")
        })
    };
    pairs.filter_map(warning).collect()
}

/// One of the passes that together stand for the caller's one.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub is_first: bool,
    pub is_last: bool,
}

impl Part {
    fn operations<V>(self, whole: wgpu::Operations<V>) -> wgpu::Operations<V> {
        wgpu::Operations {
            load: if self.is_first { whole.load } else { wgpu::LoadOp::Load },
            store: if self.is_last { whole.store } else { wgpu::StoreOp::Store },
        }
    }
}

pub(super) fn begin_part<'e>(
    encoder: &'e mut wgpu::CommandEncoder,
    whole: &wgpu::RenderPassDescriptor,
    part: Part,
) -> wgpu::RenderPass<'e> {
    let (mut colors, mut descriptor) = (whole.color_attachments.to_vec(), whole.clone());
    for color in colors.iter_mut().flatten() {
        (color.ops, color.resolve_target) = (part.operations(color.ops), color.resolve_target.filter(|_| part.is_last));
    }
    if let Some(depth) = &mut descriptor.depth_stencil_attachment {
        depth.depth_ops = depth.depth_ops.map(|whole| part.operations(whole));
        depth.stencil_ops = depth.stencil_ops.map(|whole| part.operations(whole));
    }
    descriptor.timestamp_writes = descriptor.timestamp_writes.take().and_then(|mut writes| {
        writes.beginning_of_pass_write_index.take_if(|_| !part.is_first);
        writes.end_of_pass_write_index.take_if(|_| !part.is_last);
        writes.beginning_of_pass_write_index.or(writes.end_of_pass_write_index).map(|_| writes)
    });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &colors, ..descriptor })
}
