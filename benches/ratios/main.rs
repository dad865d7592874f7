//! Times dp3 beside its peers, turn about in one process, and prints the ratios. `docs/performance.md` explains each.
//!
//! `./dev bench [translation|scaling|frames|draws|fixed|effects|geometry|compute|memory]... [FOLDER]`, where the folder holds shaders of your own.

mod compute;
mod draws;
mod effects;
mod fixed;
mod frames;
mod geometry;
mod gpu;
mod heap;
mod memory;
mod peers;
mod scaling;
mod timing;
mod translation;

const SECTIONS: [(&str, fn()); 9] = [
    ("translation", translation::run),
    ("scaling", scaling::run),
    ("frames", frames::run),
    ("draws", draws::run),
    ("fixed", fixed::run),
    ("effects", effects::run),
    ("geometry", geometry::run),
    ("compute", compute::run),
    ("memory", memory::run),
];

fn main() {
    let arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let (chosen, folders): (Vec<_>, Vec<_>) =
        arguments.partition(|word| SECTIONS.iter().any(|section| section.0 == word));
    let is_chosen = |name| chosen.iter().any(|word| word == name) || (chosen.is_empty() && folders.is_empty());
    if is_chosen("translation") {
        translation::run_in_new_process();
    }
    // A program that has run for a while has freed a large block, after which glibc stops returning the top of its heap
    // to the kernel. Without this, a side's time would depend on which section ran before.
    drop(std::hint::black_box(vec![1u8; 24 << 20]));
    SECTIONS.into_iter().filter(|(name, _)| is_chosen(name)).for_each(|(_, run)| run());
    folders.iter().for_each(|folder| translation::run_on_folder(folder.as_ref()));
}
