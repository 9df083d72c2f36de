//! What the verifier refuses.

use crate::parse;
use usher_ir::{Block, Function, Op, Terminator, Type, Value, verify};

const DIAMOND: &str = "checks explicit;
    def f(c) { a := c + 1; if c goto l2; l1: b := a + 2; l2: r := φ(a, b); s := r + 3; ret s; }";

fn named(function: &Function, name: &str) -> Value {
    *function.names.iter().find(|entry| &**entry.1 == name).unwrap().0
}

fn error_after(damage: impl FnOnce(&mut Function)) -> String {
    let mut module = parse(DIAMOND);
    damage(&mut module.functions[0]);
    verify(&module).unwrap_err().to_string()
}

fn set_inputs(function: &mut Function, inputs: &[(usize, &str)]) {
    let inputs = inputs.iter().map(|&(from, name)| (Block::new(from), named(function, name)));
    let (phi, op) = (named(function, "r"), Op::Phi(inputs.collect()));
    function.insts[phi].op = op;
}

#[test]
fn an_error_names_the_function_and_the_instruction() {
    let error = error_after(|f| {
        let (r, b) = (named(f, "r"), named(f, "b"));
        f.map_operands(|operand| if operand == r { b } else { operand });
    });
    let expected = "in `f` at `l2: s := b + 3`: an operand's definition does not dominate this use";
    assert_eq!(error, expected);
}

#[test]
fn each_kind_of_damage_is_found() {
    let check = |message: &str, damage: fn(&mut Function)| {
        let error = error_after(damage);
        assert!(error.contains(message), "{error}");
    };
    check("no input for l1", |f| set_inputs(f, &[(0, "a")]));
    check("two inputs for l0", |f| set_inputs(f, &[(0, "a"), (0, "a"), (1, "b")]));
    check("l2 is not a predecessor", |f| set_inputs(f, &[(0, "a"), (1, "b"), (2, "a")]));
    check("dominate the end of l0", |f| set_inputs(f, &[(0, "b"), (1, "b")]));
    check("is in no block", |f| f.blocks[1].insts.clear());
    check("placed twice", |f| f.blocks[1].insts.extend_from_within(..));
    check("entry block", |f| f.blocks[1].terminator = Terminator::Jump(Function::ENTRY));
    check("block 9 does not exist", |f| f.blocks[1].terminator = Terminator::Jump(Block::new(9)));
    check("the result is void", |f| f.blocks[2].terminator = Terminator::Return(None));
    check("operand does not exist", |f| f.map_operands(|_| Value::new(999)));
    check("must not stand in a block", |f| {
        let one = f.constant(Type::I64, 1);
        f.blocks[0].insts.push(one);
    });
    check("exists twice", |f| {
        let two = f.constant(Type::I64, 2);
        f.insts[two].op = Op::Const(1);
    });
}
