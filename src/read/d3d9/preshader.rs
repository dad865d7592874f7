//! What a shader needs to know of its preshader: the constants that it computes. An effect runs it.

use crate::base::names::Register;
use crate::base::sort::sort_by_key;
use crate::base::source::{Fallible, Problem, Span};
use crate::read::bytes::Bytes;

/// The body of the comment with this tag, among those that follow a version.
pub(crate) fn comment<'a>(program: Bytes<'a>, tag: &[u8; 4]) -> Option<Bytes<'a>> {
    let mut words = program.words();
    words.next().ok()?;
    loop {
        let token = words.next().ok().filter(|token| token & 0xffff == 0xfffe)?;
        let body = words.take((token >> 16 & 0x7fff) as usize).ok()?;
        if body.array(0).is_ok_and(|found| found == *tag) {
            return body.part(4, body.len() - 4).ok();
        }
    }
}

/// The registers that the program in a `PRES` comment writes, by file and number.
pub(super) fn outputs(program: Bytes) -> Fallible<Vec<Register>> {
    let Some(mut words) = comment(program, b"FXLC").map(Bytes::words) else { return Ok(Vec::new()) };
    let mut outputs = Vec::new();
    for _ in 0..words.next()? {
        let (_operation, sources) = (words.next()?, words.next()?);
        let (mut table, mut scalar) = (0, 0);
        // The destination comes after the sources. An operand is its indices, and then its own table and place.
        for _ in 0..=sources {
            let indices = words.next()? as usize;
            words.take(indices.saturating_mul(2))?;
            (table, scalar) = (words.next()?, words.next()?);
        }
        if let Some(file) = ["c", "b", "i"].get(table.wrapping_sub(4) as usize).filter(|_| scalar / 4 < 8192) {
            outputs.push(Register::new(file, Some(scalar / 4)));
        }
    }
    sort_by_key(&mut outputs, |register| (register.file().as_bytes()[0].into(), register.number().unwrap_or(0)));
    outputs.dedup();
    Ok(outputs)
}

/// `holder` is the shader or its listing.
pub(super) fn not_run(holder: &str, outputs: &[Register], span: Span) -> Problem {
    let names: Vec<_> = outputs.iter().map(Register::to_string).collect();
    span.problem(format!("the {holder} has a preshader, which is not run")).help(match names[..] {
        [] => "supply the constants that it reads but its constant table does not name".into(),
        _ => format!("the host must compute and supply: {}", names.join(", ")),
    })
}
