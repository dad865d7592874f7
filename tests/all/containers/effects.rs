//! The API of effects. `tests/data/scenes/fx_2_0.toml` has their pixels.

use dp3::effect::{Effect, PassState};
use dp3::fixed::numbers::*;
use dp3::gpu::State;
use dp3::scene::{Offscreen, Scene};
use dp3::{Contents, wgpu};

use super::{bytes, file, found};

fn lit() -> Effect {
    Effect::parse("lit.fxo", file("shaders/lit.fxo")).unwrap()
}

fn xnb(platform: u8, reader: &str, asset: &[u8]) -> Vec<u8> {
    let name = format!("Microsoft.Xna.Framework.Content.{reader}");
    let body =
        [&[1, name.len() as u8], name.as_bytes(), &[0, 0, 0, 0, 0, 1], &bytes(&[asset.len() as u32]), asset].concat();
    [&[b'X', b'N', b'B', platform, 5, 0], &bytes(&[body.len() as u32 + 10])[..], &body].concat()
}

/// The same file with its body in one LZX block that is not compressed.
#[cfg(feature = "lzx")]
fn with_lzx(xnb: &[u8]) -> Vec<u8> {
    let mut body = xnb[10..].to_vec();
    body.resize(body.len().next_multiple_of(2), 0);
    // No translation of calls, the block's type, and its size; then the three repeated offsets.
    let head = 3 << 28 | (body.len() as u32) << 4;
    let block = [&bytes(&[head.rotate_left(16), 1, 1, 1])[..], &body].concat();
    let [yields, packed] = [body.len(), block.len()].map(|size| (size as u16).to_be_bytes());
    [&xnb[..5], &[0x80], &bytes(&[0, body.len() as u32]), &[0xff], &yields, &packed, &block].concat()
}

#[test]
fn it_describes_its_parameters_and_passes() {
    let effect = lit();
    let [matrix, light, ..] = effect.parameters() else { panic!() };
    assert_eq!((&*matrix.semantic, matrix.rows, matrix.columns), ("WORLDVIEWPROJECTION", 4, 4));
    assert_eq!((light.default[1], &*light.annotations[0].text[0]), (-0.5, "Light"));
    let state = &effect.techniques()[0].passes[1].states[1];
    assert_eq!((&*state.state, &*state.value), ("D3DRS_SRCBLEND", "D3DBLEND_ONE"));
    assert_eq!(found(effect.listing()).len(), 5);
}

#[test]
fn a_host_without_a_gpu_gets_shaders_states_textures_and_constants() {
    let (mut effect, mut state) = (lit(), PassState::default());
    effect.set("Tint", &[1.0, 0.5]).unwrap();
    effect.set("Brightness", &[2]).unwrap();
    assert_eq!(effect.get("Tint").unwrap()[..2], [1.0, 0.5]);
    effect.apply(0, &mut state).unwrap();
    assert_eq!(state.pixel.constants.row(0, 0).map(f32::from_bits), [2.0, 1.0, 1.4, 0.0]);
    assert_eq!(state.pixel.textures.values().map(|source| source.texture.as_deref().unwrap()).min(), Some("Color"));
    assert_eq!(state.device.sampler_state(0, D3DSAMP_MINFILTER), Ok(D3DTEXF_LINEAR));
    effect.apply(1, &mut state).unwrap();
    assert_eq!(state.device.render_state(D3DRS_DESTBLEND), Ok(D3DBLEND_ONE));
    for error in
        [effect.apply(2, &mut state), effect.set("tint", &[0]), effect.set("Tint", &[0; 4]), effect.set_technique("2")]
    {
        assert!(error.unwrap_err().to_string().starts_with("lit.fxo: error"));
    }
}

#[test]
fn a_preshader_runs_only_when_its_inputs_have_changed() {
    let (mut effect, mut state) = (lit(), State::new(wgpu::TextureFormat::Rgba8Unorm, [1, 1]));
    let mut runs_after = |name, value: f32| {
        effect.set(name, &[value]).unwrap();
        state.apply_pass(&mut effect, 0).unwrap();
        effect.preshader_runs()
    };
    let first = runs_after("Brightness", 1.0);
    assert_eq!(
        [runs_after("WorldViewProjection", 2.0), runs_after("Brightness", 1.0), runs_after("Brightness", 3.0)],
        [first, first, first + 1]
    );
}

