//! Which vertices make each primitive.

use dp3::gpu::Topology::{self, *};
use dp3::gpu::{Draw, State, Stream};
use dp3::wgpu::{self, IndexFormat, VertexFormat};
use fastrand::Rng;

use super::{RESTART, corner_plotter, primitive, set_indices, set_plot_size};
use crate::support::rig::{self, Rig, SHOW_SHADER};
use crate::support::{Outcome, compare, each_case, float_bytes};

const LISTS: [Topology; 5] = [PointList, LineList, TriangleList, LineListAdjacency, TriangleListAdjacency];
const STRIPS: [Topology; 4] = [LineStrip, TriangleStrip, LineStripAdjacency, TriangleStripAdjacency];
const FORMATS: [IndexFormat; 2] = [IndexFormat::Uint16, IndexFormat::Uint32];
const VERTICES: u32 = 256;

/// The places in a run of `length` vertices of each primitive's corners, after Vulkan's "Primitive Topologies".
fn places(topology: Topology, length: usize) -> Vec<Vec<usize>> {
    let (all, corners): (Vec<_>, _) = ((0..length).collect(), primitive(topology).1);
    let count = length.saturating_sub(4) / 2;
    let with_neighbours = |i: usize| {
        let (before, after) = (if i == 0 { 1 } else { 2 * i - 2 }, 2 * i + if i + 1 == count { 5 } else { 6 });
        match i % 2 {
            0 => vec![2 * i, before, 2 * i + 2, after, 2 * i + 4, 2 * i + 3],
            _ => vec![2 * i, 2 * i + 3, 2 * i + 4, after, 2 * i + 2, before],
        }
    };
    match topology {
        LineStrip | LineStripAdjacency => all.windows(corners).map(Vec::from).collect(),
        TriangleStrip => (0..length.saturating_sub(2)).map(|i| vec![i, i + 1 + i % 2, i + 2 - i % 2]).collect(),
        TriangleStripAdjacency => (0..count).map(with_neighbours).collect(),
        _ => all.chunks_exact(corners).map(Vec::from).collect(),
    }
}

fn primitives(topology: Topology, indices: &[u32]) -> Vec<Vec<u32>> {
    let of_strip = |strip: &[u32]| -> Vec<Vec<u32>> {
        places(topology, strip.len()).iter().map(|corners| corners.iter().map(|&at| strip[at]).collect()).collect()
    };
    indices.split(|&index| index == RESTART).flat_map(of_strip).collect()
}

/// Strips of these lengths, with a restart between each two.
fn strips(lengths: impl IntoIterator<Item = usize>) -> Vec<u32> {
    let mut rng = Rng::with_seed(1);
    let strip = |length| (0..length).map(|_| rng.u32(10..200)).collect::<Vec<_>>();
    lengths.into_iter().map(strip).collect::<Vec<_>>().join(&RESTART)
}

/// Shows which vertices a geometry shader gets.
struct Plotter {
    topology: Topology,
    state: State,
}

impl Plotter {
    fn new(rig: &Rig, topology: Topology) -> Self {
        let mut state = corner_plotter(topology, "utof o1.x, v6.x\nmov o1.y, v0.x\nutof o1.z, v7.x\nmov o1.w, l(1.0)");
        state.pipeline_mut().streams = vec![Stream::packed([("v0", VertexFormat::Float32)])];
        let numbers: Vec<_> = (0..VERTICES).map(|number| [number as f32]).collect();
        state.set_vertex_buffer(0, &rig.buffer(&float_bytes(&numbers)), 0);
        Self { topology, state }
    }

    /// Two instances of `draw` must see the vertex IDs `ids`, and the attributes of those plus `base`.
    fn check(&mut self, rig: &mut Rig, draw: Draw, ids: &[u32], base: i32) -> Outcome {
        let (expected, corners) = (primitives(self.topology, ids), primitive(self.topology).1);
        // The spare columns show primitives that should not exist.
        let width = expected.len() + 3;
        let size = [width as u32, 2 * corners as u32];
        set_plot_size(&mut self.state, size);
        for (at, pixel) in rig.draw(size, &self.state, &draw.instances(1..3))?.into_iter().enumerate() {
            let (id, instance, corner) = (at % width, at / width / corners, at / width % corners);
            let vertex = expected.get(id).map(|vertices| vertices[corner] as f32);
            let wanted = vertex.map_or([0.0; 4], |vertex| [vertex, vertex + base as f32, instance as f32, 1.0]);
            compare(pixel, wanted).map_err(|error| format!("primitive {id}, corner {corner}: {error}"))?;
        }
        Ok(())
    }

    /// The draw starts after one index, and ends before six that it must not read.
    fn check_indexed(&mut self, rig: &mut Rig, indices: &[u32], format: IndexFormat, base: i32) -> Outcome {
        set_indices(rig, &mut self.state, &[&[7], indices, &[8; 6]].concat(), format);
        let outcome = self.check(rig, Draw::indices(1..1 + indices.len() as u32, base), indices, base);
        outcome.map_err(|error| format!("{format:?}, {} indices: {error}", indices.len()).into())
    }
}

