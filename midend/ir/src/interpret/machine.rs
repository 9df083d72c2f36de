//! The state of a run, and what one instruction or terminator does to it.
//!
//! Calls in progress are a vector and not the host's stack, so a program may recurse as deep as
//! the memory limit lets it.

use super::calls::{Activation, Transfer};
use super::libc::Library;
use super::memory::{Byte, Memory, Storage};
use super::outcome::{Halt, ILLEGAL_INSTRUCTION, Running, misbehaves, unsupported};
use super::shadow::{self, Scalar};
use super::start::Agenda;
use super::{Cause, End, Observation, Options, Origin, Outcome, Report, StackEntry, Stop};
use crate::{
    Access, Area, Block, Definition, Inst, Loc, Module, Op, Space, Symbol, Terminator, Type, Value,
};
use index_vec::IndexVec;

pub(super) struct Machine<'a> {
    pub module: &'a Module,
    pub options: &'a Options,
    pub memory: Memory,
    pub addresses: IndexVec<Symbol, u64>,
    pub stack: Vec<Activation<'a>>,
    pub agenda: Agenda,
    pub library: Library,
    /// The number of calls so far, which gives each activation a number of its own.
    pub calls: u64,
    observer: Option<&'a mut dyn FnMut(Observation)>,
}

impl<'a> Machine<'a> {
    pub fn new(
        module: &'a Module,
        options: &'a Options,
        observer: Option<&'a mut dyn FnMut(Observation)>,
    ) -> Machine<'a> {
        Machine {
            module,
            options,
            memory: Memory::new(options),
            addresses: IndexVec::new(),
            stack: Vec::new(),
            agenda: Agenda::default(),
            library: Library::default(),
            calls: 0,
            observer,
        }
    }

    pub fn run(mut self) -> Outcome {
        let Err(halt) = self.run_until_halt();
        let end = match halt {
            Halt::Exit(status) => End::Exit(status),
            Halt::Use(cause) => End::Report(Report { cause, stack: self.backtrace() }),
            Halt::Stop(stop) => End::Stopped(self.explain(stop)),
            Halt::LibraryUse => unreachable!("a call of libc names the function"),
        };
        Outcome { stdout: self.library.stdout, stderr: self.library.stderr, end }
    }

    fn run_until_halt(&mut self) -> Running<std::convert::Infallible> {
        self.start()?;
        let mut transfer = self.next_on_agenda()?;
        loop {
            self.memory.budget.spend(1)?;
            transfer = match transfer {
                Transfer::Next => self.step()?,
                Transfer::Call(callee, args) => self.call(callee, args)?,
                Transfer::Return(result) => self.deliver(result)?,
            };
        }
    }

    /// A variable that another module defines has an address, but no bytes.
    fn explain(&self, stop: Stop) -> Stop {
        if let Stop::OutOfBounds { address, .. } = stop
            && let Some(symbol) = self.symbol_at(address)
            && let Definition::ImportedData = self.module.symbols[symbol].definition
        {
            return Stop::Unsupported(format!(
                "the variable `{}`",
                self.module.symbols[symbol].name
            ));
        }
        stop
    }

    pub fn symbol_at(&self, address: u64) -> Option<Symbol> {
        match self.memory.locate(address).map(|(object, offset)| (object.origin, offset)) {
            Some((Origin::Symbol(symbol), 0)) => Some(symbol),
            _ => None,
        }
    }

    fn backtrace(&self) -> Vec<StackEntry> {
        let entries = self.stack.iter().rev().flat_map(|activation| {
            let (frames, loc) = (&activation.function.frames, activation.inst().loc);
            let locs = std::iter::successors(Some(loc), |loc: &Loc| frames[loc.frame].inlined_at);
            locs.map(|loc| StackEntry {
                function: frames[loc.frame].function.clone(),
                span: loc.span,
            })
        });
        entries.collect()
    }

    pub fn top(&self) -> &Activation<'a> {
        self.stack.last().expect("a function is running")
    }

    pub fn top_mut(&mut self) -> &mut Activation<'a> {
        self.stack.last_mut().expect("a function is running")
    }

    pub fn get(&self, value: Value) -> Scalar {
        let top = self.top();
        match *top.function.op(value) {
            Op::Const(bits) => Scalar::defined(bits),
            Op::Symbol(symbol) => Scalar::defined(self.addresses[symbol]),
            Op::Slot(slot) => Scalar::defined(top.objects[slot.index()]),
            Op::Param(index) => top.params[index as usize],
            _ => top.values[value],
        }
    }

    fn step(&mut self) -> Running<Transfer> {
        let top = self.top();
        let (function, block) = (top.function, &top.function.blocks[top.block]);
        let Some(&value) = block.insts.get(top.position) else {
            return self.terminate(&block.terminator);
        };
        let inst = &function.insts[value];
        if let Op::Call(call) = &inst.op {
            return Ok(Transfer::Call(self.get(call.callee).word(), self.arguments(call)));
        }
        let result = self.execute(inst)?;
        self.top_mut().finish_inst(result);
        Ok(Transfer::Next)
    }

    fn execute(&mut self, &Inst { ref op, ty, .. }: &Inst) -> Running<Scalar> {
        let function = self.top().function;
        Ok(match *op {
            Op::Undef => Scalar::undefined(ty),
            Op::Unary(op, a) => shadow::unary(op, ty, self.get(a)),
            Op::Binary(op, a, b) => shadow::binary(op, ty, self.get(a), self.get(b))
                .ok_or(Stop::UndefinedBehaviour("a division by zero, or one that overflows"))?,
            Op::Compare(condition, a, b) => {
                shadow::compare(condition, function.ty(a), self.get(a), self.get(b))
            }
            Op::Cast(op, a) => shadow::cast(op, function.ty(a), ty, self.get(a)),
            Op::Select { condition, then, otherwise } => {
                shadow::select(ty, self.get(condition), self.get(then), self.get(otherwise))
            }
            Op::Field { base, offset } => {
                shadow::address(self.get(base), Scalar::defined(offset as u64), 1)
            }
            Op::Index { base, index, stride, .. } => {
                shadow::address(self.get(base), self.get(index), stride)
            }
            Op::Load { address, access } => {
                let address = self.accessed(address, access)?;
                self.memory.load(address, ty)?
            }
            Op::Atomic { op, address, value } => {
                let operand = self.get(value);
                self.update(address, ty, |old| shadow::atomic(op, ty, old, operand))?
            }
            Op::CompareExchange { address, expected, replacement } => {
                let (expected, new) = (self.get(expected).bits, self.get(replacement));
                self.update(address, ty, |old| if old.bits == expected { new } else { old })?
            }
            Op::Alloc { area, size, align, zeroed, .. } => {
                let fill = if zeroed { Byte::ZERO } else { Byte::UNDEFINED };
                Scalar::defined(self.allocate(area, (self.get(size).word(), align), fill)?)
            }
            Op::StackSave => Scalar::defined(self.top().objects.len() as u64),
            Op::VaArg { list, ref param } => {
                Scalar::defined(self.next_variadic(self.get(list).word(), param)?)
            }
            Op::FrameAddress | Op::ReturnAddress => {
                return unsupported("frame or return addresses");
            }
            Op::Place(_) => return unsupported("instrumented code"),
            _ => self.perform(op).map(|()| Scalar::default())?,
        })
    }

    /// The instructions that have no result.
    fn perform(&mut self, op: &Op) -> Running {
        let function = self.top().function;
        let exempt = function.attributes.exempt;
        match *op {
            Op::Check { value, kind } if !exempt && !self.get(value).is_defined() => {
                Err(Halt::Use(Cause::Check(kind)))
            }
            Op::Undefine(slot) if !exempt => {
                let address = self.top().objects[slot.index()];
                self.memory.set_shadow(address, function.slots[slot].size, 0xff)
            }
            Op::Check { .. } | Op::Undefine(_) | Op::Fence { .. } => Ok(()),
            Op::Store { address, value, access } => {
                let address = self.accessed(address, access)?;
                self.memory.store(address, function.ty(value), self.get(value))
            }
            Op::Copy { to, from, size, access } => {
                let (to, from) = (self.accessed(to, access)?, self.accessed(from, access)?);
                self.memory.copy(to, from, self.get(size).word())
            }
            Op::Fill { to, byte, size, access } => {
                let to = self.accessed(to, access)?;
                self.memory.fill(to, Byte::low(self.get(byte)), self.get(size).word())
            }
            Op::StackRestore(saved) => self.restore_stack(self.get(saved).word() as usize),
            Op::VaStart(list) => self.start_variadic(self.get(list).word()),
            _ => unreachable!("{op:?} floats, is a φ or a call, or has a result"),
        }
    }

    /// The address in an operand, after the observer has seen it.
    fn accessed(&mut self, address: Value, access: Access) -> Running<u64> {
        if access.space == Space::Shadow {
            return unsupported("instrumented code");
        }
        let number = self.get(address).word();
        let (function, inst) = self.top().site();
        if let Some(observer) = &mut self.observer
            && let Some((object, offset)) = self.memory.locate(number)
        {
            observer(Observation { function, inst, address, origin: object.origin, offset });
        }
        Ok(number)
    }

    /// Gives the old value.
    fn update(
        &mut self,
        address: Value,
        ty: Type,
        new: impl FnOnce(Scalar) -> Scalar,
    ) -> Running<Scalar> {
        let address = self.accessed(address, Access::PLAIN)?;
        let old = self.memory.load(address, ty)?;
        self.memory.store(address, ty, new(old)).and(Ok(old))
    }

    /// A new object of the instruction that is running.
    pub fn allocate(&mut self, area: Area, layout: (u64, u32), fill: Byte) -> Running<u64> {
        let site = self.stack.last().map(Activation::site);
        let origin = site.map_or(Origin::System, |(id, inst)| Origin::Allocation(id, inst));
        let storage = if area == Area::Heap { Storage::Heap } else { Storage::Stack };
        let address = self.memory.allocate(origin, storage, layout, fill)?;
        if area == Area::Stack {
            self.top_mut().objects.push(address);
        }
        Ok(address)
    }

    fn terminate(&mut self, terminator: &Terminator) -> Running<Transfer> {
        let target = match *terminator {
            Terminator::Jump(target) => target,
            Terminator::Branch { condition, then, .. } if self.get(condition).bits != 0 => then,
            Terminator::Branch { otherwise, .. } => otherwise,
            Terminator::Switch { value, ref cases, default } => {
                let number = self.get(value).bits;
                let case = cases.get(cases.partition_point(|case| case.high < number));
                case.filter(|case| case.low <= number).map_or(default, |case| case.target)
            }
            Terminator::Return(result) => {
                let result = result.map(|result| self.get(result)).unwrap_or_default();
                self.leave();
                return Ok(Transfer::Return(result));
            }
            Terminator::Trap => return Err(ILLEGAL_INSTRUCTION),
            Terminator::Unreachable => return misbehaves("`unreachable` was reached"),
        };
        self.jump(target);
        Ok(Transfer::Next)
    }

    /// The φs of a block all read their inputs before any of them is set.
    fn jump(&mut self, target: Block) {
        let (function, from) = (self.top().function, self.top().block);
        let incoming = function.phis(target).map(|phi| {
            let Op::Phi(inputs) = function.op(phi) else { unreachable!("`phis` gives φs") };
            let input = inputs.iter().find(|input| input.0 == from);
            self.get(input.expect("the verifier finds a missing input").1)
        });
        let incoming: smallvec::SmallVec<[Scalar; 8]> = incoming.collect();
        let top = self.top_mut();
        (top.block, top.position) = (target, 0);
        incoming.into_iter().for_each(|value| top.finish_inst(value));
    }
}
