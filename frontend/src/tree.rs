//! The typed tree, which checking builds and lowering reads.
//!
//! Names are resolved, every conversion is explicit, constant operations are folded, and most
//! builtins are spelled out in plain operations. Nothing in it is invalid C.

use crate::types::{BitField, Type};
use index_vec::IndexVec;
pub use lang_c::span::Span;
use std::rc::Rc;
use usher_ir::{AtomicOp, BinaryOp, Condition, Inlining, Name, UnaryOp, Visibility};

index_vec::define_index_type! {
    /// A function, or an object of static or thread storage duration.
    pub struct GlobalId = u32;
}

index_vec::define_index_type! {
    /// A parameter, or an object of automatic storage duration.
    pub struct LocalId = u32;
}

index_vec::define_index_type! {
    /// A named label, or a `case` or `default`.
    pub struct LabelId = u32;
}

index_vec::define_index_type! {
    /// A value that is computed once and used several times.
    pub struct TempId = u32;
}

pub fn last_byte(span: Span) -> Span {
    Span::span(span.end.saturating_sub(1), span.end)
}

#[derive(Default)]
pub struct Unit {
    pub globals: IndexVec<GlobalId, Global>,
    pub locals: IndexVec<LocalId, Local>,
    pub labels: IndexVec<LabelId, Label>,
}

/// A construct outside the dialect. It is an error only if code has to be made for it.
#[derive(Clone)]
pub struct Unsupported {
    pub feature: Rc<str>,
    pub span: Span,
}

pub struct Global {
    pub name: Name,
    pub ty: Type,
    pub span: Span,
    pub origin: Origin,
    pub thread_local: bool,
    pub properties: Properties,
    pub definition: Definition,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    External,
    /// Declared `static` at file scope.
    Internal,
    /// Declared `static` in a block.
    Block,
    /// A string or a compound literal.
    Literal,
}

/// What attributes and specifiers say about a function or an object, over all its declarations.
#[derive(Clone, Default)]
pub struct Properties {
    pub align: Option<u32>,
    pub link_name: Option<Name>,
    pub alias: Option<Name>,
    pub weak: bool,
    /// `weakref`: the name stands for a weak reference to `alias`.
    pub weak_reference: bool,
    pub common: Option<bool>,
    pub visibility: Option<Visibility>,
    pub section: Option<Name>,
    pub used: bool,
    pub constructor: Option<u16>,
    pub destructor: Option<u16>,
    pub noreturn: bool,
    pub returns_twice: bool,
    pub inlining: Option<Inlining>,
    pub gnu_inline: bool,
    pub cold: bool,
    pub exempt: bool,
    /// An attribute whose meaning is not implemented.
    pub refused: Option<Unsupported>,
    /// Some declaration says `inline`.
    pub inline: bool,
    /// Some file-scope declaration lacks `inline` or has `extern` (C17 6.7.4p7).
    pub declared_out_of_line: bool,
    /// Some file-scope declaration has `inline` without `extern`.
    pub declared_plain_inline: bool,
}

pub enum Definition {
    None,
    /// C17 6.9.2.
    Tentative,
    Data(Image),
    Function(Box<Body>),
    Unsupported(Unsupported),
}

/// The bytes with which an object of static storage duration starts.
#[derive(Default)]
pub struct Image {
    pub size: u64,
    /// Zeros follow.
    pub bytes: Vec<u8>,
    /// In order of offset.
    pub addresses: Vec<(u64, Address)>,
}

#[derive(Clone, Copy)]
pub struct Address {
    pub base: GlobalId,
    pub addend: i64,
}

pub struct Body {
    /// Each parameter, and the type in which callers pass it.
    pub params: Vec<(LocalId, Type)>,
    pub block: Block,
    /// The labels whose addresses are taken. The address of the first is 1, and so on.
    pub addressed_labels: Vec<LabelId>,
    pub inline_only: Option<InlineOnly>,
    /// It wraps a function that was declared before, and asks about its caller's arguments, as
    /// glibc's fortifying wrappers do.
    pub is_fortifier: bool,
}

/// Why a definition gives the linker no symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InlineOnly {
    /// C17 6.7.4p7.
    Standard,
    /// `extern inline` with gnu_inline's meaning.
    Gnu,
}

/// The last local that was declared before a point and is still in scope there. Following
/// [`Local::outer`] from it gives all the others.
pub type Scope = Option<LocalId>;

pub struct Local {
    /// `None` for a compound literal, a variable length or an unnamed parameter.
    pub name: Option<Name>,
    pub ty: Type,
    pub span: Span,
    pub align: u32,
    pub is_register: bool,
    pub outer: Scope,
    /// Where its scope ends.
    pub end: Span,
    /// The call that its `cleanup` attribute asks for.
    pub cleanup: Option<Expr>,
    /// `alloca` is called in its scope, so leaving that must not release the stack.
    pub outlived: bool,
    pub mentioned: bool,
}

pub struct Label {
    pub scope: Scope,
    /// Only its `switch` can jump to it.
    pub is_case: bool,
}

impl Unit {
    /// The locals whose scopes a jump leaves, innermost first, and those whose scopes it enters.
    pub fn crossing(&self, mut from: Scope, mut to: Scope) -> (Vec<LocalId>, Vec<LocalId>) {
        let (mut left, mut entered) = (Vec::new(), Vec::new());
        // A local has a greater number than any that is outer to it.
        while let Some(later) = from.max(to).filter(|_| from != to) {
            let (side, list) =
                if from > to { (&mut from, &mut left) } else { (&mut to, &mut entered) };
            list.push(later);
            *side = self.locals[later].outer;
        }
        (left, entered)
    }
}

