//! In: a device's states. Out: a program for each fixed stage, and the values of its constants.
//!
//! A key holds the states that shape a stage's code, and no others. `vertex`, `lights` and `pixel` write that code.

mod lights;
pub(super) mod pixel;
pub(super) mod pixel_key;
pub(super) mod uniform;
pub(super) mod vertex;
pub(super) mod vertex_key;
pub(super) mod writer;
