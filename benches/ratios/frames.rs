//! A frame of a translated pixel shader, beside the same shader written by hand. Only the modules differ.

use dp3::reflect::{Reflection, Resource};
use dp3::wgpu::{self, ShaderSource};

use crate::gpu::{Gpu, assert_same};
use crate::timing::{once, race, show, table};
use crate::translation::input;

const SIDE: u32 = 1024;

struct Case {
    name: &'static str,
    shader: Vec<u8>,
    by_hand: &'static str,
    /// Each varying's location, and its components in the handwritten shader.
    varyings: &'static [(u32, usize)],
    constants: &'static [[f32; 4]],
}

const LIGHT: [[f32; 4]; 5] =
    [[0.2, 0.4, 0.9, 0.0], [0.1, 0.1, 0.2, 1.0], [1.0, 1.5, 2.0, 0.05], [0.9, 0.8, 0.7, 1.0], [2.0, 3.0, 0.1, 0.2]];

pub fn run() {
    let cases = [
        Case {
            name: "bump.psh",
            shader: include_bytes!("../../shaders/bump.psh").into(),
            by_hand: include_str!("handwritten/bump.wgsl"),
            varyings: &[(0, 2), (1, 2), (8, 3)],
            constants: &[[0.9, 0.8, 0.7, 0.0], [0.1, 0.1, 0.2, 1.0]],
        },
        Case {
            name: "ps_3_0-30",
            shader: input("ps_3_0-30.bin"),
            by_hand: include_str!("handwritten/ps_3_0-30.wgsl"),
            varyings: &[(0, 2), (1, 3), (2, 3), (8, 4)],
            constants: &[[0.0; 4], [0.0; 4], LIGHT[0], LIGHT[1], LIGHT[2], LIGHT[3], LIGHT[4]],
        },
        Case {
            name: "ps_4_0-30",
            shader: input("ps_4_0-30.bin"),
            by_hand: include_str!("handwritten/ps_4_0-30.wgsl"),
            varyings: &[(1, 2), (2, 3), (3, 3), (4, 4)],
            constants: &LIGHT,
        },
    ];
    let gpu = Gpu::new(SIDE);
    let title = format!("A frame of {SIDE}x{SIDE} pixels, on {}", gpu.adapter);
    table(&title, &["Shader", "By hand", "Exact", "Fast", "Exact / by hand", "Fast / by hand"]);
    cases.iter().for_each(|case| compare(&gpu, case));
}

fn compare(gpu: &Gpu, case: &Case) {
    let [exact, fast] = [false, true].map(|fast| {
        let mut options = dp3::Options::default();
        (options.group, options.fast) = (Some(0), fast);
        dp3::Shader::parse(&case.shader).and_then(|shader| shader.translate(&options)).expect(case.name)
    });
    let (layout, group) = bind(gpu, exact.reflection(), case.constants);
    let translated = |translation: dp3::Translation| {
        [vertex_stage(case, true), ShaderSource::Naga(std::borrow::Cow::Owned(translation.into_module()))]
    };
    let sources =
        [[vertex_stage(case, false), ShaderSource::Wgsl(case.by_hand.into())], translated(exact), translated(fast)];
    let [mut by_hand, mut exact, mut fast] = sources.map(|sources| {
        let (pipeline, group) = (gpu.pipeline(&[Some(&layout)], &[], sources), &group);
        move || {
            once(|| {
                gpu.submit(|encoder, descriptor| {
                    let mut pass = encoder.begin_render_pass(descriptor);
                    pass.set_pipeline(&pipeline);
                    pass.set_bind_group(0, group, &[]);
                    pass.draw(0..3, 0..1);
                });
                gpu.wait();
            })
        }
    });
    let pictures = [&mut by_hand, &mut exact, &mut fast].map(|frame| {
        frame();
        gpu.picture()
    });
    pictures[1..].iter().for_each(|ours| assert_same(ours, &pictures[0]));
    let [by_hand, exact, fast] = race([&mut by_hand, &mut exact, &mut fast]);
    let times = [by_hand, exact, fast].map(show).join(" | ");
    println!("| {} | {times} | {:.2} | {:.2} |", case.name, exact / by_hand, fast / by_hand);
}

/// One triangle over the whole target. A translated shader takes four components in each varying.
fn vertex_stage(case: &Case, is_translated: bool) -> ShaderSource<'static> {
    let (mut members, mut values) = (String::new(), String::new());
    for &(location, size) in case.varyings {
        let size = if is_translated { 4 } else { size };
        let sampling = if is_translated && location == 8 { "@interpolate(perspective, centroid)" } else { "" };
        members += &format!("@location({location}) {sampling} v{location}: vec{size}f, ");
        values += &format!("(vec4(uv, 1 - uv.x * 0.5, 1) * {}).{}, ", 1.0 - 0.03 * location as f32, &"xyzw"[..size]);
    }
    let source = format!(
        "struct Varyings {{ {members} @builtin(position) position: vec4f }}
        @vertex fn main(@builtin(vertex_index) index: u32) -> Varyings {{
            let uv = vec2f(vec2(index & 1, index >> 1) * 2);
            return Varyings({values} vec4(uv * 2 - 1, 0, 1));
        }}"
    );
    ShaderSource::Wgsl(source.into())
}

fn bind(gpu: &Gpu, reflection: &Reflection, constants: &[[f32; 4]]) -> (wgpu::BindGroupLayout, wgpu::BindGroup) {
    let entries = dp3::gpu::layout_entries(reflection);
    let layout =
        gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries });
    let buffer = gpu.buffer(bytemuck::cast_slice(constants), wgpu::BufferUsages::UNIFORM);
    let (linear, textures) = (wgpu::FilterMode::Linear, [0, 1, 2].map(|seed| gpu.noise(seed)));
    let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        mag_filter: linear,
        min_filter: linear,
        ..Default::default()
    });
    let entry = |binding: &dp3::reflect::Binding| wgpu::BindGroupEntry {
        binding: binding.binding,
        resource: match binding.resource {
            Resource::Texture { .. } => wgpu::BindingResource::TextureView(&textures[binding.binding as usize - 32]),
            Resource::Sampler { .. } => wgpu::BindingResource::Sampler(&sampler),
            _ => buffer.as_entire_binding(),
        },
    };
    let entries: Vec<_> = reflection.bindings.iter().map(entry).collect();
    let group =
        gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &layout, entries: &entries });
    (layout, group)
}
