//! A function: blocks of instructions, each of which names the value that it defines.

use crate::{
    DebugTypeId, Frame, FrameData, Inst, Loc, Name, Op, Signature, Span, Symbol, Terminator, Type,
    Variable,
};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

index_vec::define_index_type! {
    /// An instruction, and the value that it defines.
    pub struct Value = u32;
}

index_vec::define_index_type! {
    pub struct Block = u32;
}

index_vec::define_index_type! {
    /// Storage of a fixed size in a function's frame.
    pub struct Slot = u32;
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    pub symbol: Symbol,
    pub signature: Arc<Signature>,
    pub attributes: Attributes,
    /// The name in the definition.
    pub span: Span,
    /// Holds dead instructions too: only the floating ones and those in a block count.
    pub insts: IndexVec<Value, Inst>,
    /// No edge leads to [`Function::ENTRY`].
    pub blocks: IndexVec<Block, BlockData>,
    pub slots: IndexVec<Slot, SlotData>,
    pub frames: IndexVec<Frame, FrameData>,
    /// The names that values have in the source, for printing.
    pub names: BTreeMap<Value, Name>,
    /// Present only when debug information was asked for.
    pub debug_type: Option<DebugTypeId>,
    /// The floating values, entered from `insts` when first needed.
    #[serde(skip)]
    floating: FxHashMap<(Op, Type), Value>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BlockData {
    pub insts: Vec<Value>,
    pub terminator: Terminator,
    /// The terminator's location.
    pub loc: Loc,
    /// Seldom run, so it can be placed out of the way.
    pub cold: bool,
}

/// A slot's bytes are arbitrary but defined on entry. Only [`Op::Undefine`] changes that.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SlotData {
    pub size: u64,
    /// A power of two.
    pub align: u32,
    /// `None` for a temporary.
    pub variable: Option<Variable>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attributes {
    pub inlining: Inlining,
    pub cold: bool,
    /// `no_sanitize("memory")`: the function checks nothing, and what it reads counts as defined.
    pub exempt: bool,
    /// Callers do not check their arguments, so a scalar parameter may be undefined.
    pub unchecked_params: bool,
    /// Some `ret` gives a value that was not checked, so the result may be undefined.
    pub unchecked_result: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Inlining {
    Never,
    #[default]
    Allowed,
    Hinted,
    Always,
}

impl Function {
    pub const ENTRY: Block = Block::from_raw_unchecked(0);

    /// A function with an empty entry block. `name` is the one that reports print.
    pub fn new(symbol: Symbol, name: Name, signature: Arc<Signature>, span: Span) -> Function {
        let mut function = Function {
            symbol,
            signature,
            attributes: Attributes::default(),
            span,
            insts: IndexVec::new(),
            blocks: IndexVec::new(),
            slots: IndexVec::new(),
            frames: index_vec![FrameData { function: name, inlined_at: None }],
            names: BTreeMap::new(),
            debug_type: None,
            floating: FxHashMap::default(),
        };
        function.add_block();
        function
    }

    pub fn name(&self) -> &Name {
        &self.frames[Frame::default()].function
    }

    /// A new, empty block that ends in [`Terminator::Unreachable`].
    pub fn add_block(&mut self) -> Block {
        self.blocks.push(BlockData {
            insts: Vec::new(),
            terminator: Terminator::Unreachable,
            loc: Loc::default(),
            cold: false,
        })
    }

    /// A new instruction, which the caller then puts in a block.
    pub fn add_inst(&mut self, op: Op, ty: Type, loc: Loc) -> Value {
        debug_assert!(!op.is_floating(), "a floating value is made by `Function::float`");
        self.insts.push(Inst { op, ty, loc })
    }

    /// The function's one value for a floating `op`.
    pub fn float(&mut self, op: Op, ty: Type) -> Value {
        debug_assert!(op.is_floating());
        if self.floating.is_empty() {
            let floating = self.insts.iter_enumerated().filter(|(_, inst)| inst.op.is_floating());
            self.floating.extend(floating.map(|(value, inst)| ((inst.op.clone(), inst.ty), value)));
        }
        let insts = &mut self.insts;
        *self.floating.entry((op, ty)).or_insert_with_key(|(op, _)| {
            insts.push(Inst { op: op.clone(), ty, loc: Loc::default() })
        })
    }

    /// To be called after renumbering values, symbols or slots in place.
    pub fn forget_floating(&mut self) {
        self.floating.clear();
    }

    /// Drops the bits that do not fit the type.
    pub fn constant(&mut self, ty: Type, bits: u128) -> Value {
        self.float(Op::Const(bits & ty.mask()), ty)
    }

    pub fn symbol_address(&mut self, symbol: Symbol) -> Value {
        self.float(Op::Symbol(symbol), Type::PTR)
    }

    pub fn slot_address(&mut self, slot: Slot) -> Value {
        self.float(Op::Slot(slot), Type::PTR)
    }

    pub fn param(&mut self, index: usize) -> Value {
        let ty = self.signature.params[index].ty();
        self.float(Op::Param(index as u32), ty)
    }

    pub fn op(&self, value: Value) -> &Op {
        &self.insts[value].op
    }

    pub fn ty(&self, value: Value) -> Type {
        self.insts[value].ty
    }

    pub fn as_constant(&self, value: Value) -> Option<u128> {
        match *self.op(value) {
            Op::Const(bits) => Some(bits),
            _ => None,
        }
    }

    pub fn as_symbol(&self, value: Value) -> Option<Symbol> {
        match *self.op(value) {
            Op::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// The instructions that stand in blocks, block by block.
    pub fn placed(&self) -> impl Iterator<Item = Value> + '_ {
        self.blocks.iter().flat_map(|block| block.insts.iter().copied())
    }

    pub fn phis(&self, block: Block) -> impl Iterator<Item = Value> + '_ {
        let insts = self.blocks[block].insts.iter().copied();
        insts.take_while(|&value| matches!(self.op(value), Op::Phi(_)))
    }

    /// Whether it calls `setjmp` or its kin, so that control has edges that no block shows.
    pub fn calls_returns_twice(&self) -> bool {
        self.placed().any(|value| matches!(self.op(value), Op::Call(call) if call.returns_twice))
    }

    /// Visits every operand of every placed instruction and terminator.
    pub fn for_each_operand(&self, mut each: impl FnMut(Value)) {
        for block in &self.blocks {
            for &value in &block.insts {
                self.op(value).for_each_operand(&mut each);
            }
            block.terminator.operand().map(&mut each);
        }
    }

    /// Rewrites every operand of every placed instruction and terminator.
    pub fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        for block in &mut self.blocks {
            for &value in &block.insts {
                self.insts[value].op.map_operands(&mut map);
            }
            block.terminator.map_operand(&mut map);
        }
    }

    /// Makes the φs of `block` name `new` as the predecessor where they named `old`.
    pub fn rename_predecessor(&mut self, block: Block, old: Block, new: Block) {
        for &value in &self.blocks[block].insts {
            let Op::Phi(inputs) = &mut self.insts[value].op else { break };
            for (from, _) in inputs.iter_mut().filter(|(from, _)| *from == old) {
                *from = new;
            }
        }
    }

    /// Moves the instructions of `block` from position `at` on, and its terminator, to a new
    /// block. `block` is left ending in a jump to it.
    pub fn split_block(&mut self, block: Block, at: usize) -> Block {
        let tail = self.blocks.next_idx();
        let head = &mut self.blocks[block];
        let moved = BlockData {
            insts: head.insts.split_off(at),
            terminator: std::mem::replace(&mut head.terminator, Terminator::Jump(tail)),
            ..*head
        };
        for successor in moved.terminator.successors() {
            self.rename_predecessor(successor, block, tail);
        }
        self.blocks.push(moved)
    }
}
