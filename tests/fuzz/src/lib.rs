//! What every target asks of a shader that was read: no panic, a listing that reads back, and valid WGSL.

use std::hash::{DefaultHasher, Hash, Hasher};

use dp3::{AttributeType, BufferFormat, Compare, Error, Fog, Options, Shader};
use naga::valid::{Capabilities, ValidationFlags, Validator};

/// `neighbour` is a stage to link with.
pub fn exercise(read: Result<Shader, Error>, neighbour: Option<Shader>) {
    let shader = match read {
        Ok(shader) => shader,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    _ = shader.check().map_err(|error| error.to_string());
    _ = dp3::Constants::default().set_defaults(&shader);
    let listing = shader.listing();
    let mut options = options(&listing);
    neighbour.into_iter().for_each(|neighbour| options.link(&shader, neighbour));
    let Ok(translation) = shader.translate(&options) else { return };
    assert!(translation.reflection().to_json().is_ascii());

    let validate = |module| Validator::new(ValidationFlags::all(), Capabilities::all()).validate(module);
    validate(translation.module()).unwrap_or_else(|error| panic!("{error:?}\n{listing}"));
    let wgsl = translation.wgsl().unwrap();
    let module = naga::front::wgsl::parse_str(&wgsl)
        .unwrap_or_else(|error| panic!("{}\n{listing}", error.emit_to_string(&wgsl)));
    validate(&module).unwrap_or_else(|error| panic!("{}\n{listing}", error.emit_to_string(&wgsl)));
    Shader::parse(&listing).unwrap_or_else(|error| panic!("the listing does not read back: {error}\n{listing}"));
}

/// Options that follow from the shader, so that a find needs nothing but its file.
fn options(listing: &str) -> Options {
    let mut hasher = DefaultHasher::new();
    listing.hash(&mut hasher);
    let (bits, mut options) = (hasher.finish(), Options::default());
    let sometimes = |place: u32| bits >> (2 * place) & 3 == 0;
    options.fast = sometimes(0);
    options.loop_budget = sometimes(1).then_some(100);
    options.alpha_test = sometimes(2).then_some(Compare::NotEqual);
    options.fog = sometimes(3).then_some(Fog::Vertex);
    options.clip_planes = if sometimes(4) { (bits >> 56) as u8 } else { 0 };
    options.attributes.extend(sometimes(5).then_some((0, AttributeType::Dec3N)));
    let texture = options.texture_mut(0);
    (texture.shadow, texture.projected, texture.unbound) = (sometimes(6), sometimes(7), sometimes(8));
    texture.buffer_format = sometimes(9).then_some(BufferFormat::Rg16);
    options
}
