//! The pixel shader debugger. It runs the real translation on the GPU, once for each result that is asked for.

use std::fmt;

use super::device::Offscreen;
use super::lines::{Line, lines};
use super::readback::wait;
use super::targets::Targets;
use super::upload;
use crate::base::components::Mask;
use crate::base::diagnostic::Error;
use crate::base::kinds::Dimension;
use crate::base::profile::Stage;
use crate::base::variable::ScalarType;
use crate::fixed::numbers::{
    D3DRS_ALPHABLENDENABLE, D3DRS_COLORWRITEENABLE, D3DRS_COLORWRITEENABLE1, D3DRS_STENCILENABLE, D3DRS_ZENABLE,
};
use crate::gpu::State;
use crate::lower::options::Options;
use crate::lower::trace::Step;
use crate::read::shader::Shader;
use crate::scene::description::Scene;
use crate::scene::texture::texels::{Format, Texels};

/// Of the two targets that a traced shader writes.
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;

/// A step that no shader has, for asking only what became of the pixel.
const NO_STEP: std::ops::Range<u32> = u32::MAX - 1..u32::MAX;

/// What a pixel shader did at one pixel.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// Whether any primitive covers the pixel. Where several do, the trace is of the one that is seen.
    pub is_covered: bool,
    /// Whether the pixel was dropped: by the shader, the alpha test or a clip plane.
    pub is_dropped: bool,
    /// The instructions, without the declarations.
    pub lines: Vec<TraceLine>,
}

/// One instruction of a [`Trace`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TraceLine {
    /// Its line in [`Shader::source`], from 1. An included instruction has none.
    pub line: Option<u32>,
    /// The instruction, as the listing prints it.
    pub text: String,
    /// How often it ran, or `None` for a line that only closes or divides a block.
    pub runs: Option<u32>,
    /// The run that the values are from, counted from 1.
    pub pass: u32,
    /// What it wrote, or the condition that it tested.
    pub values: Vec<TracedValue>,
}

/// A register's new contents, unclamped. `Display` prints them as `r0.xy = (0.5, 1)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TracedValue {
    /// The register. A condition has an empty name.
    pub name: String,
    /// The bits of x, y, z and w, for those that were written.
    pub bits: [Option<u32>; 4],
    /// What the bits are. Where an instruction only moves them, this is a guess.
    pub scalar: ScalarType,
}

impl fmt::Display for TraceLine {
    /// The result alone, without the instruction.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values: Vec<_> = self.values.iter().map(TracedValue::to_string).collect();
        let values = if values.is_empty() { "ran".into() } else { values.join("; ") };
        match self.runs {
            None => Ok(()),
            Some(0) => f.write_str("did not run"),
            Some(1) => f.write_str(&values),
            Some(runs) => write!(f, "{values}  [pass {} of {runs}]", self.pass),
        }
    }
}

impl fmt::Display for TracedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = |&bits: &u32| match (self.scalar, f32::from_bits(bits)) {
            (ScalarType::Float, x) if x != 0.0 && !(1e-3..1e7).contains(&x.abs()) => format!("{x:.4e}"),
            (ScalarType::Float, x) => format!("{x:.5}").trim_end_matches('0').trim_end_matches('.').to_owned(),
            (ScalarType::Bool, _) => (bits != 0).to_string(),
            (ScalarType::Uint, _) if bits > 0xffff => format!("{bits:#010x}"),
            _ => bits.cast_signed().to_string(),
        };
        let numbers = self.bits.iter().flatten().map(number).collect::<Vec<_>>().join(", ");
        match (0..4).filter(|&lane| self.bits[usize::from(lane)].is_some()).collect::<Mask>() {
            _ if self.name.is_empty() => f.write_str(&numbers),
            Mask::ALL => write!(f, "{} = ({numbers})", self.name),
            mask if mask.len() == 1 => write!(f, "{}.{mask} = {numbers}", self.name),
            mask => write!(f, "{}.{mask} = ({numbers})", self.name),
        }
    }
}

/// A scene set up to put out its pixel shader's steps.
struct Session {
    state: State,
    targets: Targets,
    shader: Shader,
    steps: Vec<Step>,
}

/// One pixel of the two targets that a traced shader writes.
struct Probe {
    /// The step's result.
    bits: [u32; 4],
    runs: u32,
    is_dropped: bool,
    is_covered: bool,
}

