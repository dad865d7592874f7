//! Pipelines that are made before the draw that needs them.

use dp3::gpu::{Draw, Renderer, State, Topology};
use dp3::wgpu::{self, IndexFormat, TextureFormat};

use super::{WIDTH, point, points};
use crate::support::rig::{Rig, view};
use crate::support::{assert_refused, word_bytes};

const VERTEX: &str = "vs_4_0\ndcl_output_siv o0, position\nmov o0, v0";
const WHITE: &str = "ps_4_0\nmov o0, l(1.0)";

#[test]
fn a_state_that_was_compiled_on_another_thread_draws_with_nothing_new() {
    let mut rig = Rig::new();
    let mut textured = points(&rig, &["ps_1_1\ntex t0\nmov r0, t0"]);
    textured.pixel.set_texture(0, &view(&rig.texture(TextureFormat::Rgba8Unorm, 1, 1, &[255; 4])));
    let geometry = "gs_4_0\ndcl_input_siv v[1][0], position\ndcl_inputprimitive point\ndcl_outputtopology pointlist
        dcl_output_siv o0, position\ndcl_maxout 1\nmov o0, v[0][0]\nemit";
    let indexed = |topology| {
        let mut state = points(&rig, &[VERTEX, WHITE]);
        state.pipeline_mut().topology = topology;
        state.set_index_buffer(&rig.buffer(&word_bytes(&[0, 1, 2, 3])), 0, IndexFormat::Uint32);
        (state, Draw::indices(0..4, 0))
    };
    let draws: [(State, Draw); 5] = [
        (textured, point(0)),
        (points(&rig, &[VERTEX, geometry, WHITE]), point(0)),
        indexed(Topology::LineStrip),
        indexed(Topology::TriangleFan),
        indexed(Topology::LineListAdjacency),
    ];
    std::thread::scope(|scope| {
        for _ in 0..2 {
            let (compiler, draws) = (rig.renderer.compiler(), &draws);
            scope.spawn(move || draws.iter().for_each(|(state, _)| compiler.compile(state).unwrap()));
        }
    });
    let ahead = rig.renderer.statistics();
    let pixels = draws.map(|(state, draw)| rig.draw([WIDTH, 1], &state, &draw).unwrap());
    let after = rig.renderer.statistics();
    assert_eq!((after.translations, after.pipelines), (ahead.translations, ahead.pipelines));
    assert_eq!([pixels[0][0], pixels[1][0]], [[1.0; 4]; 2]);
}

#[test]
fn a_bad_state_fails_when_it_is_compiled() {
    let rig = Rig::new();
    assert_refused(rig.renderer.compiler().compile(&points(&rig, &["ps_4_0\nld o0, l(0), t5"])), "t5 is not declared");
}

#[test]
#[expect(unsafe_code, reason = "wgpu makes a pipeline cache in no other way")]
fn the_hosts_pipeline_cache_is_used() {
    let [mut rig, other] = [(); 2].map(|()| Rig::with_features(wgpu::Features::PIPELINE_CACHE));
    let descriptor = wgpu::PipelineCacheDescriptor { label: None, data: None, fallback: true };
    // SAFETY: there is no data to trust.
    let [own, foreign] = [&rig, &other].map(|rig| unsafe { rig.device.create_pipeline_cache(&descriptor) });
    let state = points(&rig, &[VERTEX, WHITE]);
    rig.renderer = Renderer::with_pipeline_cache(&rig.device, &rig.queue, Some(&own));
    assert_eq!(rig.draw([WIDTH, 1], &state, &point(0)).unwrap()[0], [1.0; 4]);
    // A software driver stores nothing, so only a cache that wgpu refuses shows that it got there.
    rig.renderer = Renderer::with_pipeline_cache(&rig.device, &rig.queue, Some(&foreign));
    assert_refused(rig.draw([WIDTH, 1], &state, &point(0)), "PipelineCache");
}
