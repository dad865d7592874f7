//! Replaces a file whole or not at all. The `dp3` program shares these functions, which are no part of the API.

use std::io::Write;
use std::path::{Path, PathBuf};

/// Writes a file, so that a failure leaves the old one whole.
pub fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    if names_descriptor(path) {
        return std::fs::File::options().append(true).open(path)?.write_all(bytes);
    }
    // A link keeps pointing where it did, and a device or a pipe is written as it is.
    let path = real_path(path);
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return std::fs::write(path, bytes);
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().prefix(".dp3-").make_in(folder, |path| std::fs::File::create_new(path))?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.persist(path).map(drop).map_err(|error| error.error)
}

/// Whoever opened such a file has chosen whether to keep what it held, as a shell does with `>>`.
fn names_descriptor(path: &Path) -> bool {
    let is_in_descriptors = path.parent().is_some_and(|folder| real_path(folder) == real_path(Path::new("/dev/fd")));
    is_in_descriptors || path == "/dev/stdout" || path == "/dev/stderr"
}

/// The one path of a file, however it is reached. A file that is not on disk keeps the path given.
pub fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// The system's words for a failure, fit to end a sentence of ours.
pub fn reason(error: std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}
