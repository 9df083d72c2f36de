//! An address in, what is known of the bytes behind it out: the values from which it is derived,
//! and how far from each it lies. Types play no part.

use usher_ir::{Access, Function, Op, Space, UnaryOp, Value};

/// The bytes from `base + start` up to `base + end`. The limits of `i64` stand for "unknown".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub base: Value,
    pub start: i64,
    pub end: i64,
}

impl Extent {
    pub fn overlaps(self, other: Extent) -> bool {
        self.start < other.end && other.start < self.end
    }

    pub fn covers(self, other: Extent) -> bool {
        let is_known = self.end != i64::MAX && other.end != i64::MAX;
        is_known && self.base == other.base && self.start <= other.start && other.end <= self.end
    }

    /// The same bytes, seen from as far back as constant steps lead.
    fn through_constants(mut self, function: &Function) -> Extent {
        loop {
            let (base, step) = match *function.op(self.base) {
                Op::Field { base, offset } => (base, Some(offset)),
                Op::Unary(UnaryOp::Copy | UnaryOp::Freeze, base) => (base, Some(0)),
                Op::Index { base, index, stride, .. } => {
                    let index = function.as_constant(index);
                    (base, index.and_then(|index| (index as i64).checked_mul(stride as i64)))
                }
                _ => return self,
            };
            // Steps this small cannot add up to an overflow.
            let Some(step) = step.filter(|&step| i32::try_from(step).is_ok()) else { return self };
            let end = if self.end == i64::MAX { self.end } else { self.end + step };
            self = Extent { base, start: self.start + step, end };
        }
    }

    /// Bytes that hold these, seen from as far back as arrays of known length lead.
    fn through_arrays(mut self, function: &Function) -> Extent {
        while let Op::Index { base, stride, length: Some(length), .. } = *function.op(self.base)
            && let Ok(bytes) = i32::try_from(stride.saturating_mul(length.into()))
            && self.start >= 0
            && self.end as u64 <= stride
        {
            let end = self.end + i64::from(bytes) - stride as i64;
            self = Extent { base, start: self.start, end }.through_constants(function);
        }
        self
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub space: Space,
    /// Just the bytes that are touched.
    pub exact: Extent,
    /// Bytes that include them.
    pub bounds: Extent,
    /// A pointer into the same object, which is derived from no other.
    pub root: Value,
}

impl Location {
    pub fn new(function: &Function, address: Value, size: Option<u64>, space: Space) -> Location {
        let end = size.and_then(|size| i32::try_from(size).ok()).map_or(i64::MAX, i64::from);
        let exact = Extent { base: address, start: 0, end }.through_constants(function);
        let bounds = exact.through_arrays(function);
        Location { space, exact, bounds, root: root(function, bounds.base) }
    }
}

/// The value that a chain of `Field`s starts from, and their offsets together.
pub fn sum_fields(function: &Function, mut address: Value) -> (Value, i64) {
    let mut total = 0i64;
    while let Op::Field { base, offset } = *function.op(address) {
        (address, total) = (base, total.wrapping_add(offset));
    }
    (address, total)
}

pub fn root(function: &Function, mut address: Value) -> Value {
    while let Op::Field { base, .. }
    | Op::Index { base, .. }
    | Op::Unary(UnaryOp::Copy | UnaryOp::Freeze, base) = *function.op(address)
    {
        address = base;
    }
    address
}

/// One range that a load, a store, a copy or a fill touches.
#[derive(Clone, Copy)]
pub struct Touch {
    pub address: Value,
    pub size: Option<u64>,
    pub access: Access,
}

impl Touch {
    pub fn location(self, function: &Function) -> Location {
        Location::new(function, self.address, self.size, self.access.space)
    }
}

fn constant_size(function: &Function, size: Value) -> Option<u64> {
    function.as_constant(size).map(|size| size as u64)
}

/// What a load or a copy reads.
pub fn read_by(function: &Function, inst: Value) -> Option<Touch> {
    let (address, size, access) = match *function.op(inst) {
        Op::Load { address, access } => (address, Some(function.ty(inst).bytes().into()), access),
        Op::Copy { from, size, access, .. } => (from, constant_size(function, size), access),
        _ => return None,
    };
    Some(Touch { address, size, access })
}

/// What a store, a copy or a fill writes.
pub fn written_by(function: &Function, inst: Value) -> Option<Touch> {
    let (address, size, access) = match *function.op(inst) {
        Op::Store { address, value, access } => {
            (address, Some(function.ty(value).bytes().into()), access)
        }
        Op::Copy { to, size, access, .. } | Op::Fill { to, size, access, .. } => {
            (to, constant_size(function, size), access)
        }
        _ => return None,
    };
    Some(Touch { address, size, access })
}

/// What is done with a slot or a global.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub is_read: bool,
    pub is_written: bool,
    /// Its address goes where [`root`] cannot follow, or it is accessed as volatile or atomic.
    pub escapes: bool,
}

impl Usage {
    pub const ESCAPES: Usage = Usage { is_read: true, is_written: true, escapes: true };

    pub fn add(&mut self, other: Usage) {
        self.is_read |= other.is_read;
        self.is_written |= other.is_written;
        self.escapes |= other.escapes;
    }
}

/// Calls `each` with the [`Op::Slot`] or [`Op::Symbol`] behind each operand that has one.
pub fn for_each_usage(function: &Function, mut each: impl FnMut(&Op, Usage)) {
    let mut note = |operand: Value, usage: Usage| {
        if let object @ (Op::Slot(_) | Op::Symbol(_)) = function.op(root(function, operand)) {
            each(object, usage);
        }
    };
    let read = Usage { is_read: true, ..Usage::default() };
    let written = Usage { is_written: true, ..Usage::default() };
    for inst in function.placed() {
        for (touch, usage) in
            [(read_by(function, inst), read), (written_by(function, inst), written)]
        {
            if let Some(Touch { address, access, .. }) = touch {
                note(address, if access.is_simple() { usage } else { Usage::ESCAPES });
            }
        }
        match *function.op(inst) {
            Op::Load { .. } | Op::Field { .. } | Op::Compare(..) | Op::Check { .. } => {}
            Op::Unary(UnaryOp::Copy | UnaryOp::Freeze, _) => {}
            Op::Store { value: other, .. }
            | Op::Index { index: other, .. }
            | Op::Copy { size: other, .. }
            | Op::Fill { size: other, .. } => note(other, Usage::ESCAPES),
            ref op => op.for_each_operand(|operand| note(operand, Usage::ESCAPES)),
        }
    }
    for operand in function.blocks.iter().filter_map(|block| block.terminator.operand()) {
        note(operand, Usage::ESCAPES);
    }
}
