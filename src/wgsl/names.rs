//! Identifiers: each thing keeps its own name, and gets a number only where that is taken.

use naga::FastHashMap;
use naga::keywords::wgsl::{BUILTIN_IDENTIFIER_SET, RESERVED_SET};

use crate::base::bindings;
use crate::base::names::{Register, push_decimal, push_identifier, split_number};
use crate::base::variable::Variable;
use crate::lower::builder::Label;

/// Where the names of the constants that share a row are longer together, the register's reads better.
const LONGEST_JOINED: usize = 40;

/// A range of [`Names::spellings`].
#[derive(Clone, Copy, Default)]
pub(super) struct Name(u32, u32);

/// For the hash of each wanted name, how often it was given. The first is bare, and the second ends in `_1`.
/// Two names with one hash only share their numbers.
type Counts = FastHashMap<u64, u32>;

pub(super) struct Names {
    spellings: String,
    /// Those of the module, which no function may hide.
    outer: Counts,
    inner: Counts,
    /// Whether a wanted name has ended as the numbered ones do, so that the two kinds can meet.
    has_lookalikes: bool,
}

impl Names {
    pub fn new() -> Self {
        let counts = || Counts::with_capacity_and_hasher(56, Default::default());
        Self { spellings: String::with_capacity(1000), outer: counts(), inner: counts(), has_lookalikes: false }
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

    pub fn give(&mut self, wanted: &str) -> Name {
        let start = self.spellings.len();
        push_identifier(&mut self.spellings, wanted);
        self.settle(start)
    }

    pub fn give_label(&mut self, label: Label, variables: &[Variable]) -> Name {
        let start = self.spellings.len();
        match label {
            Label::Plain(register) => register.push_to(&mut self.spellings),
            Label::Constant { register, row } => push_constant(&mut self.spellings, register, row, variables),
        }
        self.settle(start)
    }

    /// Makes the last spelling, which begins at `start`, one that is free.
    fn settle(&mut self, start: usize) -> Name {
        let (key, end) = (hash(&self.spellings[start..]), self.spellings.len());
        if !self.has_lookalikes
            && let Some(count) = self.inner.get_mut(&key)
        {
            push_suffix(&mut self.spellings, *count);
            *count += 1;
            return Name(start as u32, self.spellings.len() as u32);
        }
        let wanted = &self.spellings[start..];
        let (head, number) = split_number(wanted.as_bytes());
        let numbered = wanted[..head.len()].strip_suffix('_').zip(number);
        self.has_lookalikes |= numbered.is_some();
        let mut count = self.count(key);
        if count == 0 {
            let was_given = numbered.is_some_and(|(stem, number)| number > 0 && number < self.count(hash(stem)));
            count = u32::from(was_given || is_reserved(wanted));
        }
        while count > 0 {
            push_suffix(&mut self.spellings, count);
            if !self.has_lookalikes || self.count(hash(&self.spellings[start..])) == 0 {
                break;
            }
            self.spellings.truncate(end);
            count += 1;
        }
        self.inner.insert(key, count + 1);
        Name(start as u32, self.spellings.len() as u32)
    }

    #[inline]
    fn count(&self, key: u64) -> u32 {
        self.inner.get(&key).or_else(|| self.outer.get(&key)).copied().unwrap_or(0)
    }
}

/// FNV-1a, which is the same on every platform.
fn hash(name: &str) -> u64 {
    name.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

fn push_suffix(text: &mut String, number: u32) {
    text.push('_');
    push_decimal(text, number);
}

/// The row's name in the constant table, or else the register's.
fn push_constant(text: &mut String, register: Register, row: u32, variables: &[Variable]) {
    let binding = bindings::of_constants(register);
    let is_here = |each: &&Variable| {
        Some(each.binding) == binding && each.offset < 16 * (row + 1) && 16 * row < each.offset + each.size
    };
    // Looking further would make a huge table cost time for each load.
    let mut sharers = variables.iter().take(1024).filter(is_here).take(4).peekable();
    let start = text.len();
    if let Some(first) = sharers.next() {
        push_identifier(text, &first.name);
        if sharers.peek().is_none() {
            if first.size > 16 {
                push_suffix(text, row - first.offset / 16);
            }
            return;
        }
        for other in sharers {
            text.push('_');
            push_identifier(text, &other.name);
        }
        if text.len() - start <= LONGEST_JOINED {
            return;
        }
        text.truncate(start);
    }
    register.push_to(text);
    if register.file() == "cb" {
        push_suffix(text, row);
    }
}

fn is_reserved(word: &str) -> bool {
    match word.as_bytes() {
        // Registers, which are most names.
        [b'c' | b'r' | b't' | b'v' | b'o' | b's', b'0'..=b'9'] | [b'c' | b'r', b'0'..=b'9', b'0'..=b'9'] => false,
        // naga's sets lack these.
        [b'v', b'e', b'c', b'2'..=b'4', b'f' | b'i' | b'u'] => true,
        _ => RESERVED_SET.contains(word) || BUILTIN_IDENTIFIER_SET.contains(word),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_hides_a_word_that_we_write() {
        for word in ["vec4f", "vec2u", "r32float", "storage", "select"] {
            let mut names = Names::new();
            let name = names.give(word);
            assert_eq!(names.spelling(name), format!("{word}_1"));
        }
    }

    #[test]
    fn no_two_names_are_the_same() {
        let wanted = ["a", "a_1", "a_2", "a_1_1", "a-1", "loop", "loop_1", "", "é", "_", "1", "a_01", "min"];
        for seed in 0..200 {
            let (mut rng, mut names) = (fastrand::Rng::with_seed(seed), Names::new());
            let mut given = std::collections::HashSet::new();
            for step in 0..30 {
                let name = names.give(wanted[rng.usize(..wanted.len())]);
                let name = names.spelling(name).to_owned();
                let is_word = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
                assert!(is_word && name.as_bytes()[0].is_ascii_alphabetic() && !is_reserved(&name), "{name}");
                assert!(given.insert(name.clone()), "{name} stands twice with seed {seed}");
                if step == 5 {
                    names.keep();
                }
            }
        }
    }
}
