//! A bad state is an error value. wgpu would panic at the end of the test if one of its own errors got through.

use dp3::Shader;
use dp3::gpu::{Draw, Element, State};
use dp3::wgpu::{self, BufferUsages, IndexFormat, TextureFormat, VertexFormat};

use super::{WIDTH, point, points};
use crate::support::rig::{self, Rig, view};
use crate::support::{assert_refused, each_case, gpu};

type Change<'a> = &'a dyn Fn(&mut State);

const SHADERS: [&str; 2] = [
    "vs_4_0\ndcl_output_siv o0, position\nadd o0, v0, cb0[0]",
    "ps_4_0\ndcl_resource_texture2d (float,float,float,float) t0\nsample o0, l(0), t0, s0",
];

#[test]
fn a_bad_state_is_an_error_and_the_pass_goes_on() {
    let mut rig = Rig::new();
    let mut good = points(&rig, &SHADERS);
    good.pixel.set_texture(0, &view(&rig.texture(TextureFormat::Rgba8Unorm, 1, 1, &[255; 4])));
    let integers = view(&rig.texture(TextureFormat::R32Uint, 1, 1, &[0; 4]));
    let not_bindable = view(&rig.target(TextureFormat::Rgba8Unorm, [1, 1], 1));
    let (buffer, uniform) = (rig.buffer(&[0; 16]), gpu::buffer(&rig.device, &[0; 16], BufferUsages::UNIFORM));
    let shader = |source| Shader::parse(source).unwrap();
    let changes: [(&str, Change); 18] = [
        ("the vertex stage cannot run a ps_1_1 shader", &|state| {
            state.vertex.set_shader(Some(&shader("ps_1_1\nmov r0, v0")))
        }),
        ("cannot feed a ps_1_1 shader", &|state| state.pixel.set_shader(Some(&shader("ps_1_1\nmov r0, v0")))),
        ("t5 is not declared", &|state| state.pixel.set_shader(Some(&shader("ps_4_0\nld o0, l(0), t5")))),
        ("cannot share group 0", &|state| state.pipeline_mut().pixel_group = 0),
        ("limit of 4", &|state| state.pipeline_mut().vertex_group = u32::MAX),
        ("refuses this draw's pipeline", &|state| state.pipeline_mut().multisample.count = 3),
        ("refuses this draw's pipeline", &|state| {
            state.pipeline_mut().targets = vec![Some(TextureFormat::Depth32Float.into())]
        }),
        ("max_color_attachment_bytes_per_sample", &|state| {
            state.pipeline_mut().targets = vec![Some(gpu::TARGET.into()); 9]
        }),
        ("refuses this draw's pipeline", &|state| state.pipeline_mut().streams[0].stride = 6),
        ("refuses this draw's pipeline", &|state| {
            state.pipeline_mut().streams[0].elements = vec![Element::new("v0", VertexFormat::Float32, u32::MAX)]
        }),
        ("refuses this draw's pipeline", &|state| {
            state.pipeline_mut().depth_stencil =
                Some(wgpu::DepthStencilState { format: gpu::TARGET, ..rig::depth_test() })
        }),
        ("stream 0 needs a buffer with the VERTEX usage", &|state| state.set_vertex_buffer(0, &uniform, 0)),
        ("stream 0 needs a buffer", &|state| state.set_vertex_buffer(0, &buffer, 2)),
        ("stream 0 needs a buffer", &|state| state.set_vertex_buffer(0, &buffer, u64::MAX - 3)),
        ("32 is t0", &|state| _ = state.pixel.set_texture(0, &integers)),
        ("32 is t0", &|state| _ = state.pixel.set_texture(0, &not_bindable)),
        ("32 is t0", &|state| _ = state.pixel.set_buffer(0, &buffer)),
        ("refuses sampler 0", &|state| state.pixel.sampler_mut(0).anisotropy = 0),
    ];
    let pixels = rig.pass(&rig.canvas(gpu::TARGET, [WIDTH, 1], 1), |pass| {
        pass.draw(&good, &point(0)).unwrap();
        each_case(changes.iter().enumerate(), |(reason, change)| {
            let mut state = good.clone();
            change(&mut state);
            assert_refused(pass.draw(&state, &point(1)), reason);
            Ok(pass.draw(&good, &point(2))?)
        });
    });
    assert_eq!(pixels, [[1.0; 4], [0.0; 4], [1.0; 4], [0.0; 4]]);
}

#[test]
fn a_draw_past_its_buffers_is_an_error() {
    let mut rig = Rig::new();
    let mut state = points(&rig, &[SHADERS[0], "ps_4_0\nmov o0, l(1.0)"]);
    let indices = rig.buffer(&[0; 8]);
    let pixels = rig.pass(&rig.canvas(gpu::TARGET, [WIDTH, 1], 1), |pass| {
        assert_refused(pass.draw(&state, &Draw::vertices(2..5)), "reads 5 vertices, but its buffers hold 4");
        assert_refused(pass.draw(&state, &Draw::indices(0..1, 0)), "needs an index buffer");
        state.set_index_buffer(&indices, 2, IndexFormat::Uint32);
        assert_refused(pass.draw(&state, &Draw::indices(0..1, 0)), "at an aligned offset");
        state.set_index_buffer(&indices, 2, IndexFormat::Uint16);
        assert_refused(pass.draw(&state, &Draw::indices(0..4, 0)), "reads 4 indices, but its buffers hold 3");
        pass.draw(&state, &Draw::indices(0..3, 3)).unwrap();
        state.pipeline_mut().streams[0].step_mode = wgpu::VertexStepMode::Instance;
        assert_refused(pass.draw(&state, &point(0).instances(4..5)), "reads 5 instances, but its buffers hold 4");
    });
    assert_eq!(pixels, [[0.0; 4], [0.0; 4], [0.0; 4], [1.0; 4]]);
}
