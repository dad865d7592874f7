//! Draws with a geometry shader or adjacency, which go through compute.

mod assembly;
mod attributes;
mod batches;
mod contract;
mod errors;

use dp3::gpu::{State, Topology};
use dp3::wgpu::IndexFormat;

use crate::support::rig::{self, Rig, SHOW_SHADER};
use crate::support::{float_bytes, word_bytes};

/// Ends a strip, in either index format.
const RESTART: u32 = u32::MAX;

/// Draws `v1` of each vertex as a point. Its column is the primitive's ID, and its row counts corners and instances.
///
/// `vertex` is the code of a shader that writes `o1`, and may read its vertex and instance IDs in `v6.x` and `v7.x`.
fn corner_plotter(topology: Topology, vertex: &str) -> State {
    let (primitive, corners) = primitive(topology);
    let vertex =
        format!("vs_4_0\ndcl_input_sgv v6.x, vertex_id\ndcl_input_sgv v7.x, instance_id\nmov o0.x, v7.x\n{vertex}");
    let plot = |corner| {
        format!(
            "imad r0.y, v[0][0].x, l({corners}), l({corner})
            utof r1.xy, r0
            add r1.xy, r1, l(0.5)
            mad o0, r1.xyxx, cb0[0], l(-1.0, 1.0, 0, 1.0)
            mov o1, v[{corner}][1]
            emit\n"
        )
    };
    let geometry = format!(
        "gs_4_0
        dcl_inputprimitive {primitive}
        dcl_outputtopology pointlist
        dcl_maxout {corners}
        dcl_input vPrim
        dcl_output_siv o0, position
        mov r0.x, vPrim
        {}",
        (0..corners).map(plot).collect::<String>()
    );
    let mut state = rig::state(&[&vertex, &geometry, SHOW_SHADER]);
    state.pipeline_mut().topology = topology;
    state
}

fn set_plot_size(state: &mut State, [width, height]: [u32; 2]) {
    state.geometry.constants_mut().set_buffer(0, &float_bytes(&[[2.0 / width as f32, -2.0 / height as f32]])).unwrap();
}

/// A topology's word in `dcl_inputprimitive`, and the vertices of a primitive.
fn primitive(topology: Topology) -> (&'static str, usize) {
    use Topology::*;
    match topology {
        PointList => ("point", 1),
        LineList | LineStrip => ("line", 2),
        TriangleList | TriangleStrip => ("triangle", 3),
        LineListAdjacency | LineStripAdjacency => ("lineadj", 4),
        _ => ("triangleadj", 6),
    }
}

/// The indices start four bytes into their buffer.
fn set_indices(rig: &Rig, state: &mut State, indices: &[u32], format: IndexFormat) {
    let mut bytes = word_bytes(&[RESTART]);
    bytes.extend(indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(format.byte_size() as usize)));
    state.set_index_buffer(&rig.buffer(&bytes), 4, format);
}
