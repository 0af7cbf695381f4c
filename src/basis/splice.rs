//! An edit of a long list, which is carried out at the speed of `memmove`.

use std::ops::Range;

/// Stretches that are removed, and gaps that are opened. Positions count in the list as it was.
#[derive(Clone, Default)]
pub(crate) struct Splice {
    old_len: usize,
    removed: Vec<Range<u32>>,
    /// Position and length.
    gaps: Vec<(u32, u32)>,
}

/// Items that stay together.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub from: usize,
    pub to: usize,
    pub len: usize,
}

impl Splice {
    pub fn new(old_len: usize) -> Self {
        Self { old_len, ..Self::default() }
    }

    pub fn old_len(&self) -> usize {
        self.old_len
    }

    /// Positions must ascend from call to call.
    #[inline]
    pub fn remove(&mut self, at: u32, count: u32) {
        match self.removed.last_mut() {
            Some(last) if last.end == at => last.end += count,
            _ => self.removed.push(at..at + count),
        }
    }

    /// Positions must not descend from call to call.
    #[inline]
    pub fn insert(&mut self, at: u32, count: u32) {
        match self.gaps.last_mut() {
            Some(last) if last.0 == at => last.1 += count,
            _ => self.gaps.push((at, count)),
        }
    }

    /// Removes `old` items, and opens a gap for `new` ones there. Positions must ascend from call to call.
    #[inline]
    pub fn replace(&mut self, at: u32, old: u32, new: u32) {
        self.remove(at, old);
        self.insert(self.removed[self.removed.len() - 1].start, new);
    }

    /// What stays, in order. The last one is empty, and lies at the end of both lists.
    pub fn stretches(&self) -> impl Iterator<Item = Stretch> + '_ {
        let mut removed = &self.removed[..];
        let mut gaps = &self.gaps[..];
        let mut from = 0;
        let mut to = 0;
        let mut ended = false;
        std::iter::from_fn(move || loop {
            let next_gap = gaps.first().map_or(usize::MAX, |gap| gap.0 as usize);
            let next_removal = removed.first().map_or(usize::MAX, |range| range.start as usize);
            if next_gap <= from {
                to += gaps[0].1 as usize;
                gaps = &gaps[1..];
            } else if next_removal == from {
                from = removed[0].end as usize;
                removed = &removed[1..];
            } else {
                let len = next_gap.min(next_removal).min(self.old_len) - from;
                let stretch = Stretch { from, to, len };
                from += len;
                to += len;
                if ended {
                    return None;
                }
                ended = len == 0;
                return Some(stretch);
            }
        })
    }

    /// The new positions that the gaps have.
    pub fn openings(&self) -> impl Iterator<Item = usize> + '_ {
        let mut end = 0;
        self.stretches().flat_map(move |stretch| {
            let opening = end..stretch.to;
            end = stretch.to + stretch.len;
            opening
        })
    }

    /// Writes the old position of each item that stays to its new one.
    pub fn trace(&self, out: &mut [u32]) {
        for Stretch { from, to, len } in self.stretches() {
            out[to..to + len].iter_mut().zip(from as u32..).for_each(|(out, old)| *out = old);
        }
    }

    /// Edits a list, and fills the gaps with `items`. Returns how many leading items kept their place.
    pub fn apply<T: Copy + Default>(&self, list: &mut Vec<T>, items: impl Iterator<Item = T>) -> usize {
        let stretches: Vec<_> = self.stretches().collect();
        let new_len = stretches[stretches.len() - 1].to;
        list.resize(new_len.max(self.old_len), T::default());
        // In this order nothing is overwritten before it has moved.
        let down = stretches.iter().filter(|stretch| stretch.to < stretch.from);
        let up = stretches.iter().rev().filter(|stretch| stretch.to > stretch.from);
        down.chain(up).for_each(|&Stretch { from, to, len }| list.copy_within(from..from + len, to));
        list.truncate(new_len);
        let mut items = items;
        let mut end = 0;
        for stretch in &stretches {
            list[end..stretch.to].iter_mut().zip(&mut items).for_each(|(place, item)| *place = item);
            end = stretch.to + stretch.len;
        }
        if stretches[0].from + stretches[0].to == 0 {
            stretches[0].len
        } else {
            0
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn removes_and_inserts_at_old_positions() {
        let mut list = vec![10, 11, 12, 13, 14];
        let mut splice = super::Splice::new(5);
        [1, 3].into_iter().for_each(|at| splice.remove(at, 1));
        [(1, 2), (4, 1), (5, 1)].into_iter().for_each(|(at, count)| splice.insert(at, count));
        assert_eq!(splice.apply(&mut list, 20..24), 1);
        assert_eq!(list, [10, 20, 21, 12, 22, 14, 23]);
        assert!(splice.openings().eq([1, 2, 4, 6]));
    }
}
