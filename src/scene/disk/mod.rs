//! In: paths. Out: the bytes of files, found as Windows would find them; and files that are replaced whole.

pub(super) mod files;
pub mod whole_file;
