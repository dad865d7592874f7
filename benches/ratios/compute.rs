//! Compute shaders with group memory, beside hand-written WGSL on plain wgpu.

use dp3::gpu::{Renderer, State};
use dp3::wgpu::{self, BufferUsages as Usages};

use crate::gpu::{FORMAT, Gpu};
use crate::timing::{once, race, show, table};
use crate::translation::input;

const GROUPS: u32 = 8192;

pub fn run() {
    let gpu = Gpu::new(1);
    table(
        &format!("Compute over {} numbers, on {}", 128 * GROUPS, gpu.adapter),
        &["Shader", "dp3", "By hand", "Ratio"],
    );
    // Small whole numbers add up to the same in any order.
    let numbers: Vec<_> = (0..128 * GROUPS + 128).map(|index| (index % 61) as f32).collect();
    let source = gpu.buffer(bytemuck::cast_slice(&numbers), Usages::STORAGE);
    for (name, wgsl) in
        [("reduce", include_str!("handwritten/reduce.wgsl")), ("blur", include_str!("handwritten/blur.wgsl"))]
    {
        let results = [(); 2].map(|()| gpu.buffer(&vec![0; 4 * numbers.len()], Usages::STORAGE | Usages::COPY_SRC));
        let (mut renderer, mut state) = (Renderer::new(&gpu.device, &gpu.queue), State::new(FORMAT, [1, 1]));
        state.compute.set_shader(Some(&dp3::Shader::parse(input(&format!("{name}.bin"))).expect(name)));
        state.compute.set_buffer(0, &source);
        state.compute.set_uav_buffer(0, results[0].slice(..), None);
        let (pipeline, group) = by_hand(&gpu, wgsl, [&source, &results[1]]);
        let timed = |record: &mut dyn FnMut(&mut wgpu::CommandEncoder)| {
            once(|| (gpu.submit(|encoder, _| record(encoder)), gpu.wait()))
        };
        let mut ours = || timed(&mut |encoder| renderer.dispatch(encoder, &state, [GROUPS, 1, 1]).expect("it runs"));
        let mut theirs = || {
            timed(&mut |encoder| {
                let mut pass = encoder.begin_compute_pass(&Default::default());
                pass.set_pipeline(&pipeline);
                pass.set_bind_group(0, &group, &[]);
                pass.dispatch_workgroups(GROUPS, 1, 1);
            })
        };
        let [ours, theirs] = race([&mut ours, &mut theirs]);
        let [first, second] = results.map(|buffer| read(&gpu, &buffer));
        assert!(first == second && first.iter().any(|&byte| byte != 0), "the results differ");
        println!("| {name} | {} | {} | {:.2} |", show(ours), show(theirs), ours / theirs);
    }
}

fn by_hand(gpu: &Gpu, wgsl: &str, buffers: [&wgpu::Buffer; 2]) -> (wgpu::ComputePipeline, wgpu::BindGroup) {
    let module = gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(wgsl.into()),
    });
    let pipeline = gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &module,
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let entries =
        [0, 1].map(|binding| wgpu::BindGroupEntry { binding, resource: buffers[binding as usize].as_entire_binding() });
    let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &entries,
    });
    (pipeline, group)
}

fn read(gpu: &Gpu, buffer: &wgpu::Buffer) -> Vec<u8> {
    let copy = gpu.buffer(&vec![0; buffer.size() as usize], Usages::MAP_READ | Usages::COPY_DST);
    gpu.submit(|encoder, _| encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, buffer.size()));
    copy.map_async(wgpu::MapMode::Read, .., drop);
    gpu.wait();
    copy.get_mapped_range(..).expect("it is mapped").to_vec()
}
