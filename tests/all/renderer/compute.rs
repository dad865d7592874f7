//! Dispatches and unordered views. `tests/data/scenes/cs_5_0.toml` has the instructions' results.

use dp3::gpu::State;
use dp3::wgpu::util::DeviceExt;
use dp3::wgpu::{self, BufferUsages as Usages};
use dp3::{Options, Shader};

use crate::support::rig::Rig;

const COUNT: &str = "cs_5_0\ndcl_uav_raw u0\ndcl_thread_group 4, 1, 1\natomic_iadd u0, l(0), cb0[0].x";

fn state(source: &str) -> State {
    let mut state = State::new(wgpu::TextureFormat::Rgba8Unorm, [1, 1]);
    state.compute.set_shader(Some(&Shader::parse(source).unwrap()));
    state
}

fn buffer(rig: &Rig, words: &[u32]) -> wgpu::Buffer {
    let usage = Usages::STORAGE | Usages::COPY_SRC | Usages::INDIRECT;
    rig.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents: bytemuck::cast_slice(words),
        usage,
    })
}

/// Submits the commands, and reads the buffer's first word.
fn first_word(rig: &Rig, mut encoder: wgpu::CommandEncoder, buffer: &wgpu::Buffer) -> u32 {
    let usage = Usages::MAP_READ | Usages::COPY_DST;
    let copy =
        rig.device.create_buffer(&wgpu::BufferDescriptor { label: None, size: 4, usage, mapped_at_creation: false });
    encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, 4);
    rig.queue.submit([encoder.finish()]);
    copy.map_async(wgpu::MapMode::Read, .., drop);
    rig.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    bytemuck::pod_read_unaligned(&copy.get_mapped_range(..).unwrap())
}

#[test]
fn each_dispatch_has_its_own_constants_and_all_share_a_pipeline() {
    let (mut rig, mut state) = (Rig::new(), state(COUNT));
    let (sum, arguments) = (buffer(&rig, &[0]), buffer(&rig, &[9, 5, 1, 1]));
    let mut encoder = rig.device.create_command_encoder(&Default::default());
    for step in [1u32, 100] {
        state.compute.set_uav_buffer(0, sum.slice(..), None);
        state.compute.constants_mut().set_buffer(0, &step.to_le_bytes()).unwrap();
        rig.renderer.dispatch(&mut encoder, &state, [2, 1, 1]).unwrap();
    }
    rig.renderer.dispatch_indirect(&mut encoder, &state, &arguments, 4).unwrap();
    assert!(rig.renderer.dispatch_indirect(&mut encoder, &state, &arguments, 8).is_err());
    assert_eq!(first_word(&rig, encoder, &sum), 8 + 800 + 2000);
    let statistics = rig.renderer.statistics();
    assert_eq!((statistics.pipelines, statistics.bind_groups), (1, 1));
}

#[test]
fn a_buffer_that_is_written_reads_zero_as_a_resource() {
    let source = "cs_5_0\ndcl_resource_raw t0\ndcl_uav_raw u0\ndcl_thread_group 1, 1, 1\nld_raw r0.x, l(4), t0.x\natomic_iadd u0, l(0), r0.x";
    let (mut rig, mut state) = (Rig::new(), state(source));
    let both = buffer(&rig, &[3, 4]);
    state.compute.set_buffer(0, &both);
    state.compute.set_uav_buffer(0, both.slice(..), None);
    let mut encoder = rig.device.create_command_encoder(&Default::default());
    rig.renderer.dispatch(&mut encoder, &state, [1; 3]).unwrap();
    assert_eq!(first_word(&rig, encoder, &both), 3);
}

#[test]
fn what_the_device_or_the_view_lacks_is_named() {
    let mut rig = Rig::with_limits(wgpu::Limits::default());
    let cases = [
        ("dcl_thread_group 32, 32, 1", "max_compute_invocations_per_workgroup"),
        (
            "dcl_thread_group 1, 1, 1\ndcl_tgsm_raw g0, 32768\nstore_raw g0.x, l(0), l(0)",
            "max_compute_workgroup_storage_size",
        ),
        ("dcl_thread_group 1, 1, 1\ndcl_uav_structured u0, 4\nimm_atomic_alloc r0.x, u0", "u0 needs a counter"),
        (
            "dcl_thread_group 1, 1, 1\ndcl_uav_typed_texture2d (float) u0\nstore_uav_typed u0, l(0), l(0)",
            "declared as a texture",
        ),
    ];
    for (body, message) in cases {
        let mut state = state(&format!("cs_5_0\n{body}"));
        state.compute.set_uav_buffer(0, buffer(&rig, &[0]).slice(..), None);
        let error = rig
            .renderer
            .dispatch(&mut rig.device.create_command_encoder(&Default::default()), &state, [1; 3])
            .unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn only_a_condition_that_wgsl_cannot_see_through_is_broadcast() {
    let broadcasts = |body: &str| {
        let source = format!("cs_5_0\ndcl_tgsm_raw g0, 4\ndcl_thread_group 8, 1, 1\n{body}\nsync_g_t\nendif");
        let mut options = Options::default();
        options.loop_budget = Some(9);
        Shader::parse(source)?.translate(&options)?.wgsl().map(|wgsl| wgsl.contains("workgroupUniformLoad"))
    };
    assert_eq!(broadcasts("mov r0.y, vThreadID.x\nmov r0.x, vThreadGroupID.x\nif_nz r0.x"), Ok(false));
    assert_eq!(broadcasts("ld_raw r0.x, l(0), g0.x\nif_nz r0.x"), Ok(true));
    assert_eq!(broadcasts("loop\niadd r0.x, r0.x, l(1)\nbreakc_nz cb0[0].x\nendloop\nif_nz r0.x"), Ok(true));
    for varying in ["if_nz vThreadID.x", "retc_nz vThreadID.x\nif_nz cb0[0].x"] {
        assert!(broadcasts(varying).unwrap_err().to_string().starts_with("<shader>:4:1: error: a barrier depends"));
    }
}

#[test]
fn the_budget_ends_a_loop_with_a_barrier() {
    let (mut rig, mut state) = (
        Rig::new(),
        state(&COUNT.replace("atomic_iadd u0, l(0), cb0[0].x", "loop\natomic_iadd u0, l(0), l(1)\nsync_g_t\nendloop")),
    );
    let sum = buffer(&rig, &[0]);
    state.pipeline_mut().loop_budget = Some(10);
    state.compute.set_uav_buffer(0, sum.slice(..), None);
    let mut encoder = rig.device.create_command_encoder(&Default::default());
    rig.renderer.dispatch(&mut encoder, &state, [1; 3]).unwrap();
    assert_eq!(first_word(&rig, encoder, &sum), 40);
}
