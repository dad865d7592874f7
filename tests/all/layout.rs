//! The imports run one way, as `docs/architecture.md` says.

use std::path::{Path, PathBuf};

/// What lies in `src/`, each after all that it may import from.
const LAYERS: &[&str] =
    &["base", "read", "reflect", "lower", "wgsl", "translation", "fixed", "effect", "unpack", "gpu", "scene", "capi"];

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => {
            [path.to_owned()].into_iter().filter(|path| path.extension().is_some_and(|end| end == "rs")).collect()
        }
    }
}

#[test]
fn a_folder_imports_from_earlier_ones_and_never_through_the_root() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut checked = 0;
    for file in sources(&root) {
        let top = file.strip_prefix(&root).unwrap().iter().next().map(Path::new).unwrap();
        let top = top.file_stem().unwrap().to_str().unwrap();
        if ["lib", "bin"].contains(&top) {
            continue;
        }
        let layer = LAYERS.iter().position(|&name| name == top).unwrap_or_else(|| panic!("{top} has no layer"));
        let text = std::fs::read_to_string(&file).unwrap();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            for path in line.split("crate::").skip(1) {
                let first = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                assert!(LAYERS[..=layer].contains(&first), "{}: {line}", file.display());
                checked += 1;
            }
        }
    }
    assert!(checked > 100);
}

/// A helper is built once for its name, so a second one of that name would get the first one's body.
#[test]
fn no_two_helpers_have_one_name() {
    let mut names = std::collections::HashSet::new();
    for file in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/lower")) {
        let text = std::fs::read_to_string(&file).unwrap();
        let literals = text.split(".helper(").skip(1).filter_map(|rest| rest.trim_start().strip_prefix('"'));
        for name in literals.filter_map(|rest| rest.split('"').next()) {
            assert!(names.insert(name.to_owned()), "`{name}` stands again in {}", file.display());
        }
    }
    assert!(names.len() > 20);
}
