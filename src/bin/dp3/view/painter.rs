//! Paints egui's meshes with wgpu, since egui-wgpu is built on another version of it.

use std::collections::HashMap;

use dp3::wgpu::{self, util::DeviceExt};
use egui::epaint::{ClippedPrimitive, ImageData, ImageDelta, Primitive, Vertex};
use egui::{TextureId, TexturesDelta, pos2};

/// The texture that stands for the scene's picture in a mesh.
pub const PICTURE: TextureId = TextureId::User(0);

pub struct Painter {
    device: wgpu::Device,
    queue: wgpu::Queue,
    widgets: wgpu::RenderPipeline,
    picture: wgpu::RenderPipeline,
    uint_picture: wgpu::RenderPipeline,
    sint_picture: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
    textures: HashMap<TextureId, BoundTexture>,
}

struct BoundTexture {
    texture: wgpu::Texture,
    group: wgpu::BindGroup,
}

/// What one frame shows.
pub struct Frame<'a> {
    pub primitives: &'a [ClippedPrimitive],
    pub pixels_per_point: f32,
    pub picture: Option<&'a wgpu::Texture>,
}

impl Painter {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, format: wgpu::TextureFormat) -> Self {
        let module = device.create_shader_module(wgpu::include_wgsl!("painter.wgsl"));
        let buffers = [Some(wgpu::VertexBufferLayout {
            array_stride: size_of::<Vertex>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Unorm8x4],
        })];
        let blend = Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let entry_points = ["widget", "picture", "uint_picture", "sint_picture"];
        let [widgets, picture, uint_picture, sint_picture] = entry_points.map(|entry_point| {
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(entry_point),
                layout: None,
                vertex: wgpu::VertexState {
                    module: &module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: &buffers,
                },
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                fragment: Some(wgpu::FragmentState {
                    module: &module,
                    entry_point: Some(entry_point),
                    compilation_options: Default::default(),
                    targets: &[Some(wgpu::ColorTargetState { blend, ..format.into() })],
                }),
                multiview_mask: None,
                cache: None,
            })
        });
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        Self {
            device: device.clone(),
            queue: queue.clone(),
            widgets,
            picture,
            uint_picture,
            sint_picture,
            sampler,
            textures: HashMap::new(),
        }
    }

    /// Takes in the textures that egui has added or changed. Call [`Self::free_textures`] after the frame.
    pub fn set_textures(&mut self, changes: &mut TexturesDelta) {
        for (id, deltas) in changes.set.drain() {
            for delta in deltas.iter() {
                self.set_texture(id, delta);
            }
        }
    }

    pub fn free_textures(&mut self, changes: &mut TexturesDelta) {
        for id in changes.free.drain() {
            self.textures.remove(&id);
        }
    }

    fn set_texture(&mut self, id: TextureId, ImageDelta { image: ImageData::Color(image), pos, .. }: &ImageDelta) {
        let [width, height] = image.resolution().map(|side| side as u32);
        if pos.is_none() {
            let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
            let texture = self.texture([width, height], wgpu::TextureFormat::Rgba8Unorm, usage);
            let group = self.bind(&self.widgets, &texture, Some(&self.sampler));
            self.textures.insert(id, BoundTexture { texture, group });
        }
        let Some(BoundTexture { texture, .. }) = self.textures.get(&id) else { return };
        let [x, y] = pos.unwrap_or_default().map(|offset| offset as u32);
        self.queue.write_texture(
            wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y, z: 0 }, ..texture.as_image_copy() },
            image.as_raw(),
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(4 * width), rows_per_image: None },
            wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        );
    }

    pub fn texture(&self, size: [u32; 2], format: wgpu::TextureFormat, usage: wgpu::TextureUsages) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
            texture_binding_view_dimension: None,
        })
    }

    fn bind(
        &self,
        pipeline: &wgpu::RenderPipeline,
        texture: &wgpu::Texture,
        sampler: Option<&wgpu::Sampler>,
    ) -> wgpu::BindGroup {
        let view = texture.create_view(&Default::default());
        let resources = [Some(wgpu::BindingResource::TextureView(&view)), sampler.map(wgpu::BindingResource::Sampler)];
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        let entries: Vec<_> = (0..).zip(resources.into_iter().flatten()).map(entry).collect();
        let layout = pipeline.get_bind_group_layout(0);
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &layout, entries: &entries })
    }

    /// Paints the whole of `target`, through a view of this format.
    pub fn paint(&self, frame: &Frame, target: &wgpu::Texture, format: wgpu::TextureFormat) {
        let view = target.create_view(&wgpu::TextureViewDescriptor { format: Some(format), ..Default::default() });
        let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store: wgpu::StoreOp::Store };
        let color = wgpu::RenderPassColorAttachment { view: &view, depth_slice: None, resolve_target: None, ops };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder
            .begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &[Some(color)], ..Default::default() });
        let size = egui::vec2(target.width() as f32, target.height() as f32);
        let picture_pipeline = match frame.picture.map(wgpu::Texture::format) {
            Some(wgpu::TextureFormat::Rgba32Uint) => &self.uint_picture,
            Some(wgpu::TextureFormat::Rgba32Sint) => &self.sint_picture,
            _ => &self.picture,
        };
        let picture = frame.picture.map(|texture| self.bind(picture_pipeline, texture, None));
        for ClippedPrimitive { clip_rect, primitive } in frame.primitives {
            let Primitive::Mesh(mesh) = primitive else { continue };
            let (pipeline, group) = match (mesh.texture_id, &picture, self.textures.get(&mesh.texture_id)) {
                (PICTURE, Some(group), _) => (picture_pipeline, group),
                (_, _, Some(BoundTexture { group, .. })) => (&self.widgets, group),
                _ => continue,
            };
            let [min, max] = [clip_rect.min, clip_rect.max]
                .map(|corner| (corner * frame.pixels_per_point).round().clamp(egui::Pos2::ZERO, size.to_pos2()));
            if min.x >= max.x || min.y >= max.y || mesh.indices.is_empty() {
                continue;
            }
            let in_clip_space = |vertex: &Vertex| {
                let part = vertex.pos.to_vec2() * frame.pixels_per_point / size;
                Vertex { pos: pos2(2.0 * part.x - 1.0, 1.0 - 2.0 * part.y), ..*vertex }
            };
            let vertices: Vec<_> = mesh.vertices.iter().map(in_clip_space).collect();
            let buffer = |contents, usage| {
                self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
            };
            let indices = buffer(bytemuck::cast_slice(&mesh.indices), wgpu::BufferUsages::INDEX);
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, group, &[]);
            pass.set_scissor_rect(min.x as u32, min.y as u32, (max.x - min.x) as u32, (max.y - min.y) as u32);
            pass.set_vertex_buffer(0, buffer(bytemuck::cast_slice(&vertices), wgpu::BufferUsages::VERTEX).slice(..));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..mesh.indices.len() as u32, 0, 0..1);
        }
        drop(pass);
        self.queue.submit([encoder.finish()]);
    }
}
