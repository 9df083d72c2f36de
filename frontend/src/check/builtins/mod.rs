//! gcc's builtins. Most come out as plain operations, so that the later stages, and the rules for
//! undefined bits, need know nothing about them.

mod atomic;
mod float;
mod integer;
mod library;
mod variadic;

pub(super) use variadic::va_list_type;

use super::build::Shared;
use super::scope::Binding;
use super::{Checked, Checker, unsupported};
use crate::tree::{Expr, Intrinsic, Origin, Span};
use crate::types::{Kind, Qualifiers, Type};
use lang_c::ast::Expression;
use lang_c::span::Node;

const ALLOCA_ALIGNMENT: u32 = 16;

#[derive(Clone, Copy)]
enum Builtin {
    Syntactic(Syntactic),
    General(General),
    Integer(integer::Operation),
    Float(float::Operation),
    Atomic(atomic::Operation),
}

/// These look at their arguments without evaluating them all.
#[derive(Clone, Copy)]
enum Syntactic {
    Choose,
    ClassifyType,
    IsConstant,
    ObjectSize,
    TypesCompatible,
    VaStart,
}

#[derive(Clone, Copy)]
enum General {
    Alloca,
    AssumeAligned,
    /// Evaluates its arguments and does nothing.
    Discard,
    Expect,
    File,
    Frame(Intrinsic),
    Function,
    Identity,
    Line,
    Memory(Intrinsic),
    Stop(Intrinsic),
    VaArgPack,
    VaCopy,
}

fn classify(name: &str) -> Option<Builtin> {
    let Some(rest) = name.strip_prefix("__builtin_") else {
        return atomic::Operation::named(name).map(Builtin::Atomic);
    };
    use Builtin::{General as G, Syntactic as S};
    Some(match rest {
        "choose_expr" => S(Syntactic::Choose),
        "classify_type" => S(Syntactic::ClassifyType),
        "constant_p" => S(Syntactic::IsConstant),
        "object_size" | "dynamic_object_size" => S(Syntactic::ObjectSize),
        "types_compatible_p" => S(Syntactic::TypesCompatible),
        "va_start" | "c23_va_start" => S(Syntactic::VaStart),
        "alloca" | "alloca_with_align" => G(General::Alloca),
        "assume_aligned" => G(General::AssumeAligned),
        "prefetch" | "va_end" | "__clear_cache" => G(General::Discard),
        "expect" | "expect_with_probability" => G(General::Expect),
        "FILE" => G(General::File),
        "FUNCTION" => G(General::Function),
        "LINE" => G(General::Line),
        "frame_address" => G(General::Frame(Intrinsic::FrameAddress)),
        "return_address" => G(General::Frame(Intrinsic::ReturnAddress)),
        "extract_return_addr" | "frob_return_addr" => G(General::Identity),
        "memcpy" | "memmove" => G(General::Memory(Intrinsic::Copy)),
        "memset" => G(General::Memory(Intrinsic::Fill)),
        "trap" => G(General::Stop(Intrinsic::Trap)),
        "unreachable" => G(General::Stop(Intrinsic::Unreachable)),
        "va_arg_pack" | "va_arg_pack_len" => G(General::VaArgPack),
        "va_copy" => G(General::VaCopy),
        _ => {
            let integer = integer::Operation::named(rest).map(Builtin::Integer);
            return integer.or_else(|| float::Operation::named(rest).map(Builtin::Float));
        }
    })
}

/// The value of `__has_builtin(name)`.
pub fn has_builtin(name: &str) -> bool {
    let rest = name.strip_prefix("__builtin_");
    classify(name).is_some()
        || matches!(rest, Some("offsetof" | "va_arg"))
        || library::signature(rest.unwrap_or(name)).is_some()
}

