//! Tells code from comments, a line at a time.

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Assembly,
    Wgsl,
}

/// Whether a line of assembly is more than a comment.
pub fn holds_code(line: &str) -> bool {
    let (code, _) = split_comment(line, Language::Assembly);
    !code.trim().is_empty()
}

pub fn split_comment(text: &str, language: Language) -> (&str, &str) {
    let markers: &[&str] = match language {
        Language::Assembly => &["//", ";"],
        Language::Wgsl => &["//"],
    };
    let start = markers.iter().filter_map(|marker| text.find(marker)).min();
    text.split_at(start.unwrap_or(text.len()))
}
