//! What the renderer holds after the habits of a game that runs for hours, by wgpu's allocator report.

use dp3::gpu::{Draw, Renderer, State, Stream};
use dp3::{Shader, wgpu};

use crate::gpu::{FORMAT, Gpu};
use crate::timing::table;

const TEXTURED: &str = "ps_1_1\ntex t0\nmov r0, t0";
const TRIANGLE: [[f32; 2]; 3] = [[-0.5, -0.5], [0.0, 0.5], [0.5, -0.5]];

type Habit = fn(&mut Host) -> String;

/// A device of its own, with a state that draws small triangles.
struct Host {
    gpu: Gpu,
    renderer: Renderer,
    state: State,
    /// The bytes that were allocated before the first frame, and the most after any.
    before: u64,
    peak: u64,
}

pub fn run() {
    let habits: [(&str, Habit); 5] = [
        ("a new 256 KiB texture in each of 2,000 frames", new_textures),
        ("3,000 `begin`s a frame, each with its own lasting texture", many_passes),
        ("an indexed 64 KiB `cb0` set once, and 16 bytes of `cb1` for each of 2,000 draws", small_changes),
        ("40 geometry draws of 2,000 triangles with `dcl_maxout 18`, then 40 smaller ones", geometry),
        ("300 more shaders, each drawn once and dropped (resident memory)", dropped_shaders),
    ];
    table(&format!("Memory, on {}", Host::new().gpu.adapter), &["Habit", "At most"]);
    for (name, habit) in habits {
        println!("| {name} | {} |", habit(&mut Host::new()));
    }
}

fn mebibytes(bytes: u64) -> String {
    format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20))
}

fn allocated(gpu: &Gpu) -> u64 {
    gpu.device.generate_allocator_report().expect("the backend reports its memory").total_allocated_bytes
}

fn resident() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").expect("this is Linux");
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).expect("it has the resident size");
    1024 * line.trim_end_matches("kB").trim().parse::<u64>().expect("that is a number")
}

impl Host {
    fn new() -> Self {
        let gpu = Gpu::new(8);
        let mut state = State::new(FORMAT, [8, 8]);
        state.pipeline_mut().streams = vec![Stream::packed([("POSITION", wgpu::VertexFormat::Float32x2)])];
        let usage = wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::STORAGE;
        state.set_vertex_buffer(0, &gpu.buffer(bytemuck::cast_slice(&TRIANGLE.repeat(2000)), usage), 0);
        Self { renderer: Renderer::new(&gpu.device, &gpu.queue), state, before: allocated(&gpu), peak: 0, gpu }
    }

    fn set_shader(&mut self, source: &str) {
        let shader = Shader::parse(source).expect("it parses");
        self.state.stage_mut(shader.profile().stage()).set_shader(Some(&shader));
    }

    /// One submission of `count` calls of `Renderer::draw`, each after `change`.
    fn frame(&mut self, count: u32, triangles: u32, mut change: impl FnMut(&mut State, u32)) {
        self.gpu.submit(|encoder, descriptor| {
            for index in 0..count {
                change(&mut self.state, index);
                let draw = Draw::vertices(0..3 * triangles);
                self.renderer.draw(encoder, descriptor, &self.state, &draw, |_| {}).expect("it draws");
            }
        });
        self.gpu.wait();
        self.peak = self.peak.max(allocated(&self.gpu));
    }

    fn growth(&self) -> String {
        mebibytes(self.peak - self.before)
    }
}

fn new_textures(host: &mut Host) -> String {
    host.set_shader(TEXTURED);
    for _ in 0..2000 {
        host.state.pixel.set_texture(0, &host.gpu.blank(256));
        host.frame(1, 1, |_, _| {});
    }
    host.growth()
}

fn many_passes(host: &mut Host) -> String {
    host.set_shader(TEXTURED);
    let textures: Vec<_> = (0..3000).map(|_| host.gpu.blank(1)).collect();
    let created = [(); 12].map(|()| {
        host.frame(3000, 1, |state, index| _ = state.pixel.set_texture(0, &textures[index as usize]));
        host.renderer.statistics().bind_groups
    });
    format!("{} new bind groups in the 10 frames after the second", created[11] - created[1])
}

fn small_changes(host: &mut Host) -> String {
    host.set_shader("ps_4_0\nftou r0.x, cb1[0].x\nmov o0, cb0[r0.x]");
    host.state.pixel.constants_mut().set_buffer(0, &[0; 64 << 10]).expect("cb0 exists");
    for _ in 0..10 {
        host.frame(2000, 1, |state, index| {
            let row = [index as f32; 4];
            state.pixel.constants_mut().set_buffer(1, bytemuck::cast_slice(&row)).expect("cb1 exists");
        });
    }
    host.growth()
}

fn geometry(host: &mut Host) -> String {
    let emits: String = (0..3).map(|corner| format!("mov o0, v[{corner}][0]\nmov o1, l(1.0)\nemit\n")).collect();
    host.set_shader(&format!(
        "gs_4_0\ndcl_input_siv v[3][0].xyzw, position\ndcl_inputprimitive triangle\ndcl_outputtopology trianglestrip
        dcl_output_siv o0.xyzw, position\ndcl_output o1.xyzw\ndcl_maxout 18\n{emits}"
    ));
    host.set_shader("ps_4_0\nmov o0, v1");
    host.frame(40, 2000, |_, _| {});
    host.frame(40, 900, |_, _| {});
    host.growth()
}

fn dropped_shaders(host: &mut Host) -> String {
    let mut draw = |numbers: std::ops::Range<u32>| {
        for number in numbers {
            host.set_shader(&format!("ps_2_0\ndef c0, {number}, 1, 0, 1\nmul r0, c0, c1\nmov oC0, r0"));
            host.frame(1, 1, |_, _| {});
        }
        resident()
    };
    let before = draw(0..100);
    format!("{} more", mebibytes(draw(100..400).saturating_sub(before)))
}
