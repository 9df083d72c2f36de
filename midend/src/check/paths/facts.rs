//! What the branches that a path has taken say about its terms.
//!
//! A term has a set of numbers, and a pair of terms has an order. That decides most tests that real
//! programs repeat, and leaves every other open.

use super::ranges::{Ranges, mask};
use super::terms::{Shape, Term, Terms, Val, ZERO, fits};
use std::rc::Rc;
use usher_ir::{BinaryOp, CastOp, Condition, Type, eval};

/// How far a term is taken apart.
const DEPTH: u32 = 5;
/// No object lies outside these addresses.
const ADDRESSES: (u64, u64) = (4096, 1 << 47);
/// The numbers of a [`Shape::Order`].
const LESS: u64 = 0;
const EQUAL: u64 = 1;
const GREATER: u64 = 2;

const BUCKETS: usize = 16;

type Bucket = Rc<Vec<(Term, Ranges)>>;

/// A long path has hundreds, and adds one after each fork. That copies only the term's bucket.
#[derive(Clone, Default)]
pub struct Facts(Rc<[Option<Bucket>; BUCKETS]>);

impl Facts {
    pub fn recorded(&self, term: Term) -> Option<&Ranges> {
        let bucket = self.0[term.index() % BUCKETS].as_ref()?;
        bucket.iter().find(|fact| fact.0 == term).map(|fact| &fact.1)
    }

    fn record(&mut self, term: Term, range: Ranges) {
        let bucket = &mut Rc::make_mut(&mut self.0)[term.index() % BUCKETS];
        let facts = Rc::make_mut(bucket.get_or_insert_default());
        match facts.iter_mut().find(|fact| fact.0 == term) {
            Some(fact) => fact.1 = range,
            None => facts.push((term, range)),
        }
    }

    pub fn range(&self, terms: &Terms, value: Val) -> Ranges {
        self.range_at(terms, value, DEPTH)
    }

    /// Whether the value is other than zero, if the path has settled that.
    pub fn truth(&self, terms: &Terms, value: Val) -> Option<bool> {
        let range = self.range(terms, value);
        if range.contains(0) { range.single().map(|_| false) } else { Some(true) }
    }

    /// Whether the path has compared the term with another that is not a constant.
    pub fn is_ordered(&self, terms: &Terms, term: Term) -> bool {
        self.0.iter().flatten().flat_map(|bucket| bucket.iter()).any(|fact| {
            match terms[fact.0].shape {
                Shape::Order(a, b, _) => a.term == term || b.term == term,
                _ => false,
            }
        })
    }

    fn range_at(&self, terms: &Terms, value: Val, depth: u32) -> Ranges {
        if value.term == ZERO {
            return Ranges::only(value.offset);
        }
        let ty = terms[value.term].ty;
        let formed = self.by_form(terms, value.term, depth);
        let range = match self.recorded(value.term) {
            Some(recorded) => Some(recorded.intersection(&formed)).filter(|it| !it.is_empty()),
            None => None,
        };
        range.unwrap_or(formed).shifted(value.offset, ty)
    }

    fn by_form(&self, terms: &Terms, term: Term, depth: u32) -> Ranges {
        let (ty, addresses) = (terms[term].ty, Ranges::between(ADDRESSES.0, ADDRESSES.1));
        let inner = |value| self.range_at(terms, value, depth - 1);
        match terms[term].shape {
            Shape::Global(_) | Shape::Local | Shape::Element(..) => addresses,
            Shape::Fresh if ty == Type::PTR => addresses.union(&Ranges::only(0)),
            Shape::Order(..) => Ranges::between(LESS, GREATER),
            Shape::Compare(condition, a, b) => {
                let decided = (depth > 0).then(|| self.decide(terms, condition, [a, b], depth - 1));
                decided.flatten().map_or(Ranges::between(0, 1), |holds| Ranges::only(holds.into()))
            }
            _ if depth == 0 || !is_plain(ty) => Ranges::all(ty),
            Shape::Cast(op, a) if is_plain(terms[a.term].ty) => match (op, inner(a)) {
                (CastOp::ZExt, range) => range,
                (CastOp::SExt, range) => range.sign_extended(terms[a.term].ty, ty),
                (CastOp::Trunc, range) if range.is_within(&Ranges::all(ty)) => range,
                _ => Ranges::all(ty),
            },
            Shape::Binary(op, a, b) => of_binary(op, ty, &inner(a), &inner(b)),
            _ => Ranges::all(ty),
        }
    }

