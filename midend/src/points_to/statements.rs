//! What an instruction does with pointers, as SVF's few kinds of statement.
//!
//! Every points-to analysis reads instructions through here, so they all agree on what one means.
//! Calls to functions of the module are left out: each analysis binds those in its own way.

use super::libc::LibcCall;
use super::{Extent, Step, wrappers};
use index_vec::IndexVec;
use smallvec::SmallVec;
use usher_abi::libc::{self, Args, Effect, Summary};
use usher_ir::{AtomicOp, BinaryOp, FuncId, Function, Module, Op, Type, UnaryOp, Value};

/// A copy of this many bytes or fewer keeps its words apart.
const WORDWISE_COPY: u128 = 256;

#[derive(Clone, Copy, Debug)]
pub enum Statement {
    /// The instruction's result may be this: ADDR, COPY, PHI, GEP and LOAD.
    Define(Source),
    Store(Place, Source),
    Escape(Source),
}

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Pointer(Base, Step),
    Contents(Place),
}

#[derive(Clone, Copy, Debug)]
pub enum Base {
    Value(Value),
    /// The object that the instruction makes, with its size.
    New(Option<u64>),
    /// The variadic arguments of the instruction's function.
    Variadic,
    Library,
    Unknown,
}

/// `size` bytes, a step away from where `base` points.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub base: Base,
    pub step: Step,
    pub size: u64,
}

pub type Statements = SmallVec<[Statement; 2]>;

fn copy_of(value: Value) -> Source {
    stepped(value, Step::NONE)
}

fn stepped(value: Value, step: Step) -> Source {
    Source::Pointer(Base::Value(value), step)
}

fn at(pointer: Value, offset: i64, size: u64) -> Place {
    Place { base: Base::Value(pointer), step: Step::Field(offset), size }
}

fn anywhere(pointer: Value) -> Place {
    Place { base: Base::Value(pointer), step: Step::ANYWHERE, size: 1 }
}

/// The two pointers of a `va_list`.
fn va_pointers(list: Value) -> Place {
    at(list, 8, 16)
}

pub fn of_instruction(
    module: &Module,
    wrappers: &IndexVec<FuncId, bool>,
    function: &Function,
    inst: Value,
) -> Statements {
    use Statement::{Define, Store};
    let scalar = |address, value| at(address, 0, function.ty(value).bytes().into());
    let load = |address| Define(Source::Contents(scalar(address, inst)));
    let mut list = Statements::new();
    match *function.op(inst) {
        Op::Store { address, value, .. } => {
            list.push(Store(scalar(address, value), copy_of(value)))
        }
        Op::Copy { to, from, size, .. } => {
            let mut piece = |offset, size| {
                list.push(Store(at(to, offset, size), Source::Contents(at(from, offset, size))));
            };
            match function.as_constant(size) {
                Some(size @ ..=WORDWISE_COPY) => (0..size)
                    .step_by(8)
                    .for_each(|offset| piece(offset as i64, (size - offset).min(8) as u64)),
                size => piece(0, size.map_or(Extent::REST, |size| size as u64)),
            }
        }
        Op::VaStart(to) => {
            list.push(Store(va_pointers(to), Source::Pointer(Base::Variadic, Step::NONE)));
        }
        Op::Call(_) | Op::Compare(..) | Op::Undef => {}
        _ if function.ty(inst) == Type::Void => {}
        Op::Unary(UnaryOp::Copy | UnaryOp::Freeze, from) | Op::Cast(_, from) => {
            list.push(Define(copy_of(from)));
        }
        Op::Phi(ref inputs) => list.extend(inputs.iter().map(|&(_, from)| Define(copy_of(from)))),
        Op::Select { then, otherwise, .. } => {
            list.extend([then, otherwise].map(|from| Define(copy_of(from))));
        }
        Op::Field { base, offset } => list.push(Define(stepped(base, Step::Field(offset)))),
        // C17 6.5.6: the result is in the object of `base`, whatever the index was made from.
        Op::Index { base, index, stride, length } if function.as_constant(base).is_none() => {
            let step = match function.as_constant(index) {
                Some(index) if index == 0 || length.is_some() => {
                    Step::Field((index as i64).wrapping_mul(stride as i64))
                }
                _ => Step::Index { stride, length },
            };
            list.push(Define(stepped(base, step)));
            let is_new = |value| wrappers::is_allocation(module, function, value, wrappers);
            let block = distance_to_new_block(function, index, is_new);
            list.extend(block.map(|block| Define(stepped(block, Step::ANYWHERE))));
        }
        ref op if op.is_arithmetic() => {
            op.for_each_operand(|operand| list.push(Define(stepped(operand, Step::ANYWHERE))));
        }
        Op::Load { address, .. } => list.push(load(address)),
        Op::Atomic { op: AtomicOp::Exchange, address, value }
        | Op::CompareExchange { address, replacement: value, .. } => {
            list.extend([load(address), Store(scalar(address, value), copy_of(value))]);
        }
        Op::Atomic { address, value, .. } => list.extend([
            load(address),
            Define(copy_of(value)),
            Store(scalar(address, inst), stepped(inst, Step::ANYWHERE)),
        ]),
        Op::Alloc { size, .. } => {
            let size = function.as_constant(size).map(|size| size as u64);
            list.push(Define(Source::Pointer(Base::New(size), Step::NONE)));
        }
        Op::VaArg { list: from, .. } => list.push(Define(Source::Contents(va_pointers(from)))),
        _ => list.push(Define(Source::Pointer(Base::Unknown, Step::NONE))),
    }
    list
}

