//! The shaders and scenes of `shaders/`. After a change, `INSTA_UPDATE=always cargo test` renews the snapshots.

use std::path::PathBuf;

use dp3::scene::{Loader, Scene};

use crate::support::{each_case, files_in, gpu, modules};

const SHADER_ENDINGS: &[&str] = &["psh", "vsh", "gsh"];

fn named_files(endings: &[&str]) -> impl Iterator<Item = (String, PathBuf)> {
    files_in("shaders", endings).into_iter().map(|path| (path.file_name().unwrap().display().to_string(), path))
}

#[test]
fn wgsl() {
    each_case(named_files(SHADER_ENDINGS), |path| {
        let translation = Loader::new().shader(&path)?.translate(&Default::default())?;
        modules::wgsl_reads_back(&translation)?;
        modules::passes_hlsl_and_msl_writers(&translation)?;
        let (name, wgsl) = (path.file_name().unwrap().display().to_string(), translation.commented_wgsl()?);
        insta::assert_snapshot!(name, wgsl);
        Ok(())
    });
}

#[test]
fn each_scene_draws_a_picture() {
    each_case(named_files(&["toml"]), |path| {
        let mut scene = Scene::load(path)?;
        scene.set_size([32, 32])?;
        let pixels = gpu::render(&scene)?;
        if pixels.iter().any(|pixel| *pixel != pixels[0]) { Ok(()) } else { Err("the picture is blank".into()) }
    });
}
