//! What Direct3D draws and WebGPU describes more narrowly, as an engine meets it in its first week.

use dp3::gpu::{Draw, State, Stream, Topology};
use dp3::wgpu::{self, BufferUsages, IndexFormat, TextureFormat, TextureViewDimension, VertexFormat};
use dp3::{Channels, Dimension};

use super::{WIDTH, point, points};
use crate::support::rig::{self, Rig, view};
use crate::support::{assert_refused, float_bytes, gpu};

const VERTEX: &str = "vs_4_0\ndcl_output_siv o0, position\nmov o0, v0";
const WHITE: &str = "ps_4_0\nmov o0, l(1.0)";
const TEXTURED: &str = "ps_1_1\ntex t0\nmov r0, t0";

fn first_pixel(rig: &mut Rig, state: &State) -> [f32; 4] {
    rig.draw([WIDTH, 1], state, &point(0)).unwrap()[0]
}

fn warnings(rig: &mut Rig) -> String {
    rig.renderer.take_warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn a_fan_draws_with_indices_and_without() {
    let mut rig = Rig::new();
    let mut state = rig::state(&["vs_4_0\ndcl_output_siv o0, position\nmov o0, v0\nmov o1, v0", rig::SHOW_SHADER]);
    // A spare vertex, the centre above the target, and a rim below it that goes clockwise.
    let corners = [[9.0, 9.0], [0.0, 3.0], [3.0, -3.0], [0.0, -3.0], [-3.0, -3.0]];
    state.set_vertex_buffer(0, &rig.buffer(&float_bytes(&corners)), 0);
    state.set_index_buffer(&rig.buffer(&[0, 0, 1, 0, 2, 0, 3, 0]), 0, IndexFormat::Uint16);
    let pipeline = state.pipeline_mut();
    pipeline.streams = vec![Stream::packed([("v0", VertexFormat::Float32x2)])];
    pipeline.topology = Topology::TriangleFan;
    pipeline.cull_mode = Some(wgpu::Face::Back);
    for draw in [Draw::vertices(1..5), Draw::indices(0..4, 1)] {
        // A flat attribute comes from the first vertex on the rim.
        assert_eq!(rig.draw([2, 1], &state, &draw).unwrap(), [[0.0, -3.0, 0.0, 1.0], [3.0, -3.0, 0.0, 1.0]]);
    }
}

#[test]
fn a_constant_buffer_may_be_the_hosts() {
    let mut rig = Rig::new();
    let mut state = points(&rig, &["ps_4_0\nftou r0.x, cb1[0].x\nadd o0, cb0[r0.x], cb0[0]"]);
    let rows: Vec<_> = (0..32u8).map(|row| [f32::from(row); 4]).collect();
    let buffer = gpu::buffer(&rig.device, &float_bytes(&rows), BufferUsages::UNIFORM);
    state.pixel.constants_mut().set_buffer(0, &float_bytes(&[[100.0; 4]])).unwrap();
    let cases =
        [(Some(buffer.slice(256..320)), 3.0, 35.0), (Some(buffer.slice(256..320)), 4.0, 16.0), (None, 0.0, 200.0)];
    for (slice, index, sum) in cases {
        state.pixel.set_constant_buffer(0, slice);
        state.pixel.constants_mut().set_buffer(1, &float_bytes(&[[index; 4]])).unwrap();
        assert_eq!(first_pixel(&mut rig, &state), [sum; 4]);
    }
    state.pixel.set_constant_buffer(0, Some(buffer.slice(16..)));
    assert_refused(rig.draw([WIDTH, 1], &state, &point(0)), "0 is cb0");
}

#[test]
fn a_view_may_be_of_one_face_or_of_some_layers() {
    let mut rig = Rig::new();
    let texels: Vec<_> = (0..12).flat_map(|layer| [17 * layer; 4]).collect();
    let part = |texture: &wgpu::Texture, dimension, base_array_layer, count| {
        texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(dimension),
            base_array_layer,
            array_layer_count: Some(count),
            ..Default::default()
        })
    };
    let [six, twelve] = [6, 12].map(|layers| rig.texture(TextureFormat::Rgba8Unorm, 1, layers, &texels));
    let (face, cube) = (part(&six, TextureViewDimension::D2, 3, 1), part(&twelve, TextureViewDimension::Cube, 6, 6));
    let declared =
        |kind| format!("ps_2_0\ndef c0, 1, 0, 0, 0\ndcl_{kind} s0\nmov r0, c0\ntexld r0, r0, s0\nmov oC0, r0");
    for (kind, view, layer) in [("2d", &face, 3.0), ("cube", &cube, 6.0)] {
        let mut state = points(&rig, &[&declared(kind)]);
        state.pixel.set_texture(0, view);
        assert_eq!((first_pixel(&mut rig, &state)[0] * 15.0).round(), layer);
    }
    let mut state = points(&rig, &[TEXTURED]);
    state.pixel.set_view(0, &face, Dimension::D2);
    assert_eq!((first_pixel(&mut rig, &state)[0] * 15.0).round(), 3.0);
}

