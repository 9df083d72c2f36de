//! Random switches reach the right case from every value at or next to a case's bounds.

use super::{Trials, first_number};
use fastrand::Rng;
use usher_ir::{Access, Block, Builder, Case, Op, Terminator, Type};

/// The targets are the blocks from 1 up, and the last of them is the default.
const TARGETS: usize = 6;

fn random_cases(rng: &mut Rng, ty: Type) -> Vec<Case> {
    let targets = if rng.bool() { 1 } else { TARGETS - 1 };
    let mut cases = Vec::new();
    let mut next = [0, 5, 200, ty.mask() / 2 - 9, ty.mask() - 40][rng.usize(..5)];
    for _ in 0..rng.usize(..40) {
        let gap = [0, 0, 0, 1, 3, 30, ty.mask() / 16][rng.usize(..7)];
        let width = [0, 0, 0, 0, 2, 90][rng.usize(..6)];
        let Some(low) = next.checked_add(gap).filter(|&low| low <= ty.mask()) else { break };
        let high = low.saturating_add(width).min(ty.mask());
        cases.push(Case { low, high, target: Block::new(rng.usize(1..=targets)) });
        let Some(after) = high.checked_add(1) else { break };
        next = after;
    }
    cases
}

/// Each target stores its own number. The odd ones get it through a φ.
fn build(code: &mut Builder, ty: Type, cases: Vec<Case>, is_exhaustive: bool) {
    let buffer = code.function.param(0);
    let value = code.load(ty, buffer, Access::PLAIN);
    let (head, default) = (code.block, Block::new(TARGETS));
    let targets: Vec<_> = (0..TARGETS).map(|_| code.function.add_block()).collect();
    let end = code.function.add_block();
    let reached: Vec<_> = cases.iter().map(|case| case.target).collect();
    code.terminate(Terminator::Switch { value, cases, default });
    for target in targets.into_iter().filter(|&target| target != default || !is_exhaustive) {
        code.block = target;
        let mut number = code.constant(Type::I8, target.index() as u128);
        if target.index() % 2 == 1 && reached.contains(&target) {
            number = code.push(Op::Phi(vec![(head, number)]), Type::I8);
        }
        code.store(buffer, number, Access::PLAIN);
        code.terminate(Terminator::Jump(end));
    }
    code.block = end;
}

#[test]
fn random_switches() {
    let mut rng = Rng::with_seed(1);
    let mut trials = Trials::default();
    let mut expected = Vec::new();
    for ty in [Type::I8, Type::I16, Type::I32, Type::I64, Type::I128].repeat(40) {
        let (cases, is_exhaustive) = (random_cases(&mut rng, ty), rng.u8(..4) == 0);
        let function = trials.function(|code| build(code, ty, cases.clone(), is_exhaustive));
        let near = |case: &Case| {
            [
                case.low.wrapping_sub(1),
                case.low,
                case.high,
                case.high.wrapping_add(1),
                case.low ^ 1 << 32,
            ]
        };
        for value in cases.iter().flat_map(near).chain([0, !0]).map(|value| value & ty.mask()) {
            let case = cases.iter().find(|case| (case.low..=case.high).contains(&value));
            if case.is_some() || !is_exhaustive {
                trials.add(function, &value.to_le_bytes());
                expected.push(case.map_or(TARGETS, |case| case.target.index()));
            }
        }
    }
    trials.run(|index, buffer| assert_eq!(first_number(buffer, Type::I8), expected[index] as u128));
}
