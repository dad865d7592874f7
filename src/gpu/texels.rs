//! The buffers that stand for textures which a shader cannot have as storage textures, and the copies to and from them.

use std::collections::HashMap;

use super::cache::clock::Recency;
use super::checked::checked;
use super::stage::StageState;
use super::stage_key::StageKey;
use super::unordered::{Level, Target};
use crate::base::bindings::TEXELS_START;
use crate::base::diagnostic::Error;

#[derive(Default)]
pub(super) struct TexelBuffers {
    buffers: HashMap<Level, (wgpu::Buffer, Recency)>,
    /// The textures that have been copied to their buffers, and are still to be copied back.
    open: Vec<Level>,
}

impl Level {
    fn size(&self) -> wgpu::Extent3d {
        self.texture.size().mip_level_size(self.mip, self.texture.dimension())
    }

    fn pitch(&self) -> u32 {
        (self.size().width * self.texture.format().block_copy_size(None).unwrap_or(4))
            .next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
    }

    fn copy<'a>(&'a self, buffer: &'a wgpu::Buffer) -> (wgpu::TexelCopyTextureInfo<'a>, wgpu::TexelCopyBufferInfo<'a>) {
        let (bytes_per_row, rows_per_image) = (Some(self.pitch()), Some(self.size().height));
        let layout = wgpu::TexelCopyBufferLayout { offset: TEXELS_START.into(), bytes_per_row, rows_per_image };
        (
            wgpu::TexelCopyTextureInfo { mip_level: self.mip, ..self.texture.as_image_copy() },
            wgpu::TexelCopyBufferInfo { buffer, layout },
        )
    }

    fn create_buffer(&self, device: &wgpu::Device, queue: &wgpu::Queue) -> Result<wgpu::Buffer, Error> {
        use wgpu::BufferUsages as Usages;
        let wgpu::Extent3d { width, height, depth_or_array_layers: depth } = self.size();
        let size = u64::from(TEXELS_START) + u64::from(self.pitch()) * u64::from(height) * u64::from(depth);
        let usage = Usages::STORAGE | Usages::COPY_SRC | Usages::COPY_DST;
        checked(device, "a buffer for a texture's unordered view", || {
            let buffer = device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("dp3 texels"),
                size,
                usage,
                mapped_at_creation: false,
            });
            queue.write_buffer(&buffer, 0, bytemuck::bytes_of(&[width, height, depth, self.pitch()]));
            buffer
        })
    }
}

impl TexelBuffers {
    /// Copies each texture that the stage's shader takes as a buffer. [`Self::close`] copies them back.
    pub fn open(
        &mut self,
        gpu: (&wgpu::Device, &wgpu::Queue),
        encoder: &mut wgpu::CommandEncoder,
        key: &StageKey,
        stage: &StageState,
        now: u64,
    ) -> Result<(), Error> {
        for slot in key.copied_views() {
            let Some(Target::Texture(level)) = stage.unordered.get(&slot).map(|view| &view.target) else { continue };
            if !level.texture.usage().contains(wgpu::TextureUsages::COPY_SRC | wgpu::TextureUsages::COPY_DST) {
                return Err(Error::new(format!(
                    "u{slot} must be copied to a buffer and back, so its texture needs `COPY_SRC` and `COPY_DST`"
                )));
            }
            if level.mip >= level.texture.mip_level_count() {
                return Err(Error::new(format!("the texture of u{slot} has no mip level {}", level.mip)));
            }
            if !self.buffers.contains_key(level) {
                self.buffers.insert(level.clone(), (level.create_buffer(gpu.0, gpu.1)?, Recency::new(now)));
            }
            let Some((buffer, recency)) = self.buffers.get_mut(level) else { continue };
            recency.touch(now);
            let (texture, buffer) = level.copy(buffer);
            encoder.copy_texture_to_buffer(texture, buffer, level.size());
            self.open.push(level.clone());
        }
        Ok(())
    }

    pub fn close(&mut self, encoder: &mut wgpu::CommandEncoder) {
        for level in self.open.drain(..) {
            let (texture, buffer) = level.copy(&self.buffers[&level].0);
            encoder.copy_buffer_to_texture(buffer, texture, level.size());
        }
    }

    /// The buffer of a texture that is open.
    pub fn get(&self, level: &Level) -> Option<&wgpu::Buffer> {
        self.open.contains(level).then(|| &self.buffers[level].0)
    }

    pub fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.buffers.values().map(|(buffer, _)| buffer)
    }

    pub fn sweep(&mut self, now: u64) {
        self.buffers.retain(|level, (_, recency)| !recency.is_idle(now) || self.open.contains(level));
    }
}
