//! Identifiers: each thing keeps its own name, and gets a number only where that is taken.

use std::borrow::Cow;

use naga::FastHashMap;
use naga::keywords::wgsl::{BUILTIN_IDENTIFIER_SET, RESERVED_SET};

use super::literal::decimal;
use crate::base::names::split_number;

/// A range of [`Names::spellings`].
#[derive(Clone, Copy, Default)]
pub(super) struct Name(u32, u32);

/// For each wanted name, how often it was given. The first is bare, and the second ends in `_1`.
type Counts<'m> = FastHashMap<Cow<'m, str>, u32>;

pub(super) struct Names<'m> {
    spellings: String,
    /// Those of the module, which no function may hide.
    outer: Counts<'m>,
    inner: Counts<'m>,
    /// Whether a wanted name has ended as the numbered ones do, so that the two kinds can meet.
    has_lookalikes: bool,
}

impl<'m> Names<'m> {
    pub fn new() -> Self {
        let counts = || Counts::with_capacity_and_hasher(56, Default::default());
        Self { spellings: String::with_capacity(1024), outer: counts(), inner: counts(), has_lookalikes: false }
    }

    #[inline]
    pub fn spelling(&self, Name(start, end): Name) -> &str {
        &self.spellings[start as usize..end as usize]
    }

    /// Keeps the names that were given so far for the whole module.
    pub fn keep(&mut self) {
        self.outer.extend(self.inner.drain());
    }

    /// Frees the names that were given since [`Self::keep`].
    pub fn forget(&mut self) {
        self.inner.clear();
    }

    pub fn give(&mut self, wanted: &'m str) -> Name {
        let start = self.spellings.len();
        if !self.has_lookalikes
            && let Some(count) = self.inner.get_mut(wanted)
        {
            spell(&mut self.spellings, wanted, *count);
            *count += 1;
            return Name(start as u32, self.spellings.len() as u32);
        }
        let wanted = identifier(wanted);
        let (head, number) = split_number(wanted.as_bytes());
        let numbered = wanted[..head.len()].strip_suffix('_').zip(number);
        self.has_lookalikes |= numbered.is_some();
        let mut count = self.count(&wanted);
        if count == 0 {
            let was_given = numbered.is_some_and(|(stem, number)| number > 0 && number < self.count(stem));
            count = u32::from(was_given || is_reserved(&wanted));
        }
        loop {
            spell(&mut self.spellings, &wanted, count);
            count += 1;
            if count == 1 || !self.has_lookalikes || self.count(&self.spellings[start..]) == 0 {
                break;
            }
            self.spellings.truncate(start);
        }
        self.inner.insert(wanted, count);
        Name(start as u32, self.spellings.len() as u32)
    }

    fn count(&self, wanted: &str) -> u32 {
        self.inner.get(wanted).or_else(|| self.outer.get(wanted)).copied().unwrap_or(0)
    }
}

fn spell(text: &mut String, wanted: &str, count: u32) {
    text.push_str(wanted);
    if count > 0 {
        text.push('_');
        decimal(text, count);
    }
}

fn is_reserved(word: &str) -> bool {
    let is_register = matches!(word.as_bytes(), [b'c' | b'r' | b't' | b'v' | b'o' | b's', b'0'..=b'9', ..]);
    !is_register && (RESERVED_SET.contains(word) || BUILTIN_IDENTIFIER_SET.contains(word))
}

/// A name from a file may hold anything. This keeps its ASCII letters and digits, with one underscore between runs.
fn identifier(wanted: &str) -> Cow<'_, str> {
    let starts_well = |name: &str| name.starts_with(|first: char| first.is_ascii_alphabetic());
    if starts_well(wanted) && wanted.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return wanted.into();
    }
    let runs = wanted.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|run| !run.is_empty());
    let joined = runs.collect::<Vec<_>>().join("_");
    if starts_well(&joined) { joined.into() } else { format!("unnamed{joined}").into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_names_are_the_same() {
        let wanted = ["a", "a_1", "a_2", "a_1_1", "a-1", "loop", "loop_1", "", "é", "_", "1", "a_01", "min"];
        for seed in 0..200 {
            let (mut rng, mut names) = (fastrand::Rng::with_seed(seed), Names::new());
            let mut given = std::collections::HashSet::new();
            for step in 0..30 {
                let name = names.give(wanted[rng.usize(..wanted.len())]);
                let name = names.spelling(name).to_owned();
                assert!(!is_reserved(&name) && identifier(&name) == name, "{name}");
                assert!(given.insert(name.clone()), "{name} stands twice with seed {seed}");
                if step == 5 {
                    names.keep();
                }
            }
        }
    }
}
