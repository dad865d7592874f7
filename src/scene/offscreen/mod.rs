//! In: a [`Scene`](super::description::Scene). Out: its picture, as textures or an [`Image`](image::Image); or the
//! [`Trace`](trace::Trace) of one pixel.

mod adapter;
pub(super) mod device;
mod hints;
pub(super) mod image;
mod lines;
mod memory;
mod readback;
mod state;
mod targets;
pub(super) mod trace;
mod upload;
