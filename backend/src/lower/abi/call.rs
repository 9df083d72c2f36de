//! The caller's side: the program's calls, and those that lowering introduces.

use super::classify::{Kind, Piece};
use super::layout::{GENERAL_REGISTERS, Layout, Passing, stack_shape};
use crate::Error;
use crate::lower::{Lowering, STACK_ALIGN};
use crate::reference::{Named, Reference};
use crate::stubs::{Stub, X87};
use cranelift_codegen::ir::{self as clif, AbiParam, ArgumentPurpose, InstBuilder, types};
use usher_ir::{Call, Convention, Param, Signature, Type};

/// A larger aggregate is copied to the stack by `memcpy`, and not word by word.
const MAX_WORDWISE_ARGUMENT: u64 = 64;
/// Cranelift's limit.
const MAX_STACK_ARGUMENTS: u64 = 128 << 20;

#[derive(Clone, Copy)]
enum Callee {
    Named(Named),
    X87(X87),
    Pointer(clif::Value),
}

/// Cranelift's arguments. It puts an integer on the stack once the registers are used up.
#[derive(Default)]
struct Outgoing {
    registers: Vec<clif::Value>,
    stack: Vec<(clif::Value, ArgumentPurpose)>,
    stack_size: u64,
}

impl Outgoing {
    fn push_word(&mut self, word: clif::Value) {
        self.stack.push((word, ArgumentPurpose::Normal));
        self.stack_size += 8;
    }
}

