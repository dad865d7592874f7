//! Random options that suit a generated shader.

use dp3::{AttributeType, Channels, Compare, Dimension, Fog, Options, Shader};
use fastrand::Rng;

/// One of `all` half of the time.
pub fn maybe<T: Copy>(rng: &mut Rng, all: &[T]) -> Option<T> {
    all.get(rng.usize(..2 * all.len())).copied()
}

pub fn random(rng: &mut Rng, shader: &Shader) -> Options {
    use {AttributeType::*, Channels::*, Compare::*};
    let mut options = Options::default();
    (options.fast, options.no_half_pixel) = (rng.bool(), rng.bool());
    options.group = maybe(rng, &[0, 1, 2, 3]);
    options.loop_budget = maybe(rng, &[0, 1, 1000, u32::MAX]);
    options.alpha_test = maybe(rng, &[Never, Less, Equal, LessEqual, Greater, NotEqual, GreaterEqual, Always]);
    options.fog = maybe(rng, &[Fog::Vertex, Fog::Linear, Fog::Exp, Fog::Exp2]);
    options.clip_planes = if rng.bool() { rng.u8(..) } else { 0 };
    for slot in 0..6 {
        options.attributes.extend(maybe(rng, &[Float, Color, Uint, Sint, UDec3, Dec3N, Missing]).map(|ty| (slot, ty)));
        let texture = options.texture_mut(slot);
        // Later models declare it, with a volume in s2.
        if shader.profile().model() == 1 {
            texture.dimension = maybe(rng, &[Dimension::D2, Dimension::Cube, Dimension::D3]);
        }
        texture.shadow = rng.u8(..4) == 0 && slot != 2 && texture.dimension != Some(Dimension::D3);
        texture.channels = maybe(rng, &[Rgba, Rgb, Rg, R, Alpha, Luminance, LuminanceAlpha, Intensity]);
        (texture.projected, texture.unbound) = (rng.bool(), rng.u8(..8) == 0);
    }
    options
}
