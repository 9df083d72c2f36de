//! Labels and fall-through. A block is made when it is first named, and at the end the blocks are
//! put in the order of the text.

use super::error::Parsed;
use super::lexer::Token;
use crate::{Block, Function, Loc, Op, Terminator};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

/// The label of `goto ...`, which stands at the end of the body.
const EXIT: &str = "...";

/// How control gets to the next statement.
#[derive(Clone, Copy, Default)]
enum Flow {
    /// It is the first.
    #[default]
    Start,
    /// In this block.
    Open(Block),
    /// By the `otherwise` edge of this block's branch.
    Otherwise(Block),
    /// Only through a label.
    Closed,
}

struct Label<'a> {
    block: Block,
    first_mention: Token<'a>,
    is_placed: bool,
}

#[derive(Default)]
pub(super) struct Blocks<'a> {
    flow: Flow,
    labels: FxHashMap<&'a str, Label<'a>>,
    layout: Vec<Block>,
    /// The block whose terminator is the current statement.
    just_closed: Option<Block>,
    /// Where each terminator was written.
    ends: FxHashMap<Block, Token<'a>>,
}

impl<'a> Blocks<'a> {
    fn label(&mut self, function: &mut Function, name: Token<'a>) -> &mut Label<'a> {
        let new = || Label { block: function.add_block(), first_mention: name, is_placed: false };
        self.labels.entry(name.text).or_insert_with(new)
    }

    pub fn named(&mut self, function: &mut Function, name: Token<'a>) -> Block {
        self.label(function, name).block
    }

    /// The label stands here. A jump that falls into it gets `loc`.
    pub fn place(&mut self, function: &mut Function, name: Token<'a>, loc: Loc) -> Parsed<Block> {
        let label = self.label(function, name);
        if std::mem::replace(&mut label.is_placed, true) {
            return Err(name.fault(format!("the label `{}` stands in two places", name.text)));
        }
        let block = label.block;
        self.start(function, block, loc);
        Ok(block)
    }

    pub fn place_exit(&mut self, function: &mut Function, loc: Loc) {
        if let Some(label) = self.labels.remove(EXIT) {
            self.start(function, label.block, loc);
        }
    }

    fn start(&mut self, function: &mut Function, block: Block, loc: Loc) {
        match std::mem::replace(&mut self.flow, Flow::Open(block)) {
            Flow::Open(from) => {
                function.blocks[from].terminator = Terminator::Jump(block);
                function.blocks[from].loc = loc;
            }
            Flow::Otherwise(from) => {
                if let Terminator::Branch { otherwise, .. } = &mut function.blocks[from].terminator
                {
                    *otherwise = block;
                }
            }
            Flow::Start | Flow::Closed => {}
        }
        self.layout.push(block);
    }

    pub fn current(&mut self, function: &mut Function) -> Block {
        if let Flow::Open(block) = self.flow {
            return block;
        }
        let block = function.add_block();
        self.start(function, block, Loc::default());
        block
    }

    /// Whether the next statement would follow the φs of a block, and nothing else.
    pub fn has_only_phis(&self, function: &Function) -> bool {
        let Flow::Open(block) = self.flow else { return false };
        let count = function.blocks[block].insts.len();
        count > 0 && function.phis(block).count() == count
    }

    pub fn close(&mut self, block: Block) {
        self.just_closed = Some(block);
        self.flow = Flow::Closed;
    }

    /// The branch that was just written goes on to the next statement if its condition is false.
    pub fn fall_through(&mut self) {
        self.flow = self.just_closed.map_or(self.flow, Flow::Otherwise);
    }

    pub fn locate_terminator(&mut self, function: &mut Function, token: Token<'a>, loc: Loc) {
        if let Some(block) = self.just_closed.take() {
            function.blocks[block].loc = loc;
            self.ends.insert(block, token);
        }
    }

    pub fn falls_off(&self) -> bool {
        !matches!(self.flow, Flow::Closed)
    }

    /// Renumbers the blocks, and says where each one's terminator was written. The first block of
    /// the text becomes the entry, unless something jumps to it.
    pub fn arrange(mut self, function: &mut Function) -> Parsed<FxHashMap<Block, Token<'a>>> {
        let missing = self.labels.values().filter(|label| !label.is_placed);
        if let Some(label) = missing.min_by_key(|label| label.block) {
            let name = label.first_mention;
            return Err(name.fault(format!("there is no label `{}`", name.text)));
        }
        let first = self.layout[0];
        let mut targets = function.blocks.iter().flat_map(|block| block.terminator.successors());
        let is_targeted = targets.any(|target| target == first);
        drop(targets);
        if is_targeted {
            function.blocks[Function::ENTRY].terminator = Terminator::Jump(first);
            function.blocks[Function::ENTRY].loc = function.span.into();
            self.layout.insert(0, Function::ENTRY);
        }
        let mut new: IndexVec<Block, Block> = index_vec![Function::ENTRY; function.blocks.len()];
        for (index, &old) in self.layout.iter().enumerate() {
            new[old] = Block::new(index);
        }
        function.blocks = self.layout.iter().map(|&old| function.blocks[old].clone()).collect();
        for block in &mut function.blocks {
            block.terminator.map_successors(|old| new[old]);
        }
        for inst in &mut function.insts {
            if let Op::Phi(inputs) = &mut inst.op {
                inputs.iter_mut().for_each(|(from, _)| *from = new[*from]);
            }
        }
        Ok(self.ends.into_iter().map(|(old, token)| (new[old], token)).collect())
    }
}
