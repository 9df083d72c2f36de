//! The IR that every stage reads and writes. This crate is internal to `usher`.
//!
//! The IR is partial SSA, as TinyC is: a top-level variable is a [`Value`], and an address-taken
//! one is memory, reached only by loads and stores. Every undefined value has an explicit source
//! and every use is an explicit [`Op::Check`], so a pass that keeps both keeps the verdict.

mod builder;
pub mod cfg;
mod debug;
pub mod eval;
mod function;
mod inst;
pub mod interpret;
pub mod link;
mod location;
mod module;
mod signature;
mod terminator;
pub mod text;
mod types;
mod verify;

pub use builder::Builder;
pub use debug::{DebugMember, DebugType, DebugTypeId, Encoding, Variable};
pub use function::{Attributes, Block, BlockData, Function, Inlining, Slot, SlotData, Value};
pub use inst::{
    Access, Area, AtomicOp, BinaryOp, Call, CastOp, Condition, Inst, Op, Space, UnaryOp, Use,
};
pub use location::{FileId, Frame, FrameData, Loc, Note, Remark, SourceFile, Span};
pub use module::{
    Data, Definition, FuncId, Linkage, Module, Relocation, Structor, Symbol, SymbolData, Visibility,
};
pub use signature::{Aggregate, Convention, Extension, Member, Param, Signature};
pub use terminator::{Case, Terminator};
pub use types::Type;
pub use verify::{Error as VerifyError, verify, verify_function};

/// A name that is cheap to clone.
pub type Name = std::sync::Arc<str>;
