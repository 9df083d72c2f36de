//! Calls, and the builtins that have instructions of their own.

use super::function::Emitter;
use crate::tree::{Expr, Global, GlobalId, Intrinsic, Origin, Span};
use crate::types::Type;
use usher_ir::{Access, Area, Call, Op, Terminator, Type as Scalar, UnaryOp, Use, Value};

/// gcc knows these by name, with or without leading underscores.
const RETURNS_TWICE: [&str; 5] = ["setjmp", "sigsetjmp", "savectx", "vfork", "getcontext"];

fn returns_twice(global: &Global) -> bool {
    let is_known = RETURNS_TWICE.contains(&global.name.trim_start_matches('_'));
    global.properties.returns_twice || (is_known && global.origin == Origin::External)
}

impl Emitter<'_, '_> {
    pub(super) fn call(
        &mut self,
        callee: &Expr,
        args: &[Expr],
        result: &Type,
        span: Span,
    ) -> Option<Value> {
        let named = callee.named_function();
        if let Some(value) = named.and_then(|id| self.library_call(id, args, result, span)) {
            return Some(value);
        }
        let target = match named {
            Some(id) => {
                let symbol = self.shared.callee(id, self.global);
                self.function.symbol_address(symbol)
            }
            None => self.value(callee),
        };
        let values: Vec<_> = args.iter().map(|arg| self.value(arg)).collect();
        self.check(target, Use::Address, callee.span);
        for (arg, &value) in args.iter().zip(&values).filter(|(arg, _)| arg.ty.is_scalar()) {
            self.check_argument(value, Use::Argument, arg, span);
        }
        let prototype = callee.ty.pointee().and_then(Type::as_function).expect("it was checked");
        let fixed = match &prototype.params {
            Some(params) => prototype.variadic.then_some(params.len()),
            None => Some(args.len()),
        };
        let signature = self.shared.signature(args.iter().map(|arg| &arg.ty), result, fixed, span);
        let temporary = result.is_aggregate().then(|| self.temporary(result, span));
        let global = named.map(|id| &self.unit.globals[id]);
        let args = temporary.into_iter().chain(values).collect();
        let returns_twice = global.is_some_and(returns_twice);
        let call = Call { callee: target, args, signature, returns_twice, note: None };
        let value = self.at(span).push(Op::Call(Box::new(call)), result.scalar());
        if global.is_some_and(|global| global.properties.noreturn) {
            self.terminate(Terminator::Unreachable, span);
        }
        if result.is_scalar() { Some(value) } else { temporary }
    }

    /// A report names the line on which the call starts, as MemorySanitizer's does.
    fn check_argument(&mut self, value: Value, kind: Use, arg: &Expr, call: Span) {
        if !self.is_certainly_defined(value) {
            let (own, whole) = (self.shared.parsed.span(arg.span), self.shared.parsed.span(call));
            let is_on_first_line = (own.file, own.line) == (whole.file, whole.line);
            self.check(value, kind, if is_on_first_line { arg.span } else { call });
        }
    }

    /// Lowers a call of a library function that is an instruction, if this is one.
    fn library_call(
        &mut self,
        id: GlobalId,
        args: &[Expr],
        result: &Type,
        span: Span,
    ) -> Option<Value> {
        let global = &self.unit.globals[id];
        let (which, shape): (_, &[Scalar]) = match &*global.name {
            "memcpy" | "memmove" => (Some(Intrinsic::Copy), &[Scalar::PTR; 3]),
            "memset" => (Some(Intrinsic::Fill), &[Scalar::PTR, Scalar::I32, Scalar::I64]),
            "fabs" => (None, &[Scalar::F64]),
            "fabsf" => (None, &[Scalar::F32]),
            "fabsl" => (None, &[Scalar::F80]),
            _ => return None,
        };
        let is_the_librarys = global.origin == Origin::External
            && global.properties.link_name.is_none()
            && !self.unit.globals[self.shared.owner(id)].is_defined()
            && self.shared.options.knows_library(&global.name);
        let fits = args.iter().map(|arg| arg.ty.scalar()).eq(shape.iter().copied());
        match which {
            _ if !is_the_librarys || !fits || result.scalar() != shape[0] => None,
            Some(which) => self.intrinsic(which, args, result, span),
            None => {
                let value = self.value(&args[0]);
                Some(self.at(span).unary(UnaryOp::FAbs, value))
            }
        }
    }

    pub(super) fn intrinsic(
        &mut self,
        which: Intrinsic,
        args: &[Expr],
        ty: &Type,
        span: Span,
    ) -> Option<Value> {
        let values: Vec<_> = args.iter().map(|arg| self.value(arg)).collect();
        let uses: &[Option<Use>] = match which {
            Intrinsic::Copy => &[Some(Use::Address), Some(Use::Address), Some(Use::Size)],
            Intrinsic::Fill => &[Some(Use::Address), None, Some(Use::Size)],
            Intrinsic::Alloca { .. } => &[Some(Use::Size)],
            Intrinsic::Expect(_) => &[],
            _ => &[Some(Use::Address)],
        };
        for ((arg, &value), kind) in args.iter().zip(&values).zip(uses) {
            kind.inspect(|&kind| self.check_argument(value, kind, arg, span));
        }
        let access = Access::PLAIN;
        let op = match (which, &values[..]) {
            (Intrinsic::Expect(_), &[value]) => return Some(value),
            (Intrinsic::Copy, &[to, from, size]) => {
                self.at(span).push(Op::Copy { to, from, size, access }, Scalar::Void);
                return Some(to);
            }
            (Intrinsic::Fill, &[to, byte, size]) => {
                let byte = match self.function.as_constant(byte) {
                    Some(bits) => self.function.constant(Scalar::I8, bits),
                    None => self.at(span).resize(byte, Scalar::I8, false),
                };
                self.at(span).push(Op::Fill { to, byte, size, access }, Scalar::Void);
                return Some(to);
            }
            (Intrinsic::VaArg, &[list]) => return Some(self.va_arg(list, ty, span)),
            (Intrinsic::Trap | Intrinsic::Unreachable, []) => {
                let traps = which == Intrinsic::Trap;
                self.terminate(
                    if traps { Terminator::Trap } else { Terminator::Unreachable },
                    span,
                );
                return None;
            }
            (Intrinsic::Alloca { align }, &[size]) => {
                Op::Alloc { area: Area::Stack, size, align, zeroed: false, name: "alloca".into() }
            }
            (Intrinsic::Atomic(op), &[address, value]) => Op::Atomic { op, address, value },
            (Intrinsic::CompareExchange, &[address, expected, replacement]) => {
                Op::CompareExchange { address, expected, replacement }
            }
            (Intrinsic::Fence { hardware }, []) => Op::Fence { hardware },
            (Intrinsic::VaStart, &[list]) => Op::VaStart(list),
            (Intrinsic::FrameAddress, []) => Op::FrameAddress,
            (Intrinsic::ReturnAddress, []) => Op::ReturnAddress,
            _ => unreachable!("the checker gives each intrinsic its operands"),
        };
        let value = self.at(span).push(op, ty.scalar());
        ty.is_scalar().then_some(value)
    }

    fn va_arg(&mut self, list: Value, ty: &Type, span: Span) -> Value {
        let param = Box::new(self.shared.param(ty, span));
        let address = self.at(span).push(Op::VaArg { list, param }, Scalar::PTR);
        match ty.scalar() {
            Scalar::Void => self.snapshot(address, ty, Access::PLAIN, span),
            scalar => self.at(span).load(scalar, address, Access::PLAIN),
        }
    }
}
