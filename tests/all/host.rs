//! A host that has only the WGSL, the reflection and plain wgpu, and so knows no binding number or location.

use dp3::reflect::{Binding, Reflection, Resource};
use dp3::scene::Offscreen;
use dp3::wgpu::{self, BufferUsages, util::DeviceExt};
use dp3::{Compare, Constants, Fog, Options, Shader, StateValues};

use crate::support::gpu::{self, COVER};
use crate::support::{Pixel, assert_pixels, float_bytes};

const WIDTH: u32 = 2;
/// The same at every vertex, after its position.
const NORMAL: [f32; 2] = [0.5, 0.25];
/// By the number of the sampler.
const TEXELS: [[u8; 4]; 4] = [[255, 0, 0, 0], [51, 102, 153, 255], [0, 0, 255, 0], [102, 51, 0, 0]];

#[derive(Default)]
struct Host {
    options: Options,
    constants: Constants,
    values: StateValues,
}

struct BoundStage {
    reflection: Reflection,
    module: wgpu::ShaderModule,
    layout: wgpu::BindGroupLayout,
    group: wgpu::BindGroup,
}

enum Object {
    Buffer(wgpu::Buffer),
    View(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

impl Host {
    fn object(&self, offscreen: &Offscreen, reflection: &Reflection, binding: &Binding) -> Object {
        let device = offscreen.device();
        match binding.resource {
            Resource::Constants { storage, .. } => {
                let usage = if storage { BufferUsages::STORAGE } else { BufferUsages::UNIFORM };
                Object::Buffer(gpu::buffer(device, &self.constants.bytes(binding), usage))
            }
            Resource::State { .. } => {
                Object::Buffer(gpu::buffer(device, &self.values.bytes(reflection.stage), BufferUsages::UNIFORM))
            }
            Resource::Texture { .. } => {
                let descriptor =
                    gpu::texture_descriptor(1, wgpu::TextureFormat::Rgba8Unorm, wgpu::TextureUsages::TEXTURE_BINDING);
                let texel = TEXELS[binding.register.number().unwrap() as usize];
                let texture =
                    device.create_texture_with_data(offscreen.queue(), &descriptor, Default::default(), &texel);
                Object::View(texture.create_view(&Default::default()))
            }
            Resource::Sampler { .. } => Object::Sampler(device.create_sampler(&Default::default())),
            other => panic!("Direct3D 9 has no {other:?}"),
        }
    }

    fn bind(&self, offscreen: &Offscreen, source: &str) -> BoundStage {
        let device = offscreen.device();
        let translation = Shader::parse(source).unwrap().translate(&self.options).unwrap();
        let reflection = translation.reflection().clone();
        let source = wgpu::ShaderSource::Wgsl(translation.wgsl().unwrap().into());
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let entries = &dp3::gpu::layout_entries(&reflection);
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
        let objects: Vec<_> =
            reflection.bindings.iter().map(|each| self.object(offscreen, &reflection, each)).collect();
        let entries = reflection.bindings.iter().zip(&objects).map(|(binding, object)| wgpu::BindGroupEntry {
            binding: binding.binding,
            resource: match object {
                Object::Buffer(buffer) => buffer.as_entire_binding(),
                Object::View(view) => wgpu::BindingResource::TextureView(view),
                Object::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler),
            },
        });
        let entries = &entries.collect::<Vec<_>>();
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &layout, entries });
        BoundStage { reflection, module, layout, group }
    }

    /// Translates the stages apart, and draws with them.
    fn draw(&self, sources: [&str; 2]) -> Vec<Pixel> {
        let offscreen = gpu::offscreen();
        let stages = sources.map(|source| self.bind(&offscreen, source));
        let pipeline = pipeline(offscreen.device(), &stages);
        let vertices = float_bytes(&COVER.map(|position| [position, NORMAL].concat()));
        let vertices = gpu::buffer(offscreen.device(), &vertices, BufferUsages::VERTEX);
        gpu::draw_pass(&offscreen, WIDTH, |pass| {
            pass.set_pipeline(&pipeline);
            stages.iter().for_each(|stage| pass.set_bind_group(stage.reflection.bindings[0].group, &stage.group, &[]));
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.draw(0..3, 0..1);
        })
    }
}

