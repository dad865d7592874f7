//! Finds files by names that were written for Windows, and reads them within a limit.

use std::io::Read;
use std::path::{Component, Path, PathBuf};

use super::whole_file::reason;
use crate::base::limits;

/// The file that Windows would open for `name` in `folder`: `\` separates folders, and letter case does not matter.
/// Where there is none, the path as it was written.
pub(crate) fn find(folder: &Path, name: &str) -> PathBuf {
    let written = folder.join(name);
    if written.exists() {
        return written;
    }
    let name = name.replace('\\', "/");
    let mut path = folder.to_owned();
    for component in Path::new(&name).components() {
        match component {
            Component::Normal(part) if !path.join(part).exists() => {
                let wanted = part.to_string_lossy().to_lowercase();
                let entries = std::fs::read_dir(if path.as_os_str().is_empty() { Path::new(".") } else { &path });
                let names = entries.into_iter().flatten().flatten().map(|entry| entry.file_name());
                path.push(
                    names
                        .filter(|name| name.to_string_lossy().to_lowercase() == wanted)
                        .min()
                        .as_deref()
                        .unwrap_or(part),
                );
            }
            Component::CurDir => {}
            other => path.push(other),
        }
    }
    path
}

/// Ends a message about a missing file, if its name may have been misread.
pub(crate) fn spelling_hint(name: &str) -> &'static str {
    if name.contains(['\x08', '\t', '\n', '\x0c', '\r', '\x1b']) {
        "; in a scene, put a name with `\\` in single quotes"
    } else if name.contains(|c| ('\u{80}'..='\u{ff}').contains(&c)) {
        "; if the name is in a legacy code page, save the file that has it as UTF-8"
    } else {
        ""
    }
}

/// Reads a file, but no more of it than `limit`.
pub(crate) fn read(path: &Path, limit: usize) -> Result<Vec<u8>, String> {
    let file = std::fs::File::open(path).map_err(reason)?;
    let metadata = file.metadata().map_err(reason)?;
    // A pipe or a device may never end, so it gets no more room than an image.
    let limit = if metadata.is_file() || limit <= limits::IMAGE_FILE_SIZE { limit } else { limits::FILE_SIZE };
    let too_large = || format!("it is larger than the limit of {} MiB", limit >> 20);
    if metadata.len() > limit as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    file.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(reason)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}
