//! Brings textures and buffers back from the GPU. Each read is a future, since a browser cannot wait.

use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Poll, Waker};

use super::image::Image;
use crate::base::diagnostic::Error;
use crate::base::format::ViewFormat;
use crate::gpu::checked;

/// What a scene puts out. `format` says how to read the bytes, which a target's own format does otherwise.
pub(super) enum Readback {
    Texture { texture: wgpu::Texture, format: Option<ViewFormat> },
    Buffer { buffer: wgpu::Buffer, size: usize, format: ViewFormat, width: Option<u32> },
}

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub device: &'a wgpu::Device,
    pub queue: &'a wgpu::Queue,
}

/// Waits for a read, where a thread can wait.
pub(super) fn wait<T>(read: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    if cfg!(target_family = "wasm") {
        return Err(Error::new("a browser cannot wait for the GPU: use the function whose name ends in `_async`"));
    }
    pollster::block_on(read)
}

impl Reader<'_> {
    pub async fn image(self, source: &Readback) -> Result<Image, Error> {
        match source {
            Readback::Texture { texture, format: None } => Image::read_async(self.device, self.queue, texture).await,
            Readback::Texture { texture, format: Some(format) } => {
                let mut bytes = Vec::new();
                for layer in 0..texture.depth_or_array_layers() {
                    bytes.extend(self.rectangle(texture, [0, 0, layer], [texture.width(), texture.height()]).await?);
                }
                let row = texture.width() * texture.format().block_copy_size(None).unwrap_or(4);
                Ok(Image::decode(&bytes, *format, Some(row / format.packing().bytes())))
            }
            Readback::Buffer { buffer, size, format, width } => {
                let copy = |encoder: &mut wgpu::CommandEncoder, to: &wgpu::Buffer| {
                    encoder.copy_buffer_to_buffer(buffer, 0, to, 0, buffer.size())
                };
                Ok(Image::decode(&self.bytes(buffer.size(), copy).await?[..*size], *format, *width))
            }
        }
    }

    /// A rectangle of one layer of level 0, row by row with nothing between them.
    pub async fn rectangle(
        self,
        texture: &wgpu::Texture,
        [x, y, z]: [u32; 3],
        [width, height]: [u32; 2],
    ) -> Result<Vec<u8>, Error> {
        /// The rows are read in bands, so that no buffer nears a device's limit.
        const BAND_BYTES: u32 = 32 << 20;
        let row = width * texture.format().block_copy_size(None).unwrap_or(4);
        let pitch = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let band = (BAND_BYTES / pitch).clamp(1, height);
        let mut bytes = Vec::with_capacity(row as usize * height as usize);
        for top in (0..height).step_by(band as usize) {
            let size = wgpu::Extent3d { width, height: band.min(height - top), depth_or_array_layers: 1 };
            let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(pitch), rows_per_image: None };
            let source =
                wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y: y + top, z }, ..texture.as_image_copy() };
            let copy = |encoder: &mut wgpu::CommandEncoder, buffer: &wgpu::Buffer| {
                encoder.copy_texture_to_buffer(source, wgpu::TexelCopyBufferInfo { buffer, layout }, size)
            };
            for padded in self.bytes((pitch * size.height).into(), copy).await?.chunks(pitch as usize) {
                bytes.extend_from_slice(&padded[..row as usize]);
            }
        }
        Ok(bytes)
    }

    /// What `copy` puts into a buffer of this size.
    async fn bytes(
        self,
        size: u64,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    ) -> Result<Vec<u8>, Error> {
        let failed = |error: &dyn std::fmt::Display| Error::new(format!("the GPU did not finish the picture: {error}"));
        let shared = Arc::new(Mutex::new((None, Waker::noop().clone())));
        let buffer = checked(self.device, "to read the picture back", || {
            let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
            let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            });
            let mut encoder = self.device.create_command_encoder(&Default::default());
            copy(&mut encoder, &buffer);
            self.queue.submit([encoder.finish()]);
            let shared = shared.clone();
            buffer.map_async(wgpu::MapMode::Read, .., move |result| {
                let mut shared = shared.lock().unwrap_or_else(PoisonError::into_inner);
                shared.0 = Some(result);
                shared.1.wake_by_ref();
            });
            buffer
        })?;
        // A browser refuses to wait, and its own loop calls back.
        if cfg!(not(target_family = "wasm")) {
            self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(|error| failed(&error))?;
        }
        let mapped = std::future::poll_fn(|context| {
            let mut shared = shared.lock().unwrap_or_else(PoisonError::into_inner);
            shared.1.clone_from(context.waker());
            shared.0.take().map_or(Poll::Pending, Poll::Ready)
        });
        mapped.await.map_err(|error| failed(&error))?;
        Ok(buffer.get_mapped_range(..).map_err(|error| failed(&error))?.to_vec())
    }
}