/// The `new` of an index that is `new - old`. C does not allow `p += new - old` after a `realloc`,
/// but programs do it.
fn distance_to_new_block(
    function: &Function,
    index: Value,
    is_allocation: impl Fn(Value) -> bool,
) -> Option<Value> {
    let source = |mut value| loop {
        match *function.op(value) {
            Op::Unary(UnaryOp::Copy, from)
            | Op::Binary(BinaryOp::SDiv | BinaryOp::AShr, from, _) => value = from,
            _ => return value,
        }
    };
    let Op::Binary(BinaryOp::Sub, new, _) = *function.op(source(index)) else { return None };
    is_allocation(source(new)).then_some(new)
}

pub fn of_libc(call: LibcCall, summary: &Summary) -> Statements {
    let mut list = Statements::new();
    summary.effects.iter().for_each(|&effect| libc_effect(call, effect, &mut list));
    list
}

fn libc_effect(call: LibcCall, effect: Effect, list: &mut Statements) {
    use Statement::{Define, Escape, Store};
    let source = |pointer| match pointer {
        libc::Pointer::Library => Some(Source::Pointer(Base::Library, Step::NONE)),
        libc::Pointer::Unknown => Some(Source::Pointer(Base::Unknown, Step::NONE)),
        libc::Pointer::Argument(position) => call.pointer(position).map(copy_of),
        libc::Pointer::Into(position) => Some(stepped(call.pointer(position)?, Step::ANYWHERE)),
    };
    let contents = |pointer| Source::Contents(anywhere(pointer));
    match effect {
        Effect::Reads(_) | Effect::Writes(_) | Effect::Undefines(_) | Effect::Frees(_) => {}
        Effect::WritesPointer(args, pointer) => {
            if let Some(from) = source(pointer) {
                list.extend(call.pointers(args).map(|arg| Store(anywhere(arg), from)));
            }
        }
        Effect::Copies { to, from } => {
            let ends = call.pointer(to).zip(call.pointer(from));
            list.extend(ends.map(|(to, from)| Store(anywhere(to), contents(from))));
        }
        Effect::Escapes(args) => list.extend(call.pointers(args).map(copy_of).map(Escape)),
        Effect::Exports(args) => list.extend(call.pointers(args).map(contents).map(Escape)),
        Effect::Prints { format } if call.printed(format).shows_pointers => {
            libc_effect(call, Effect::Escapes(Args::From(format + 1)), list);
        }
        Effect::Prints { .. } => {}
        Effect::Returns(pointer) => list.extend(source(pointer).map(Define)),
        Effect::Allocates { like, .. } => {
            let new = Place { base: Base::New(None), step: Step::NONE, size: Extent::REST };
            list.push(Define(Source::Pointer(new.base, Step::NONE)));
            let old = like.and_then(|like| call.pointer(like));
            list.extend(old.map(|old| Store(new, contents(old))));
        }
    }
}
