//! Gives each parameter of a signature its registers or its place on the stack. Caller and callee
//! read the same answer.

use super::classify::{Kind, Piece, classify, classify_scalar};
use cranelift_codegen::ir::{self as clif, types};
use cranelift_codegen::isa::CallConv;
use usher_ir::{Convention, Extension, Param, Signature, Type};

pub const GENERAL_REGISTERS: usize = 6;
pub const VECTOR_REGISTERS: usize = 8;

pub enum Passing {
    Registers(Vec<Piece>),
    /// From the stack pointer at the call.
    Stack {
        offset: u64,
    },
    /// A `Param::Result` whose address is the hidden first argument, and comes back in `%rax`.
    ResultAddress,
    /// A `Param::Result` that is no argument, because the aggregate comes back in registers.
    Nowhere,
}

pub struct Layout {
    pub params: Vec<Passing>,
    pub result: Kind,
    pub registers: Registers,
    pub stack_size: u64,
}

/// A number of each kind of register.
#[derive(Clone, Copy, Default)]
pub struct Registers {
    pub general: usize,
    pub vector: usize,
}

impl Registers {
    pub fn plus(self, pieces: &[Piece]) -> Registers {
        let general = pieces.iter().filter(|piece| piece.ty.is_int()).count();
        Registers { general: self.general + general, vector: self.vector + pieces.len() - general }
    }

    fn exist(self) -> bool {
        self.general <= GENERAL_REGISTERS && self.vector <= VECTOR_REGISTERS
    }
}

/// The size and alignment that an argument has on the stack.
pub fn stack_shape(param: &Param) -> (u64, u32) {
    match param {
        Param::Scalar(ty, _) if ty.bytes() > 8 => (16, 16),
        Param::Scalar(..) | Param::Result(_) => (8, 8),
        Param::Aggregate(aggregate) => (aggregate.size.next_multiple_of(8), aggregate.align.max(8)),
    }
}

impl Layout {
    pub fn of(signature: &Signature) -> Layout {
        let mut layout = Layout {
            params: Vec::with_capacity(signature.params.len()),
            result: classify_scalar(signature.result),
            registers: Registers::default(),
            stack_size: 0,
        };
        for param in &signature.params {
            let passing = layout.assign(param);
            layout.params.push(passing);
        }
        layout
    }

    fn assign(&mut self, param: &Param) -> Passing {
        match (param, classify(param)) {
            (Param::Result(_), Kind::Memory) => {
                self.result = Kind::Memory;
                self.registers.general += 1;
                Passing::ResultAddress
            }
            (Param::Result(_), kind) => {
                self.result = kind;
                Passing::Nowhere
            }
            (_, Kind::Registers(pieces)) if self.registers.plus(&pieces).exist() => {
                self.registers = self.registers.plus(&pieces);
                Passing::Registers(pieces)
            }
            _ => {
                let (size, align) = stack_shape(param);
                let offset = self.stack_size.next_multiple_of(align.into());
                self.stack_size = offset + size;
                Passing::Stack { offset }
            }
        }
    }

    /// Cranelift's signature, as yet with no parameters.
    pub fn machine_signature(&self, signature: &Signature) -> clif::Signature {
        let mut machine = clif::Signature::new(match signature.convention {
            Convention::C => CallConv::SystemV,
            Convention::PreserveAll => CallConv::PreserveAll,
        });
        let is_extended = is_extended(signature.result, signature.result_extension);
        let returns = match &self.result {
            Kind::Registers(_) if is_extended => vec![types::I32],
            Kind::Registers(pieces) => pieces.iter().map(|piece| piece.ty).collect(),
            Kind::Memory => vec![types::I64],
            Kind::X87 => Vec::new(),
        };
        machine.returns.extend(returns.into_iter().map(clif::AbiParam::new));
        machine
    }
}

/// Whether the scalar is widened to 32 bits, which clang's code relies on.
pub fn is_extended(ty: Type, extension: Extension) -> bool {
    extension != Extension::None && matches!(ty, Type::I8 | Type::I16)
}
