//! Instructions. `spec/tinyc.md` gives their meaning, and `spec/verdict.md` their effect on shadows.

use crate::{Block, Loc, Name, Note, Param, Signature, Slot, Symbol, Type, Value};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inst {
    pub op: Op,
    /// The type of the result.
    pub ty: Type,
    pub loc: Loc,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    // These four float: they stand in no block, can be used anywhere, and exist once a function.
    /// The bits of an integer or a float, zero-extended.
    Const(u128),
    /// The address of a symbol; of this thread's instance, if it is thread-local.
    Symbol(Symbol),
    /// The address of a stack slot.
    Slot(Slot),
    Param(u32),

    /// One entry for each distinct predecessor. The φs of a block come first in it.
    Phi(Vec<(Block, Value)>),
    /// A value with every bit undefined. Its span is the variable that it stands for.
    Undef,
    Unary(UnaryOp, Value),
    /// Both operands have one type, except that the count of a shift may have any integer type.
    Binary(BinaryOp, Value, Value),
    Compare(Condition, Value, Value),
    Cast(CastOp, Value),
    /// `condition` is an integer of any type, and true when it is not zero.
    Select {
        condition: Value,
        then: Value,
        otherwise: Value,
    },
    /// `base + offset`: the address of a member, or any other constant step inside one object.
    Field {
        base: Value,
        offset: i64,
    },
    /// `base + index * stride`, with an `I64` index: array indexing and pointer arithmetic.
    /// With a `length`, `base` starts an array of that many elements, and the result is in it or
    /// just past it.
    Index {
        base: Value,
        index: Value,
        stride: u64,
        length: Option<u32>,
    },

    Load {
        address: Value,
        access: Access,
    },
    Store {
        address: Value,
        value: Value,
        access: Access,
    },
    /// Copies `size` (an `I64`) bytes. The ranges may overlap.
    Copy {
        to: Value,
        from: Value,
        size: Value,
        access: Access,
    },
    /// Sets `size` (an `I64`) bytes to `byte` (an `I8`).
    Fill {
        to: Value,
        byte: Value,
        size: Value,
        access: Access,
    },
    /// Sequentially consistent. Gives the old value.
    Atomic {
        op: AtomicOp,
        address: Value,
        value: Value,
    },
    /// Sequentially consistent. Gives the old value.
    CompareExchange {
        address: Value,
        expected: Value,
        replacement: Value,
    },
    /// Memory accesses do not move across it. Unless `hardware` is set, it costs no instruction.
    Fence {
        hardware: bool,
    },

    /// The slot's bytes become undefined: its declaration was reached or jumped over.
    Undefine(Slot),
    /// A new object of `size` (an `I64`) bytes: the paper's `allocT` if `zeroed`, else `allocF`.
    Alloc {
        area: Area,
        size: Value,
        align: u32,
        zeroed: bool,
        name: Name,
    },
    /// The top of the area from which [`Area::Stack`] objects come.
    StackSave,
    /// Releases the [`Area::Stack`] objects made since that [`Op::StackSave`].
    StackRestore(Value),

    Call(Box<Call>),
    /// Fills in the System V `va_list` at this address.
    VaStart(Value),
    /// Steps the `va_list` at `list`, and gives an address from which the argument can be read
    /// until the next `VaArg`.
    VaArg {
        list: Value,
        param: Box<Param>,
    },
    FrameAddress,
    ReturnAddress,

    /// A use: if any bit of `value` is undefined, that is a report. It has no other effect.
    Check {
        value: Value,
        kind: Use,
    },
    /// The address of the record for this instruction's location and this note in the place table.
    Place(Arc<Note>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum UnaryOp {
    /// The paper's `x := y`.
    Copy,
    /// The same bits, all of them defined: a value that exempt code has read.
    Freeze,
    Neg,
    Not,
    /// The counts have the operand's type, and count every bit of zero.
    LeadingZeros,
    TrailingZeros,
    PopCount,
    ByteSwap,
    FNeg,
    FAbs,
    FSqrt,
}

/// Integers wrap, and a shift count is taken modulo the width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    SDiv,
    UDiv,
    SRem,
    URem,
    And,
    Or,
    Xor,
    Shl,
    LShr,
    AShr,
    FAdd,
    FSub,
    FMul,
    FDiv,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Condition {
    Eq,
    Ne,
    SLt,
    SLe,
    SGt,
    SGe,
    ULt,
    ULe,
    UGt,
    UGe,
    /// As in C, `FNe` is true of a NaN and the other five are false.
    FEq,
    FNe,
    FLt,
    FLe,
    FGt,
    FGe,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CastOp {
    /// To a narrower integer.
    Trunc,
    /// To a wider integer.
    ZExt,
    SExt,
    /// Between a float and its [`Type::as_int`].
    Bitcast,
    /// Between two float types.
    FloatToFloat,
    /// A value out of range gives some number, and no trap.
    FloatToSigned,
    FloatToUnsigned,
    SignedToFloat,
    UnsignedToFloat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum AtomicOp {
    Exchange,
    Add,
    Sub,
    And,
    Nand,
    Or,
    Xor,
}

/// How memory is touched. No address needs to be aligned, unless the access is atomic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Access {
    pub space: Space,
    pub volatile: bool,
    /// Sequentially consistent. Only for loads and stores of integers.
    pub atomic: bool,
}

impl Access {
    pub const PLAIN: Access = Access { space: Space::Data, volatile: false, atomic: false };
    pub const SHADOW: Access = Access { space: Space::Shadow, ..Access::PLAIN };

    /// Whether an optimiser may remove, repeat or merge the access.
    pub fn is_simple(self) -> bool {
        !self.volatile && !self.atomic
    }
}

/// Every address has a byte in each space, and the spaces never overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Space {
    #[default]
    Data,
    /// Only instrumentation touches this.
    Shadow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Area {
    /// Lives until the function returns or restores the stack: `alloca` and variable-length arrays.
    Stack,
    /// Lives until it is freed: TinyC's own allocations.
    Heap,
}

/// The ways to use a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Use {
    Branch,
    Address,
    Divisor,
    /// The size of an allocation, a copy or a fill.
    Size,
    /// The checks of a call's arguments stand directly before the call.
    Argument,
    /// Stands directly before the `ret`.
    Return,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Call {
    /// An [`Op::Symbol`] in a direct call.
    pub callee: Value,
    pub args: Vec<Value>,
    /// As the caller sees it. With no prototype or through a cast, the callee's own may differ.
    pub signature: Arc<Signature>,
    /// `setjmp` and its kin.
    pub returns_twice: bool,
    pub note: Option<Arc<Note>>,
}

/// One list of each instruction's operands serves both the shared and the mutable visit.
macro_rules! visit_operands {
    ($op:expr, $visit:ident, $($mutability:tt)?) => {
        match $op {
            Op::Const(_) | Op::Symbol(_) | Op::Slot(_) | Op::Param(_) | Op::Undef => {}
            Op::Fence { .. } | Op::Undefine(_) | Op::StackSave | Op::Place(_) => {}
            Op::FrameAddress | Op::ReturnAddress => {}
            Op::Unary(_, a)
            | Op::Cast(_, a)
            | Op::Field { base: a, .. }
            | Op::Load { address: a, .. }
            | Op::Alloc { size: a, .. }
            | Op::StackRestore(a)
            | Op::VaStart(a)
            | Op::VaArg { list: a, .. }
            | Op::Check { value: a, .. } => $visit(a),
            Op::Binary(_, a, b)
            | Op::Compare(_, a, b)
            | Op::Index { base: a, index: b, .. }
            | Op::Store { address: a, value: b, .. }
            | Op::Atomic { address: a, value: b, .. } => {
                $visit(a);
                $visit(b);
            }
            Op::Select { condition: a, then: b, otherwise: c }
            | Op::Copy { to: a, from: b, size: c, .. }
            | Op::Fill { to: a, byte: b, size: c, .. }
            | Op::CompareExchange { address: a, expected: b, replacement: c } => {
                $visit(a);
                $visit(b);
                $visit(c);
            }
            Op::Phi(inputs) => {
                for (_, input) in inputs {
                    $visit(input);
                }
            }
            Op::Call(call) => {
                $visit(& $($mutability)? call.callee);
                for arg in & $($mutability)? call.args {
                    $visit(arg);
                }
            }
        }
    };
}

impl Op {
    pub fn for_each_operand(&self, mut each: impl FnMut(Value)) {
        let mut visit = |operand: &Value| each(*operand);
        visit_operands!(self, visit,);
    }

    pub fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        let mut visit = |operand: &mut Value| *operand = map(*operand);
        visit_operands!(self, visit, mut);
    }

    pub fn is_floating(&self) -> bool {
        matches!(self, Op::Const(_) | Op::Symbol(_) | Op::Slot(_) | Op::Param(_))
    }

    /// Whether the result is a function of the operands alone. A division may still trap.
    pub fn is_arithmetic(&self) -> bool {
        matches!(
            self,
            Op::Unary(..)
                | Op::Binary(..)
                | Op::Compare(..)
                | Op::Cast(..)
                | Op::Select { .. }
                | Op::Field { .. }
                | Op::Index { .. }
        )
    }

    /// Whether the instruction has to stay even when nothing uses its result.
    pub fn has_effect(&self) -> bool {
        match self {
            Op::Load { access, .. } => !access.is_simple(),
            Op::Phi(_) | Op::Undef | Op::Place(_) => false,
            Op::StackSave | Op::FrameAddress | Op::ReturnAddress => false,
            _ => !self.is_floating() && !self.is_arithmetic(),
        }
    }
}
