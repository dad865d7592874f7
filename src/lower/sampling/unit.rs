//! A texture with the sampler that reads it.

use crate::lower::builder::{Image, Sampler};
use crate::lower::options::SamplerOptions;

#[derive(Clone, Copy)]
pub(crate) struct Unit {
    /// Tells the functions that read this pair from those of others.
    pub number: u32,
    pub image: Image,
    pub sampler: Sampler,
    pub options: SamplerOptions,
}
