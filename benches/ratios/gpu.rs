//! A device with wgpu's default limits, and a target to draw into.

use dp3::scene::Image;
use dp3::wgpu::{self, util::DeviceExt};

pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub adapter: String,
    target: wgpu::TextureView,
}

fn texture(side: u32, usage: wgpu::TextureUsages) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: side, height: side, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

impl Gpu {
    pub fn new(side: u32) -> Self {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let adapter = pollster::block_on(instance.request_adapter(&Default::default())).expect("there is an adapter");
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).expect("it opens");
        let target = device
            .create_texture(&texture(side, wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC));
        Self { device, queue, adapter: adapter.get_info().name, target: target.create_view(&Default::default()) }
    }

    pub fn buffer(&self, contents: &[u8], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
    }

    /// A black texture.
    pub fn blank(&self, side: u32) -> wgpu::TextureView {
        self.device
            .create_texture(&texture(side, wgpu::TextureUsages::TEXTURE_BINDING))
            .create_view(&Default::default())
    }

    pub fn noise(&self, seed: u64) -> wgpu::TextureView {
        let (mut texels, descriptor) = (vec![0; 4 * 64 * 64], texture(64, wgpu::TextureUsages::TEXTURE_BINDING));
        fastrand::Rng::with_seed(seed).fill(&mut texels);
        let texture = self.device.create_texture_with_data(&self.queue, &descriptor, Default::default(), &texels);
        texture.create_view(&Default::default())
    }

    /// A bind group with these resources from binding 0 on, and its layout.
    pub fn group<const N: usize>(
        &self,
        visibility: wgpu::ShaderStages,
        resources: [(wgpu::BindingType, wgpu::BindingResource); N],
    ) -> (wgpu::BindGroup, wgpu::BindGroupLayout) {
        let entry = |(binding, (ty, resource))| {
            (
                wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None },
                wgpu::BindGroupEntry { binding, resource },
            )
        };
        let (types, entries): (Vec<_>, Vec<_>) = (0..).zip(resources).map(entry).unzip();
        let layout =
            self.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &types });
        (
            self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &layout,
                entries: &entries,
            }),
            layout,
        )
    }

    /// The same with `size` bytes of a buffer, at a dynamic offset.
    pub fn dynamic_uniform(
        &self,
        buffer: &wgpu::Buffer,
        visibility: wgpu::ShaderStages,
        size: u64,
    ) -> (wgpu::BindGroup, wgpu::BindGroupLayout) {
        let size = wgpu::BufferSize::new(size);
        let ty = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: true,
            min_binding_size: size,
        };
        self.group(visibility, [(ty, wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size }))])
    }

    /// A pipeline with no depth or blending.
    pub fn pipeline(
        &self,
        groups: &[Option<&wgpu::BindGroupLayout>],
        buffers: &[Option<wgpu::VertexBufferLayout>],
        sources: [wgpu::ShaderSource; 2],
    ) -> wgpu::RenderPipeline {
        let [vertex, fragment] = sources
            .map(|source| self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }));
        let layout = wgpu::PipelineLayoutDescriptor { label: None, bind_group_layouts: groups, immediate_size: 0 };
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&self.device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module: &vertex,
                entry_point: None,
                compilation_options: Default::default(),
                buffers,
            },
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module: &fragment,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(FORMAT.into())],
            }),
            multiview_mask: None,
            cache: None,
        })
    }

    /// Records and submits a frame. `record` gets the description of a pass that clears the target.
    pub fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::RenderPassDescriptor)) {
        let color = wgpu::RenderPassColorAttachment {
            view: &self.target,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder, &wgpu::RenderPassDescriptor { color_attachments: &[Some(color)], ..Default::default() });
        self.queue.submit([encoder.finish()]);
    }

    pub fn wait(&self) {
        self.device.poll(wgpu::PollType::wait_indefinitely()).expect("the frame ends");
    }

    pub fn picture(&self) -> Image {
        Image::read(&self.device, &self.queue, self.target.texture()).expect("the target can be read")
    }
}

/// A race means nothing unless both sides draw the same picture, and one that is not blank.
pub fn assert_same(ours: &Image, theirs: &Image) {
    let differences = ours.pixels().flatten().zip(theirs.pixels().flatten()).map(|(a, b)| (a - b).abs());
    let most = differences.fold(0.0, f32::max);
    assert!(most < 1.5 / 255.0, "the pictures differ by {most}");
    assert!(ours.pixels().any(|pixel| pixel[..3] != ours.pixel(0, 0)[..3]), "the picture is blank");
}
