//! Direct3D 9's states by their own numbers, and the shaders that stand for its fixed function.
//!
//! In: the calls that a game makes on its device, to a [`Device`]. Out: from [`Stages`], ordinary
//! [`Shader`](crate::Shader)s with their constants, and the [`Options`](crate::Options) that go with them.
//! With `dp3::gpu`, a `State` holds the device and the renderer does the rest. `docs/fixed-function.md` has the rules.
//!
//! ```
//! use dp3::fixed::{Device, DrawCall, Stages, numbers::*};
//!
//! let mut device = Device::default();
//! device.set_fvf(D3DFVF_XYZ | D3DFVF_DIFFUSE)?;
//! device.set_render_state(D3DRS_LIGHTING, 0)?;
//! device.set_texture_stage_state(0, D3DTSS_COLOROP, D3DTOP_DOTPRODUCT3)?;
//! device.set_texture_stage_state(0, D3DTSS_COLORARG1, D3DTA_TFACTOR)?;
//!
//! let (mut stages, mut options, mut values) = (Stages::default(), Default::default(), Default::default());
//! stages.update(&device, &DrawCall::new([640.0, 480.0]), &mut options, &mut values)?;
//! let (shader, constants) = stages.get(dp3::Stage::Pixel).unwrap();
//! assert!(shader.listing().contains("dp3_sat"));
//! let translation = shader.translate(&options)?;
//! assert_eq!(constants.bytes(&translation.reflection().bindings[0]).len(), 16);
//! # Ok::<(), dp3::Error>(())
//! ```

pub(crate) mod device;
pub(crate) mod layout;
pub(crate) mod lighting;
mod matrix;
pub mod numbers;
mod shaders;
pub(crate) mod stages;
mod surroundings;
pub(crate) mod table;

pub use device::Device;
pub use layout::VertexElement;
pub use lighting::{Light, Material};
pub use stages::{DrawCall, Stages};