impl<'a> Checker<'a> {
    /// `None` if `name` is not a builtin here.
    pub(super) fn builtin(
        &mut self,
        name: &str,
        args: &'a [Node<Expression>],
        span: Span,
    ) -> Option<Checked<Expr>> {
        if name == "alloca" && self.means_library_alloca() {
            return self.builtin("__builtin_alloca", args, span);
        }
        if !name.starts_with("__") {
            return None;
        }
        let Some(builtin) = classify(name) else {
            let rest =
                name.strip_prefix("__builtin_").filter(|_| self.names.find(name).is_none())?;
            return Some(match self.library_function(rest, span) {
                Some(id) => self.values(args).and_then(|args| {
                    let callee = self.rvalue(self.global_expression(id, span))?;
                    self.apply(callee, args, span)
                }),
                None => unsupported(span, &format!("`{name}`")),
            });
        };
        if let Builtin::Atomic(which) = builtin
            && atomic::argument_count(name, which).is_some_and(|count| count != args.len())
        {
            return Some(self.wrong_count(span));
        }
        let with_values = |this: &mut Self, args| match builtin {
            Builtin::General(which) => this.general(which, args, span),
            Builtin::Integer(which) => this.integer_builtin(which, args, span),
            Builtin::Float(which) => this.float_builtin(which, args, span),
            Builtin::Atomic(which) => this.atomic_builtin(which, args, span),
            Builtin::Syntactic(_) => unreachable!("its arguments are not values"),
        };
        Some(match builtin {
            Builtin::Syntactic(which) => self.syntactic(which, args, span),
            _ => self.values(args).and_then(|args| with_values(self, args)),
        })
    }

    /// No library has an `alloca` to call, so it is a builtin unless the program has its own.
    fn means_library_alloca(&self) -> bool {
        match self.names.find("alloca") {
            Some(&Binding::Global(id)) => {
                let global = &self.unit.globals[id];
                global.origin == Origin::External && global.ty.is_function()
            }
            other => other.is_none(),
        }
    }

    fn wrong_count<T>(&mut self, span: Span) -> Checked<T> {
        self.fail(span, "wrong number of arguments to a builtin")
    }

    fn exactly<const N: usize>(&mut self, args: Vec<Expr>, span: Span) -> Checked<[Expr; N]> {
        args.try_into().or_else(|_| self.wrong_count(span))
    }

    /// The arguments, converted as a prototype would have it.
    fn typed<const N: usize>(
        &mut self,
        args: Vec<Expr>,
        types: [Type; N],
        span: Span,
    ) -> Checked<[Expr; N]> {
        let args = self.exactly::<N>(args, span)?.into_iter().zip(types);
        let args = args.map(|(arg, ty)| self.assignable(arg, &ty, "the argument"));
        let args = args.collect::<Checked<_>>()?;
        self.exactly(args, span)
    }

    /// `first`, with the other arguments evaluated after it for their effects alone.
    fn keep_first(&mut self, args: Vec<Expr>, ty: &Type, span: Span) -> Checked<Expr> {
        let mut args = args.into_iter();
        let first = args.next().map_or_else(|| self.wrong_count(span), Ok)?;
        let first = self.assignable(first, ty, "the argument")?;
        let effects: Vec<_> = args.filter(|arg| arg.as_constant().is_none()).collect();
        if effects.is_empty() {
            return Ok(first);
        }
        let mut shared = Shared::default();
        let first = self.share(&mut shared, first);
        Ok(shared.before(first.after(effects)))
    }

    fn syntactic(
        &mut self,
        which: Syntactic,
        args: &'a [Node<Expression>],
        span: Span,
    ) -> Checked<Expr> {
        match (which, args) {
            (Syntactic::Choose, [condition, then, otherwise]) => {
                let choice = self.integer(condition, "the condition")?;
                let (then, otherwise) = (self.expression(then), self.expression(otherwise));
                if choice != 0 { then } else { otherwise }
            }
            (Syntactic::ClassifyType, [operand]) => {
                let operand = self.unevaluated(operand)?;
                Ok(Expr::int(type_class(&operand.ty), span))
            }
            // The answer does not depend on `-O`, so that the verdict cannot either.
            (Syntactic::IsConstant, [operand]) => {
                let is_string = matches!(operand.node, Expression::StringLiteral(_));
                Ok(Expr::int(self.unevaluated(operand)?.as_constant().is_some() || is_string, span))
            }
            // "Unknown" is always a right answer.
            (Syntactic::ObjectSize, [pointer, kind]) => {
                self.unevaluated(pointer)?;
                self.note_inspection();
                let wants_least = self.integer(kind, "the kind of size")? & 2 != 0;
                Ok(Expr::size(if wants_least { 0 } else { u64::MAX }, span))
            }
            (Syntactic::TypesCompatible, [a, b]) => {
                let mark = self.lengths.len();
                let (a, b) = (self.type_argument(a)?, self.type_argument(b)?);
                self.lengths.truncate(mark);
                Ok(Expr::int(a.is_like(&b), span))
            }
            (Syntactic::VaStart, [list, ..]) => self.va_start(list, span),
            _ => self.wrong_count(span),
        }
    }

