//! The values on a path: each is an unknown term plus a constant.
//!
//! One operation on the same values always gives the same term, so a test that is made twice is
//! seen to be the same test. A term also carries which of its bits are undefined, and whether it is
//! untrusted.

use super::ranges::mask;
use super::trail::Moment;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use std::ops::Range;
use usher_ir::{BinaryOp, CastOp, Condition, Symbol, Type, UnaryOp, eval};

index_vec::define_index_type! {
    pub struct Term = u32;
}

/// The term that constants are added to.
pub const ZERO: Term = Term::from_raw_unchecked(0);

/// Every offset that an object can have. The ends leave room to add sizes.
pub const EVERYWHERE: Range<i64> = -(1 << 48)..1 << 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Val {
    pub term: Term,
    /// Wrapped to the value's type.
    pub offset: u64,
}

impl Val {
    pub const fn number(bits: u64) -> Val {
        Val { term: ZERO, offset: bits }
    }

    pub fn as_number(self) -> Option<u64> {
        (self.term == ZERO).then_some(self.offset)
    }

    pub fn plus(self, step: u64, ty: Type) -> Val {
        Val { offset: self.offset.wrapping_add(step) & mask(ty), ..self }
    }

    /// The bytes that an access of `size` at this address touches, in the object of its term.
    pub fn bytes(self, size: u64) -> Range<i64> {
        let start = (self.offset as i64).clamp(EVERYWHERE.start, EVERYWHERE.end);
        start..EVERYWHERE.end.min(start + size.min(1 << 50) as i64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A parameter, or the result of foreign code.
    Input,
    /// The result of a function of the module that the path did not enter.
    Skipped,
    /// What memory held that the path had not written.
    Loaded,
    Global(Symbol),
    /// The address of a slot or of `alloca`'s memory.
    Local,
    /// A new heap object, stream or descriptor, or what stands for the failure to get one.
    Fresh,
    /// `base + index * stride`
    Element(Val, Val, u64),
    Unary(UnaryOp, Val),
    Binary(BinaryOp, Val, Val),
    Cast(CastOp, Val),
    Compare(Condition, Val, Val),
    /// 0, 1 or 2 as the first is less than, equal to or greater than the second, signed or not.
    Order(Val, Val, bool),
}

#[derive(Clone)]
pub struct TermData {
    pub shape: Shape,
    pub ty: Type,
    /// The term whose object this one points into: itself, but for an element.
    pub root: Term,
    /// The offsets of the root that an element may lie in.
    pub span: Range<i64>,
    pub undefined: Option<Undefined>,
    /// When the number, or all that the pointer leads to, became untrusted.
    pub taint: Option<Moment>,
    /// What the same expression gave before a call that may or may not have changed it.
    pub before: Option<Val>,
}

#[derive(Clone, Copy)]
pub struct Undefined {
    /// Not zero. Where exact bits would cost too much, it has too few.
    pub bits: u64,
    pub since: Moment,
    /// A loop that the path left by guess might have set it.
    pub is_doubtful: bool,
}

pub struct Terms {
    data: IndexVec<Term, TermData>,
    shared: FxHashMap<(Shape, Type), Term>,
}

impl std::ops::Index<Term> for Terms {
    type Output = TermData;

    fn index(&self, term: Term) -> &TermData {
        &self.data[term]
    }
}

impl Terms {
    pub fn new() -> Terms {
        let mut terms = Terms { data: index_vec![], shared: FxHashMap::default() };
        terms.fresh(Shape::Input, Type::I64);
        terms
    }

    /// A value that is equal to no other by its form.
    pub fn fresh(&mut self, shape: Shape, ty: Type) -> Val {
        self.fresh_with(shape, ty, |_| {})
    }

    pub fn fresh_with(&mut self, shape: Shape, ty: Type, set: impl FnOnce(&mut TermData)) -> Val {
        let (root, span) = (self.data.next_idx(), EVERYWHERE);
        let mut data =
            TermData { shape, ty, root, span, undefined: None, taint: None, before: None };
        set(&mut data);
        Val { term: self.data.push(data), offset: 0 }
    }

    pub fn undefined(&mut self, ty: Type, since: Moment, is_doubtful: bool) -> Val {
        let undefined = Some(Undefined { bits: mask(ty), since, is_doubtful });
        self.fresh_with(Shape::Input, ty, |data| data.undefined = undefined)
    }

    pub fn root(&self, value: Val) -> Term {
        self[value.term].root
    }

    pub fn find(&self, shape: Shape, ty: Type) -> Option<Term> {
        self.shared.get(&(shape, ty)).copied()
    }

    /// The one term of a shape that has no operands to inherit from.
    pub fn plain(&mut self, shape: Shape, ty: Type) -> Val {
        self.shared(shape, ty, |_, _| {})
    }

    fn shared(&mut self, shape: Shape, ty: Type, set: impl FnOnce(&mut Terms, Term)) -> Val {
        if let Some(term) = self.find(shape, ty) {
            return Val { term, offset: 0 };
        }
        let value = self.fresh(shape, ty);
        self.shared.insert((shape, ty), value.term);
        set(self, value.term);
        value
    }

    /// The term for an operation on `a` and `b`. `again` repeats it on their earlier values.
    fn derived(
        &mut self,
        (shape, ty): (Shape, Type),
        [a, b]: [Val; 2],
        undefined_bits: u64,
        again: impl FnOnce(&mut Terms, Val, Val) -> Val,
    ) -> Val {
        self.shared(shape, ty, |terms, term| {
            let (x, y) = (terms[a.term].clone(), terms[b.term].clone());
            let bits = undefined_bits & mask(ty);
            let undefined = x.undefined.or(y.undefined).filter(|_| bits != 0);
            // The difference of two pointers into untrusted text is as bounded as the text.
            let is_distance = matches!(shape, Shape::Binary(BinaryOp::Sub, ..))
                && (ty, x.taint.is_some(), y.taint.is_some()) == (Type::PTR, true, true);
            let is_clean = is_distance || matches!(shape, Shape::Compare(..));
            let earlier = |now: Val, data: &TermData| {
                data.before.map_or(now, |before| before.plus(now.offset, data.ty))
            };
            let before =
                x.before.or(y.before).map(|_| again(terms, earlier(a, &x), earlier(b, &y)));
            let data = &mut terms.data[term];
            data.undefined = undefined.map(|undefined| Undefined { bits, ..undefined });
            data.taint = x.taint.or(y.taint).filter(|_| !is_clean);
            data.before = before;
        })
    }

    fn undefined_bits(&self, value: Val) -> u64 {
        self[value.term].undefined.map_or(0, |undefined| undefined.bits)
    }

    /// Every bit if one of the values is wholly undefined, and otherwise none.
    fn all_or_none(&self, values: [Val; 2]) -> u64 {
        let is_whole = |value: &Val| self.undefined_bits(*value) == mask(self[value.term].ty);
        if values.iter().any(is_whole) { !0 } else { 0 }
    }

    pub fn unary(&mut self, op: UnaryOp, ty: Type, a: Val) -> Val {
        match (op, a.as_number()) {
            (UnaryOp::Copy, _) => a,
            (UnaryOp::Freeze, _) if self.undefined_bits(a) == 0 => a,
            (UnaryOp::Freeze, _) => self.fresh(Shape::Input, ty),
            (_, Some(a)) if fits(ty) => Val::number(eval::unary(op, ty, a.into()) as u64),
            _ => {
                let bits = self.undefined_bits(a);
                let again = |terms: &mut Terms, a, _| terms.unary(op, ty, a);
                self.derived((Shape::Unary(op, a), ty), [a, a], bits, again)
            }
        }
    }

    pub fn binary(&mut self, op: BinaryOp, ty: Type, a: Val, b: Val) -> Val {
        use BinaryOp::*;
        if fits(ty)
            && let Some(simple) = self.simplify(op, ty, a, b)
        {
            return simple;
        }
        let (x, y) = (self.undefined_bits(a), self.undefined_bits(b));
        let bits = match (op, b.as_number()) {
            (And, Some(kept)) => x & kept,
            (Or, Some(set)) => x & !set,
            // With a mask that is not known, the program may be setting or reading one bit.
            (And | Or, None) => x & y,
            (Xor, _) => x | y,
            (Shl | LShr | AShr, Some(count)) if fits(ty) => {
                eval::binary(op, ty, x.into(), count.into()).unwrap_or(0) as u64
            }
            _ => self.all_or_none([a, b]),
        };
        let again = |terms: &mut Terms, a, b| terms.binary(op, ty, a, b);
        self.derived((Shape::Binary(op, a, b), ty), [a, b], bits, again)
    }

    fn simplify(&mut self, op: BinaryOp, ty: Type, a: Val, b: Val) -> Option<Val> {
        use BinaryOp::*;
        let inner = match self[a.term].shape {
            Shape::Binary(inner, x, c) if a.offset == 0 => c.as_number().map(|c| (inner, x, c)),
            _ => None,
        };
        Some(match (op, a.as_number(), b.as_number()) {
            (_, Some(a), Some(b)) => Val::number(eval::binary(op, ty, a.into(), b.into())? as u64),
            (Add | Mul | And | Or | Xor, Some(_), None) => self.binary(op, ty, b, a),
            (Add, _, Some(step)) => a.plus(step, ty),
            (Sub, _, Some(step)) => a.plus(step.wrapping_neg(), ty),
            (Sub, ..) if a.term == b.term && self.undefined_bits(a) == 0 => {
                Val::number(a.offset.wrapping_sub(b.offset) & mask(ty))
            }
            (Mul | And, _, Some(0)) => Val::number(0),
            (Mul | SDiv | UDiv, _, Some(1)) | (Or | Xor | Shl | LShr | AShr, _, Some(0)) => a,
            // A flag that was set or cleared is read back.
            (And, _, Some(kept)) => match inner? {
                (Or, _, set) if set & kept == kept => b,
                (Or, x, set) if set & kept == 0 => self.binary(And, ty, x, b),
                (And, x, earlier) => self.binary(And, ty, x, Val::number(earlier & kept)),
                _ => return None,
            },
            _ => return None,
        })
    }

    pub fn cast(&mut self, op: CastOp, from: Type, to: Type, a: Val) -> Val {
        if let Some(bits) = a.as_number().filter(|_| fits(from) && fits(to)) {
            return Val::number(eval::cast(op, from, to, bits.into()) as u64);
        }
        if let (CastOp::Trunc, Shape::Cast(CastOp::ZExt | CastOp::SExt, inner)) =
            (op, self[a.term].shape)
            && inner.term != ZERO
            && self[inner.term].ty == to
        {
            return inner.plus(a.offset, to);
        }
        // A widened value that was wholly undefined stays so through the arithmetic that follows.
        let bits = self.undefined_bits(a) | self.all_or_none([a, a]);
        let again = |terms: &mut Terms, a, _| terms.cast(op, from, to, a);
        let result = self.derived((Shape::Cast(op, a), to), [a, a], bits, again);
        // A descriptor is still itself in a wider integer.
        let root = self.root(a);
        if self[root].shape == Shape::Fresh && self[root].ty != Type::PTR {
            self.data[result.term].root = root;
        }
        result
    }

    /// `ty` is the type of the operands.
    pub fn compare(&mut self, condition: Condition, ty: Type, a: Val, b: Val) -> Val {
        if let (Some(a), Some(b), true) = (a.as_number(), b.as_number(), fits(ty)) {
            return Val::number(eval::compare(condition, ty, a.into(), b.into()).into());
        }
        // What is left of a masked value is undefined if any of it is.
        let is_masked = |value: Val| match self[value.term].shape {
            Shape::Binary(BinaryOp::And | BinaryOp::LShr | BinaryOp::AShr, ..)
            | Shape::Cast(..) => self.undefined_bits(value) != 0,
            _ => false,
        };
        let bits = if is_masked(a) || is_masked(b) { !0 } else { self.all_or_none([a, b]) };
        let again = |terms: &mut Terms, a, b| terms.compare(condition, ty, a, b);
        self.derived((Shape::Compare(condition, a, b), Type::BOOL), [a, b], bits, again)
    }

    /// What a search in the object at `base` gives.
    pub fn inside_or_null(&mut self, base: Val) -> Val {
        let outer = self[base.term].clone();
        let span = if outer.root == base.term { base.bytes(u64::MAX) } else { outer.span };
        self.fresh_with(Shape::Input, Type::PTR, |data| {
            (data.root, data.span, data.taint) = (outer.root, span, outer.taint);
        })
    }

    /// `within` is the part of the object from `base` on that the element lies in, if that is known.
    pub fn element(&mut self, base: Val, index: Val, stride: u64, within: Option<u64>) -> Val {
        if let Some(index) = index.as_number() {
            return base.plus(index.wrapping_mul(stride), Type::PTR);
        }
        let unshifted = Val { offset: 0, ..index };
        let element =
            self.shared(Shape::Element(base, unshifted, stride), Type::PTR, |terms, term| {
                let outer = terms[base.term].clone();
                let undefined = outer.undefined.or(terms[index.term].undefined);
                let data = &mut terms.data[term];
                data.span = match within {
                    Some(size) if outer.root == base.term => base.bytes(size),
                    _ => outer.span,
                };
                data.root = if base.term == ZERO { term } else { outer.root };
                (data.undefined, data.taint) = (undefined, outer.taint);
            });
        element.plus(index.offset.wrapping_mul(stride), Type::PTR)
    }
}

/// Whether a [`Val`] can hold every constant of the type.
pub fn fits(ty: Type) -> bool {
    ty.bytes() <= 8
}
