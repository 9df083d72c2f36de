//! Keeps values safe across a call that returns twice.
//!
//! Between `setjmp` and `longjmp` the register allocator may give a spill slot to another value,
//! since it sees no way back. So what lives across such a call gets a *home*: a stack slot that
//! holds nothing else, written at the definition and read at each use.

use super::{Kept, Lowering};
use cranelift_codegen::ir as clif;
use index_vec::{IndexVec, index_vec};
use usher_ir::cfg::{Cfg, Dominators};
use usher_ir::{Block, Function, Op, Value};

/// Which values have a home. Empty if no call in the function returns twice.
pub struct Homes(IndexVec<Value, bool>);

impl Homes {
    /// Only a value whose definition dominates a call can live across it, and then only if it is
    /// used outside its *stretch*: the part of its block between two such calls.
    pub fn new(function: &Function, cfg: &Cfg) -> Homes {
        if !function.calls_returns_twice() {
            return Homes(IndexVec::new());
        }
        let returns_twice =
            |value| matches!(function.op(value), Op::Call(call) if call.returns_twice);
        let exposed = dominators_of(function, cfg, returns_twice);
        let mut stretch_of: IndexVec<Value, Option<u32>> = index_vec![None; function.insts.len()];
        let mut homes = index_vec![false; function.insts.len()];
        let mut stretch = 0;
        for &block in &cfg.order {
            for &value in &function.blocks[block].insts {
                stretch += u32::from(returns_twice(value));
                stretch_of[value] = exposed[block].then_some(stretch);
            }
            stretch += 1;
        }
        let mut note_use = |operand: Value, at: Option<u32>| {
            homes[operand] |= stretch_of[operand].is_some() && stretch_of[operand] != at;
        };
        for block in cfg.order.iter().map(|&block| &function.blocks[block]) {
            for &user in &block.insts {
                let at = stretch_of[user].filter(|_| !matches!(function.op(user), Op::Phi(_)));
                function.op(user).for_each_operand(|operand| note_use(operand, at));
            }
            if let Some(operand) = block.terminator.operand() {
                note_use(operand, block.insts.last().and_then(|&last| stretch_of[last]));
            }
        }
        Homes(homes)
    }

    pub fn has(&self, value: Value) -> bool {
        self.0.get(value).is_some_and(|&has| has)
    }
}

/// The blocks that dominate a `wanted` instruction.
fn dominators_of(
    function: &Function,
    cfg: &Cfg,
    wanted: impl Fn(Value) -> bool,
) -> IndexVec<Block, bool> {
    let dominators = Dominators::new(cfg);
    let mut found = index_vec![false; function.blocks.len()];
    for &block in cfg.order.iter().rev() {
        found[block] |= function.blocks[block].insts.iter().any(|&value| wanted(value));
        if let Some(parent) = dominators.parent[block] {
            found[parent] |= found[block];
        }
    }
    found
}

impl Lowering<'_> {
    pub(super) fn keep(&mut self, value: clif::Value, at_home: bool) -> Kept {
        if !at_home {
            return Kept::Value(value);
        }
        let ty = self.type_of(value);
        let home = self.new_slot(ty.bytes(), ty.bytes());
        let address = self.start_of(home);
        self.write(address, value);
        Kept::Home(home, ty)
    }

    /// Keeps a value for the whole of the function.
    pub(super) fn keep_from_entry(&mut self, value: clif::Value) -> Kept {
        self.keep(value, !self.homes.0.is_empty())
    }

    pub(super) fn fetch(&mut self, kept: Kept) -> clif::Value {
        match kept {
            Kept::Value(value) => value,
            Kept::Home(home, ty) => {
                let address = self.start_of(home);
                self.read(ty, address)
            }
        }
    }
}
