//! What `render` and `view` both ask of a picture.

use dp3::scene::Image;

/// Alpha does not count, since a screen does not show it.
pub fn has_one_color(image: &Image) -> bool {
    let first = image.pixel(0, 0);
    image.pixels().all(|pixel| pixel[..3] == first[..3])
}
