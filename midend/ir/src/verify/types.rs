//! The typing rules of instructions, terminators and signatures.

use super::{Rule, require};
use crate::text::type_name;
use crate::{
    Access, BinaryOp, Call, Case, CastOp, Condition, Convention, Function, Member, Op, Param,
    Signature, Terminator, Type, UnaryOp, Value,
};

const PRESERVE_ALL_PARAMS: usize = 6;

fn same(what: &str, found: Type, wanted: Type) -> Rule {
    require!(found == wanted, "{what} is {}, but must be {}", type_name(found), type_name(wanted));
    Ok(())
}

fn integer(what: &str, found: Type) -> Rule {
    require!(found.is_int(), "{what} is {}, but must be an integer", type_name(found));
    Ok(())
}

fn number(what: &str, found: Type, float: bool) -> Rule {
    if !float {
        return integer(what, found);
    }
    require!(found.is_float(), "{what} is {}, but must be a float", type_name(found));
    Ok(())
}

pub(super) fn check_inst(function: &Function, value: Value) -> Rule {
    let own = function.ty(value);
    let result = result_type(function, function.op(value), own)?;
    same("the result", own, result)
}

/// Checks the operands, and gives the type that the result must have. That is `own` where the
/// instruction is free to choose.
fn result_type(function: &Function, op: &Op, own: Type) -> Result<Type, String> {
    let ty = |value: Value| function.ty(value);
    let word = |what: &str, value: Value| same(what, ty(value), Type::I64);
    let chosen = || {
        require!(own != Type::Void, "the result must have a type");
        Ok(own)
    };
    match *op {
        Op::Const(bits) => {
            require!(bits & !own.mask() == 0, "a constant does not fit {}", type_name(own));
            chosen()
        }
        Op::Param(index) => Ok(function.signature.params[index as usize].ty()),
        Op::Symbol(_) | Op::Slot(_) | Op::Place(_) => Ok(Type::PTR),
        Op::StackSave | Op::FrameAddress | Op::ReturnAddress => Ok(Type::PTR),
        Op::Fence { .. } | Op::Undefine(_) | Op::Check { .. } => Ok(Type::Void),
        Op::Undef => chosen(),
        Op::Phi(ref inputs) => {
            inputs.iter().try_for_each(|&(_, input)| same("an input", ty(input), own))?;
            chosen()
        }
        Op::Unary(op, operand) => check_unary(op, ty(operand)).and(Ok(ty(operand))),
        Op::Binary(op, left, right) => check_binary(op, ty(left), ty(right)).and(Ok(ty(left))),
        Op::Compare(condition, left, right) => {
            use Condition::*;
            let float = matches!(condition, FEq | FNe | FLt | FLe | FGt | FGe);
            number("the left operand", ty(left), float)?;
            same("the right operand", ty(right), ty(left)).and(Ok(Type::BOOL))
        }
        Op::Cast(op, operand) => check_cast(op, ty(operand), own).and(Ok(own)),
        Op::Select { condition, then, otherwise } => {
            integer("the condition", ty(condition))?;
            same("the second choice", ty(otherwise), ty(then)).and(Ok(ty(then)))
        }
        Op::Field { base, .. } => word("the base", base).and(Ok(Type::PTR)),
        Op::Index { base, index, .. } => {
            word("the base", base).and(word("the index", index)).and(Ok(Type::PTR))
        }
        Op::Load { address, access } => {
            word("the address", address).and(check_access(access, own)).and(chosen())
        }
        Op::Store { address, value, access } => {
            word("the address", address).and(check_access(access, ty(value))).and(Ok(Type::Void))
        }
        Op::Copy { to, from, size, access } => {
            word("the source", from)?;
            check_block_access(ty(to), ty(size), access).and(Ok(Type::Void))
        }
        Op::Fill { to, byte, size, access } => {
            same("the byte", ty(byte), Type::I8)?;
            check_block_access(ty(to), ty(size), access).and(Ok(Type::Void))
        }
        Op::Atomic { address, value, .. } => {
            word("the address", address).and(integer("the operand", ty(value))).and(Ok(ty(value)))
        }
        Op::CompareExchange { address, expected, replacement } => {
            word("the address", address).and(integer("the expected value", ty(expected)))?;
            same("the replacement", ty(replacement), ty(expected)).and(Ok(ty(expected)))
        }
        Op::Alloc { size, align, .. } => {
            require!(align.is_power_of_two(), "the alignment is not a power of two");
            word("the size", size).and(Ok(Type::PTR))
        }
        Op::StackRestore(top) => word("the saved top", top).and(Ok(Type::Void)),
        Op::Call(ref call) => check_call(function, call).and(Ok(call.signature.result)),
        Op::VaStart(list) => {
            require!(function.signature.fixed.is_some(), "the function is not variadic");
            word("the list", list).and(Ok(Type::Void))
        }
        Op::VaArg { list, ref param } => {
            require!(!matches!(**param, Param::Result(_)), "a result is not an argument");
            word("the list", list).and(check_param(param)).and(Ok(Type::PTR))
        }
    }
}