    fn decide(
        &self,
        terms: &Terms,
        condition: Condition,
        pair: [Val; 2],
        depth: u32,
    ) -> Option<bool> {
        let (ty, [a, b]) = (operand_type(terms, pair)?, pair);
        let (x, y) = (self.range_at(terms, a, depth), self.range_at(terms, b, depth));
        let (wanted, is_signed) = orders(condition);
        let mut possible = Ranges::between(LESS, GREATER);
        if a.term == b.term {
            // Neither side is taken to wrap around.
            let distance = ty.signed((a.offset.wrapping_sub(b.offset) & mask(ty)).into());
            possible = Ranges::only((distance.signum() + 1) as u64);
        } else {
            let ((x_low, x_high), (y_low, y_high)) =
                (x.bounds(ty, is_signed), y.bounds(ty, is_signed));
            let recorded = |is_signed| {
                let order = terms.find(Shape::Order(a.min(b), a.max(b), is_signed), Type::I8);
                self.recorded(order?).map(|range| if a < b { range.clone() } else { mirror(range) })
            };
            let equality = recorded(!is_signed).and_then(|other| match other.single() {
                Some(EQUAL) => Some(other),
                _ => (!other.contains(EQUAL)).then(|| without(EQUAL)),
            });
            let limits = [
                (x_low >= y_high).then(|| without(LESS)),
                (x_high <= y_low).then(|| without(GREATER)),
                x.intersection(&y).is_empty().then(|| without(EQUAL)),
                recorded(is_signed),
                equality,
            ];
            limits.iter().flatten().for_each(|limit| possible = possible.intersection(limit));
        }
        let common = possible.intersection(&wanted);
        if common.is_empty() { Some(false) } else { (common == possible).then_some(true) }
    }

    /// Adds that the value is, or is not, other than zero. False if the path cannot be taken then.
    pub fn assume_truth(&mut self, terms: &mut Terms, value: Val, truth: bool) -> bool {
        let zero = Ranges::only(0);
        let allowed = if truth { zero.complement(terms[value.term].ty) } else { zero };
        self.assume(terms, value, &allowed)
    }

    /// Adds that the value is in `allowed`. False if the path cannot be taken then.
    pub fn assume(&mut self, terms: &mut Terms, value: Val, allowed: &Ranges) -> bool {
        self.assume_at(terms, value, allowed, DEPTH)
    }

    fn assume_at(&mut self, terms: &mut Terms, value: Val, allowed: &Ranges, depth: u32) -> bool {
        let old = self.range(terms, value);
        let new = old.intersection(allowed);
        if new.is_empty() || new == old {
            return !new.is_empty();
        }
        let (term, ty) = (value.term, terms[value.term].ty);
        let new = new.shifted(value.offset.wrapping_neg(), ty);
        self.record(term, new.clone());
        depth == 0 || self.pass_inward(terms, term, &new, depth - 1)
    }

    /// Tells the operands of a term what follows from its being in `range`.
    fn pass_inward(&mut self, terms: &mut Terms, term: Term, range: &Ranges, depth: u32) -> bool {
        let (ty, is_zero) = (terms[term].ty, range.single() == Some(0));
        let nonzero = Ranges::only(0).complement(ty);
        match terms[term].shape {
            Shape::Compare(condition, a, b) => {
                self.assume_order(terms, condition, [a, b], !is_zero, depth)
            }
            _ if !is_plain(ty) => true,
            Shape::Cast(op, a) if is_plain(terms[a.term].ty) => {
                let from = terms[a.term].ty;
                let allowed = match op {
                    CastOp::ZExt => range.clone(),
                    CastOp::SExt => range.before_sign_extension(from, ty),
                    CastOp::Trunc if self.range(terms, a).is_within(&Ranges::all(ty)) => {
                        range.clone()
                    }
                    _ => return true,
                };
                self.assume_at(terms, a, &allowed, depth)
            }
            Shape::Binary(BinaryOp::Or, a, b) if is_zero => {
                [a, b].into_iter().all(|side| self.assume_at(terms, side, range, depth))
            }
            Shape::Binary(BinaryOp::And | BinaryOp::Mul, a, b) if !range.contains(0) => {
                [a, b].into_iter().all(|side| self.assume_at(terms, side, &nonzero, depth))
            }
            Shape::Binary(BinaryOp::Xor, a, b) => match (range.single(), b.as_number()) {
                (Some(x), Some(y)) => self.assume_at(terms, a, &Ranges::only(x ^ y), depth),
                _ => true,
            },
            Shape::Binary(BinaryOp::Sub, a, b) if is_zero || !range.contains(0) => {
                self.assume_order(terms, Condition::Eq, [a, b], is_zero, depth)
            }
            _ => true,
        }
    }

