//! Shader Models 4 and 5, where the recorded scenes do not reach.

mod buffers;
mod instructions;
mod messages;
mod multisampling;
mod reading;
mod rules;
mod system_values;
mod textures;

fn floats(rows: Vec<[u32; 4]>) -> Vec<crate::support::Pixel> {
    rows.into_iter().map(|row| row.map(f32::from_bits)).collect()
}