fn check_unary(op: UnaryOp, operand: Type) -> Rule {
    match op {
        UnaryOp::Copy | UnaryOp::Freeze => Ok(()),
        UnaryOp::FNeg | UnaryOp::FAbs | UnaryOp::FSqrt => number("the operand", operand, true),
        _ => integer("the operand", operand),
    }
}

fn check_binary(op: BinaryOp, left: Type, right: Type) -> Rule {
    use BinaryOp::*;
    number("the left operand", left, matches!(op, FAdd | FSub | FMul | FDiv))?;
    match op {
        Shl | LShr | AShr => integer("the count", right),
        _ => same("the right operand", right, left),
    }
}

fn check_cast(op: CastOp, from: Type, to: Type) -> Rule {
    let integers = from.is_int() && to.is_int();
    let fits = match op {
        CastOp::Trunc => integers && to.bits() < from.bits(),
        CastOp::ZExt | CastOp::SExt => integers && to.bits() > from.bits(),
        CastOp::Bitcast => from.is_float() != to.is_float() && from.as_int() == to.as_int(),
        CastOp::FloatToFloat => from.is_float() && to.is_float() && from != to,
        CastOp::FloatToSigned | CastOp::FloatToUnsigned => from.is_float() && to.is_int(),
        CastOp::SignedToFloat | CastOp::UnsignedToFloat => from.is_int() && to.is_float(),
    };
    require!(fits, "this cast cannot make {} of {}", type_name(to), type_name(from));
    Ok(())
}

fn check_access(access: Access, ty: Type) -> Rule {
    if access.atomic { integer("an atomic value", ty) } else { Ok(()) }
}

fn check_block_access(to: Type, size: Type, access: Access) -> Rule {
    require!(!access.atomic, "only a load or a store can be atomic");
    same("the destination", to, Type::PTR).and(same("the size", size, Type::I64))
}

fn check_call(function: &Function, call: &Call) -> Rule {
    same("the callee", function.ty(call.callee), Type::PTR)?;
    check_signature(&call.signature)?;
    let (given, wanted) = (call.args.len(), call.signature.params.len());
    require!(given == wanted, "the call has {given} arguments, but its signature has {wanted}");
    let mut pairs = call.args.iter().zip(&call.signature.params);
    pairs.try_for_each(|(&arg, param)| same("an argument", function.ty(arg), param.ty()))
}

pub(super) fn check_signature(signature: &Signature) -> Rule {
    for (index, param) in signature.params.iter().enumerate() {
        check_param(param)?;
        if matches!(param, Param::Result(_)) {
            require!(index == 0, "only the first parameter can receive the result");
            same("a result beside an aggregate result", signature.result, Type::Void)?;
        }
    }
    require!(
        signature.fixed.is_none_or(|fixed| fixed as usize <= signature.params.len()),
        "more parameters are fixed than exist"
    );
    if signature.convention == Convention::PreserveAll {
        let in_register = |param: &Param| {
            matches!(param, Param::Scalar(Type::I8 | Type::I16 | Type::I32 | Type::I64, _))
        };
        require!(
            signature.params.len() <= PRESERVE_ALL_PARAMS
                && signature.params.iter().all(in_register)
                && signature.fixed.is_none()
                && signature.result == Type::Void,
            "a function that preserves all registers takes up to six integers and gives nothing"
        );
    }
    Ok(())
}

fn check_param(param: &Param) -> Rule {
    match param {
        Param::Scalar(ty, _) => {
            require!(*ty != Type::Void, "a parameter must have a type");
        }
        Param::Aggregate(aggregate) | Param::Result(aggregate) => {
            require!(aggregate.align.is_power_of_two(), "an alignment is not a power of two");
            require!(
                fit(&aggregate.members, aggregate.size),
                "a member lies outside its aggregate"
            );
        }
    }
    Ok(())
}

fn fit(members: &[Member], size: u64) -> bool {
    members.iter().all(|member| match *member {
        Member::Scalar(offset, ty) => {
            ty != Type::Void && u64::from(offset) + u64::from(ty.bytes()) <= size
        }
        Member::Nested(ref inner) => fit(inner, size),
    })
}

pub(super) fn check_terminator(function: &Function, terminator: &Terminator) -> Rule {
    match *terminator {
        Terminator::Branch { condition, .. } => integer("the condition", function.ty(condition)),
        Terminator::Switch { value, ref cases, .. } => {
            integer("the value", function.ty(value)).and(check_cases(cases, function.ty(value)))
        }
        Terminator::Return(value) => {
            let found = value.map_or(Type::Void, |value| function.ty(value));
            same("the result", found, function.signature.result)
        }
        Terminator::Jump(_) | Terminator::Trap | Terminator::Unreachable => Ok(()),
    }
}

fn check_cases(cases: &[Case], ty: Type) -> Rule {
    for case in cases {
        require!(case.low <= case.high, "a case's range is empty");
        require!(case.high <= ty.mask(), "a case does not fit {}", type_name(ty));
    }
    let ascending = cases.windows(2).all(|pair| pair[0].high < pair[1].low);
    require!(ascending, "the cases overlap or are not sorted");
    Ok(())
}