impl Lowering<'_> {
    pub(in crate::lower) fn call_instruction(
        &mut self,
        call: &Call,
    ) -> Result<Option<clif::Value>, Error> {
        self.check_arguments(&call.signature)?;
        let resumption = self.leave_side_stack(call);
        let callee = match self.function.as_symbol(call.callee) {
            Some(symbol) if !self.module.symbols[symbol].thread_local => {
                Callee::Named(Named::Symbol(symbol))
            }
            _ => Callee::Pointer(self.value(call.callee)),
        };
        if let (Callee::Named(callee), Convention::PreserveAll) =
            (callee, call.signature.convention)
        {
            self.call_preserving(callee, &call.args);
            return Ok(None);
        }
        let arguments: Vec<_> = call.args.iter().map(|&argument| self.value(argument)).collect();
        let result = self.call(callee, &call.signature, &arguments);
        if let Some(resumption) = resumption {
            self.call_with_snapshot(resumption);
        }
        Ok(result)
    }

    fn check_arguments(&self, signature: &Signature) -> Result<(), Error> {
        let mut shapes = signature.params.iter().map(stack_shape);
        let fixed = signature.fixed.map_or(usize::MAX, |fixed| fixed as usize);
        // `va_arg` aligns the address itself, so the stack pointer would have to be as aligned.
        let problem = if shapes.clone().skip(fixed).any(|(_, align)| align > STACK_ALIGN) {
            "a variadic argument that is aligned to more than 16 bytes"
        } else if shapes.any(|(size, _)| size >= MAX_STACK_ARGUMENTS) {
            "an argument of 128 MiB or more"
        } else {
            return Ok(());
        };
        Err(Error::new(format!(
            "`{}` passes {problem}, which is not supported",
            self.function.name()
        )))
    }

    pub(in crate::lower) fn call_library(
        &mut self,
        name: &'static str,
        arguments: &[(Type, clif::Value)],
        result: Type,
    ) -> clif::Value {
        self.call_helper(Callee::Named(Named::Library(name)), arguments, result)
    }

    /// Calls a library function that takes 64-bit words, and gives what it leaves in `%rax`.
    pub(in crate::lower) fn call_with_words(
        &mut self,
        name: &'static str,
        words: &[clif::Value],
    ) -> clif::Value {
        let arguments: Vec<_> = words.iter().map(|&word| (Type::I64, word)).collect();
        self.call_library(name, &arguments, Type::I64)
    }

    pub(in crate::lower) fn call_x87(
        &mut self,
        operation: X87,
        operands: &[clif::Value],
        result: Type,
    ) -> clif::Value {
        let ty = match operation {
            X87::FromF32 => Type::F32,
            X87::FromF64 => Type::F64,
            X87::FromI64 => Type::I64,
            _ => Type::I128,
        };
        let arguments: Vec<_> = operands.iter().map(|&operand| (ty, operand)).collect();
        self.call_helper(Callee::X87(operation), &arguments, result)
    }

    fn call_helper(
        &mut self,
        callee: Callee,
        arguments: &[(Type, clif::Value)],
        result: Type,
    ) -> clif::Value {
        let (types, values): (Vec<_>, Vec<_>) = arguments.iter().copied().unzip();
        self.call(callee, &Signature::of(&types, result), &values).expect("a helper has a result")
    }

    fn call(
        &mut self,
        callee: Callee,
        signature: &Signature,
        arguments: &[clif::Value],
    ) -> Option<clif::Value> {
        let layout = Layout::of(signature);
        let mut outgoing = Outgoing::default();
        for ((param, passing), &argument) in
            signature.params.iter().zip(&layout.params).zip(arguments)
        {
            self.pass(param, passing, argument, &mut outgoing);
        }
        let route = Self::route(callee, signature, &layout, &mut outgoing);
        let mut machine = layout.machine_signature(signature);
        let values = self.flatten(outgoing, &layout, &mut machine);
        let machine = self.declare_signature(machine);
        let call = match route {
            Route::Direct(reference) => {
                let callee = self.declare_callee(reference, machine);
                self.ins().call(callee, &values)
            }
            Route::Indirect(pointer) => self.ins().call_indirect(machine, pointer, &values),
        };
        let registers = self.builder.inst_results(call).to_vec();
        if let Some(Param::Result(aggregate)) = signature.params.first() {
            self.store_result(&layout.result, arguments[0], aggregate.size, &registers);
            return None;
        }
        match signature.result {
            Type::Void => None,
            Type::F80 => Some(self.call_x87(X87::Pop, &[], Type::I128)),
            ty => Some(self.join_scalar(&registers, ty)),
        }
    }

    fn pass(&mut self, param: &Param, passing: &Passing, value: clif::Value, to: &mut Outgoing) {
        match (passing, param) {
            (Passing::Nowhere, _) => {}
            (Passing::Registers(_), &Param::Scalar(ty, extension)) => {
                to.registers.extend(self.split_scalar(value, ty, extension));
            }
            (Passing::Registers(pieces), Param::Aggregate(aggregate)) => {
                let from = self.plain_address(value);
                let read = pieces.iter().map(|&piece| self.read_piece(from, aggregate.size, piece));
                to.registers.extend(read);
            }
            (&Passing::Stack { offset }, _) => {
                while to.stack_size < offset {
                    to.push_word(self.word(0));
                }
                self.push(param, value, to);
            }
            _ => to.registers.push(value),
        }
    }

    fn push(&mut self, param: &Param, value: clif::Value, to: &mut Outgoing) {
        match *param {
            Param::Scalar(ty, extension) => {
                let bits = self.reinterpret(value, self.type_of(value).as_int());
                self.split_scalar(bits, ty, extension)
                    .into_iter()
                    .for_each(|word| to.push_word(word));
            }
            Param::Aggregate(ref aggregate) | Param::Result(ref aggregate) => {
                let mut copied = 0;
                if aggregate.size > MAX_WORDWISE_ARGUMENT {
                    copied = aggregate.size as u32 & !7;
                    to.stack.push((value, ArgumentPurpose::StructArgument(copied)));
                    to.stack_size += u64::from(copied);
                }
                let from = self.plain_address(value);
                for offset in (copied..aggregate.size as u32).step_by(8) {
                    let piece = Piece { offset, ty: types::I64 };
                    to.push_word(self.read_piece(from, aggregate.size, piece));
                }
            }
        }
    }

    fn route(
        callee: Callee,
        signature: &Signature,
        layout: &Layout,
        outgoing: &mut Outgoing,
    ) -> Route {
        let vectors = layout.registers.vector as u8;
        let stub = match callee {
            Callee::X87(operation) => Stub::X87(operation),
            Callee::Named(callee) if signature.fixed.is_some() => {
                Stub::Variadic { callee, vectors }
            }
            Callee::Pointer(pointer) if signature.fixed.is_some() => {
                let offset = outgoing.stack_size as u32;
                outgoing.push_word(pointer);
                Stub::VariadicIndirect { offset, vectors }
            }
            Callee::Named(callee) => return Route::Direct(Reference::Call(callee)),
            Callee::Pointer(pointer) => return Route::Indirect(pointer),
        };
        Route::Direct(Reference::Stub(stub))
    }

    /// Lists the arguments, and adds their types to `machine`.
    fn flatten(
        &mut self,
        mut outgoing: Outgoing,
        layout: &Layout,
        machine: &mut clif::Signature,
    ) -> Vec<clif::Value> {
        if outgoing.stack.iter().any(|&(_, purpose)| purpose == ArgumentPurpose::Normal) {
            let unused = layout.registers.general..GENERAL_REGISTERS;
            outgoing.registers.extend(unused.map(|_| self.word(0)));
        }
        let registers =
            outgoing.registers.into_iter().map(|value| (value, ArgumentPurpose::Normal));
        let declare = |(value, purpose)| {
            machine.params.push(AbiParam::special(self.type_of(value), purpose));
            value
        };
        registers.chain(outgoing.stack).map(declare).collect()
    }

    fn store_result(&mut self, kind: &Kind, to: clif::Value, size: u64, registers: &[clif::Value]) {
        let to = self.plain_address(to);
        match kind {
            Kind::Registers(pieces) => self.write_pieces(to, size, pieces, registers),
            Kind::X87 => {
                let value = self.call_x87(X87::Pop, &[], Type::I128);
                self.write_scalar(Type::F80, to, value);
            }
            Kind::Memory => {}
        }
    }
}

enum Route {
    Direct(Reference),
    Indirect(clif::Value),
}
