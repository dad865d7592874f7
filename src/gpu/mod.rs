//! Draws Direct3D shaders with wgpu, on the caller's device and in the caller's passes.
//!
//! A state and a draw come in, and commands go out on the caller's pass or encoder.
//! A [`State`] is what a Direct3D device holds: shaders, constants, textures and the rest. A [`Renderer`] turns it into
//! pipelines and bind groups, which it caches, and gives each draw the constants that the state had at that draw.
//!
//! ```
//! use dp3::{Shader, gpu, wgpu};
//!
//! # let offscreen = dp3::scene::Offscreen::new()?;
//! # let (device, queue) = (offscreen.device(), offscreen.queue());
//! # use wgpu::util::DeviceExt;
//! # let corners: [[f32; 2]; 3] = [[-1.0, -1.0], [0.0, 1.0], [1.0, -1.0]];
//! # let contents: Vec<u8> = corners.as_flattened().iter().flat_map(|x| x.to_le_bytes()).collect();
//! # let descriptor = wgpu::util::BufferInitDescriptor { label: None, contents: &contents, usage: wgpu::BufferUsages::VERTEX };
//! # let vertices = device.create_buffer_init(&descriptor);
//! # let target = device.create_texture(&wgpu::TextureDescriptor {
//! #     label: None, size: wgpu::Extent3d { width: 64, height: 64, depth_or_array_layers: 1 }, mip_level_count: 1, sample_count: 1,
//! #     dimension: wgpu::TextureDimension::D2, format: wgpu::TextureFormat::Rgba8Unorm,
//! #     usage: wgpu::TextureUsages::RENDER_ATTACHMENT, view_formats: &[], texture_binding_view_dimension: None,
//! # }).create_view(&Default::default());
//! let mut renderer = gpu::Renderer::new(device, queue);
//! let mut state = gpu::State::new(wgpu::TextureFormat::Rgba8Unorm, [64, 64]);
//! state.pixel.set_shader(Some(&Shader::parse("ps_1_1\ndp3 r0, c0, c0")?));
//! state.pipeline_mut().streams = vec![gpu::Stream::packed([("POSITION", wgpu::VertexFormat::Float32x2)])];
//! state.set_vertex_buffer(0, &vertices, 0);
//!
//! # let mut encoder = device.create_command_encoder(&Default::default());
//! # let color = wgpu::RenderPassColorAttachment { view: &target, depth_slice: None, resolve_target: None, ops: Default::default() };
//! # let mut render_pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &[Some(color)], ..Default::default() });
//! let mut pass = renderer.begin(&mut render_pass);
//! for brightness in [0.25, 0.5] {
//!     state.pixel.constants_mut().set_floats(0, &[[brightness; 4]])?;
//!     pass.draw(&state, &gpu::Draw::vertices(0..3))?;
//! }
//! # drop(pass);
//! # drop(render_pass);
//! # queue.submit([encoder.finish()]);
//! assert_eq!(renderer.statistics().pipelines, 1);
//! # Ok::<(), dp3::Error>(())
//! ```

mod attachments;
mod bind;
mod cache;
mod checked;
mod compiler;
mod draw;
mod effect;
mod extent;
mod fan;
mod fixed;
mod geometry;
mod kernel;
mod layout;
pub(crate) mod limits;
mod pass;
mod pipeline;
mod program;
mod renderer;
mod sampler;
mod stage;
mod stage_key;
mod stand_in;
mod state;
mod targets;
mod texels;
mod texture_key;
mod unordered;
mod upload;
mod vertex;
mod views;

pub(crate) use checked::checked;
pub use compiler::Compiler;
pub use draw::{Draw, Topology};
#[cfg(feature = "scene")]
pub(crate) use fixed::{samplers::overlay_all as overlay_samplers, streams::inputs};
pub use geometry::Prepared;
pub use layout::layout_entries;
pub use pass::Pass;
pub use renderer::{Renderer, Statistics};
pub use sampler::Sampler;
pub use stage::StageState;
pub use state::{PipelineState, State};
pub use vertex::{Element, ElementFormat, Stream};
