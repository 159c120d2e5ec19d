//! Giving each element of some runs its run's number.

/// Writes each number as often as it says, and may spoil `group` places after the last.
///
/// It stores whole groups, and the next run overwrites what reaches too far. So all runs of up to `group`
/// take the same stores, and cost no wrong branch.
#[cfg_attr(optimised, inline(always))]
pub fn spread<T: Copy>(runs: impl Iterator<Item = (T, usize)>, group: usize, mut places: &mut [T]) {
    for (number, len) in runs {
        let (own, mut at) = (&mut places[..len + group], group);
        own[..group].fill(number);
        while at < len {
            own[at..at + group].fill(number);
            at += group;
        }
        places = &mut places[len..];
    }
}
