//! One sort for every type. Each use of the standard library's adds kilobytes to the wasm.

/// It is stable.
pub(crate) fn sort_by_key<T>(items: &mut [T], key: impl Fn(&T) -> (u32, u32)) {
    if items.is_sorted_by_key(&key) {
        return;
    }
    let mut order: Vec<_> = items.iter().map(key).zip(0..items.len()).collect();
    order.sort_unstable();
    // Follows each cycle of the permutation, and marks what is in place as coming from itself.
    for start in 0..items.len() {
        let mut place = start;
        loop {
            let from = std::mem::replace(&mut order[place].1, place);
            if from == start || from == place {
                break;
            }
            items.swap(place, from);
            place = from;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_sorts_as_the_standard_library_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..200 {
            let mut ours: Vec<_> = (0..length).map(|place| (rng.u32(..9), place)).collect();
            let mut theirs = ours.clone();
            super::sort_by_key(&mut ours, |item| (item.0, 0));
            theirs.sort_by_key(|item| item.0);
            assert_eq!(ours, theirs);
        }
    }
}
