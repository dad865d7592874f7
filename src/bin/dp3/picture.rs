//! What the commands that draw have in common.

use dp3::scene::{Image, Offscreen, Scene};

use crate::input::STAGES;
use crate::output::{self, Outcome};

/// Alpha does not count, since a screen does not show it.
pub fn has_one_color(image: &Image) -> bool {
    let first = image.pixel(0, 0);
    image.pixels().all(|pixel| pixel[..3] == first[..3])
}

/// Opens the adapter, runs `draw`, and prints the warnings of the scene's shaders.
pub fn with_gpu<T>(
    scene: &Scene,
    verbose: bool,
    draw: impl FnOnce(&mut Offscreen) -> Result<T, dp3::Error>,
) -> Outcome<T> {
    let mut offscreen = Offscreen::new()?;
    if verbose {
        say_adapter(&offscreen);
    }
    let result = draw(&mut offscreen)?;
    let shaders = STAGES.into_iter().filter_map(|stage| scene.shader(stage));
    let mut warnings: Vec<_> = shaders.flat_map(output::broken_rules).collect();
    warnings.extend(offscreen.take_warnings());
    for warning in &warnings {
        output::say_diagnostic(warning);
    }
    Ok(result)
}

pub fn say_adapter(offscreen: &Offscreen) {
    let info = offscreen.device().adapter_info();
    output::say(format_args!("adapter: {} ({:?}, {:?})", info.name, info.backend, info.device_type));
}
