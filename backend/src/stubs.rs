//! Scraps of machine code for what Cranelift cannot say: x87 arithmetic, and setting `%al`.
//!
//! Each object has its own copy of those that it uses. None moves the stack pointer, and the
//! thunks jump to their callee, so no stub shows in a callee's backtrace.

use crate::reference::Named;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stub {
    /// Tells a variadic callee how many vector registers hold arguments.
    Variadic {
        callee: Named,
        vectors: u8,
    },
    /// The same for a callee whose address follows the arguments on the stack, at `offset`.
    VariadicIndirect {
        offset: u32,
        vectors: u8,
    },
    X87(X87),
}

/// These take and give a `long double` as C does an `__int128`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum X87 {
    /// Leaves its argument on the x87 stack, as a function's result.
    Push,
    /// Takes a function's result from the x87 stack.
    Pop,
    Add,
    Subtract,
    Multiply,
    Divide,
    SquareRoot,
    Equal,
    Greater,
    GreaterOrEqual,
    FromF32,
    FromF64,
    FromI64,
    ToF32,
    ToF64,
    ToI64,
}

impl Stub {
    /// If the stub has a named callee, the last four bytes are left for a relocation.
    pub fn code(self) -> Vec<u8> {
        const MOV_EAX: u8 = 0xb8;
        match self {
            // jmp callee
            Stub::Variadic { vectors, .. } => vec![MOV_EAX, vectors, 0, 0, 0, 0xe9, 0, 0, 0, 0],
            // jmp *offset+8(%rsp)
            Stub::VariadicIndirect { offset, vectors } => {
                let head = [MOV_EAX, vectors, 0, 0, 0, 0xff, 0xa4, 0x24];
                [&head[..], &(offset + 8).to_le_bytes()].concat()
            }
            Stub::X87(operation) => [&operation.instructions().concat(), RET].concat(),
        }
    }
}

const RET: &[u8] = &[0xc3];

// Values pass to and from the x87 stack through the red zone, at -16(%rsp).
const SPILL_RDI: &[u8] = &[0x48, 0x89, 0x7c, 0x24, 0xf0];
const RELOAD_RAX: &[u8] = &[0x48, 0x8b, 0x44, 0x24, 0xf0];
const PUSH_FIRST: &[u8] = &[
    0x48, 0x89, 0x7c, 0x24, 0xf0, // mov %rdi, -16(%rsp)
    0x48, 0x89, 0x74, 0x24, 0xf8, // mov %rsi, -8(%rsp)
    0xdb, 0x6c, 0x24, 0xf0, // fldt -16(%rsp)
];
const PUSH_SECOND: &[u8] = &[
    0x48, 0x89, 0x54, 0x24, 0xf0, // mov %rdx, -16(%rsp)
    0x48, 0x89, 0x4c, 0x24, 0xf8, // mov %rcx, -8(%rsp)
    0xdb, 0x6c, 0x24, 0xf0, // fldt -16(%rsp)
];
const POP: &[u8] = &[
    0xdb, 0x7c, 0x24, 0xf0, // fstpt -16(%rsp)
    0x48, 0x8b, 0x44, 0x24, 0xf0, // mov -16(%rsp), %rax
    0x0f, 0xb7, 0x54, 0x24, 0xf8, // movzwl -8(%rsp), %edx
];
const COMPARE: &[u8] = &[
    0xdf, 0xe9, // fucomip %st(1)
    0xdd, 0xd8, // fstp %st(0)
];
const SET_EQUAL: &[u8] = &[
    0x0f, 0x9b, 0xc0, // setnp %al
    0x0f, 0x94, 0xc2, // sete %dl
    0x20, 0xd0, // and %dl, %al
];
const PUSH_F32: &[u8] = &[
    0xf3, 0x0f, 0x11, 0x44, 0x24, 0xf0, // movss %xmm0, -16(%rsp)
    0xd9, 0x44, 0x24, 0xf0, // flds -16(%rsp)
];
const PUSH_F64: &[u8] = &[
    0xf2, 0x0f, 0x11, 0x44, 0x24, 0xf0, // movsd %xmm0, -16(%rsp)
    0xdd, 0x44, 0x24, 0xf0, // fldl -16(%rsp)
];
const POP_F32: &[u8] = &[
    0xd9, 0x5c, 0x24, 0xf0, // fstps -16(%rsp)
    0xf3, 0x0f, 0x10, 0x44, 0x24, 0xf0, // movss -16(%rsp), %xmm0
];
const POP_F64: &[u8] = &[
    0xdd, 0x5c, 0x24, 0xf0, // fstpl -16(%rsp)
    0xf2, 0x0f, 0x10, 0x44, 0x24, 0xf0, // movsd -16(%rsp), %xmm0
];
/// C rounds toward zero, which takes a change of the control word.
const TRUNCATE: &[u8] = &[
    0xd9, 0x7c, 0x24, 0xec, // fnstcw -20(%rsp)
    0x0f, 0xb7, 0x44, 0x24, 0xec, // movzwl -20(%rsp), %eax
    0x80, 0xcc, 0x0c, // or $0x0c, %ah
    0x66, 0x89, 0x44, 0x24, 0xee, // mov %ax, -18(%rsp)
    0xd9, 0x6c, 0x24, 0xee, // fldcw -18(%rsp)
    0xdf, 0x7c, 0x24, 0xf0, // fistpll -16(%rsp)
    0xd9, 0x6c, 0x24, 0xec, // fldcw -20(%rsp)
];

impl X87 {
    fn instructions(self) -> &'static [&'static [u8]] {
        match self {
            X87::Push => &[PUSH_FIRST],
            X87::Pop => &[POP],
            X87::Add => &[PUSH_FIRST, PUSH_SECOND, &[0xde, 0xc1], POP],
            X87::Subtract => &[PUSH_FIRST, PUSH_SECOND, &[0xde, 0xe9], POP],
            X87::Multiply => &[PUSH_FIRST, PUSH_SECOND, &[0xde, 0xc9], POP],
            X87::Divide => &[PUSH_FIRST, PUSH_SECOND, &[0xde, 0xf9], POP],
            X87::SquareRoot => &[PUSH_FIRST, &[0xd9, 0xfa], POP],
            X87::Equal => &[PUSH_SECOND, PUSH_FIRST, COMPARE, SET_EQUAL],
            // seta %al, and setae %al
            X87::Greater => &[PUSH_SECOND, PUSH_FIRST, COMPARE, &[0x0f, 0x97, 0xc0]],
            X87::GreaterOrEqual => &[PUSH_SECOND, PUSH_FIRST, COMPARE, &[0x0f, 0x93, 0xc0]],
            X87::FromF32 => &[PUSH_F32, POP],
            X87::FromF64 => &[PUSH_F64, POP],
            // fildll -16(%rsp)
            X87::FromI64 => &[SPILL_RDI, &[0xdf, 0x6c, 0x24, 0xf0], POP],
            X87::ToF32 => &[PUSH_FIRST, POP_F32],
            X87::ToF64 => &[PUSH_FIRST, POP_F64],
            X87::ToI64 => &[PUSH_FIRST, TRUNCATE, RELOAD_RAX],
        }
    }
}
