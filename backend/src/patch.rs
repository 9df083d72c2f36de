//! Rewrites single instructions of Cranelift's output into ones that it has no way to ask for.
//!
//! Cranelift takes the address of a name with `lea name(%rip)` or `movabs $name`, and marks the
//! spot with a relocation. Each replacement has the same length and writes the same register.

use crate::code::Fixup;
use crate::reference::{Named, Reference};
use cranelift_codegen::ir::{ExternalName, LibCall, TrapCode};
use cranelift_codegen::{CompiledCode, FinalizedRelocTarget};

const MOV_FROM_MEMORY: u8 = 0x8b;

pub fn patch(compiled: &CompiledCode, references: &[Reference]) -> (Vec<u8>, Vec<Fixup>) {
    let mut bytes = compiled.code_buffer().to_vec();
    let mut fixups = Vec::with_capacity(compiled.buffer.relocs().len());
    for relocation in compiled.buffer.relocs() {
        let (offset, addend) = (relocation.offset, relocation.addend);
        let at = offset as usize;
        let FinalizedRelocTarget::ExternalName(name) = &relocation.target else {
            unreachable!("no code takes the address of a block")
        };
        let reference = match name {
            ExternalName::User(index) => references[index.as_u32() as usize],
            ExternalName::LibCall(LibCall::ElfTlsGetAddr) => {
                Reference::Call(Named::Library("__tls_get_addr"))
            }
            // Cranelift copies a large argument to the stack by itself.
            ExternalName::LibCall(LibCall::Memcpy) => {
                // mov memcpy@GOTPCREL(%rip), reg; nopl (%rax)
                replace_movabs(&mut bytes, at, |rex, register| {
                    [rex, MOV_FROM_MEMORY, register | 5, 0, 0, 0, 0, 0x0f, 0x1f, 0]
                });
                let reference = Reference::Got(Named::Library("memcpy"));
                fixups.push(Fixup { offset: offset + 1, reference, addend: -4 });
                continue;
            }
            other => unreachable!("nothing that is lowered needs {other:?}"),
        };
        match reference {
            Reference::Got(_) | Reference::ThreadOffset(_) => bytes[at - 2] = MOV_FROM_MEMORY,
            // mov %fs:0, reg; nop
            Reference::ThreadPointer => replace_movabs(&mut bytes, at, |rex, register| {
                [0x64, rex, MOV_FROM_MEMORY, register | 4, 0x25, 0, 0, 0, 0, 0x90]
            }),
            Reference::ShadowOffset => {
                bytes[at..at + 8].copy_from_slice(&usher_abi::SHADOW_OFFSET.to_le_bytes());
            }
            _ => {}
        }
        if reference.is_relative() {
            fixups.push(Fixup { offset, reference, addend });
        }
    }
    raise_division_errors(compiled, &mut bytes);
    (bytes, fixups)
}

/// `replacement` gets the REX prefix and the ModRM bits that name the destination register.
fn replace_movabs(bytes: &mut [u8], immediate: usize, replacement: impl Fn(u8, u8) -> [u8; 10]) {
    let instruction = &mut bytes[immediate - 2..immediate + 8];
    let rex = 0x48 | (instruction[0] & 1) << 2;
    let register = (instruction[1] & 7) << 3;
    instruction.copy_from_slice(&replacement(rex, register));
}

/// Cranelift tests a signed divisor and executes `ud2`, where C programs expect `SIGFPE`.
fn raise_division_errors(compiled: &CompiledCode, bytes: &mut [u8]) {
    const UD2: [u8; 2] = [0x0f, 0x0b];
    /// `div %ah`: either `%ah` is zero, or the quotient does not fit in a byte.
    const DIVISION_ERROR: [u8; 2] = [0xf6, 0xf4];
    for trap in compiled.buffer.traps() {
        let instruction = &mut bytes[trap.offset as usize..][..2];
        if trap.code == TrapCode::INTEGER_DIVISION_BY_ZERO && *instruction == UD2 {
            instruction.copy_from_slice(&DIVISION_ERROR);
        }
    }
}