    fn assume_order(
        &mut self,
        terms: &mut Terms,
        condition: Condition,
        pair: [Val; 2],
        holds: bool,
        depth: u32,
    ) -> bool {
        let Some(ty) = operand_type(terms, pair) else { return true };
        let (wanted, is_signed) = orders(condition);
        let wanted = if holds { wanted } else { wanted.complement(Type::I8) };
        let [a, b] = pair;
        // Each side is bounded by the far end of the other.
        for (side, other, wanted) in [(a, b, wanted.clone()), (b, a, mirror(&wanted))] {
            let other = self.range(terms, other);
            let (low, high) = other.bounds(ty, is_signed);
            let turn = if is_signed { mask(ty) / 2 + 1 } else { 0 };
            let beyond = |condition, end| Ranges::satisfying(condition, ty, end).shifted(turn, ty);
            let parts = [beyond(Condition::ULt, high), other, beyond(Condition::UGt, low)];
            let chosen = (LESS..).zip(&parts).filter(|&(order, _)| wanted.contains(order));
            let allowed = chosen.fold(Ranges::none(), |all, (_, part)| all.union(part));
            if !self.assume_at(terms, side, &allowed, depth) {
                return false;
            }
        }
        if a.term == ZERO || b.term == ZERO {
            return true;
        }
        let order = terms.plain(Shape::Order(a.min(b), a.max(b), is_signed), Type::I8);
        self.assume_at(terms, order, &if a < b { wanted } else { mirror(&wanted) }, 0)
    }
}

fn is_plain(ty: Type) -> bool {
    ty.is_int() && fits(ty)
}

/// The type of a comparison's operands, if they are integers that we look into.
fn operand_type(terms: &Terms, pair: [Val; 2]) -> Option<Type> {
    pair.iter().find(|it| it.term != ZERO).map(|it| terms[it.term].ty).filter(|&ty| is_plain(ty))
}

/// The orders in which a comparison of integers holds, and whether it is signed.
fn orders(condition: Condition) -> (Ranges, bool) {
    use Condition::*;
    let wanted = match condition {
        Eq | FEq => Ranges::only(EQUAL),
        Ne | FNe => without(EQUAL),
        SLt | ULt | FLt => Ranges::only(LESS),
        SLe | ULe | FLe => without(GREATER),
        SGt | UGt | FGt => Ranges::only(GREATER),
        SGe | UGe | FGe => without(LESS),
    };
    (wanted, matches!(condition, SLt | SLe | SGt | SGe))
}

fn without(order: u64) -> Ranges {
    Ranges::only(order).complement(Type::I8).intersection(&Ranges::between(LESS, GREATER))
}

/// The same orders, seen from the other side.
fn mirror(orders: &Ranges) -> Ranges {
    let present = (LESS..=GREATER).filter(|&order| orders.contains(order));
    present.fold(Ranges::none(), |all, order| all.union(&Ranges::only(GREATER - order)))
}

fn of_binary(op: BinaryOp, ty: Type, a: &Ranges, b: &Ranges) -> Ranges {
    if let (Some(a), Some(b)) = (a.single(), b.single()) {
        let result = eval::binary(op, ty, a.into(), b.into());
        return result.map_or(Ranges::all(ty), |bits| Ranges::only(bits as u64));
    }
    let ((a_low, a_high), (b_low, b_high)) = (a.bounds(ty, false), b.bounds(ty, false));
    let up_to = |low: Option<u64>, high: Option<u64>| match low.zip(high) {
        Some((low, high)) if high <= mask(ty) => Ranges::between(low, high),
        _ => Ranges::all(ty),
    };
    match op {
        BinaryOp::And => Ranges::between(0, a_high.min(b_high)),
        BinaryOp::Or | BinaryOp::Xor => {
            let low = if op == BinaryOp::Or { a_low.max(b_low) } else { 0 };
            Ranges::between(low, u64::MAX >> (a_high | b_high | 1).leading_zeros())
        }
        BinaryOp::Add => up_to(a_low.checked_add(b_low), a_high.checked_add(b_high)),
        BinaryOp::Mul => up_to(a_low.checked_mul(b_low), a_high.checked_mul(b_high)),
        BinaryOp::URem => Ranges::between(0, b_high.saturating_sub(1)),
        BinaryOp::SRem if b_high <= mask(ty) / 2 && b_high > 0 => {
            let below = if a_high <= mask(ty) / 2 { 0 } else { b_high - 1 };
            Ranges::between(0, below + b_high - 1).shifted(below.wrapping_neg(), ty)
        }
        BinaryOp::UDiv => Ranges::between(0, a_high / b_low.max(1)),
        BinaryOp::LShr if b_high < ty.bits().into() => Ranges::between(0, a_high >> b_low),
        _ => Ranges::all(ty),
    }
}
