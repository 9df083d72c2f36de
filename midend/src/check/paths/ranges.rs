//! Sets of the numbers of one integer type, as unsigned intervals.

use smallvec::{SmallVec, smallvec};
use usher_ir::{Condition, Type};

/// The intervals include both ends, are sorted, and do not overlap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ranges(SmallVec<[(u64, u64); 2]>);

/// The greatest number of a type. One that is wider than 64 bits is never looked into.
pub fn mask(ty: Type) -> u64 {
    ty.mask() as u64
}

impl Ranges {
    pub fn between(low: u64, high: u64) -> Ranges {
        Ranges(if low <= high { smallvec![(low, high)] } else { SmallVec::new() })
    }

    pub fn only(number: u64) -> Ranges {
        Ranges::between(number, number)
    }

    pub fn none() -> Ranges {
        Ranges(SmallVec::new())
    }

    pub fn all(ty: Type) -> Ranges {
        Ranges::between(0, mask(ty))
    }

    pub fn negative(ty: Type) -> Ranges {
        Ranges::between(mask(ty) / 2 + 1, mask(ty))
    }

    /// The numbers `x` for which `x condition bound` holds.
    pub fn satisfying(condition: Condition, ty: Type, bound: u64) -> Ranges {
        use Condition::*;
        let sign = mask(ty) / 2 + 1;
        let signed = |unsigned| Ranges::satisfying(unsigned, ty, bound ^ sign).shifted(sign, ty);
        match condition {
            Eq => Ranges::only(bound),
            Ne => Ranges::only(bound).complement(ty),
            ULe => Ranges::between(0, bound),
            UGe => Ranges::between(bound, mask(ty)),
            ULt => Ranges::between(bound, mask(ty)).complement(ty),
            UGt => Ranges::between(0, bound).complement(ty),
            SLt => signed(ULt),
            SLe => signed(ULe),
            SGt => signed(UGt),
            SGe => signed(UGe),
            FEq | FNe | FLt | FLe | FGt | FGe => Ranges::all(ty),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn single(&self) -> Option<u64> {
        match self.0[..] {
            [(low, high)] if low == high => Some(low),
            _ => None,
        }
    }

    pub fn contains(&self, number: u64) -> bool {
        self.0.iter().any(|&(low, high)| low <= number && number <= high)
    }

    pub fn is_within(&self, other: &Ranges) -> bool {
        self.intersection(other) == *self
    }

    /// The least and the greatest. In the signed order, both have their sign bit turned over.
    pub fn bounds(&self, ty: Type, is_signed: bool) -> (u64, u64) {
        let turned = is_signed.then(|| self.shifted(mask(ty) / 2 + 1, ty));
        let intervals = &turned.as_ref().unwrap_or(self).0;
        (intervals.first().map_or(0, |it| it.0), intervals.last().map_or(0, |it| it.1))
    }

    pub fn intersection(&self, other: &Ranges) -> Ranges {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        let common = pairs.map(|(a, b)| (a.0.max(b.0), a.1.min(b.1)));
        Ranges(common.filter(|(low, high)| low <= high).collect())
    }

    pub fn union(mut self, other: &Ranges) -> Ranges {
        self.0.extend_from_slice(&other.0);
        self.sorted()
    }

    pub fn complement(&self, ty: Type) -> Ranges {
        let (mut gaps, mut next) = (SmallVec::new(), Some(0));
        for &(low, high) in &self.0 {
            gaps.extend(next.filter(|&next| next < low).map(|next| (next, low - 1)));
            next = high.checked_add(1).filter(|&next| next <= mask(ty));
        }
        gaps.extend(next.map(|next| (next, mask(ty))));
        Ranges(gaps)
    }

    /// Each number plus `step`, wrapped to the type.
    pub fn shifted(&self, step: u64, ty: Type) -> Ranges {
        if step == 0 {
            return self.clone();
        }
        let mut moved = SmallVec::new();
        for &(low, high) in &self.0 {
            let [low, high] = [low, high].map(|end| end.wrapping_add(step) & mask(ty));
            match low <= high {
                true => moved.push((low, high)),
                false => moved.extend([(0, high), (low, mask(ty))]),
            }
        }
        Ranges(moved).sorted()
    }

    pub fn sign_extended(&self, from: Type, to: Type) -> Ranges {
        let sign = mask(from) / 2 + 1;
        self.shifted(sign, from).shifted(sign.wrapping_neg(), to)
    }

    /// The numbers of `from` whose sign extensions to `to` are in the set.
    pub fn before_sign_extension(&self, from: Type, to: Type) -> Ranges {
        let sign = mask(from) / 2 + 1;
        self.shifted(sign, to).intersection(&Ranges::all(from)).shifted(sign, from)
    }

    fn sorted(mut self) -> Ranges {
        self.0.sort_unstable();
        self.0.dedup_by(|next, kept| {
            let is_joined = next.0 <= kept.1.saturating_add(1);
            kept.1 = if is_joined { kept.1.max(next.1) } else { kept.1 };
            is_joined
        });
        self
    }
}

#[test]
fn sets_agree_with_the_evaluator_on_every_byte() {
    use Condition::*;
    use usher_ir::{CastOp, eval};
    for condition in [Eq, Ne, SLt, SLe, SGt, SGe, ULt, ULe, UGt, UGe] {
        for bound in [0, 1, 77, 127, 128, 200, 255] {
            let set = Ranges::satisfying(condition, Type::I8, bound);
            let wide = set.sign_extended(Type::I8, Type::I64);
            assert_eq!(wide.before_sign_extension(Type::I8, Type::I64), set);
            for x in 0..=255 {
                let holds = eval::compare(condition, Type::I8, x.into(), bound.into());
                assert_eq!(set.contains(x), holds);
                assert_eq!(set.complement(Type::I8).contains(x), !holds);
                assert_eq!(set.shifted(100, Type::I8).contains((x + 100) % 256), holds);
                let extended = eval::cast(CastOp::SExt, Type::I8, Type::I64, x.into());
                assert_eq!(wide.contains(extended as u64), holds);
            }
        }
    }
}