impl Probe {
    /// The bytes of a pixel of one target.
    const PIXEL_SIZE: usize = 16;

    fn new(value: &[u8], status: &[u8]) -> Self {
        let [runs, dropped, covered, _]: [u32; 4] = bytemuck::pod_read_unaligned(status);
        Self { bits: bytemuck::pod_read_unaligned(value), runs, is_dropped: dropped != 0, is_covered: covered != 0 }
    }
}

impl Offscreen {
    /// Traces the pixel at `x` from the left and `y` from the top.
    ///
    /// A line that runs several times shows the run `pass`, counted from 1, or its last if it has fewer.
    pub fn trace(&mut self, scene: &Scene, [x, y]: [u32; 2], pass: u32) -> Result<Trace, Error> {
        let [width, height] = scene.size;
        if x >= width || y >= height {
            return Err(Error::new(format!("the pixel {x},{y} is outside the picture, which is {width}x{height}")));
        }
        self.check_loops(scene)?;
        let mut session = self.session(scene)?;
        session.targets.only = Some([x, y]);
        // A dropped pixel must not hide a visible one, so it is kept only where there is no other.
        let visible = self.probe(scene, &mut session, NO_STEP, pass, false)?;
        let keeps_dropped = !visible[0].is_covered;
        let outcome = self.probe(scene, &mut session, NO_STEP, pass, keeps_dropped)?;
        let Probe { is_covered, is_dropped, .. } = outcome[0];
        // From here on each draw overwrites the pixel, and clearing would cost more than drawing.
        session.targets.clear = None;
        let count = if is_covered { session.steps.len() as u32 } else { 0 };
        let results = self.probe(scene, &mut session, 0..count, pass, keeps_dropped)?;
        let not_run = |line: Line| TraceLine {
            line: line.number,
            text: line.text,
            runs: line.can_run.then_some(0),
            pass: 0,
            values: Vec::new(),
        };
        let mut lines: Vec<_> = lines(&session.shader).into_iter().map(|line| line.map(not_run)).collect();
        for (step, Probe { bits, runs, .. }) in session.steps.iter().zip(results) {
            let Some(line) = lines[step.instruction].as_mut() else { continue };
            line.runs = Some(runs);
            line.pass = pass.max(1).min(runs);
            if runs > 0 && !step.mask.is_empty() {
                let bits = [0, 1, 2, 3].map(|lane| step.mask.has(lane).then_some(bits[usize::from(lane)]));
                let is_float = bits.iter().flatten().all(|&bits| bits << 1 == 0 || f32::from_bits(bits).is_normal());
                let scalar = step.scalar.unwrap_or(if is_float { ScalarType::Float } else { ScalarType::Int });
                line.values.push(TracedValue { name: step.name.clone(), bits, scalar });
            }
        }
        Ok(Trace { is_covered, is_dropped, lines: lines.into_iter().flatten().collect() })
    }