    fn note_inspection(&mut self) {
        if let Some(state) = &mut self.function {
            state.inspects_caller = true;
        }
    }

    fn general(&mut self, which: General, args: Vec<Expr>, span: Span) -> Checked<Expr> {
        let pointer = Type::VOID.pointer();
        let to_const = Type::VOID.qualified(Qualifiers::CONST).pointer();
        Ok(match which {
            General::Alloca => self.alloca(args, span)?,
            General::AssumeAligned => self.keep_first(args, &to_const, span)?.convert(&pointer),
            General::Identity => self.keep_first(args, &pointer, span)?,
            General::Discard => Expr::nothing(span).after(args),
            General::Expect => {
                let expected = args.get(1).and_then(Expr::as_constant);
                let value = self.keep_first(args, &Type::LONG, span)?;
                match expected.filter(|_| value.as_constant().is_none()) {
                    Some(bits) => {
                        Expr::intrinsic(Intrinsic::Expect(bits != 0), vec![value], Type::LONG, span)
                    }
                    None => value,
                }
            }
            General::File => {
                let path = self.parsed.note(span, "").place.map(|place| place.path.to_string());
                let name =
                    self.string_object(self.char_type(), path.unwrap_or_default().into(), span);
                self.rvalue(name)?
            }
            General::Function => {
                let name = self.function_name(span);
                self.rvalue(name)?
            }
            General::Line => Expr::int(self.parsed.span(span).line, span),
            General::Frame(intrinsic) => match self.exactly::<1>(args, span)?[0].as_constant() {
                Some(0) => Expr::intrinsic(intrinsic, Vec::new(), pointer, span),
                _ => return unsupported(span, "asking about a caller's frame"),
            },
            General::Memory(intrinsic) => {
                let second = if intrinsic == Intrinsic::Copy { to_const } else { Type::INT };
                let args = self.typed(args, [pointer.clone(), second, Type::ULONG], span)?;
                Expr::intrinsic(intrinsic, args.into(), pointer, span)
            }
            General::Stop(intrinsic) => {
                self.exactly::<0>(args, span)?;
                Expr::intrinsic(intrinsic, Vec::new(), Type::VOID, span)
            }
            General::VaArgPack => {
                self.note_inspection();
                return unsupported(
                    span,
                    "`__builtin_va_arg_pack` outside a library function's wrapper",
                );
            }
            General::VaCopy => self.va_copy(args, span)?,
        })
    }

    fn alloca(&mut self, mut args: Vec<Expr>, span: Span) -> Checked<Expr> {
        let asked = (args.len() == 2).then(|| args.remove(1));
        let align = match asked.map(|bits| bits.as_constant().filter(|bits| bits.is_power_of_two()))
        {
            None => ALLOCA_ALIGNMENT,
            Some(Some(bits @ ..0x8000_0000)) => ALLOCA_ALIGNMENT.max(bits as u32 / 8),
            Some(_) => return self.fail(span, "the alignment must be a constant power of two"),
        };
        let args = self.typed(args, [Type::ULONG], span)?;
        for local in self.unit.crossing(self.scope, None).0 {
            self.unit.locals[local].outlived = true;
        }
        Ok(Expr::intrinsic(Intrinsic::Alloca { align }, args.into(), Type::VOID.pointer(), span))
    }
}

/// gcc's numbers for `__builtin_classify_type`, whose operand is promoted as an argument is.
fn type_class(ty: &Type) -> u8 {
    match &ty.kind {
        Kind::Void => 0,
        Kind::Int(_) | Kind::Enum(_) => 1,
        Kind::Pointer(_) | Kind::Array(_) | Kind::Function(_) => 5,
        Kind::Float(_) => 8,
        Kind::Unsupported(_) => 9,
        Kind::Record(record) => 12 + u8::from(record.is_union),
    }
}
