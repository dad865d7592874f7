//! Draws through an effect beside the same draws by register, and the scanner's speed where there is nothing to find.

use dp3::effect::Effect;
use dp3::gpu::{Draw, Renderer, State, Stream};
use dp3::wgpu;

use crate::gpu::{FORMAT, Gpu, assert_same};
use crate::timing::{once, race, show, table};

const SIDE: u32 = 100;

/// Puts the triangle in its own cell of a grid.
fn matrix(draw: u32) -> [[f32; 4]; 4] {
    let [x, y] = [draw % SIDE, draw / SIDE].map(|place| 2.0 * (place as f32 + 0.5) / SIDE as f32 - 1.0);
    [[0.02, 0.0, 0.0, 0.0], [0.0, 0.02, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [x, y, 0.0, 1.0]]
}

pub fn run() {
    // With pixels between the triangles, so that the picture is not of one colour.
    let gpu = Gpu::new(2 * SIDE);
    let mut effect = Effect::parse("lit.fxo", include_bytes!("../../shaders/lit.fxo")).expect("it is an effect");
    let mut state = State::new(FORMAT, [0, 0]);
    let corners = [[-0.4f32, -0.4], [0.0, 0.4], [0.4, -0.4]];
    let names = ["POSITION", "TEXCOORD", "NORMAL", "TANGENT", "BINORMAL"];
    state.pipeline_mut().streams = vec![Stream::packed(names.map(|name| (name, wgpu::VertexFormat::Float32x2)))];
    let vertices = gpu.buffer(bytemuck::cast_slice(&corners.map(|corner| [corner; 5])), wgpu::BufferUsages::VERTEX);
    state.set_vertex_buffer(0, &vertices, 0);
    // The side by register has the same shaders, constants and textures, but no device of Direct3D 9.
    let mut plain = state.clone();
    let texture = gpu.noise(0);
    ["Color", "Normals"].iter().for_each(|name| effect.set_texture(name, Some(&texture)).expect("it has them"));
    state.apply_pass(&mut effect, 0).expect("it applies");
    plain.vertex = state.vertex.clone();
    plain.pixel = state.pixel.clone();
    let variables = plain.vertex.shader().expect("the pass has one").variables();
    let register = variables.iter().find(|variable| variable.ty.rows == 4).expect("it has the matrix").offset / 16;
    let runs = effect.preshader_runs();

    let frame = |renderer: &mut Renderer, state: &mut State, change: &mut dyn FnMut(&mut State, [[f32; 4]; 4])| {
        let record = || {
            gpu.submit(|encoder, descriptor| {
                let mut render_pass = encoder.begin_render_pass(descriptor);
                let mut pass = renderer.begin(&mut render_pass);
                for draw in 0..SIDE * SIDE {
                    change(state, matrix(draw));
                    pass.draw(state, &Draw::vertices(0..3)).expect("it draws");
                }
            })
        };
        (once(record), gpu.wait()).0
    };
    let [mut first, mut second] = [(); 2].map(|()| Renderer::new(&gpu.device, &gpu.queue));
    let mut by_name = || {
        frame(&mut first, &mut state, &mut |state, matrix| {
            effect.set("WorldViewProjection", matrix.as_flattened()).expect("it has the matrix");
            state.apply_pass(&mut effect, 0).expect("it applies");
        })
    };
    let mut by_register = || {
        frame(&mut second, &mut plain, &mut |state, matrix| {
            let columns = [0, 1, 2, 3].map(|column| matrix.map(|row| row[column]));
            state.vertex.constants_mut().set_floats(register, &columns).expect("they exist");
        })
    };
    assert_same(&(by_name(), gpu.picture()).1, &(by_register(), gpu.picture()).1);
    let [ours, theirs] = race([&mut by_name, &mut by_register]);
    table(
        &format!("10,000 draws with a new matrix each, on {}", gpu.adapter),
        &["Effect", "By register", "Ratio", "Preshader runs"],
    );
    println!("| {} | {} | {:.2} | {} |", show(ours), show(theirs), ours / theirs, effect.preshader_runs() - runs);
    scanner();
}

fn scanner() {
    const SIZE: usize = 256 << 20;
    let mut noise = vec![0; SIZE];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    let program = std::fs::read(std::env::current_exe().expect("it has a path")).expect("it can be read");
    let text = include_str!("../../Cargo.lock");
    table("Searching a file for shaders", &["File", "MB a second", "Times the time of a copy"]);
    let files = [
        ("256 MiB of noise", noise),
        ("256 MiB of TOML, with many strings", text.repeat(SIZE / text.len()).into()),
        ("this program", program),
    ];
    for (name, bytes) in files {
        let mut search = || {
            let copy = bytes.clone();
            let start = std::time::Instant::now();
            let contents = dp3::Contents::read(name, copy);
            (start.elapsed().as_secs_f64(), contents).0
        };
        let [ours, copy] = race([&mut search, &mut || once(|| bytes.clone())]);
        println!("| {name} | {:.0} | {:.1} |", bytes.len() as f64 / 1e6 / ours, ours / copy);
    }
}
