//! The passes that the renderer opens by itself, from the caller's description.

use super::state::PipelineState;
use crate::base::diagnostic::Error;

/// wgpu would report a mismatch only when the encoder is finished, and not as a value.
pub(super) fn check(descriptor: &wgpu::RenderPassDescriptor, state: &PipelineState) -> Result<(), Error> {
    // A view may differ from its texture in sRGB alone, and does not tell.
    let held = |view: &wgpu::TextureView| (view.texture().format().remove_srgb_suffix(), view.texture().sample_count());
    let drawn = |format: wgpu::TextureFormat| (format.remove_srgb_suffix(), state.multisample.count);
    let colors = descriptor.color_attachments.iter().map(|color| color.as_ref().map(|color| held(color.view)));
    let held: Vec<_> =
        colors.chain([descriptor.depth_stencil_attachment.as_ref().map(|depth| held(depth.view))]).collect();
    let targets = state.targets.iter().map(|target| target.as_ref().map(|target| drawn(target.format)));
    let drawn: Vec<_> = targets.chain([state.depth_stencil.as_ref().map(|depth| drawn(depth.format))]).collect();
    if held == drawn {
        return Ok(());
    }
    let list = |all: &[Option<(wgpu::TextureFormat, u32)>]| {
        all.iter().flatten().map(|(format, samples)| format!("{format:?} x{samples}")).collect::<Vec<_>>().join(", ")
    };
    Err(Error::new(format!("the state draws to {}, but the pass has {}", list(&drawn), list(&held))))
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
