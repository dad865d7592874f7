//! What the renderer holds over many frames, by its own counts.

use dp3::Shader;
use dp3::gpu::{Draw, State, Statistics};
use dp3::wgpu::{self, TextureFormat};

use super::{WIDTH, point, points};
use crate::support::rig::{self, Rig, view};
use crate::support::{float_bytes, gpu};

const TEXTURED: [&str; 2] = ["vs_1_1\nmov oPos, v0", "ps_1_1\ntex t0\nmov r0, t0"];

/// On a device that no other test polls, so that each submission is one tick.
fn own_rig() -> Rig {
    Rig::with_limits(wgpu::Limits::default())
}

/// One finished submission, with a pass for each of `count` draws.
fn frame(
    rig: &mut Rig,
    state: &mut State,
    draw: &Draw,
    count: usize,
    mut change: impl FnMut(&mut State, usize),
) -> Statistics {
    rig.frame(&rig.canvas(gpu::TARGET, [WIDTH, 1], 1), |renderer, encoder, descriptor| {
        for index in 0..count {
            change(state, index);
            renderer.draw(encoder, descriptor, state, draw, |_| ()).unwrap();
        }
    });
    rig.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    rig.renderer.statistics()
}

fn texel(rig: &Rig) -> wgpu::TextureView {
    view(&rig.texture(TextureFormat::Rgba8Unorm, 1, 1, &[255; 4]))
}

#[test]
fn a_dropped_texture_is_let_go_within_a_few_frames() {
    let mut rig = own_rig();
    let mut state = points(&rig, &TEXTURED);
    for _ in 0..60 {
        state.pixel.set_texture(0, &texel(&rig));
        assert!(frame(&mut rig, &mut state, &point(0), 1, |_, _| ()).held_bind_groups <= 10);
    }
}

#[test]
fn the_memory_of_dropped_textures_comes_back() {
    let mut rig = own_rig();
    let mut state = points(&rig, &TEXTURED);
    let allocated = |rig: &Rig| rig.device.generate_allocator_report().unwrap().total_allocated_bytes;
    let before = allocated(&rig);
    for _ in 0..100 {
        let mut descriptor =
            gpu::texture_descriptor(256, TextureFormat::Rgba8Unorm, wgpu::TextureUsages::TEXTURE_BINDING);
        descriptor.size.height = 256;
        state.pixel.set_texture(0, &view(&rig.device.create_texture(&descriptor)));
        frame(&mut rig, &mut state, &point(0), 1, |_, _| ());
    }
    assert!(allocated(&rig) - before < 8 << 20);
}

#[test]
fn what_each_frame_draws_is_made_once_however_many_passes_it_has() {
    let mut rig = own_rig();
    let mut state = points(&rig, &TEXTURED);
    let textures: Vec<_> = (0..2100).map(|_| texel(&rig)).collect();
    let [_, second, third] = [(); 3].map(|()| {
        frame(&mut rig, &mut state, &point(0), textures.len(), |state, index| {
            _ = state.pixel.set_texture(0, &textures[index])
        })
    });
    assert_eq!(second, third);
}

#[test]
fn a_frame_of_many_submissions_settles_too() {
    let mut rig = own_rig();
    let mut state = points(&rig, &TEXTURED);
    let textures: Vec<_> = (0..30).map(|_| texel(&rig)).collect();
    let created = [(); 5].map(|()| {
        for texture in &textures {
            frame(&mut rig, &mut state, &point(0), 1, |state, _| _ = state.pixel.set_texture(0, texture));
        }
        rig.renderer.statistics().bind_groups
    });
    assert_eq!(created[1], created[4]);
}

#[test]
fn a_constant_buffer_is_uploaded_only_when_it_has_changed() {
    let mut rig = own_rig();
    let mut state = points(&rig, &["ps_4_0\nftou r0.x, cb1[0].x\nmov o0, cb0[r0.x]"]);
    let rows: Vec<_> = (0..4096u16).map(|row| [f32::from(row); 4]).collect();
    state.pixel.constants_mut().set_buffer(0, &float_bytes(&rows)).unwrap();
    let set_index = |state: &mut State, index: usize| {
        state.pixel.constants_mut().set_buffer(1, &float_bytes(&[[index as f32; 4]])).unwrap();
    };
    // Enough frames to go round the buffer of uploads.
    for _ in 0..12 {
        assert!(frame(&mut rig, &mut state, &point(0), 1000, set_index).buffer_bytes <= 2 << 20);
        assert_eq!(rig.draw([WIDTH, 1], &state, &point(0)).unwrap()[0], [999.0; 4]);
    }
}

#[test]
fn a_buffer_that_grew_for_one_frame_is_given_back() {
    let mut rig = own_rig();
    let mut state = points(&rig, &["ps_4_0\nmov o0, cb0[4095]"]);
    let change = |state: &mut State, index| state.pixel.constants_mut().set_row(0, 0, [index as u32; 4]).unwrap();
    assert!(frame(&mut rig, &mut state, &point(0), 100, change).buffer_bytes > 2 << 20);
    let later = [(); 20].map(|()| frame(&mut rig, &mut state, &point(0), 1, change));
    assert_eq!(later[19].buffer_bytes, 2 << 20);
}

#[test]
fn geometry_draws_share_their_buffers_and_give_them_back() {
    const GEOMETRY: &str = "gs_4_0\ndcl_input_siv v[1][0], position\ndcl_inputprimitive point
        dcl_outputtopology pointlist\ndcl_output_siv o0, position\ndcl_maxout 18\nmov o0, v[0][0]\nemit";
    let mut rig = own_rig();
    let mut state = points(&rig, &["vs_4_0\ndcl_output_siv o0, position\nmov o0, v0", GEOMETRY]);
    let draw = point(0).instances(0..2000);
    let one = frame(&mut rig, &mut state, &draw, 1, |_, _| ());
    assert_eq!(frame(&mut rig, &mut state, &draw, 10, |_, _| ()).buffer_bytes, one.buffer_bytes);
    state.geometry.set_shader(None);
    let later = [(); 10].map(|()| frame(&mut rig, &mut state, &point(0), 1, |_, _| ()));
    assert!(one.buffers > 4 && later[9].buffers == 1, "{one:?}, then {:?}", later[9]);
}

#[test]
fn a_dropped_shader_takes_its_pipelines_with_it_and_no_others() {
    let mut rig = own_rig();
    let mut state = rig::state(&[rig::COVER_SHADER]);
    let shader = |number: u32| Shader::parse(format!("ps_4_0\nmov o0, l({number}.0)")).unwrap();
    let kept = shader(100);
    let mut draw = |shader: &Shader| {
        frame(&mut rig, &mut state, &Draw::vertices(0..3), 1, |state, _| state.pixel.set_shader(Some(shader)))
    };
    draw(&kept);
    for number in 0..12 {
        assert!(draw(&shader(number)).held_pipelines <= 3);
    }
    assert_eq!(draw(&kept).pipelines, 13);
}