#[test]
fn each_topology_draws_from_a_first_vertex_or_by_indices() {
    let mut rig = Rig::new();
    each_case(LISTS.into_iter().chain(STRIPS).map(|topology| (topology, topology)), |topology| {
        let mut plotter = Plotter::new(&rig, topology);
        for length in [0, 1, 6, 7, 13, 200] {
            plotter.check(&mut rig, Draw::vertices(5..5 + length), &Vec::from_iter(0..length), 5)?;
        }
        plotter.check_indexed(&mut rig, &strips([19]), IndexFormat::Uint16, 30)?;
        plotter.check_indexed(&mut rig, &strips([20]), IndexFormat::Uint32, -10)
    });
}

#[test]
fn a_restart_begins_a_new_strip_and_the_ids_count_on() {
    // Restarts are found in blocks of 1024 indices: these strips span blocks, or end on each side of an edge.
    let patterns: [&[usize]; 6] = [
        &[0, 8, 1, 0, 2, 3, 4, 5, 6, 7, 9, 11, 0],
        &[0, 0, 0, 0, 0, 0, 0, 0],
        &[3, 2500, 7],
        &[1023, 1024, 1024, 6],
        &[1021, 9, 1014, 12],
        &[7; 300],
    ];
    let mut rig = Rig::new();
    each_case(STRIPS.map(|topology| (topology, topology)), |topology| {
        let mut plotter = Plotter::new(&rig, topology);
        let mut cases = patterns.iter().flat_map(|lengths| FORMATS.map(|format| (strips(lengths.to_vec()), format)));
        cases.try_for_each(|(indices, format)| plotter.check_indexed(&mut rig, &indices, format, 3))
    });
}

#[test]
fn batches_may_end_anywhere_in_a_strip_or_an_instance() {
    let mut rig = Rig::with_limits(wgpu::Limits { max_compute_workgroups_per_dimension: 2, ..Default::default() });
    each_case(STRIPS.map(|topology| (topology, topology)), |topology| {
        Plotter::new(&rig, topology).check_indexed(&mut rig, &strips([90, 2, 131, 8]), IndexFormat::Uint16, 0)
    });
}

#[test]
fn without_a_geometry_shader_the_neighbours_are_dropped() {
    let vertex = "vs_4_0
        dcl_input_sgv v1.x, vertex_id
        dcl_input_sgv v2.x, instance_id
        dcl_output_siv o0, position
        utof r0.x, v1.x
        utof r0.y, v2.x
        mad o0, r0.y, l(0.3, 0, 0, 0), v0
        mov o1, r0.xyxy";
    let (mut rig, mut rng, mut state) = (Rig::new(), Rng::with_seed(2), rig::state(&[vertex, SHOW_SHADER]));
    let positions: Vec<_> = (0..VERTICES).map(|_| [2.0 * rng.f32() - 1.0, 2.0 * rng.f32() - 1.0]).collect();
    state.set_vertex_buffer(0, &rig.buffer(&float_bytes(&positions)), 0);
    state.pipeline_mut().streams = vec![Stream::packed([("v0", VertexFormat::Float32x2)])];
    // Culling shows the winding, and the flat colour the first vertex.
    state.pipeline_mut().cull_mode = Some(wgpu::Face::Back);
    let topologies = [LineListAdjacency, LineStripAdjacency, TriangleListAdjacency, TriangleStripAdjacency];
    each_case(topologies.map(|topology| (topology, topology)), |topology| {
        let (plain, kept) =
            if primitive(topology).1 == 4 { (LineList, &[1, 2][..]) } else { (TriangleList, &[0, 2, 4][..]) };
        let indices = if STRIPS.contains(&topology) { strips([11, 3, 14, 6]) } else { strips([38]) };
        for (draw, ids) in
            [(Draw::vertices(4..42), (0..38).collect()), (Draw::indices(0..indices.len() as u32, 4), indices.clone())]
        {
            state.pipeline_mut().topology = topology;
            set_indices(&rig, &mut state, &indices, IndexFormat::Uint16);
            let actual = rig.draw([24, 24], &state, &draw.instances(2..4))?;

            let list: Vec<_> =
                primitives(topology, &ids).iter().flat_map(|all| kept.iter().map(|&at| all[at])).collect();
            state.pipeline_mut().topology = plain;
            set_indices(&rig, &mut state, &list, IndexFormat::Uint32);
            let expected = rig.draw([24, 24], &state, &Draw::indices(0..list.len() as u32, 4).instances(2..4))?;
            assert!(expected.iter().filter(|&&pixel| pixel != [0.0; 4]).count() > 20);
            compare(actual, expected)?;
        }
        Ok(())
    });
}