fn pipeline(device: &wgpu::Device, stages @ [vertex, pixel]: &[BoundStage; 2]) -> wgpu::RenderPipeline {
    let layout_of =
        |group| stages.iter().find(|stage| stage.reflection.bindings[0].group == group).map(|stage| &stage.layout);
    let bind_group_layouts = &[0, 1, 2, 3].map(layout_of);
    let layout =
        device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() });
    let attributes = vertex.reflection.inputs.iter().map(|input| wgpu::VertexAttribute {
        format: wgpu::VertexFormat::Float32x2,
        offset: if input.semantic.as_ref().unwrap().is("NORMAL") { 8 } else { 0 },
        shader_location: input.location.unwrap(),
    });
    let attributes = &attributes.collect::<Vec<_>>();
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: Some(&layout),
        vertex: wgpu::VertexState {
            module: &vertex.module,
            entry_point: Some(vertex.reflection.entry_point),
            compilation_options: Default::default(),
            buffers: &[Some(wgpu::VertexBufferLayout { array_stride: 16, step_mode: Default::default(), attributes })],
        },
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module: &pixel.module,
            entry_point: Some(pixel.reflection.entry_point),
            compilation_options: Default::default(),
            targets: &[Some(gpu::TARGET.into())],
        }),
        multiview_mask: None,
        cache: None,
    })
}

#[test]
fn binds_each_kind_of_constant_and_two_textures() {
    let vertex = "vs_2_sw\ndcl_normal v2\ndcl_position v7\nmov oPos, v7\nmul oT3, v2, c5000";
    let pixel = "
        ps_2_x
        dcl t3
        dcl_2d s1
        dcl_2d s3
        texld r0, t3, s1
        texld r1, t3, s3
        rep i2
          add r0, r0, t3
        endrep
        if b3
          mad r0, r1, c7, r0
        endif
        mov oC0, r0";
    let mut host = Host::default();
    host.constants.set_floats(5000, &[[2.0, 8.0, 1.0, 3.0]]).unwrap();
    host.constants.set_floats(7, &[[10.0; 4]]).unwrap();
    host.constants.set_integers(2, &[[3, 0, 0, 0]]).unwrap();
    host.constants.set_booleans(3, &[true]).unwrap();
    // Texel 1, three times t3 = (1, 2, 0, 3), and ten times texel 3.
    assert_pixels(&host.draw([vertex, pixel]), &[[7.2, 8.4, 0.6, 10.0]; 2], 1e-5);
}

#[test]
fn binds_the_state_of_both_stages() {
    // The alpha is the position's x plus a half: -0.5 and 0.5 at Direct3D 9's pixel centres, 0 and 1 at WebGPU's.
    let vertex = "vs_1_1\ndcl_position v0\ndcl_normal v1\nmov oPos, v0\nadd oT0, v0.x, v1.x\nmov oFog, v1.y";
    let pixel = "ps_2_0\ndcl t0\nmov oC0, t0";
    let mut host = Host::default();
    (host.options.fog, host.options.alpha_test) = (Some(Fog::Vertex), Some(Compare::Greater));
    (host.values.viewport, host.values.fog_color) = ([WIDTH as f32, 1.0], [1.0, 0.5, 0.0]);
    host.values.alpha_reference = 100;
    assert_pixels(&host.draw([vertex, pixel]), &[[0.0; 4], [0.875, 0.5, 0.125, 0.5]], 1e-5);
}

#[test]
fn an_int_in_a_loops_register_steps_by_one() {
    let table =
        "// Parameters:\n//   int count;\n// Registers:\n//   Name Reg Size\n//   ---- --- ----\n//   count i0 1\n";
    let shader = dp3::Shader::parse(format!("{table}vs_2_0\nloop aL, i0\nmov oPos, c0[aL]\nendloop")).unwrap();
    let mut constants = dp3::Constants::default();
    constants.set(&shader, "count", &[4]).unwrap();
    assert_eq!(constants.row(1, 0), [4, 0, 1, 0]);
}
