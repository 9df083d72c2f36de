//! Calls and returns, the one that `longjmp` makes included.

use super::Origin;
use super::libc::Routine;
use super::machine::Machine;
use super::memory::{Byte, Storage};
use super::outcome::{Running, misbehaves, unsupported};
use super::shadow::Scalar;
use crate::{Block, Call, Definition, Extension, FuncId, Function, Inst, Param, Type, Value};
use index_vec::{IndexVec, index_vec};

/// Where control goes.
pub(super) enum Transfer {
    /// To the innermost activation's next instruction.
    Next,
    Call(u64, Vec<Argument>),
    /// To whatever waits for the call that just ended.
    Return(Scalar),
}

#[derive(Clone)]
pub(super) struct Argument {
    pub value: Scalar,
    pub param: Param,
}

impl Argument {
    pub fn scalar(ty: Type, value: Scalar) -> Argument {
        Argument { value, param: Param::Scalar(ty, Extension::None) }
    }

    pub fn word(word: u64) -> Argument {
        Argument::scalar(Type::I64, Scalar::defined(word))
    }
}

/// A call in progress.
pub(super) struct Activation<'a> {
    pub id: FuncId,
    pub function: &'a Function,
    pub block: Block,
    /// Of the instruction that is running.
    pub position: usize,
    pub params: Vec<Scalar>,
    pub values: IndexVec<Value, Scalar>,
    /// Its stack objects: the slots in their order, and then the rest.
    pub objects: Vec<u64>,
    /// The function of libc that it has called, if that is calling back.
    pub routine: Option<Box<Routine>>,
    number: u64,
    pub variadic_area: u64,
    /// Where it has called `setjmp`.
    landings: Vec<Landing>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Landing {
    block: Block,
    position: usize,
    objects: usize,
}

impl<'a> Activation<'a> {
    pub fn site(&self) -> (FuncId, Value) {
        (self.id, self.function.blocks[self.block].insts[self.position])
    }

    pub fn inst(&self) -> &'a Inst {
        &self.function.insts[self.site().1]
    }

    /// Records the running instruction's result, and moves on.
    pub fn finish_inst(&mut self, result: Scalar) {
        let value = self.site().1;
        self.values[value] = received(self.function, self.function.ty(value), result);
        self.position += 1;
    }
}

/// No value of an exempt function is undefined.
fn received(function: &Function, ty: Type, value: Scalar) -> Scalar {
    if function.attributes.exempt { Scalar::defined(value.bits) } else { value }.cut_to(ty)
}

fn footprint(function: &Function) -> u64 {
    (size_of::<Activation>() + function.insts.len() * size_of::<Scalar>()) as u64
}

impl<'a> Machine<'a> {
    pub fn arguments(&self, call: &Call) -> Vec<Argument> {
        let pairs = call.args.iter().zip(&call.signature.params);
        pairs.map(|(&arg, param)| Argument { value: self.get(arg), param: param.clone() }).collect()
    }

    pub fn call(&mut self, callee: u64, args: Vec<Argument>) -> Running<Transfer> {
        let symbol = self.symbol_at(callee).map(|symbol| &self.module.symbols[symbol]);
        match symbol.map(|symbol| (&symbol.definition, &symbol.name)) {
            Some((&Definition::Function(id), _)) => self.enter(id, &args).and(Ok(Transfer::Next)),
            Some((Definition::ImportedFunction, name)) => self.call_library(name, &args),
            _ => misbehaves("the callee is not a function"),
        }
    }

    /// A caller with no prototype may pass too few arguments, or narrower ones.
    fn enter(&mut self, id: FuncId, args: &[Argument]) -> Running {
        let function = &self.module.functions[id];
        let signature = &function.signature;
        self.memory.budget.reserve(footprint(function))?;
        let given = args.iter().map(|arg| arg.value).chain(std::iter::repeat(Scalar::default()));
        let params = signature.params.iter().zip(given);
        let params = params.map(|(param, value)| received(function, param.ty(), value)).collect();
        let mut objects = Vec::with_capacity(function.slots.len());
        for (slot, data) in function.slots.iter_enumerated() {
            let (origin, layout) = (Origin::Slot(id, slot), (data.size, data.align));
            objects.push(self.memory.allocate(origin, Storage::Stack, layout, Byte::ZERO)?);
        }
        let variadic_area = match signature.fixed {
            Some(fixed) => self.spill(args.get(fixed as usize..).unwrap_or_default())?,
            None => 0,
        };
        self.calls += 1;
        self.stack.push(Activation {
            id,
            function,
            block: Function::ENTRY,
            position: 0,
            params,
            values: index_vec![Scalar::default(); function.insts.len()],
            objects,
            routine: None,
            number: self.calls,
            variadic_area,
            landings: Vec::new(),
        });
        Ok(())
    }

    /// Ends the innermost activation.
    pub fn leave(&mut self) {
        let activation = self.stack.pop().expect("a function is running");
        self.memory.budget.release(footprint(activation.function));
        for address in activation.objects.into_iter().chain([activation.variadic_area]) {
            self.memory.release(address);
        }
    }

    /// Hands a call's result to whatever made the call.
    pub fn deliver(&mut self, result: Scalar) -> Running<Transfer> {
        let Some(top) = self.stack.last_mut() else { return self.finish_task(result) };
        match top.routine.take() {
            Some(routine) => self.resume(routine, Some(result)),
            None => {
                top.finish_inst(result);
                Ok(Transfer::Next)
            }
        }
    }

    pub fn restore_stack(&mut self, count: usize) -> Running {
        let top = self.top_mut();
        if count < top.function.slots.len() {
            return misbehaves("the stack is restored to a top that was not saved");
        }
        let released = top.objects.split_off(count.min(top.objects.len()));
        released.into_iter().for_each(|address| self.memory.release(address));
        Ok(())
    }

    /// The buffer gets the activation's number and which of its landings this is.
    pub fn set_jump(&mut self, buffer: u64) -> Running {
        let Some(top) = self.stack.last_mut() else { return unsupported("`setjmp` as a callback") };
        let landing =
            Landing { block: top.block, position: top.position, objects: top.objects.len() };
        let index = top.landings.iter().position(|&known| known == landing).unwrap_or_else(|| {
            top.landings.push(landing);
            top.landings.len() - 1
        });
        let contents = Scalar::defined((index as u128) << 64 | u128::from(top.number));
        self.memory.store(buffer, Type::I128, contents)
    }

    /// Afterwards the call of `setjmp` is the running instruction again.
    pub fn long_jump(&mut self, contents: u128) -> Running {
        let (number, index) = (contents as u64, (contents >> 64) as usize);
        let depth = self.stack.iter().rposition(|activation| activation.number == number);
        let target = depth.and_then(|depth| Some((depth, *self.stack[depth].landings.get(index)?)));
        let Some((depth, landing)) = target else {
            return misbehaves("`longjmp` has no live `setjmp` to return to");
        };
        while self.stack.len() > depth + 1 {
            self.leave();
        }
        let top = self.top_mut();
        (top.block, top.position, top.routine) = (landing.block, landing.position, None);
        self.restore_stack(landing.objects)
    }
}
