//! Where in its object a pointer may point: one offset, or a row of evenly spaced ones.
//!
//! A row keeps the members of an array's elements apart while the array is treated as a whole.

/// `start`, `start + stride`, and so on, `count` times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Offsets {
    start: u32,
    stride: u32,
    count: u32,
}

const ENDLESS: u32 = u32::MAX;

/// What pointer arithmetic does to offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Step {
    Field(i64),
    /// Any multiple of `stride`, forward or back; with a `length`, only those in that array.
    Index {
        stride: u64,
        length: Option<u32>,
    },
}

impl Step {
    pub const NONE: Step = Step::Field(0);
    pub const ANYWHERE: Step = Step::Index { stride: 1, length: None };
}

impl Offsets {
    pub const START: Offsets = Offsets { start: 0, stride: 0, count: 1 };
    pub const ANY: Offsets = Offsets { start: 0, stride: 1, count: ENDLESS };

    pub fn exact(self) -> Option<u64> {
        (self.count == 1).then_some(self.start.into())
    }

    pub fn after(self, step: Step) -> Offsets {
        self.try_after(step).unwrap_or(Offsets::ANY)
    }

    fn try_after(self, step: Step) -> Option<Offsets> {
        match step {
            Step::Field(by) => {
                let start = i64::from(self.start).checked_add(by)?;
                let endless = self.count == ENDLESS;
                let start = if endless { start.rem_euclid(self.stride.into()) } else { start };
                Some(Offsets { start: start.try_into().ok()?, ..self })
            }
            Step::Index { stride: 0, .. } | Step::Index { length: Some(1), .. } => Some(self),
            Step::Index { stride: by, length } => {
                let stride = gcd(self.stride, by.try_into().ok()?);
                match length.filter(|&length| length > 0 && self.count != ENDLESS) {
                    Some(length) => {
                        let span = self.last() - u64::from(self.start) + by * u64::from(length - 1);
                        let count = (span / u64::from(stride) + 1).try_into().ok()?;
                        Some(Offsets { start: self.start, stride, count })
                    }
                    None => Some(Offsets { start: self.start % stride, stride, count: ENDLESS }),
                }
            }
        }
    }

    /// The stride of a row, and its length if it has an end.
    pub fn row(self) -> Option<(u32, Option<u32>)> {
        (self.count != 1).then_some((self.stride, Some(self.count).filter(|&it| it != ENDLESS)))
    }

    /// Whether an offset may be in both.
    pub fn meets(self, other: Offsets) -> bool {
        Extent { offsets: self, size: 1 }.overlaps(Extent { offsets: other, size: 1 })
    }

    pub fn first(self) -> u64 {
        self.start.into()
    }

    fn last(self) -> u64 {
        match self.count {
            ENDLESS => u64::MAX,
            count => self.first() + u64::from(self.stride) * u64::from(count - 1),
        }
    }
}

impl std::fmt::Display for Offsets {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Offsets { start, stride, count } = *self;
        if start != 0 {
            write!(out, "+{start}")?;
        }
        match count {
            1 => Ok(()),
            ENDLESS if stride == 1 => write!(out, "+*"),
            ENDLESS => write!(out, "+{stride}*"),
            _ => write!(out, "+{stride}*[{count}]"),
        }
    }
}

/// The bytes that an access of `size` bytes at one of `offsets` may touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Extent {
    pub offsets: Offsets,
    pub size: u64,
}

impl Extent {
    /// The size of an access that may run to the end of its object.
    pub const REST: u64 = u64::MAX;
    pub const WHOLE: Extent = Extent { offsets: Offsets::START, size: Extent::REST };

    /// The offset after the last byte.
    pub fn end(self) -> u64 {
        self.offsets.last().saturating_add(self.size)
    }

    /// Whether every byte from the first to the last may be touched.
    pub fn is_dense(self) -> bool {
        self.offsets.count == 1 || self.size >= self.offsets.stride.into()
    }

    /// Whether this is one run of bytes that has all that `other` has in an object of `size`.
    pub fn covers(self, other: Extent, size: Option<u64>) -> bool {
        let end = other.end().min(size.unwrap_or(u64::MAX));
        self.offsets
            .exact()
            .is_some_and(|start| start <= other.offsets.first() && end <= self.end())
    }

    pub fn overlaps(self, other: Extent) -> bool {
        if self.offsets.first() >= other.end() || other.offsets.first() >= self.end() {
            return false;
        }
        let period = u64::from(gcd(self.offsets.stride, other.offsets.stride));
        if period == 0 {
            return true;
        }
        let ahead =
            (other.offsets.first() % period + period - self.offsets.first() % period) % period;
        ahead < self.size || period - ahead < other.size
    }
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Takes random steps, with one offset that a run could really have.
    fn walk(random: &mut fastrand::Rng) -> Option<(Extent, i64)> {
        let (mut offsets, mut real) = (Offsets::START, 0);
        for _ in 0..random.usize(0..4) {
            let stride = random.i64(1..13);
            let (step, by) = match random.u8(0..3) {
                0 => (Step::Field(stride - 4), stride - 4),
                1 => (
                    Step::Index { stride: stride as u64, length: None },
                    stride * random.i64(-3..4),
                ),
                _ => {
                    let length = random.u32(1..5);
                    let step = Step::Index { stride: stride as u64, length: Some(length) };
                    (step, stride * random.i64(0..length.into()))
                }
            };
            (offsets, real) = (offsets.after(step), real + by);
        }
        (real >= 0).then(|| (Extent { offsets, size: random.u64(1..9) }, real))
    }

    #[test]
    fn accesses_that_share_a_byte_overlap() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200_000 {
            let (Some((a, at_a)), Some((b, at_b))) = (walk(&mut random), walk(&mut random)) else {
                continue;
            };
            if at_a < at_b + b.size as i64 && at_b < at_a + a.size as i64 {
                assert!(a.overlaps(b), "{a:?} at {at_a} and {b:?} at {at_b}");
            }
        }
    }

    #[test]
    fn members_of_elements_stay_apart() {
        let element = Offsets::START.after(Step::Index { stride: 16, length: None });
        let member = |offset| Extent { offsets: element.after(Step::Field(offset)), size: 8 };
        assert!(!member(0).overlaps(member(8)));
        assert!(member(0).overlaps(member(16)));
    }
}
