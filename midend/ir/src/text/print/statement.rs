//! The text of one instruction or terminator, without its semicolon and location.

use super::Names;
use super::literal::{self, brackets, flags, type_prefix};
use crate::text::words::{
    ATOMICS, BINARY, CASTS, CONDITIONS, UNARY, USES, WORD, is_reserved, is_word, type_name,
};
use crate::{Access, Area, Block, Call, Case, Op, Space, Terminator, Type, UnaryOp, Value};

impl Names<'_> {
    /// Such as `x := *q`.
    pub fn instruction(&self, value: Value) -> String {
        self.with_virtuals(value, &[], &[])
    }

    /// Such as `if x goto l1 else l2`.
    pub fn terminator(&self, block: Block) -> String {
        self.terminator_before(block, None)
    }

    /// An instruction with the virtual arguments and results that Figure 4 gives to a call.
    pub fn with_virtuals(&self, value: Value, taken: &[String], given: &[String]) -> String {
        let ty = self.ty(value);
        let right = match self.function.op(value) {
            Op::Call(call) => self.call(call, taken),
            _ => self.operation(value),
        };
        match ty {
            Type::Void if given.is_empty() => right,
            Type::Void => format!("{} := {right}", brackets(given).trim_start()),
            _ => format!("{}{}{} := {right}", type_prefix(ty), self.value(value), brackets(given)),
        }
    }

    fn word(&self, value: Value) -> String {
        self.operand(value, Type::I64)
    }

    fn operation(&self, value: Value) -> String {
        let own = |operand: Value| self.operand(operand, self.ty(value));
        let word = |operand: Value| self.word(operand);
        match *self.function.op(value) {
            Op::Const(_) | Op::Symbol(_) | Op::Slot(_) | Op::Param(_) => self.value(value),
            Op::Phi(ref inputs) => {
                let input = |&(from, input)| format!("{}: {}", Names::block(from), own(input));
                format!("φ({})", inputs.iter().map(input).collect::<Vec<_>>().join(", "))
            }
            Op::Undef => "undef".to_owned(),
            Op::Unary(UnaryOp::Copy, operand) => own(operand),
            Op::Unary(UnaryOp::Freeze, a) if self.op(a) == Some(&Op::Const(0)) => "...".to_owned(),
            Op::Unary(op, operand) => format!("{} {}", UNARY.word(op), own(operand)),
            Op::Binary(op, a, b) => format!("{} {} {}", own(a), BINARY.word(op), own(b)),
            Op::Compare(condition, a, b) => {
                let both_constant = matches!(self.op(b), Some(Op::Const(_)));
                let left = if both_constant { word(a) } else { self.operand(a, self.ty(b)) };
                format!("{left} {} {}", CONDITIONS.word(condition), self.operand(b, self.ty(a)))
            }
            Op::Cast(op, operand) => format!("{} {}", CASTS.word(op), word(operand)),
            Op::Select { condition, then, otherwise } => {
                format!("{} ? {} : {}", word(condition), own(then), own(otherwise))
            }
            Op::Field { base, offset } => format!("field {} + {offset}", word(base)),
            Op::Index { base, index, stride, length } => {
                let length = length.map_or(String::new(), |length| format!(" of {length}"));
                format!("element {} + {} * {stride}{length}", word(base), word(index))
            }
            Op::Load { address, access } => format!("*{}{}", word(address), manner(access)),
            Op::Store { address, value, access } => {
                format!("*{} := {}{}", word(address), word(value), manner(access))
            }
            Op::Copy { to, from, size, access } => {
                format!("copy {}, {}, {}{}", word(to), word(from), word(size), manner(access))
            }
            Op::Fill { to, byte, size, access } => {
                let byte = self.operand(byte, Type::I8);
                format!("fill {}, {byte}, {}{}", word(to), word(size), manner(access))
            }
            Op::Atomic { op, address, value } => {
                format!("atomic {} {}, {}", ATOMICS.word(op), word(address), own(value))
            }
            Op::CompareExchange { address, expected, replacement } => {
                format!("cmpxchg {}, {}, {}", word(address), own(expected), own(replacement))
            }
            Op::Fence { hardware } => format!("fence{}", flags([(!hardware, "compiler")])),
            Op::Undefine(slot) => format!("undefine &{}", self.slot(slot)),
            Op::Alloc { area, size, align, zeroed, ref name } => {
                let kind = if zeroed { "allocT" } else { "allocF" };
                let plain = is_word(name) && !is_reserved(name);
                let name = if plain { name.to_string() } else { literal::string(&**name) };
                let options = flags([
                    (
                        self.op(size) != Some(&Op::Const(WORD.into())),
                        &*format!("size {}", word(size)),
                    ),
                    (align != WORD, &format!("align {align}")),
                    (area == Area::Stack, "stack"),
                ]);
                format!("{kind} {name}{options}")
            }
            Op::StackSave => "stacksave".to_owned(),
            Op::StackRestore(top) => format!("stackrestore {}", word(top)),
            Op::Call(ref call) => self.call(call, &[]),
            Op::VaStart(list) => format!("vastart {}", word(list)),
            Op::VaArg { list, ref param } => {
                format!(
                    "vaarg {}, {}{}",
                    word(list),
                    type_name(param.ty()),
                    literal::passing(param)
                )
            }
            Op::FrameAddress => "frameaddress".to_owned(),
            Op::ReturnAddress => "returnaddress".to_owned(),
            Op::Check { value, kind } => format!("check {} {}", USES.word(kind), word(value)),
            Op::Place(ref note) => {
                format!("place {}", literal::note(note, self.home()))
            }
        }
    }

    fn call(&self, call: &Call, virtuals: &[String]) -> String {
        let signature = &call.signature;
        let passing = |index| signature.params.get(index).map(literal::passing).unwrap_or_default();
        let args = call.args.iter().enumerate();
        let mut args: Vec<_> = args.map(|(index, &arg)| self.word(arg) + &passing(index)).collect();
        if let Some(fixed) = signature.fixed {
            match args.get_mut(fixed as usize) {
                Some(first) => first.insert_str(0, "varargs "),
                None => args.push("varargs".to_owned()),
            }
        }
        let callee = match self.op(call.callee) {
            Some(&Op::Symbol(symbol)) => self.function_name(symbol),
            _ => self.word(call.callee),
        };
        let args = args.join(", ") + &brackets(virtuals);
        let mut text = format!("{callee}({}){}", args.trim_start(), literal::convention(signature));
        text += &flags([(call.returns_twice, "returns_twice")]);
        if let Some(note) = &call.note {
            text += &format!(" note {}", literal::note(note, self.home()));
        }
        text
    }

    /// A branch does not name `next`, into which it falls.
    pub(super) fn terminator_before(&self, block: Block, next: Option<Block>) -> String {
        match self.function.blocks[block].terminator {
            Terminator::Jump(target) => format!("goto {}", Names::block(target)),
            Terminator::Branch { condition, then, otherwise } => {
                let written = format!("else {}", Names::block(otherwise));
                let otherwise = flags([(Some(otherwise) != next, &*written)]);
                format!("if {} goto {}{otherwise}", self.word(condition), Names::block(then))
            }
            Terminator::Switch { value, ref cases, default } => {
                let cases: String = cases.iter().map(case).collect();
                format!(
                    "switch {} {{ {cases}default: {} }}",
                    self.word(value),
                    Names::block(default)
                )
            }
            Terminator::Return(Some(value)) => {
                format!("ret {}", self.operand(value, self.function.signature.result))
            }
            Terminator::Return(None) => "ret".to_owned(),
            Terminator::Trap => "trap".to_owned(),
            Terminator::Unreachable => "unreachable".to_owned(),
        }
    }
}

fn case(&Case { low, high, target }: &Case) -> String {
    let range = if low == high { low.to_string() } else { format!("{low} to {high}") };
    format!("{range}: {}, ", Names::block(target))
}

fn manner(access: Access) -> String {
    flags([
        (access.space == Space::Shadow, "shadow"),
        (access.volatile, "volatile"),
        (access.atomic, "atomic"),
    ])
}
