//! The exact bytes of small functions. The tests that run optimised code cover the rest.

use super::relayout;
use crate::code::{Code, Fixup};
use crate::lower::Source;
use crate::reference::{Named, Reference};
use usher_ir::Function;

const RET: &[u8] = &[0xc3];
const CALL: &[u8] = &[0xe8, 0, 0, 0, 0];

fn code(parts: &[&[u8]]) -> Code {
    Code { bytes: parts.concat(), align: 16, ..Code::default() }
}

fn new_bytes(mut code: Code, unreachable: &[u32]) -> Vec<u8> {
    relayout(&mut code, unreachable, &[]).unwrap();
    code.bytes
}

fn jne(distance: i32) -> Vec<u8> {
    [&[0x0f, 0x85][..], &distance.to_le_bytes()].concat()
}

fn jmp(distance: i32) -> Vec<u8> {
    [&[0xe9][..], &distance.to_le_bytes()].concat()
}

fn pushes(count: usize) -> Vec<u8> {
    vec![0x50; count]
}

#[test]
fn a_jump_is_short_just_when_it_reaches() {
    let forward = |gap| new_bytes(code(&[&jne(gap as i32), &pushes(gap), RET]), &[]);
    assert_eq!(forward(127), [&[0x75, 127], &pushes(127)[..], RET].concat());
    assert_eq!(forward(128), [&jne(128), &pushes(128), RET].concat());
    let backward = |gap| new_bytes(code(&[&pushes(gap), &jmp(-5 - gap as i32)]), &[]);
    assert_eq!(backward(126)[126..], [0xeb, 0x80]);
    assert_eq!(backward(127)[127..], jmp(-132));
}

#[test]
fn a_jump_that_grows_can_make_another_grow() {
    let chain = code(&[&jne(130), &jne(200), &pushes(200), RET]);
    let before = chain.bytes.clone();
    assert_eq!(new_bytes(chain, &[]), before);
}

#[test]
fn a_return_address_stays_before_the_padding_of_a_loop() {
    let mut code = code(&[&jne(12), CALL, &pushes(1), &jne(-7), RET]);
    let reference = Reference::Call(Named::Library("callee"));
    code.fixups.push(Fixup { offset: 7, reference, addend: -4 });
    code.calls.push((11, None));
    code.sources.push((11..18, Source::Terminator(Function::ENTRY)));
    relayout(&mut code, &[], &[]).unwrap();
    let padding = [0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0, 0x90];
    assert_eq!(code.bytes, [&[0x75, 17], CALL, &padding, &[0x50, 0x75, 0xfd], RET].concat());
    assert_eq!((code.fixups[0].offset, code.calls[0].0), (3, 7));
    assert_eq!(code.sources[0].0, 16..19);
}

#[test]
fn cold_code_that_jumps_back_is_no_loop() {
    let code = code(&[&pushes(6), &jne(1), RET, &jmp(-6)]);
    assert_eq!(new_bytes(code, &[])[6..], [0x75, 1, 0xc3, 0xeb, 0xfd]);
}

#[test]
fn constants_keep_their_alignment() {
    // pshufd $7, distance(%rip), %xmm0
    let read = |distance| [0x66, 0x0f, 0x70, 0x05, distance, 0, 0, 0, 7];
    let constant = [0xe9; 16];
    let bytes = new_bytes(code(&[&jne(0), &jne(0), &read(11), RET, &[0; 10], &constant]), &[]);
    assert_eq!(bytes[4..13], read(3));
    assert_eq!(bytes[16..], constant);
}

#[test]
fn only_a_table_with_no_default_loses_its_clamp() {
    // cmp %ecx, %r8d; cmovb %r8d, %ecx
    let clamp = [0x44, 0x3b, 0xc1, 0x41, 0x0f, 0x42, 0xc8];
    // lea table(%rip), %rax; movslq (%rax,%rcx,4), %rcx; add %rcx, %rax; jmp *%rax
    let dispatch = [0x48, 0x8d, 5, 9, 0, 0, 0, 0x48, 0x63, 0x0c, 0x88, 0x48, 3, 0xc1, 0xff, 0xe0];
    let table = |default| [8, 0, 0, 0, default, 0, 0, 0];
    let ends = [0xc3, 0x0f, 0x0b];
    let switch = || Code {
        sources: vec![(0..31, Source::Terminator(Function::ENTRY))],
        ..code(&[&clamp, &dispatch, &table(15), &jne(0), &ends])
    };
    let rest = [&dispatch[..], &table(11), &[0x75, 0], &ends].concat();
    assert_eq!(new_bytes(switch(), &[]), [&clamp[..], &rest].concat());
    assert_eq!(new_bytes(switch(), &[38]), [&[0x41, 0x8b, 0xc8][..], &rest].concat());
}
