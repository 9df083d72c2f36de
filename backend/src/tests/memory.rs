//! Copies and fills of every size touch the right bytes and no others, in both spaces.
//! Narrow loads extend as they should.

use super::{BUFFER_SIZE, Trials, first_number};
use usher_abi::SHADOW_OFFSET;
use usher_ir::{Access, Builder, Op, Space, Type, Value};

/// The address at which `access` finds this byte of the buffer.
fn address(code: &mut Builder, offset: usize, access: Access) -> Value {
    let buffer = code.function.param(0);
    let shift = if access.space == Space::Shadow { SHADOW_OFFSET.wrapping_neg() } else { 0 };
    let start = code.field(buffer, shift as i64);
    code.field(start, offset as i64)
}

#[test]
fn copies_and_fills() {
    let before: Vec<u8> = (0..BUFFER_SIZE).map(|index| (index % 251 + 1) as u8).collect();
    let mut trials = Trials::default();
    let mut expected = Vec::new();
    for count in (0..=36).chain([63, 64, 65, 127, 128, 129, 255, 256, 257]) {
        let access = if count % 3 == 0 { Access::SHADOW } else { Access::PLAIN };
        for (to, from) in [(5, 2), (2, 5), (50, 1)] {
            let function = trials.function(|code| {
                let (to, from) = (address(code, to, access), address(code, from, access));
                let size = code.constant(Type::I64, count as u128);
                code.push(Op::Copy { to, from, size, access }, Type::Void);
            });
            trials.add(function, &before);
            expected.push(before.clone());
            expected.last_mut().unwrap().copy_within(from..from + count, to);
        }
        for constant in [Some(0), Some(0xff), Some(0x9c), None] {
            let function = trials.function(|code| {
                let (to, source) = (address(code, 3, access), address(code, 200, access));
                let byte = match constant {
                    Some(byte) => code.constant(Type::I8, u128::from(byte)),
                    None => code.load(Type::I8, source, access),
                };
                let size = code.constant(Type::I64, count as u128);
                code.push(Op::Fill { to, byte, size, access }, Type::Void);
            });
            trials.add(function, &before);
            expected.push(before.clone());
            expected.last_mut().unwrap()[3..3 + count].fill(constant.unwrap_or(before[200]));
        }
    }
    trials.run(|index, buffer| assert_eq!(buffer, expected[index], "trial {index}"));
}

/// The first extension chooses how the load extends, and must not change what the others give.
#[test]
fn one_load_is_extended_in_every_way() {
    let pairs = [false, true].map(|first| [(first, false), (first, true)]).concat();
    let mut trials = Trials::default();
    let mut expected = Vec::new();
    for (narrow, middle, wide) in [
        (Type::I8, Type::I16, Type::I32),
        (Type::I8, Type::I32, Type::I64),
        (Type::I16, Type::I32, Type::I128),
        (Type::I32, Type::I64, Type::I128),
    ] {
        for load_is_signed in [false, true] {
            for &(first, second) in &pairs {
                let function = trials.function(|code| {
                    let buffer = code.function.param(0);
                    let loaded = code.load(narrow, buffer, Access::PLAIN);
                    let chosen = code.resize(loaded, Type::I64, load_is_signed);
                    let aside = code.field(buffer, 16);
                    code.store(aside, chosen, Access::PLAIN);
                    let halfway = code.resize(loaded, middle, first);
                    let result = code.resize(halfway, wide, second);
                    code.store(buffer, result, Access::PLAIN);
                });
                trials.add(function, &[0xff; 16]);
                let ones = if !first {
                    narrow
                } else if !second {
                    middle
                } else {
                    wide
                };
                expected.push((wide, ones.mask()));
            }
        }
    }
    trials.run(|index, buffer| {
        let (ty, value) = expected[index];
        assert_eq!(first_number(buffer, ty), value, "trial {index}");
    });
}
