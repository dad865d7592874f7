//! Vertex attributes, which compute shaders fetch in place of the GPU's input assembler.

use dp3::gpu::{Draw, Element, ElementFormat, Stream, Topology};
use dp3::wgpu::{VertexFormat, VertexStepMode};

use super::{corner_plotter, set_plot_size};
use crate::support::rig::Rig;
use crate::support::{compare_pixels, each_case, float_bytes, word_bytes};

/// Each format, with the instruction that makes floats of it, the bytes of a vertex, and what they stand for.
fn formats() -> Vec<(ElementFormat, &'static str, Vec<u8>, Vec<f32>)> {
    use VertexFormat::*;
    let (bytes, shorts) = (vec![0x33, 0x80, 0xff, 0x7f], word_bytes(&[0x8000_3333, 0x7fff_ffff]));
    let (halves, floats) = (word_bytes(&[0xc000_3800, 0x3400_4200]), [0.5, -2.0, 3.0, 0.25]);
    let words = word_bytes(&[7, 1 << 31, !255, 1 << 20]);
    let families: [(&[VertexFormat], _, _, _); 14] = [
        (&[Uint8, Uint8x2, Uint8x4], "utof", &bytes, [51.0, 128.0, 255.0, 127.0]),
        (&[Sint8, Sint8x2, Sint8x4], "itof", &bytes, [51.0, -128.0, -1.0, 127.0]),
        (&[Unorm8, Unorm8x2, Unorm8x4], "mov", &bytes, [0.2, 128.0 / 255.0, 1.0, 127.0 / 255.0]),
        (&[Snorm8, Snorm8x2, Snorm8x4], "mov", &bytes, [51.0 / 127.0, -1.0, -1.0 / 127.0, 1.0]),
        (&[Uint16, Uint16x2, Uint16x4], "utof", &shorts, [13107.0, 32768.0, 65535.0, 32767.0]),
        (&[Sint16, Sint16x2, Sint16x4], "itof", &shorts, [13107.0, -32768.0, -1.0, 32767.0]),
        (&[Unorm16, Unorm16x2, Unorm16x4], "mov", &shorts, [0.2, 32768.0 / 65535.0, 1.0, 32767.0 / 65535.0]),
        (&[Snorm16, Snorm16x2, Snorm16x4], "mov", &shorts, [13107.0 / 32767.0, -1.0, -1.0 / 32767.0, 1.0]),
        (&[Float16, Float16x2, Float16x4], "mov", &halves, floats),
        (&[Float32, Float32x2, Float32x3, Float32x4], "mov", &float_bytes(&[floats]), floats),
        (&[Uint32, Uint32x2, Uint32x3, Uint32x4], "utof", &words, [7.0, 2f32.powi(31), 4_294_967_040.0, 1_048_576.0]),
        (&[Sint32, Sint32x2, Sint32x3, Sint32x4], "itof", &words, [7.0, -2f32.powi(31), -256.0, 1_048_576.0]),
        (&[Unorm10_10_10_2], "mov", &word_bytes(&[2 << 30 | 341 << 10 | 1023]), [1.0, 1.0 / 3.0, 0.0, 2.0 / 3.0]),
        (&[Unorm8x4Bgra], "mov", &vec![0x99, 0x66, 0x33, 0xcc], [0.2, 0.4, 0.6, 0.8]),
    ];
    let tens = word_bytes(&[2 << 30 | 513 << 20 | 951 << 10 | 511]);
    let mut all = vec![
        (ElementFormat::D3DCOLOR, "mov", word_bytes(&[0xcc33_6699]), vec![0.2, 0.4, 0.6, 0.8]),
        (ElementFormat::UDEC3, "mov", tens.clone(), vec![511.0, 951.0, 513.0]),
        (ElementFormat::DEC3N, "mov", tens, vec![1.0, -1.0 / 7.0, -1.0]),
    ];
    for (family, convert, bytes, values) in families {
        for &format in family {
            let size = format.size() as usize;
            all.push((format.into(), convert, bytes[..size].to_vec(), values[..4 * size / bytes.len()].to_vec()));
        }
    }
    all
}

#[test]
fn each_vertex_format_expands_as_without_a_geometry_shader() {
    let mut rig = Rig::new();
    let mut states =
        ["mov", "utof", "itof"].map(|name| (name, corner_plotter(Topology::PointList, &format!("{name} o1, v2"))));
    each_case(formats().into_iter().map(|case| (format!("{:?}", case.0), case)), |(format, convert, bytes, values)| {
        let state = &mut states.iter_mut().find(|(name, _)| *name == convert).unwrap().1;
        // The second vertex of a buffer that starts at byte 8. A small attribute lies at the end of its word.
        let offset = 4 + bytes.len().next_multiple_of(4) - bytes.len();
        let mut stream = Stream::default();
        (stream.stride, stream.elements) = (24, vec![Element::new("v2", format, offset as u32)]);
        state.pipeline_mut().streams = vec![stream];
        state.set_vertex_buffer(0, &rig.buffer(&[vec![0x55; 8 + 24 + offset], bytes].concat()), 8);
        set_plot_size(state, [1, 1]);
        let mut expected = [0.0, 0.0, 0.0, 1.0];
        expected[..values.len()].copy_from_slice(&values);
        compare_pixels(&rig.draw([1, 1], state, &Draw::vertices(1..2))?, &[expected], 1e-6)
    });
}

#[test]
fn streams_advance_by_vertex_by_instance_or_not_at_all() {
    let mut rig = Rig::new();
    // No stream feeds v3.
    let mut state =
        corner_plotter(Topology::PointList, "mov o1.x, v0.x\nmov o1.y, v1.x\nmov o1.z, v2.x\nmov o1.w, v3.w");
    let mut streams = ["v0", "v1", "v2"].map(|name| Stream::packed([(name, VertexFormat::Float32)]));
    (streams[1].step_mode, streams[2].stride) = (VertexStepMode::Instance, 0);
    state.pipeline_mut().streams = streams.into();
    let counting = rig.buffer(&float_bytes(&[[10.0, 11.0, 12.0, 13.0, 14.0, 15.0]]));
    (0..3).for_each(|stream| state.set_vertex_buffer(stream, &counting, 4 * stream as u64));
    set_plot_size(&mut state, [2, 2]);
    let actual = rig.draw([2, 2], &state, &Draw::vertices(1..3).instances(3..5)).unwrap();
    assert_eq!(actual, [[11.0, 14.0], [12.0, 14.0], [11.0, 15.0], [12.0, 15.0]].map(|[x, y]| [x, y, 12.0, 1.0]));
}