#[test]
fn a_stage_stays_projected_when_its_texture_changes() {
    let mut rig = Rig::new();
    let mut state = points(&rig, &["vs_1_1\ndef c0, 0.75, 0, 0, 3\nmov oPos, v0\nmov oT0, c0", TEXTURED]);
    let texture = view(&rig.texture(TextureFormat::Rgba8Unorm, 2, 1, &[255, 0, 0, 0, 0, 255, 0, 0]));
    state.pixel.set_projected(0, true);
    for _ in 0..2 {
        state.pixel.set_texture(0, &texture);
        assert_eq!(first_pixel(&mut rig, &state), [1.0, 0.0, 0.0, 0.0]);
        state.pixel.unbind(0);
    }
    state.pixel.set_texture(0, &texture).projected = false;
    assert_eq!(first_pixel(&mut rig, &state), [0.0, 1.0, 0.0, 0.0]);
}

#[test]
fn anisotropy_goes_with_any_filter() {
    let mut rig = Rig::new();
    let mut state = points(&rig, &[TEXTURED]);
    state.pixel.set_texture(0, &view(&rig.texture(TextureFormat::Rgba8Unorm, 1, 1, &[255; 4])));
    state.pixel.sampler_mut(0).anisotropy = 8;
    state.pixel.sampler_mut(0).mip_filter = None;
    assert_eq!(first_pixel(&mut rig, &state), [1.0; 4]);
    state.pixel.sampler_mut(0).set_point_filter();
    assert_eq!(first_pixel(&mut rig, &state), [1.0; 4]);
}

#[test]
fn one_byte_texels_get_a_warning_until_the_host_says_what_they_are() {
    let mut rig = Rig::new();
    let mut state = points(&rig, &[TEXTURED]);
    state.pixel.set_texture(0, &view(&rig.texture(TextureFormat::R8Unorm, 1, 1, &[0])));
    assert_eq!(first_pixel(&mut rig, &state), [0.0, 1.0, 1.0, 1.0]);
    assert!(warnings(&mut rig).contains("texture 0 is R8Unorm"));
    for (channels, texel) in [(Channels::R, [0.0, 1.0, 1.0, 1.0]), (Channels::Luminance, [0.0, 0.0, 0.0, 1.0])] {
        state.pixel.set_channels(0, channels);
        assert_eq!(first_pixel(&mut rig, &state), texel);
        assert!(!warnings(&mut rig).contains("R8Unorm"));
    }
}

#[test]
fn any_of_sixteen_streams_may_be_read() {
    let mut rig = Rig::new();
    let mut state = rig::state(&[VERTEX, WHITE]);
    state.pipeline_mut().topology = Topology::PointList;
    state.pipeline_mut().streams = vec![Stream::packed([("UNUSED", VertexFormat::Float32)]); 16];
    state.pipeline_mut().streams[9] = Stream::packed([("v0", VertexFormat::Float32)]);
    state.set_vertex_buffer(9, &rig.buffer(&float_bytes(&[[-0.75]])), 0);
    assert_eq!(first_pixel(&mut rig, &state), [1.0; 4]);
}

#[test]
fn compute_reads_buffers_that_cannot_be_bound_whole() {
    let limits = wgpu::Limits { max_storage_buffer_binding_size: 1 << 16, ..Default::default() };
    let mut rig = Rig::with_limits(limits);
    let geometry = "gs_4_0\ndcl_input_siv v[1][0], position\ndcl_inputprimitive point\ndcl_outputtopology pointlist
        dcl_output_siv o0, position\ndcl_maxout 1\nmov o0, v[0][0]\nemit";
    let mut state = points(&rig, &[VERTEX, geometry, WHITE]);
    let mut positions = vec![[9.0]; 50_000];
    (positions[1], positions[49_999]) = ([-0.75], [0.25]);
    state.set_vertex_buffer(0, &rig.buffer(&float_bytes(&positions)), 0);
    let expected = [[1.0; 4], [0.0; 4], [1.0; 4], [0.0; 4]];
    for start in [0, 40_000] {
        let indices = [&vec![0; start][..], &[1u16, 49_999, 0, 0, 0, 0, 0]].concat();
        let bytes: Vec<_> = indices.iter().flat_map(|index| index.to_le_bytes()).collect();
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_DST;
        let size = bytes.len() as u64;
        let buffer =
            rig.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        rig.queue.write_buffer(&buffer, 0, &bytes[..bytes.len() - 2]);
        state.set_index_buffer(&buffer, 0, IndexFormat::Uint16);
        assert_eq!(rig.draw([WIDTH, 1], &state, &Draw::indices(start as u32..start as u32 + 3, 0)).unwrap(), expected);
    }
}

