//! The lines that a compiler prints around a listing.

use super::encoding::with_plain_spaces;

/// Whether a line is a compiler's own output, which stands around a listing that was taken from the console.
pub(super) fn is_banner(line: &str) -> bool {
    const STARTS: [&str; 7] = [
        "warning x",
        "microsoft (r)",
        "copyright (c)",
        "compilation ",
        "assembly succeeded",
        "disassembly ",
        "(c) microsoft",
    ];
    let line = with_plain_spaces(line);
    let starts_with = |start: &&str| line.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start));
    let has_no_comment = |place: &str| ![";", "//", "/*"].iter().any(|mark| place.contains(mark));
    STARTS.iter().any(starts_with) || line.split_once(": warning X").is_some_and(|(place, _)| has_no_comment(place))
}
