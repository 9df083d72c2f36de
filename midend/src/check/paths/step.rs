//! Takes a path one instruction further.

use super::memory::Content;
use super::terms::{Shape, Val, fits};
use super::trail::What;
use super::{Explorer, Flow, Stop};
use crate::check::rules::Kind;
use usher_ir::{Area, AtomicOp, BinaryOp, Condition, Op, Terminator, Type, Value};

/// A pointer that is masked with less than this is only being asked for its alignment.
const PAGE: u64 = 4096;
/// What `malloc` gives. A local is taken to have it too, since code that asks relies on the answer.
const ALIGNMENT: u64 = 16;

impl Explorer<'_> {
    pub(super) fn step(&mut self) -> Flow {
        let (body, frame) = (self.body(), self.state.frame_mut());
        let block = &body.blocks[frame.block];
        let next = block.insts.get(frame.position).copied();
        frame.position += 1;
        self.state.length += 1;
        let Some(inst) = next else {
            self.steps += 1;
            self.loc = block.loc;
            return self.terminator(&block.terminator);
        };
        self.loc = body.insts[inst].loc;
        self.steps += usize::from(!matches!(body.op(inst), Op::Check { .. }));
        if let Op::Call(call) = body.op(inst) {
            return self.call(inst, call);
        }
        if let Some(result) = self.instruction(inst)? {
            self.set(inst, result);
        }
        Ok(())
    }

    fn terminator(&mut self, terminator: &Terminator) -> Flow {
        match *terminator {
            Terminator::Jump(target) => self.go_to(target),
            Terminator::Branch { condition, then, otherwise } => {
                self.branch(condition, [then, otherwise])
            }
            Terminator::Switch { value, ref cases, default } => self.switch(value, cases, default),
            Terminator::Return(result) => {
                let result = result.map(|result| self.value(result));
                self.leave(result)
            }
            Terminator::Trap | Terminator::Unreachable => Err(Stop),
        }
    }

    /// What an operand is on this path.
    pub(super) fn value(&mut self, value: Value) -> Val {
        let (body, frame) = (self.body(), self.state.frame());
        let known = match *body.op(value) {
            Op::Const(bits) => u64::try_from(bits).ok().map(Val::number),
            Op::Symbol(symbol) => {
                return self
                    .terms
                    .plain(Shape::Global(self.program.module.resolve(symbol)), Type::PTR);
            }
            Op::Param(position) => frame.args.get(position as usize).copied(),
            _ => frame.registers.get(value),
        };
        known.map(|known| self.narrowed(known)).unwrap_or_else(|| {
            let made = match body.op(value) {
                Op::Slot(_) => self.new_local(),
                _ => self.terms.fresh(Shape::Input, body.ty(value)),
            };
            self.set(value, made);
            made
        })
    }

    /// A constant, if the path has left the value only one.
    pub(super) fn narrowed(&self, value: Val) -> Val {
        let data = &self.terms[value.term];
        match self.state.facts.recorded(value.term).and_then(|range| range.single()) {
            Some(number)
                if fits(data.ty) && (data.shape != Shape::Fresh || data.ty == Type::PTR) =>
            {
                Val::number(number).plus(value.offset, data.ty)
            }
            _ => value,
        }
    }

    pub(super) fn set(&mut self, register: Value, to: Val) {
        let is_resource = self.terms[self.terms.root(to)].shape == Shape::Fresh;
        let frame = self.state.frame_mut();
        frame.registers.set(register, to);
        if is_resource && !frame.holders.contains(&register) {
            frame.holders.push(register);
        }
    }

    fn new_local(&mut self) -> Val {
        let address = self.terms.fresh(Shape::Local, Type::PTR);
        self.state.frame_mut().locals.push(address.term);
        address
    }

    fn instruction(&mut self, inst: Value) -> Flow<Option<Val>> {
        let body = self.body();
        let ty = body.ty(inst);
        Ok(Some(match *body.op(inst) {
            Op::Undef => {
                let since = self.log(What::Declares);
                self.terms.undefined(ty, since, false)
            }
            Op::Unary(op, a) => {
                let a = self.value(a);
                self.terms.unary(op, ty, a)
            }
            Op::Binary(op, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.binary(op, ty, a, b)
            }
            Op::Compare(condition, a, b) => {
                let (x, y) = (self.value(a), self.value(b));
                match condition {
                    Condition::Eq | Condition::Ne if self.are_apart(x, y) => {
                        Val::number((condition == Condition::Ne).into())
                    }
                    _ => self.terms.compare(condition, body.ty(a), x, y),
                }
            }
            Op::Cast(op, a) => {
                let value = self.value(a);
                self.terms.cast(op, body.ty(a), ty, value)
            }
            Op::Select { condition, then, otherwise } => {
                let [condition, then, otherwise] =
                    [condition, then, otherwise].map(|it| self.value(it));
                match self.state.facts.truth(&self.terms, condition) {
                    Some(truth) => {
                        if truth {
                            then
                        } else {
                            otherwise
                        }
                    }
                    None => {
                        self.lose_sight_of(&[then, otherwise]);
                        self.terms.fresh(Shape::Input, ty)
                    }
                }
            }
            Op::Field { base, offset } => self.value(base).plus(offset as u64, Type::PTR),
            Op::Index { base, index, stride, length } => {
                // An array that ends a struct has no length, but still starts where it starts.
                let is_member = matches!(body.op(base), Op::Field { .. });
                let within = length.map(|length| stride.saturating_mul(length.into()));
                let (base, index) = (self.value(base), self.value(index));
                self.terms.element(base, index, stride, within.or(is_member.then_some(u64::MAX)))
            }
            Op::Load { address, access } => {
                let at = self.reach(address, "reads")?;
                let is_own = self.terms[self.terms.root(at)].shape == Shape::Local;
                let loaded = match self.unset_since(inst, at) {
                    Some(since) => self.terms.undefined(ty, since, false),
                    None if access.is_simple() || is_own => {
                        self.load(at, ty, is_indexed(body, address))
                    }
                    None => self.load_shared(at, ty),
                };
                if ty == Type::PTR && !is_own {
                    self.note_found_again(loaded);
                }
                loaded
            }
            Op::Alloc { area, size, zeroed, .. } => {
                let size = self.value(size);
                self.note_size(size);
                let address = match area {
                    Area::Stack => self.new_local(),
                    Area::Heap => self.acquire_unwatched(Kind::Memory),
                };
                self.begin_object(address, size.as_number(), zeroed);
                address
            }
            Op::Atomic { op, address, value } => {
                let (at, value) = (self.reach(address, "writes")?, self.value(value));
                let old = self.load(at, ty, false);
                let new = match op {
                    AtomicOp::Exchange => value,
                    AtomicOp::Add => self.binary(BinaryOp::Add, ty, old, value),
                    AtomicOp::Sub => self.binary(BinaryOp::Sub, ty, old, value),
                    _ => self.terms.fresh(Shape::Input, ty),
                };
                self.store(at, ty, new);
                old
            }
            Op::CompareExchange { address, replacement, .. } => {
                let (at, replacement) = (self.reach(address, "writes")?, self.value(replacement));
                self.lose_sight_of(&[replacement]);
                self.blur(at, Some(ty.bytes().into()), None);
                self.terms.fresh(Shape::Input, ty)
            }
            _ => {
                self.effect(inst)?;
                return Ok((ty != Type::Void).then(|| self.terms.fresh(Shape::Input, ty)));
            }
        }))
    }

    /// For the instructions that have no result, or none that is known.
    fn effect(&mut self, inst: Value) -> Flow {
        let body = self.body();
        match *body.op(inst) {
            Op::Store { address, value, .. } => {
                let (at, stored) = (self.reach(address, "writes")?, self.value(value));
                self.store(at, body.ty(value), stored);
            }
            Op::Copy { to, from, size, .. } => {
                let size = self.value(size);
                if size != Val::number(0) {
                    self.check_limit(size, "a size");
                    let (from, to) = (self.reach(from, "reads")?, self.reach(to, "writes")?);
                    self.copy(to, from, size.as_number());
                }
            }
            Op::Fill { to, byte, size, .. } => {
                let (byte, size) = (self.value(byte), self.value(size));
                if size != Val::number(0) {
                    self.check_limit(size, "a size");
                    let to = self.reach(to, "writes")?;
                    let content =
                        if byte == Val::number(0) { Content::Zero } else { Content::Unknown };
                    self.fill(to, size.as_number(), content);
                }
            }
            Op::Undefine(slot) => {
                if let Some(address) =
                    self.program.outlines[self.state.frame().function].slots[slot]
                {
                    let address = self.value(address);
                    self.begin_object(address, Some(body.slots[slot].size), false);
                }
            }
            Op::VaStart(list) => {
                let list = self.value(list);
                self.start_variadic(list);
            }
            Op::Check { value, kind } => self.check_defined(value, kind),
            _ => {}
        }
        Ok(())
    }

    fn binary(&mut self, op: BinaryOp, ty: Type, a: Val, b: Val) -> Val {
        let low_bits = match (op, b.as_number()) {
            (BinaryOp::And, Some(kept)) => kept,
            (BinaryOp::URem, Some(divisor)) if divisor.is_power_of_two() => divisor - 1,
            _ => u64::MAX,
        };
        if ty == Type::PTR && self.is_own(a.term) && low_bits < ALIGNMENT {
            return Val::number(a.offset & low_bits);
        }
        let result = self.terms.binary(op, ty, a, b);
        let hides_pointer = match op {
            BinaryOp::And => b.as_number().is_none_or(|kept| kept >= PAGE),
            BinaryOp::Sub => self.terms.root(a) != self.terms.root(b),
            BinaryOp::Add | BinaryOp::Or | BinaryOp::Xor | BinaryOp::Shl | BinaryOp::LShr => true,
            _ => false,
        };
        if hides_pointer && ty == Type::PTR && result.term != a.term && result.term != b.term {
            let is_own = |it: &Val| {
                let root = &self.terms[self.terms.root(*it)];
                root.ty == Type::PTR && matches!(root.shape, Shape::Fresh | Shape::Local)
            };
            let hidden: Vec<Val> = [a, b].into_iter().filter(is_own).collect();
            self.lose_sight_of(&hidden);
        }
        result
    }

    /// Whether two values point into objects that are known to be different.
    fn are_apart(&self, a: Val, b: Val) -> bool {
        let roots = [a, b].map(|it| self.terms.root(it));
        let is_named = |&root: &_| {
            matches!(self.terms[root].shape, Shape::Global(_) | Shape::Local | Shape::Fresh)
        };
        let is_secret = |&root: &_| {
            self.is_own(root) && !self.state.memory.get(root).is_some_and(|it| it.is_exposed)
        };
        roots[0] != roots[1]
            && [a, b]
                .iter()
                .all(|it| it.as_number().is_none() && self.terms[it.term].undefined.is_none())
            && (roots.iter().all(is_named) || roots.iter().any(is_secret))
    }
}

/// Whether the address is that of an array's element, or of a member of one.
fn is_indexed(body: &usher_ir::Function, address: Value) -> bool {
    let (base, _) = crate::optimize::location::sum_fields(body, address);
    matches!(body.op(base), Op::Index { .. } | Op::Phi(_))
}
