//! Draws a shader with no window and writes a PNG. Given a reference picture too, it compares with that, as a test would.
//!
//! `cargo run --example offscreen -- out.png [reference.png]`

use dp3::scene::{Offscreen, Scene};

const SHADER: &str = "
    ps.1.0
    tex t0
    dp3 r0, v0, v0";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let output = arguments.next().unwrap_or("offscreen.png".into());

    let scene = Scene::from_shader(&dp3::Shader::parse(SHADER)?)?;
    let image = Offscreen::new()?.render(&scene)?.remove(0).opaque();
    std::fs::write(&output, image.to_png()?)?;
    println!("the triangle's centre is {:.2}", image.pixel(128, 162)[0]);

    if let Some(reference) = arguments.next() {
        image.compare(reference, 0.01, format!("{output}.diff.png"))?;
    }
    Ok(())
}
