//! The `__atomic` and `__sync` builtins. Each works on the unsigned integer of its object's size,
//! and is sequentially consistent whatever order is asked for.

use super::integer::split_prefix;
use crate::check::build::{Relation, Shared};
use crate::check::{Checked, Checker, unsupported};
use crate::tree::{Expr, Intrinsic, Span};
use crate::types::{Int, Qualifiers, Type};
use usher_ir::{AtomicOp, BinaryOp, UnaryOp};

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Fence {
        hardware: bool,
    },
    IsLockFree,
    /// In the `indirect` forms, values come and go through pointers.
    Access {
        access: Access,
        indirect: bool,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Access {
    Load,
    Store,
    Modify {
        op: AtomicOp,
        gives_new: bool,
    },
    /// The expected value is behind a pointer, which gets the old one on failure.
    CompareExchange,
    CompareAndSwap {
        gives_old: bool,
    },
    TestAndSet,
    Clear,
    Release,
}

const OPS: [(&str, AtomicOp); 6] = [
    ("add", AtomicOp::Add),
    ("sub", AtomicOp::Sub),
    ("and", AtomicOp::And),
    ("nand", AtomicOp::Nand),
    ("or", AtomicOp::Or),
    ("xor", AtomicOp::Xor),
];

const EXCHANGE: Access = Access::Modify { op: AtomicOp::Exchange, gives_new: false };

/// Reads `fetch_add` or `add_fetch`, where `joint` is what stands between the words.
fn modification(name: &str, joint: &str) -> Option<Access> {
    let before = name.strip_prefix("fetch").and_then(|rest| rest.strip_prefix(joint));
    let (op, rest) = split_prefix(before.unwrap_or(name), &OPS)?;
    let is_whole =
        if before.is_some() { rest.is_empty() } else { rest.strip_prefix(joint)? == "fetch" };
    is_whole.then_some(Access::Modify { op, gives_new: before.is_none() })
}

impl Operation {
    pub fn named(name: &str) -> Option<Operation> {
        let suffixes = ["_n", "_1", "_2", "_4", "_8", "_16"];
        let stem = suffixes.iter().find_map(|suffix| name.strip_suffix(suffix));
        let direct = |access| Operation::Access { access, indirect: false };
        let either = |access| Operation::Access { access, indirect: stem.is_none() };
        Some(match stem.unwrap_or(name) {
            "__atomic_thread_fence" | "__sync_synchronize" => Operation::Fence { hardware: true },
            "__atomic_signal_fence" => Operation::Fence { hardware: false },
            "__atomic_always_lock_free" | "__atomic_is_lock_free" => Operation::IsLockFree,
            "__atomic_load" => either(Access::Load),
            "__atomic_store" => either(Access::Store),
            "__atomic_exchange" => either(EXCHANGE),
            "__atomic_compare_exchange" => either(Access::CompareExchange),
            "__atomic_test_and_set" => direct(Access::TestAndSet),
            "__atomic_clear" => direct(Access::Clear),
            "__sync_lock_test_and_set" => direct(EXCHANGE),
            "__sync_lock_release" => direct(Access::Release),
            "__sync_bool_compare_and_swap" => direct(Access::CompareAndSwap { gives_old: false }),
            "__sync_val_compare_and_swap" => direct(Access::CompareAndSwap { gives_old: true }),
            other => {
                let (joint, rest) =
                    split_prefix(other, &[("__atomic_", "_"), ("__sync_", "_and_")])?;
                direct(modification(rest, joint)?)
            }
        })
    }
}

/// How many arguments an `__atomic` builtin takes, its memory orders included. Those of `__sync`
/// may go on with any number, which are ignored.
pub(super) fn argument_count(name: &str, which: Operation) -> Option<usize> {
    name.starts_with("__atomic_").then_some(match which {
        Operation::Fence { .. } => 1,
        Operation::Access { access: Access::CompareExchange, .. } => 6,
        Operation::Access { access: Access::Store, .. } => 3,
        Operation::Access { access: Access::Modify { .. }, indirect } => 3 + usize::from(indirect),
        Operation::Access { indirect, .. } => 2 + usize::from(indirect),
        Operation::IsLockFree => 2,
    })
}

/// The arguments of one call, all of them shared.
struct Operands {
    args: Vec<Expr>,
    object: Type,
    carrier: Type,
    indirect: bool,
    span: Span,
}

impl Operands {
    fn atomic(&self) -> Expr {
        self.args[0].clone().deref_as(self.carrier.clone().qualified(Qualifiers::ATOMIC))
    }

    fn intrinsic(&self, which: Intrinsic, operands: &[Expr]) -> Expr {
        let args = std::iter::once(&self.args[0]).chain(operands).cloned().collect();
        Expr::intrinsic(which, args, self.carrier.clone(), self.span)
    }
}

impl Checker<'_> {
    pub(super) fn atomic_builtin(
        &mut self,
        which: Operation,
        args: Vec<Expr>,
        span: Span,
    ) -> Checked<Expr> {
        let (access, indirect) = match which {
            Operation::Access { access, indirect } => (access, indirect),
            Operation::Fence { hardware } => {
                let fence =
                    Expr::intrinsic(Intrinsic::Fence { hardware }, Vec::new(), Type::VOID, span);
                return Ok(fence.after(args));
            }
            Operation::IsLockFree => {
                let [size, _] = self.exactly(args, span)?;
                let is_lock_free = matches!(size.as_constant(), Some(1 | 2 | 4 | 8));
                return Ok(Expr::constant(is_lock_free.into(), Type::BOOL, span));
            }
        };
        let pointee = args.first().and_then(|pointer| pointer.ty.pointee());
        let object = match (access, pointee) {
            (Access::TestAndSet | Access::Clear, Some(_)) => Type::BOOL,
            (_, Some(ty)) if ty.is_integer() || ty.is_pointer() => ty.unqualified(),
            (_, Some(ty)) if indirect && ty.size().is_some() => ty.unqualified(),
            _ => {
                return self
                    .fail(span, "an atomic builtin needs a pointer to an object that suits it");
            }
        };
        let Some(carrier) = object.size().and_then(|size| Int::of_bytes(size, false)) else {
            return unsupported(span, "an atomic object that is not 1, 2, 4, 8 or 16 bytes");
        };
        let mut shared = Shared::default();
        let args = args.into_iter().map(|arg| self.share(&mut shared, arg)).collect();
        let call = Operands { args, object, carrier: carrier.into(), indirect, span };
        let result = self.atomic_access(access, &call, &mut shared)?;
        Ok(shared.before(result))
    }

    fn atomic_access(
        &mut self,
        access: Access,
        call: &Operands,
        shared: &mut Shared,
    ) -> Checked<Expr> {
        let constant = |bits| Expr::constant(bits, call.carrier.clone(), call.span);
        Ok(match access {
            Access::Load => self.atomic_output(call, 1, call.atomic().load())?,
            Access::Store => call.atomic().assign(self.atomic_input(call, 1)?).convert(&Type::VOID),
            Access::Clear | Access::Release => {
                call.atomic().assign(constant(0)).convert(&Type::VOID)
            }
            Access::TestAndSet => call
                .intrinsic(Intrinsic::Atomic(AtomicOp::Exchange), &[constant(1)])
                .convert(&Type::BOOL),
            Access::Modify { op, gives_new } => {
                let operand = self.atomic_input(call, 1)?;
                let old = call.intrinsic(Intrinsic::Atomic(op), std::slice::from_ref(&operand));
                self.atomic_output(call, 2, if gives_new { redo(op, old, operand) } else { old })?
            }
            Access::CompareAndSwap { gives_old } => {
                let operands = [self.atomic_input(call, 1)?, self.atomic_input(call, 2)?];
                let old = call.intrinsic(Intrinsic::CompareExchange, &operands);
                let [expected, _] = operands;
                match gives_old {
                    true => old.convert(&call.object),
                    false => old.compare(Relation::Equal, expected).convert(&Type::BOOL),
                }
            }
            Access::CompareExchange => {
                let place = self.atomic_cell(call, 1)?;
                let expected = self.share(shared, place.clone().load());
                let operands = [expected.clone(), self.atomic_input(call, 2)?];
                let old = self.share(shared, call.intrinsic(Intrinsic::CompareExchange, &operands));
                let succeeded = self.share(shared, old.clone().compare(Relation::Equal, expected));
                let write_back = place.assign(old).convert(&Type::VOID);
                let on_failure = succeeded.clone().choose(Expr::nothing(call.span), write_back);
                succeeded.convert(&Type::BOOL).after(vec![on_failure])
            }
        })
    }

    /// The object to which an argument points, as the carrier.
    fn atomic_cell(&mut self, call: &Operands, position: usize) -> Checked<Expr> {
        match call.args.get(position) {
            Some(pointer) if pointer.ty.is_pointer() => {
                Ok(pointer.clone().deref_as(call.carrier.clone()))
            }
            Some(other) => {
                self.fail(other.span, format!("a pointer is needed, not `{}`", other.ty))
            }
            None => self.wrong_count(call.span),
        }
    }

    fn atomic_input(&mut self, call: &Operands, position: usize) -> Checked<Expr> {
        match call.args.get(position) {
            Some(value) if !call.indirect => {
                Ok(self.cast(value.clone(), &call.object)?.convert(&call.carrier))
            }
            _ => Ok(self.atomic_cell(call, position)?.load()),
        }
    }

    fn atomic_output(&mut self, call: &Operands, position: usize, value: Expr) -> Checked<Expr> {
        if !call.indirect {
            return Ok(value.convert(&call.object));
        }
        Ok(self.atomic_cell(call, position)?.assign(value).convert(&Type::VOID))
    }
}

/// The value that an atomic operation has left in memory.
fn redo(op: AtomicOp, old: Expr, operand: Expr) -> Expr {
    match op {
        AtomicOp::Exchange => operand.after(vec![old]),
        AtomicOp::Add => old.binary(BinaryOp::Add, operand),
        AtomicOp::Sub => old.binary(BinaryOp::Sub, operand),
        AtomicOp::And => old.binary(BinaryOp::And, operand),
        AtomicOp::Nand => old.binary(BinaryOp::And, operand).unary(UnaryOp::Not),
        AtomicOp::Or => old.binary(BinaryOp::Or, operand),
        AtomicOp::Xor => old.binary(BinaryOp::Xor, operand),
    }
}
