//! The limits on the size of a picture or a texture.

use crate::base::limits;

/// Refuses a size that is empty or past the limits, before anything is allocated for it.
pub(super) fn check_size(what: &str, size: [u32; 3]) -> Result<(), String> {
    if size.contains(&0) {
        Err(format!("{what} is empty"))
    } else if size.iter().any(|&side| side > limits::IMAGE_SIDE) {
        Err(format!("{what} is larger than the limit of {} along a side", limits::IMAGE_SIDE))
    } else if size.iter().map(|&side| u64::from(side)).product::<u64>() > limits::IMAGE_TEXELS {
        Err(format!("{what} has more than the limit of {} pixels", limits::IMAGE_TEXELS))
    } else {
        Ok(())
    }
}
