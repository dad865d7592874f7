//! The scenes on another driver and for another compiler. These tests run only when they are asked for.

use std::collections::HashSet;
use std::path::PathBuf;

use dp3::scene::Scene;

use super::case::Form;
use super::{cases, draws};
use crate::support::{each_case, files_in, gpu};

#[test]
#[ignore = "`./dev drivers` runs it"]
fn draw_on_the_driver_that_is_named() {
    let wanted = std::env::var("DP3_DRIVER").expect("DP3_DRIVER holds a part of the adapter's name");
    let adapter = gpu::offscreen().device().adapter_info().name;
    assert!(adapter.contains(&wanted), "the adapter is {adapter}");
    let (mut drawn, mut listed) = (0, 0);
    each_case(cases(Form::Assembly), |case| {
        match draws(case, Form::Assembly) {
            Ok(()) => drawn += 1,
            Err(error)
                if ["which this device lacks", "and this device has"]
                    .iter()
                    .any(|words| error.to_string().contains(words)) =>
            {
                println!("not drawn: {}: {error}", case.name);
                listed += 1;
            }
            Err(error) => return Err(error),
        }
        Ok(())
    });
    println!("{adapter}: {drawn} scenes are right, and {listed} need a feature or a limit that it lacks");
}

/// Writes each different module that `dp3::gpu` makes for a scene, but for those with a warning that asks for DXC.
#[test]
#[ignore = "`.ci/run` runs it, to have FXC compile the files"]
fn write_wgsl() {
    let folder = PathBuf::from(std::env::var_os("DP3_WGSL").expect("DP3_WGSL names a folder"));
    let recorded = cases(Form::Assembly).map(|(name, case)| (name.replace('/', "-"), case.scene(Form::Assembly)));
    let gallery = files_in("shaders", &["toml"]).into_iter();
    let gallery = gallery.map(|path| (path.file_name().unwrap().to_string_lossy().into_owned(), Scene::load(&path)));
    let mut written = HashSet::new();
    each_case(recorded.chain(gallery).map(|(name, scene)| (name.clone(), (name, scene))), |(name, scene)| {
        let mut offscreen = gpu::offscreen();
        offscreen.draw(&scene?)?;
        for (number, translation) in offscreen.translations().iter().enumerate() {
            let (wgsl, stage) = (translation.wgsl()?, translation.reflection().stage);
            if translation.warnings().iter().any(|warning| warning.to_string().contains("DXC")) {
                println!("needs DXC: {name}");
            } else if written.insert(wgsl.clone()) {
                std::fs::write(folder.join(format!("{name}.{stage}.{number}.wgsl")), wgsl)?;
            }
        }
        Ok(())
    });
}

#[test]
#[ignore = "`./dev web test` runs it, to have Chromium draw the scenes"]
fn write_scenes_as_json() {
    let path = std::env::var_os("DP3_JSON").expect("DP3_JSON names a file");
    let scenes = cases(Form::Assembly).map(|(name, case)| {
        let (files, expected) = (case.files(Form::Assembly), &case.expected);
        serde_json::json!({ "name": name, "files": files, "tolerance": expected.tolerance, "pixels": expected.pixels })
    });
    std::fs::write(path, scenes.collect::<serde_json::Value>().to_string()).unwrap();
}
