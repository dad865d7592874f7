//! Scene files, which describe one draw, and drawing them offscreen. `docs/scenes.md` gives the format.
//!
//! In: a scene file or a bare shader, which a [`Loader`] reads into a [`Scene`].
//! Out: the [`Image`] that [`Offscreen`] draws of it, or the [`Trace`] of one pixel.
//!
//! ```
//! use dp3::scene::{Offscreen, Scene};
//!
//! let scene = Scene::from_shader(&dp3::Shader::parse("ps_1_1\ndp3 r0, v0, v0")?)?;
//! let image = Offscreen::new()?.render(&scene)?.remove(0);
//! let [red, green, blue, _] = image.pixel(128, 162);
//! assert!([red, green, blue].iter().all(|grey| (grey - 1.0 / 3.0).abs() < 0.01));
//! # Ok::<(), dp3::Error>(())
//! ```

mod bare;
mod description;
mod disk;
mod effect;
mod file;
mod memory;
mod mesh;
mod offscreen;
mod options;
mod size;
mod texture;

pub use description::Scene;
#[doc(hidden)]
pub use disk::whole_file;
pub use file::loader::Loader;
pub use mesh::Mesh;
pub use offscreen::device::Offscreen;
pub use offscreen::image::Image;
pub use offscreen::trace::{Trace, TraceLine, TracedValue};
pub use texture::texels::Texture;