    /// For each step, the picked pixel of both targets. The GPU is waited for once for each batch of them.
    fn probe(
        &mut self,
        scene: &Scene,
        session: &mut Session,
        steps: std::ops::Range<u32>,
        pass: u32,
        keeps_dropped: bool,
    ) -> Result<Vec<Probe>, Error> {
        const BATCH: u32 = 256;
        let [x, y] = session.targets.only.unwrap_or_default();
        let mut results = Vec::new();
        let usage = wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::COPY_SRC;
        let collected = self.device.create_texture(&upload::descriptor([2, BATCH, 1], FORMAT, usage));
        let texel = |texture, x, y| wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d { x, y, z: 0 },
            ..wgpu::Texture::as_image_copy(texture)
        };
        for first in steps.clone().step_by(BATCH as usize) {
            let count = BATCH.min(steps.end - first);
            for row in 0..count {
                session.state.values_mut().trace = [first + row, pass.saturating_sub(1), keeps_dropped.into(), 0];
                if !scene.stages[Stage::Pixel as usize].uavs.is_empty() {
                    // Each run must find the views as the first did.
                    self.dispatch(scene, &mut session.state)?;
                }
                self.submit(scene, &session.state, &session.targets)?;
                let mut encoder = self.device.create_command_encoder(&Default::default());
                for (column, target) in (0..2).zip(&session.targets.colors) {
                    encoder.copy_texture_to_texture(
                        texel(target, x, y),
                        texel(&collected, column, row),
                        Default::default(),
                    );
                }
                self.queue.submit([encoder.finish()]);
            }
            let bytes = wait(self.reader().rectangle(&collected, [0; 3], [2, count]))?;
            for row in bytes.chunks_exact(2 * Probe::PIXEL_SIZE) {
                let (value, status) = row.split_at(Probe::PIXEL_SIZE);
                results.push(Probe::new(value, status));
            }
        }
        Ok(results)
    }

    /// Draws the result of the last instruction on a line of [`Shader::source`], or `None` if it has no result.
    ///
    /// One component is shown in grey, and more in their own channels. Where the line did not run, the picture is hatched.
    pub fn draw_line(&mut self, scene: &Scene, line: u32, pass: u32) -> Result<Option<wgpu::Texture>, Error> {
        let mut session = self.session(scene)?;
        let lines: Vec<_> = lines(&session.shader).into_iter().map(|line| line?.number).collect();
        let is_shown = |step: &Step| lines[step.instruction] == Some(line) && !step.mask.is_empty();
        let Some(number) = session.steps.iter().rposition(is_shown) else { return Ok(None) };
        session.state.values_mut().trace = [number as u32, pass.saturating_sub(1), 0, 0];
        self.submit(scene, &session.state, &session.targets)?;
        let read = |index: usize| wait(self.reader().rectangle(&session.targets.colors[index], [0; 3], scene.size));
        let values = read(0)?;
        let statuses = read(1)?;
        let pixels = values.chunks_exact(Probe::PIXEL_SIZE).zip(statuses.chunks_exact(Probe::PIXEL_SIZE));
        let [width, height] = scene.size;
        let mut texels = Texels::new(Dimension::D2, [width, height, 1], Format::Rgba8, 1).map_err(Error::new)?;
        for (index, (value, status)) in (0..).zip(pixels) {
            let is_on_stripe = (index % width + index / width) % 12 < 6;
            let [x, y, z, _] = match Probe::new(value, status) {
                Probe { is_covered: false, .. } => scene.clear.map(f64::from),
                Probe { runs: 0, .. } if is_on_stripe => [0.3, 0.1, 0.3, 1.0],
                Probe { runs: 0, .. } => [0.15, 0.05, 0.15, 1.0],
                Probe { bits, .. } => shade(&session.steps[number], bits),
            };
            texels.format.push(&mut texels.levels[0], [x, y, z, 1.0]);
        }
        let view = upload::texture(&self.device, &self.queue, &texels)?;
        Ok(Some(view.texture().clone()))
    }

    fn session(&mut self, scene: &Scene) -> Result<Session, Error> {
        let shader = scene.shader(Stage::Pixel).ok_or_else(|| Error::new("there is no pixel shader to trace"))?.clone();
        let mut options = Options::default();
        options.variant.trace = true;
        let steps = shader.translate(&options)?.lowered.steps;

        let mut state = self.state(scene)?;
        self.dispatch(scene, &mut state)?;
        if scene.earlier_passes().next().is_some() {
            // The depths of the earlier passes are not there to test against.
            state.device_mut().set_render_state(D3DRS_ZENABLE, 0)?;
            state.device_mut().set_render_state(D3DRS_STENCILENABLE, 0)?;
        }
        if scene.device.is_some() {
            // The targets take the traced bits, and no colour.
            let device = state.device_mut();
            device.set_render_state(D3DRS_ALPHABLENDENABLE, 0)?;
            device.set_render_state(D3DRS_COLORWRITEENABLE, 15)?;
            device.set_render_state(D3DRS_COLORWRITEENABLE1, 15)?;
        }
        let pipeline = state.pipeline_mut();
        pipeline.trace = Some(scene.format);
        pipeline.multisample.count = 1;
        pipeline.targets = vec![Some(FORMAT.into()); 2];
        let mut targets = Targets::new(&self.device, scene, FORMAT, 2, 1)?;
        targets.clear = Some([0.0; 4]);
        Ok(Session { state, targets, shader, steps })
    }
}

/// An integer is shown out of 255.
fn shade(step: &Step, bits: [u32; 4]) -> [f64; 4] {
    let channels = bits.map(|bits| match step.scalar.unwrap_or(ScalarType::Float) {
        scalar @ (ScalarType::Int | ScalarType::Uint) => scalar.number(bits) / 255.0,
        scalar => scalar.number(bits),
    });
    step.mask.iter().next().filter(|_| step.mask.len() == 1).map_or(channels, |only| [channels[usize::from(only)]; 4])
}
