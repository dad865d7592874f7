//! Cull distances, and the IDs of vertices and instances.

use dp3::gpu::{Draw, Stream, Topology};
use dp3::wgpu::{IndexFormat, VertexFormat, VertexStepMode};

use crate::support::rig::{self, COVER_SHADER, Rig, SHOW_SHADER};
use crate::support::{compare, each_case, float_bytes, word_bytes};

const PASS_TRIANGLE: &str = "gs_4_0
    dcl_inputprimitive triangle
    dcl_outputtopology trianglestrip
    dcl_maxout 3
    dcl_output_siv o0, position
    dcl_output_siv o1.xy, cull_distance
    mov r0.x, l(0)
    loop
      mov o0, v[r0.x][0]
      mov o1.xy, v[r0.x][1]
      emit
      iadd r0.x, r0.x, l(1)
      ieq r0.y, r0.x, l(3)
      breakc_nz r0.y
    endloop";

#[test]
fn a_triangle_is_culled_only_where_one_distance_is_negative_at_every_vertex() {
    let vertex = format!("{COVER_SHADER}\ndcl_output_siv o1.xy, cull_distance\nmov o1.xy, cb1[v0.x]");
    let triangles = [
        ([[1.0, 0.0], [1.0, 0.0], [1.0, 0.0]], true),
        ([[1e-6, 1.0], [-1e6, 1.0], [-1e6, 1.0]], true),
        ([[-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]], true),
        ([[-1.0, 1.0], [-2.0, 1.0], [-1e-6, 1.0]], false),
        ([[1.0, -1.0], [1.0, -1.0], [1.0, -1.0]], false),
    ];
    let mut rig = Rig::new();
    for geometry in [&[][..], &[PASS_TRIANGLE]] {
        let mut state = rig::state(&[&[&vertex, "ps_4_0\nmov o0, l(1.0)"], geometry].concat());
        each_case(triangles.map(|case| (format!("{case:?} through {geometry:?}"), case)), |(distances, stays)| {
            state.vertex.constants_mut().set_buffer(1, &float_bytes(&distances.map(|[x, y]| [x, y, 0.0, 0.0])))?;
            compare(rig.draw([8, 8], &state, &Draw::vertices(0..3))?, vec![[stays.into(); 4]; 64])
        });
    }
}

#[test]
fn the_edge_opposite_the_only_vertex_inside_is_drawn() {
    // That edge is the left one, and passes through the centres of the second column.
    let vertex = COVER_SHADER.replace("{ -5.0,", "{ -0.25,").replace("{ 0, 7.0,", "{ -0.25, 7.0,")
        + "\ndcl_output_siv o1.x, cull_distance\nieq r0.x, v0.x, l(2)\nmovc o1.x, r0.x, l(1.0), l(-1.0)";
    let actual = Rig::new().draw([4, 1], &rig::state(&[&vertex, "ps_4_0\nmov o0, l(1.0)"]), &Draw::vertices(0..3));
    assert_eq!(actual.unwrap(), [0.0, 1.0, 1.0, 1.0].map(|value| [value; 4]));
}

#[test]
fn clip_and_cull_distances_act_together() {
    let vertex = format!(
        "{COVER_SHADER}
        dcl_output_siv o1, clip_distance
        dcl_output_siv o2.x, clip_distance
        dcl_output_siv o2.y, cull_distance
        mov o1, l(1.0)
        mov o2.x, icb[v0.x].x
        mov o2.y, cb1[0].x"
    );
    let (mut rig, mut state) = (Rig::new(), rig::state(&[&vertex, "ps_4_0\nmov o0, l(1.0)"]));
    for (cull, expected) in [(1f32, [[0.0; 4], [1.0; 4]]), (-1.0, [[0.0; 4]; 2])] {
        state.vertex.constants_mut().set_buffer(1, &cull.to_le_bytes()).unwrap();
        assert_eq!(rig.draw([2, 1], &state, &Draw::vertices(0..3)).unwrap(), expected);
    }
}

#[test]
fn ids_leave_out_the_draws_bases_and_attributes_do_not() {
    // A point in a grid of 4 by 2 for each pair of IDs, which shows them and its attributes.
    let vertex = "vs_4_0
        dcl_input v0.x
        dcl_input v1.x
        dcl_input_sgv v2.x, vertex_id
        dcl_input_sgv v3.x, instance_id
        dcl_output_siv o0, position
        utof r0.x, v2.x
        utof r0.y, v3.x
        mad o0, r0.xyxx, l(0.5, -1.0, 0, 0), l(-0.75, 0.5, 0, 1.0)
        mov o1.xy, r0
        mov o1.z, v0.x
        mov o1.w, v1.x";
    let (mut rig, mut state) = (Rig::new(), rig::state(&[vertex, SHOW_SHADER]));
    let mut streams = ["v0", "v1"].map(|name| Stream::packed([(name, VertexFormat::Float32)]));
    streams[1].step_mode = VertexStepMode::Instance;
    (state.pipeline_mut().streams, state.pipeline_mut().topology) = (streams.into(), Topology::PointList);
    let counting = rig.buffer(&float_bytes(&[[10.0, 11.0, 12.0, 13.0, 14.0, 15.0, 16.0, 17.0]]));
    (0..2).for_each(|stream| state.set_vertex_buffer(stream, &counting, 0));
    state.set_index_buffer(&rig.buffer(&word_bytes(&[0, 3, 2])), 0, IndexFormat::Uint32);

    // Each with its vertex IDs, and what is added to those and to the instance IDs to find the attributes.
    let draws = [
        (Draw::vertices(0..2).instances(0..2), [0, 1], [0, 0]),
        (Draw::vertices(5..7).instances(3..5), [0, 1], [5, 3]),
        (Draw::indices(1..3, 4).instances(1..3), [2, 3], [4, 1]),
        (Draw::indices(1..3, -2).instances(6..8), [2, 3], [-2, 6]),
    ];
    each_case(draws.map(|case| (format!("{:?}", case.0), case)), |(draw, ids, [vertex_base, instance_base])| {
        let pixel = |(vertex, instance)| match ids.contains(&vertex) {
            true => [vertex, instance, 10 + vertex_base + vertex, 10 + instance_base + instance].map(|it| it as f32),
            false => [0.0; 4],
        };
        compare(rig.draw([4, 2], &state, &draw)?, (0..8).map(|at| pixel((at % 4, at / 4))).collect())
    });
}
