//! Which members of Andersen's set have reached a node. Many nodes share that set, so each of its
//! first members takes one bit.

#[derive(Clone, Copy, Default)]
pub struct Members([u64; Members::CAPACITY / 64]);

impl Members {
    pub const CAPACITY: usize = 128;

    /// Gives whether it is news.
    pub fn insert(&mut self, index: usize) -> bool {
        let is_news = !self.contains(index);
        self.0[index / 64] |= 1 << (index % 64);
        is_news
    }

    pub fn contains(self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 != 0
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(word, mut bits)| {
            std::iter::from_fn(move || {
                let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
                bits &= bits - 1;
                Some(64 * word + lowest)
            })
        })
    }
}
