//! Breaks lines that are too long to read.

pub(super) const WIDTH: usize = 110;
/// Deeper blocks are indented no further, so that the text grows only as the shader does.
const DEEPEST: usize = 16;
const SPACES: &str = "                                                                    ";

pub(super) fn indentation(depth: usize) -> &'static str {
    &SPACES[..4 * depth.min(DEEPEST)]
}

/// Breaks the last line of `text`, which begins at `start`: after a comma or before an operator, inside as few
/// brackets as it can.
pub(super) fn wrap(text: &mut String, start: usize, depth: usize) {
    let line = text.split_off(start);
    let indent = &SPACES[..indentation(depth).len() + 4];
    let (mut rest, mut room) = (line.as_str(), WIDTH);
    while rest.len() > room
        && let Some(at) = best_break(rest.as_bytes(), room)
    {
        text.extend([&rest[..at], "\n", indent]);
        (rest, room) = (&rest[at + 1..], WIDTH - indent.len());
    }
    text.push_str(rest);
}

fn best_break(line: &[u8], room: usize) -> Option<usize> {
    let (mut brackets, mut best) = (0, None);
    for (at, around) in (1..).zip(line.windows(4)) {
        match around {
            [_, b'(' | b'[', ..] => brackets += 1,
            [_, b')' | b']', ..] => brackets -= 1,
            _ if at > room && best.is_some() => break,
            [b',', b' ', ..] | [_, b' ', b'+' | b'-' | b'*' | b'/' | b'&' | b'|', b' '] if at > room / 3 => {
                let cost = 2 * brackets + i32::from(matches!(around[2], b'*' | b'/'));
                if best.is_none_or(|(least, _)| cost <= least) {
                    best = Some((cost, at));
                }
            }
            _ => {}
        }
    }
    best.map(|(_, at)| at)
}
