//! Small edits that many passes make: replacing values, inserting instructions, and moving edges.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use usher_ir::{Block, Builder, Function, Loc, Op, Terminator, Value};

/// Values that are to give way to others. The IR has no use lists, so a pass gathers its
/// replacements here and applies them in one sweep.
#[derive(Default)]
pub struct Replacements {
    by: IndexVec<Value, Option<Value>>,
}

impl Replacements {
    pub fn insert(&mut self, old: Value, new: Value) {
        let new = self.resolve(new);
        debug_assert_ne!(old, new, "a value cannot replace itself");
        if self.by.len() <= old.index() {
            self.by.resize(old.index() + 1, None);
        }
        self.by[old] = Some(new);
    }

    pub fn contains(&self, value: Value) -> bool {
        matches!(self.by.get(value), Some(Some(_)))
    }

    /// What stands for `value` in the end.
    pub fn resolve(&mut self, value: Value) -> Value {
        let mut last = value;
        while let Some(&Some(next)) = self.by.get(last) {
            last = next;
        }
        let mut step = value;
        while step != last {
            step = self.by[step].replace(last).expect("the chain was just followed");
        }
        last
    }

    /// Rewrites every use, and takes the old values out of their blocks. Says whether there were any.
    pub fn apply(mut self, function: &mut Function) -> bool {
        if self.by.is_empty() {
            return false;
        }
        for block in &mut function.blocks {
            block.insts.retain(|&value| !self.contains(value));
        }
        function.map_operands(|value| self.resolve(value));
        true
    }
}

/// Instructions that are to stand directly after others, gathered so that positions stay valid.
#[derive(Default)]
pub struct Insertions {
    after: FxHashMap<Value, Vec<Value>>,
}

impl Insertions {
    pub fn after(&mut self, anchor: Value, new: Value) {
        self.after.entry(anchor).or_default().push(new);
    }

    /// Puts after `anchor` all that `build` emits, which must change no control flow.
    pub fn build_after(
        &mut self,
        function: &mut Function,
        anchor: Value,
        build: impl FnOnce(&mut Builder) -> Value,
    ) -> Value {
        let (scratch, loc) = (Function::ENTRY, function.insts[anchor].loc);
        let before = function.blocks[scratch].insts.len();
        let result = build(&mut Builder::new(function, scratch, loc));
        self.after
            .entry(anchor)
            .or_default()
            .extend(function.blocks[scratch].insts.drain(before..));
        result
    }

    pub fn apply(mut self, function: &mut Function) {
        if self.after.is_empty() {
            return;
        }
        for block in &mut function.blocks {
            for value in std::mem::take(&mut block.insts) {
                block.insts.push(value);
                block.insts.extend(self.after.remove(&value).unwrap_or_default());
            }
        }
    }
}

/// The block in which each instruction stands.
pub fn homes(function: &Function) -> IndexVec<Value, Option<Block>> {
    let mut homes = index_vec![None; function.insts.len()];
    for (block, data) in function.blocks.iter_enumerated() {
        for &value in &data.insts {
            homes[value] = Some(block);
        }
    }
    homes
}

/// Takes out of their blocks the instructions for which `keep` is false.
pub fn retain(function: &mut Function, mut keep: impl FnMut(&Function, Value) -> bool) {
    for block in function.blocks.indices() {
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        insts.retain(|&value| keep(function, value));
        function.blocks[block].insts = insts;
    }
}

pub fn phi_inputs(function: &Function, phi: Value) -> &[(Block, Value)] {
    match function.op(phi) {
        Op::Phi(inputs) => inputs,
        other => unreachable!("{other:?} is not a φ"),
    }
}

pub fn phi_inputs_mut(function: &mut Function, phi: Value) -> &mut Vec<(Block, Value)> {
    match &mut function.insts[phi].op {
        Op::Phi(inputs) => inputs,
        other => unreachable!("{other:?} is not a φ"),
    }
}

pub fn phi_input(function: &Function, phi: Value, from: Block) -> Value {
    let input = phi_inputs(function, phi).iter().find(|input| input.0 == from);
    input.expect("a φ has an input for each predecessor").1
}

/// Gives each φ of `block` the same input from `new` as it has from `like`.
pub fn add_predecessor(function: &mut Function, block: Block, new: Block, like: Block) {
    for phi in function.phis(block).collect::<Vec<_>>() {
        let input = phi_input(function, phi, like);
        phi_inputs_mut(function, phi).push((new, input));
    }
}

/// Makes the edges from `from` to `old` lead to `new`. It leaves φs alone.
pub fn redirect(function: &mut Function, from: Block, old: Block, new: Block) {
    function.blocks[from].terminator.map_successors(|to| if to == old { new } else { to });
}

/// Leads the edges from `sources` to `block` through one new block, which is returned.
pub fn split_edges(function: &mut Function, sources: &[Block], block: Block) -> Block {
    let between = function.add_block();
    function.blocks[between].terminator = Terminator::Jump(block);
    function.blocks[between].cold =
        function.blocks[block].cold || sources.iter().all(|&from| function.blocks[from].cold);
    for &from in sources {
        redirect(function, from, block, between);
    }
    for phi in function.phis(block).collect::<Vec<_>>() {
        let inputs = phi_inputs_mut(function, phi);
        let moved: Vec<_> = inputs.extract_if(.., |input| sources.contains(&input.0)).collect();
        let merged = if let [(_, only)] = moved[..] {
            only
        } else {
            let merged = function.add_inst(Op::Phi(moved), function.ty(phi), Loc::default());
            function.blocks[between].insts.push(merged);
            merged
        };
        phi_inputs_mut(function, phi).push((between, merged));
    }
    between
}

/// Where the terminator leads when its operand has these bits.
pub fn taken_edge(terminator: &Terminator, bits: u128) -> Option<Block> {
    match terminator {
        Terminator::Branch { then, otherwise, .. } => {
            Some(if bits != 0 { *then } else { *otherwise })
        }
        Terminator::Switch { cases, default, .. } => {
            let case = cases.get(cases.partition_point(|case| case.high < bits));
            Some(case.filter(|case| case.low <= bits).map_or(*default, |case| case.target))
        }
        _ => None,
    }
}
