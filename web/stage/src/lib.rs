//! The page's wasm: holds a scene, and draws it on a canvas. Each method leaves the last good scene if it fails.
#![cfg(target_family = "wasm")]

mod canvas;
#[path = "../../../src/bin/dp3/gallery.rs"]
mod gallery;

use canvas::Canvas;
use dp3::scene::{Image, Loader, Scene, Texture};
use dp3::{Shader, Stage};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(getter_with_clone)]
pub struct Example {
    pub title: String,
    pub about: String,
}

#[wasm_bindgen]
pub fn examples() -> Vec<Example> {
    let example = |entry: &gallery::Entry| Example { title: entry.title.into(), about: entry.about.into() };
    gallery::SCENES.iter().map(example).collect()
}

#[wasm_bindgen]
#[derive(Default)]
pub struct Theatre {
    loader: Loader,
    scene: Option<Scene>,
    dropped_texture: Option<Texture>,
    canvas: Option<Canvas>,
}

#[wasm_bindgen]
impl Theatre {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the files of one of the [`examples`], and returns the path of its scene.
    #[wasm_bindgen(js_name = addExample)]
    pub fn add_example(&mut self, index: usize) -> String {
        gallery::open(&mut self.loader, index).display().to_string()
    }

    /// Until this succeeds, scenes are read but not drawn.
    pub async fn connect(&mut self, canvas: web_sys::HtmlCanvasElement) -> Result<(), JsError> {
        self.canvas = Some(Canvas::open(canvas).await?);
        Ok(())
    }

    #[wasm_bindgen(js_name = addFile)]
    pub fn add_file(&mut self, path: &str, bytes: Vec<u8>) {
        self.loader.add_file(path, bytes);
    }

    /// The assembly of the last stage of a scene, a shader or an effect. Of a shader with an error, its text.
    pub fn source(&mut self, path: &str) -> Result<String, JsError> {
        let scene = match self.loader.scene(path) {
            Ok(scene) => scene,
            Err(error) => {
                let text = self.loader.text(path).ok().filter(|text| !path.ends_with(".toml") && !text.contains('\0'));
                return Ok(text.ok_or(error)?);
            }
        };
        let stages = [Stage::Pixel, Stage::Geometry, Stage::Vertex, Stage::Compute];
        let own = stages.into_iter().filter(|&stage| !scene.is_fixed(stage)).chain(stages);
        Ok(own.filter_map(|stage| scene.shader(stage)).map(|shader| shader.source().into()).next().unwrap_or_default())
    }

    /// Shows a scene, a shader or an effect.
    pub async fn open(&mut self, path: String) -> Result<(), JsError> {
        let scene = self.loader.scene(path)?;
        self.dropped_texture = None;
        self.show(scene).await
    }

    /// Puts a shader in the place of the scene's own if they are of a kind, and otherwise shows it alone.
    pub async fn edit(&mut self, source: String) -> Result<(), JsError> {
        self.loader.add_file("shader", source);
        let shader = self.loader.shader("shader")?;
        let kind = |shader: &Shader| shader.profile().to_string().get(..4).map(String::from);
        let fits = |scene: &&Scene| {
            let stage = shader.profile().stage();
            let is_own = !scene.is_bare() && !scene.is_fixed(stage) && scene.effect().is_none();
            is_own && scene.shader(stage).is_some_and(|old| kind(old) == kind(&shader))
        };
        let scene = match self.scene.as_ref().filter(fits) {
            Some(scene) => changed(scene, |scene| scene.set_shader(&shader)),
            None => self.with_texture(Scene::from_shader(&shader)?),
        };
        self.show(scene).await
    }

    /// Makes an image the first texture.
    #[wasm_bindgen(js_name = setTexture)]
    pub async fn set_texture(&mut self, path: String) -> Result<(), JsError> {
        self.dropped_texture = Some(self.loader.texture(path)?);
        let Some(scene) = self.scene.clone() else { return Ok(()) };
        self.show(self.with_texture(scene)).await
    }

    #[wasm_bindgen(js_name = setLight)]
    pub async fn set_light(&mut self, x: f32, y: f32) -> Result<(), JsError> {
        let Some(scene) = &self.scene else { return Ok(()) };
        self.show(changed(scene, |scene| _ = scene.set_light([x, y]))).await
    }

    /// The channels of every image of a scene, for the tests.
    pub async fn pixels(&mut self, path: String) -> Result<Vec<f32>, JsError> {
        let canvas = self.canvas.as_mut().ok_or_else(|| JsError::new("there is no device"))?;
        let images = canvas.offscreen.render_async(&self.loader.scene(path)?).await?;
        Ok(images.iter().flat_map(Image::pixels).flatten().collect())
    }

    fn with_texture(&self, mut scene: Scene) -> Scene {
        if let Some(texture) = &self.dropped_texture {
            let stage = if scene.shader(Stage::Compute).is_some() { Stage::Compute } else { Stage::Pixel };
            scene.set_texture(stage, 0, texture.clone());
        }
        scene
    }

    async fn show(&mut self, scene: Scene) -> Result<(), JsError> {
        if let Some(canvas) = &mut self.canvas {
            let pictures = canvas.offscreen.draw_async(&scene).await?;
            pictures.first().map_or(Ok(()), |picture| canvas.show(picture))?;
        }
        self.scene = Some(scene);
        Ok(())
    }
}

fn changed(scene: &Scene, change: impl FnOnce(&mut Scene)) -> Scene {
    let mut scene = scene.clone();
    change(&mut scene);
    scene
}
