//! Tells code from comments, a line at a time.

pub fn holds_code(line: &str) -> bool {
    !split_comment(line, true).0.trim().is_empty()
}

pub fn split_comment(text: &str, is_assembly: bool) -> (&str, &str) {
    let start = text.find("//").into_iter().chain(text.find(';').filter(|_| is_assembly)).min();
    text.split_at(start.unwrap_or(text.len()))
}