#[test]
fn the_targets_and_the_viewport_are_stated_once() {
    let mut rig = Rig::new();
    // Direct3D 9 has the centre of a viewport's third pixel of four at x = 0.
    let mut state =
        points(&rig, &["vs_1_1\ndef c0, -0.01, 0.5, 0, 1\nmov oPos, c0", "ps_1_1\ndef c0, 1, 1, 1, 1\nmov r0, c0"]);
    let mut canvas = rig.canvas(TextureFormat::Rgba8Unorm, [8, 1], 1);
    canvas.depth = Some(rig.target(TextureFormat::Depth24Plus, [8, 1], 1));
    rig.frame(&canvas, |renderer, encoder, descriptor| {
        state.set_targets(descriptor);
        let mut render_pass = encoder.begin_render_pass(descriptor);
        let mut pass = renderer.begin(&mut render_pass);
        pass.draw(&state, &point(0)).unwrap();
        pass.set_viewport(0.0, 0.0, 2.0, 1.0, 0.0, 1.0);
        pass.draw(&state, &point(0)).unwrap();
    });
    let lit: Vec<_> = rig.pixels(&canvas).iter().map(|pixel| pixel[0]).collect();
    assert_eq!(lit, [0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
    assert_eq!(state.values().viewport, [8.0, 1.0]);
}

#[test]
fn an_empty_target_at_the_end_need_not_be_in_the_pass() {
    let mut rig = Rig::new();
    let mut state = points(&rig, &[VERTEX, WHITE]);
    state.pipeline_mut().targets.push(None);
    assert_eq!(first_pixel(&mut rig, &state), [1.0; 4]);
}

#[test]
fn a_target_that_differs_in_srgb_gets_a_warning() {
    let mut rig = Rig::new();
    let mut state = points(&rig, &[VERTEX, WHITE]);
    state.pipeline_mut().targets = vec![Some(TextureFormat::Rgba8Unorm.into())];
    let scope = rig.device.push_error_scope(wgpu::ErrorFilter::Validation);
    rig.draw_on(&rig.canvas(TextureFormat::Rgba8UnormSrgb, [1, 1], 1), &state, &point(0)).unwrap();
    assert!(pollster::block_on(scope.pop()).is_some());
    assert!(warnings(&mut rig).contains("whose texture is Rgba8UnormSrgb"));
}

#[test]
fn blending_and_stencil_outlast_a_pass_that_has_no_use_for_them() {
    let mut rig = Rig::new();
    let mut state = points(&rig, &[VERTEX, WHITE]);
    state.pipeline_mut().targets[0].as_mut().unwrap().write_mask = wgpu::ColorWrites::GREEN;
    let never = wgpu::StencilFaceState { compare: wgpu::CompareFunction::Never, ..Default::default() };
    let stencil = wgpu::StencilState { front: never, back: never, read_mask: 255, write_mask: 255 };
    state.pipeline_mut().depth_stencil = Some(wgpu::DepthStencilState { stencil, ..rig::depth_test() });
    let mut canvas = rig.canvas(gpu::TARGET, [WIDTH, 1], 1);
    canvas.depth = Some(rig.target(TextureFormat::Depth32Float, [WIDTH, 1], 1));
    rig.frame(&canvas, |renderer, encoder, descriptor| {
        state.set_targets(&wgpu::RenderPassDescriptor { color_attachments: &[], ..descriptor.clone() });
        state.set_targets(descriptor);
        state.set_viewport(2.0, 0.0, 2.0, 1.0, 0.0, 1.0);
        renderer.draw(encoder, descriptor, &state, &point(0), |_| ()).unwrap();
    });
    assert_eq!(rig.pixels(&canvas), [[0.0; 4], [0.0; 4], [0.0, 1.0, 0.0, 0.0], [0.0; 4]]);
}

#[test]
fn slices_of_one_buffer_share_a_bind_group() {
    let mut rig = Rig::new();
    let mut state = points(&rig, &[VERTEX, "ps_4_0\nmov o0, cb0[0]"]);
    let rows: Vec<_> = (0..64u8).map(|row| [f32::from(row); 4]).collect();
    let buffer = gpu::buffer(&rig.device, &float_bytes(&rows), BufferUsages::UNIFORM);
    let pixels = rig.pass(&rig.canvas(gpu::TARGET, [WIDTH, 1], 1), |pass| {
        for pixel in 0..WIDTH {
            state.pixel.set_constant_buffer(0, Some(buffer.slice(256 * u64::from(pixel)..)));
            pass.draw(&state, &point(pixel)).unwrap();
        }
    });
    assert_eq!(pixels, [[0.0; 4], [16.0; 4], [32.0; 4], [48.0; 4]]);
    assert_eq!(rig.renderer.statistics().bind_groups, 1);
}