#[test]
fn applying_only_changes_gives_what_applying_all_gives() {
    let (mut effect, mut state) = (lit(), State::new(wgpu::TextureFormat::Rgba8Unorm, [1, 1]));
    let random = &mut fastrand::Rng::with_seed(7);
    for _ in 0..300 {
        let name = ["Tint", "Brightness", "LightDirection", "WorldViewProjection"][random.usize(..4)];
        match random.u8(..8) {
            0 => state.pixel.constants_mut().set_floats(0, &[[9.0; 4]]).unwrap(),
            1 => state.vertex.set_shader(None),
            2 => effect.set_technique(["Bumpy", "Smooth"][random.usize(..2)]).unwrap(),
            _ => effect.set(name, &[random.f32()]).unwrap(),
        }
        state.apply_pass(&mut effect, 0).unwrap();
        let mut whole = PassState::default();
        effect.clone().apply(0, &mut whole).unwrap();
        assert_eq!(
            (state.vertex.shader(), state.vertex.constants()),
            (whole.vertex.shader.as_ref(), &whole.vertex.constants)
        );
        assert_eq!(
            (state.pixel.shader(), state.pixel.constants()),
            (whole.pixel.shader.as_ref(), &whole.pixel.constants)
        );
    }
}

#[test]
fn every_wrapper_gives_the_same_shaders() {
    let bare = file("shaders/lit.fxo");
    let with_header = [bytes(&[0xbcf0_0bcf, 16, 0, 0]), bare.clone()].concat();
    let wrapped = xnb(b'w', "EffectReader", &with_header);
    let names = found(bare);
    assert!(names.contains(&"Bumpy.Moon.pixel ps_2_0".into()));
    #[cfg(feature = "lzx")]
    assert_eq!(found(with_lzx(&wrapped)), names);
    assert_eq!([found(with_header), found(wrapped)], [names.clone(), names]);
    assert!(Contents::read("file", xnb(b'x', "EffectReader", &[0; 8])).unwrap_err().to_string().contains("Xbox"));
    assert!(
        Effect::parse("file", xnb(b'w', "Texture2DReader", &[0; 8])).unwrap_err().to_string().contains("no effect")
    );
}

#[test]
fn a_preshader_that_we_lack_fails_only_its_own_pass() {
    let mut changed = file("shaders/lit.fxo");
    let code = changed.windows(4).position(|tag| tag == b"FXLC").unwrap();
    changed[code + 10..code + 12].copy_from_slice(&0x5020u16.to_le_bytes());
    let mut effect = Effect::parse("file", changed).unwrap();
    assert!(effect.warnings()[0].message.contains("`noise`"));
    let results = ["Bumpy", "Smooth"]
        .map(|name| effect.set_technique(name).and_then(|()| effect.apply(0, &mut PassState::default())));
    assert_eq!(results.iter().filter(|result| result.is_err()).count(), 1);
}

#[test]
fn damage_anywhere_gives_an_error_or_an_effect_that_can_be_used() {
    let (whole, random) = (file("shaders/lit.fxo"), &mut fastrand::Rng::with_seed(3));
    let mut refused = 0;
    for word in 0..whole.len() / 4 {
        let mut damaged = whole.clone();
        damaged[4 * word..][..4].copy_from_slice(&[random.u32(..200), u32::MAX, 1 << 20][word % 3].to_le_bytes());
        match Effect::parse("file", damaged) {
            Ok(mut effect) => drop((effect.listing(), effect.apply(0, &mut PassState::default()))),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 50);
}

#[test]
fn an_array_of_empty_structures_meets_a_limit() {
    // One parameter, whose type at offset 4 is a structure with no members and four billion elements.
    let effect = bytes(&[0xfeff_0901, 28, 0, 0, 5, 0, 0, u32::MAX, 0, 1, 0, 0, 0, 4, 0, 0, 0, 0, 0]);
    assert!(Effect::parse("file", effect).unwrap_err().to_string().contains("limit of 500000"));
}

#[test]
fn a_bare_effect_draws_each_pass_with_guessed_textures() {
    let (mut scene, mut gpu) = (Scene::from_effect(&lit()).unwrap(), Offscreen::new().unwrap());
    let mut dark_side = |scene: &Scene| gpu.render(scene).unwrap()[0].pixel(200, 200);
    let both = dark_side(&scene);
    scene.set_technique("Bumpy", Some("Light")).unwrap();
    let first = dark_side(&scene);
    assert!(first[0] > 0.0 && both[2] > first[2] + 0.05, "{first:?} {both:?}");
}

#[test]
fn a_shader_outside_its_effect_names_what_its_preshader_computes() {
    let contents = Contents::read("lit.fxo", file("shaders/lit.fxo")).unwrap();
    let shader = dp3::Shader::parse(contents.choose(Some("Bumpy.Light.pixel")).unwrap().bytes()).unwrap();
    let listed = Contents::read("lit.txt", lit().listing()).unwrap();
    let from_listing = listed.shaders.iter().map(|found| dp3::Shader::parse(found.bytes()).unwrap());
    let twin = from_listing.into_iter().find(|other| other.listing() == shader.listing()).unwrap();
    for shader in [shader, twin] {
        let translation = shader.translate(&Default::default()).unwrap();
        assert_eq!(translation.reflection().preshader.iter().map(ToString::to_string).collect::<Vec<_>>(), ["c0"]);
        assert!(translation.warnings()[0].to_string().ends_with("supply: c0"), "{}", translation.warnings()[0]);
    }
}
