//! The targets that have reached one node. Nearly all are members of Andersen's set for it, which
//! many nodes share, so each of those takes one bit.

use super::contexts::ANY;
use super::rules::Target;
use crate::points_to::Location;

#[derive(Default)]
pub struct Targets {
    /// Which of the bound's first members it has, in any context.
    bits: [u64; WORDS],
    /// Sorted.
    others: Vec<Target>,
}

const WORDS: usize = 2;

impl Targets {
    /// `index` is the location's in the bound. Gives whether the target is news.
    pub fn insert(&mut self, target: Target, index: Option<usize>) -> bool {
        if let Some(index) = index.filter(|&index| index < 64 * WORDS && target.context == ANY) {
            let is_news = !self.has_member(index);
            self.bits[index / 64] |= 1 << (index % 64);
            return is_news;
        }
        let position = self.others.binary_search(&target).err();
        position.map(|position| self.others.insert(position, target)).is_some()
    }

    pub fn has_member(&self, index: usize) -> bool {
        self.bits[index / 64] >> (index % 64) & 1 != 0
    }

    pub fn iter(&self, bound: &[Location]) -> impl Iterator<Item = Target> {
        let indices = self.bits.into_iter().enumerate().flat_map(|(word, mut bits)| {
            std::iter::from_fn(move || {
                let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
                bits &= bits - 1;
                Some(64 * word + lowest)
            })
        });
        indices.map(|index| bound[index].into()).chain(self.others.iter().copied())
    }
}
