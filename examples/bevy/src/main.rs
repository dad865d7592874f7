//! A Bevy material whose fragment shader is a ps_1_1 file, loaded as an asset.
//! Given the name of a PNG file, it saves a screenshot there and quits.

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext, RenderAssetUsages};
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, Extent3d, RenderPipelineDescriptor, SpecializedMeshPipelineError, TextureDimension, TextureFormat,
};
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured, save_to_disk};
use bevy::shader::ShaderRef;
use bevy::sprite_render::{MATERIAL_2D_BIND_GROUP_INDEX, Material2d, Material2dKey, Material2dPlugin};

/// Reads Direct3D pixel shaders, as assembly or bytecode, into Bevy's shader assets.
#[derive(Default, TypePath)]
struct Direct3dLoader;

impl AssetLoader for Direct3dLoader {
    type Asset = Shader;
    type Settings = ();
    type Error = BevyError;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<Shader> {
        let (mut bytes, path) = (Vec::new(), context.path().to_string());
        reader.read_to_end(&mut bytes).await?;
        let mut options = dp3::Options::default();
        options.group = Some(MATERIAL_2D_BIND_GROUP_INDEX as u32);
        let translation = dp3::Parser::new().name(&path).parse(bytes)?.translate(&options)?;
        translation.warnings().iter().for_each(|warning| warn!("{warning}"));
        Ok(Shader::from_wgsl(translation.wgsl()?, path))
    }

    fn extensions(&self) -> &[&str] {
        &["psh", "pso"]
    }
}

/// The numbers are those of dp3's binding contract: the constants, then texture 0 and sampler 0.
#[derive(Asset, AsBindGroup, Clone, TypePath)]
struct Bump {
    #[uniform(0)]
    constants: [Vec4; 2],
    #[texture(32)]
    #[sampler(16)]
    normals: Handle<Image>,
}

impl Material2d for Bump {
    fn vertex_shader() -> ShaderRef {
        "vertex.wgsl".into()
    }

    fn fragment_shader() -> ShaderRef {
        "bump.psh".into()
    }

    fn specialize(
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        _: Material2dKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        descriptor.fragment.iter_mut().for_each(|fragment| fragment.entry_point = Some("main".into()));
        Ok(())
    }
}

fn main() -> AppExit {
    let window = Window { title: "dp3 in Bevy".into(), resolution: (640, 360).into(), ..default() };
    App::new()
        .add_plugins(DefaultPlugins.set(WindowPlugin { primary_window: Some(window), ..default() }))
        .init_asset_loader::<Direct3dLoader>()
        .add_plugins(Material2dPlugin::<Bump>::default())
        .insert_resource(ClearColor(Color::BLACK))
        .add_systems(Startup, set_up)
        .add_systems(Update, screenshot)
        .run()
}

fn set_up(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<Bump>>,
    mut images: ResMut<Assets<Image>>,
) {
    // Old shaders wrote their colours straight to the screen.
    commands.spawn((Camera2d, CompositingSpace::Srgb));
    let (square, normals) = (meshes.add(Rectangle::from_length(192.0)), images.add(stud()));
    for (x, tint) in [(-208.0, vec3(1.0, 0.3, 0.2)), (0.0, vec3(0.3, 1.0, 0.3)), (208.0, vec3(0.3, 0.5, 1.0))] {
        let material = Bump { constants: [tint.extend(0.0), vec4(0.05, 0.05, 0.1, 1.0)], normals: normals.clone() };
        commands.spawn((
            Mesh2d(square.clone()),
            MeshMaterial2d(materials.add(material)),
            Transform::from_xyz(x, 0.0, 0.0),
        ));
    }
}

/// A normal map of one round stud.
fn stud() -> Image {
    let texel = |index: u16| {
        let offset = vec2(f32::from(index % 64) - 31.5, 31.5 - f32::from(index / 64)) / 27.0;
        let normal =
            if offset.length() < 1.0 { offset.extend((1.0 - offset.length_squared()).sqrt()) } else { Vec3::Z };
        (normal * 127.0 + 128.0).extend(255.0).to_array().map(|channel| channel as u8)
    };
    let (size, texels) = (Extent3d { width: 64, height: 64, depth_or_array_layers: 1 }, (0..64 * 64).flat_map(texel));
    let mut image = Image::new(
        size,
        TextureDimension::D2,
        texels.collect(),
        TextureFormat::Rgba8Unorm,
        RenderAssetUsages::default(),
    );
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    image.sampler = ImageSampler::Descriptor(sampler);
    image
}

/// Waits until the shaders have been loaded and compiled, which shows as a centre that is no longer black.
fn screenshot(mut commands: Commands, pending: Query<&Screenshot>) {
    let Some(path) = std::env::args().nth(1).filter(|_| pending.is_empty()) else { return };
    let save = move |shot: On<ScreenshotCaptured>, mut exit: MessageWriter<AppExit>| {
        if shot.get_color_at(shot.width() / 2, shot.height() / 2).is_ok_and(|centre| centre.luminance() > 0.0) {
            save_to_disk(&path)(shot);
            exit.write(AppExit::Success);
        }
    };
    commands.spawn(Screenshot::primary_window()).observe(save);
}