pub struct Block {
    pub statements: Vec<Stmt>,
    /// The closing brace.
    pub end: Span,
}

pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
    /// Whether a jump from outside can land in it.
    pub has_label: bool,
}

pub enum StmtKind {
    Empty,
    Expr(Expr),
    /// The local comes into scope. It has a `size` if that is variable.
    Declare {
        local: LocalId,
        size: Option<Expr>,
        initializer: Option<Initializer>,
    },
    Block(Block),
    If {
        condition: Expr,
        then: Box<Stmt>,
        otherwise: Option<Box<Stmt>>,
    },
    Loop(Box<Loop>),
    Switch(Box<Switch>),
    Labeled(LabelId, Box<Stmt>),
    Goto(LabelId),
    ComputedGoto(Expr),
    Break,
    Continue,
    Return(Option<Expr>),
    Unsupported(Unsupported),
}

pub struct Loop {
    pub condition: Option<Expr>,
    /// False for `do`.
    pub tests_first: bool,
    pub step: Option<Expr>,
    pub body: Stmt,
}

pub struct Switch {
    pub value: Expr,
    /// The least and greatest bits of each case, read as unsigned, in order.
    pub cases: Vec<(u128, u128, LabelId)>,
    pub default: Option<LabelId>,
    /// The value is of an enumeration, and each member has a case.
    pub is_exhaustive: bool,
    pub body: Stmt,
}

/// Stores into an object, in order. What none of them covers is zero.
pub struct Initializer {
    pub parts: Vec<Part>,
    /// The object is undefined while its initialiser looks at it.
    pub mentions_itself: bool,
}

#[derive(Clone)]
pub struct Part {
    pub offset: u64,
    pub bits: Option<BitField>,
    /// The bytes to take, which for a string may be fewer than it has.
    pub size: u64,
    /// The parts of a range designator share one value, which is computed once.
    pub value: Rc<Expr>,
}

#[derive(Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone)]
pub enum ExprKind {
    // These five designate an object or a function.
    Local(LocalId),
    Global(GlobalId),
    Deref(Box<Expr>),
    /// `base` may also be the value of a struct or union.
    Member {
        base: Box<Expr>,
        offset: u64,
        bits: Option<BitField>,
        align: u32,
        is_last: bool,
    },
    Compound(LocalId, Rc<Initializer>),

    /// The bits of a scalar, zero-extended.
    Const(u128),
    Load(Box<Expr>),
    Address(Box<Expr>),
    /// Between scalar types other than to `_Bool`, or to `void`.
    Convert(Box<Expr>),
    /// The same bits as a float, or as an integer.
    Reinterpret(Box<Expr>),
    /// The same value, which has the type of a bit-field of this width.
    Narrow(u32, Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// Gives 0 or 1, in any integer type.
    Compare(Condition, Box<Expr>, Box<Expr>),
    /// `pointer + index * stride`, with a `long` index.
    Index {
        pointer: Box<Expr>,
        index: Box<Expr>,
        stride: u64,
        length: Option<u32>,
    },
    /// `&&` if `is_and`, else `||`.
    Logical {
        is_and: bool,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    Conditional(Box<[Expr; 3]>),
    /// Like `Conditional`, but all three are evaluated and none is a use.
    Select(Box<[Expr; 3]>),
    Assign(Box<Expr>, Box<Expr>),
    /// Reads `place` into `old`, and writes `new` back; atomically, if `place` is atomic.
    Update {
        place: Box<Expr>,
        old: TempId,
        new: Box<Expr>,
        gives_old: bool,
    },
    /// Computes the first expression, which `Temp` then stands for in the second.
    Let(TempId, Box<Expr>, Box<Expr>),
    Temp(TempId),
    /// Has the value of its last element.
    Sequence(Vec<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    Intrinsic(Intrinsic, Vec<Expr>),
    /// A statement expression, and its last expression if that gives it a value.
    Statements(Rc<(Block, Option<Expr>)>),
}

/// The builtins that plain operations cannot express.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intrinsic {
    /// The value of its operand, which is likely to be true or false.
    Expect(bool),
    Alloca {
        align: u32,
    },
    /// Destination, source and size; gives the destination.
    Copy,
    /// Destination, byte and size; gives the destination.
    Fill,
    /// Address and operand; gives the old value.
    Atomic(AtomicOp),
    /// Address, expected value and replacement; gives the old value.
    CompareExchange,
    Fence {
        hardware: bool,
    },
    VaStart,
    VaArg,
    FrameAddress,
    ReturnAddress,
    Trap,
    Unreachable,
}

impl Unsupported {
    pub fn message(&self) -> String {
        format!("{} is not supported", self.feature)
    }
}

impl Expr {
    pub fn as_constant(&self) -> Option<u128> {
        if let ExprKind::Const(bits) = self.kind { Some(bits) } else { None }
    }

    /// The function that a callee names, through any `&` and `*`.
    pub fn named_function(&self) -> Option<GlobalId> {
        match &self.kind {
            ExprKind::Global(global) if self.ty.is_function() => Some(*global),
            ExprKind::Address(inner) | ExprKind::Deref(inner) => inner.named_function(),
            _ => None,
        }
    }
}
