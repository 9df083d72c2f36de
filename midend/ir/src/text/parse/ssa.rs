//! Builds pruned SSA form, as Cytron et al. do: afterwards no operand is a variable's stand-in,
//! unless that is placed as an `Undef`. Text that is already in SSA form gains no instruction.

use super::variables::{Variable, Variables};
use crate::cfg::{Cfg, Dominators, Visit};
use crate::text::words::source_name;
use crate::{Block, Function, Op, Value};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

pub(super) fn build(function: &mut Function, variables: &Variables) {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let mut builder = Builder {
        assigned_by: variables.assigned_by.clone(),
        versions: variables.all.iter().map(|data| Vec::from_iter(data.parameter)).collect(),
        undefined: BTreeSet::new(),
        function,
        variables,
    };
    builder.place_phis(&cfg, &dominators);
    let phi_inputs = builder.phi_inputs();
    for visit in dominators.walk() {
        match visit {
            Visit::Enter(block) => builder.rename(block, &phi_inputs[block]),
            Visit::Leave(block) => builder.leave(block),
        }
    }
    builder.rename_unreachable(&cfg, &phi_inputs);
    builder.name_versions();
    let undefined = builder.undefined.iter().map(|&variable| variables.all[variable].stand_in);
    builder.function.blocks[Function::ENTRY].insts.splice(0..0, undefined);
}

/// A φ, and the index of one of its inputs.
type PhiInput = (Value, usize);

struct Builder<'a> {
    function: &'a mut Function,
    variables: &'a Variables<'a>,
    assigned_by: FxHashMap<Value, Variable>,
    /// The assignments that dominate the current point, the nearest last.
    versions: IndexVec<Variable, Vec<Value>>,
    /// Those that are read before they are assigned.
    undefined: BTreeSet<Variable>,
}

/// The blocks that assign a variable, and those that read it before they assign it.
#[derive(Clone, Default)]
struct Mentions {
    assigned: Vec<Block>,
    exposed: Vec<Block>,
}

impl Builder<'_> {
    /// For each block, the inputs of φs that are read at its end.
    fn phi_inputs(&self) -> IndexVec<Block, Vec<PhiInput>> {
        let mut read_at = index_vec![Vec::new(); self.function.blocks.len()];
        for phi in self.function.placed() {
            if let Op::Phi(inputs) = self.function.op(phi) {
                for (index, &(from, _)) in inputs.iter().enumerate() {
                    let list: &mut Vec<_> = &mut read_at[from];
                    list.push((phi, index));
                }
            }
        }
        read_at
    }

    fn mentions(&self, cfg: &Cfg) -> IndexVec<Variable, Mentions> {
        let (function, variables) = (&*self.function, self.variables);
        let mut all: IndexVec<Variable, Mentions> =
            index_vec![Mentions::default(); variables.all.len()];
        for (mentions, data) in all.iter_mut().zip(&variables.all) {
            mentions.assigned.extend(data.parameter.map(|_| Function::ENTRY));
        }
        let phi_inputs = self.phi_inputs();
        for &block in &cfg.order {
            let read = |all: &mut IndexVec<Variable, Mentions>, operand: Value| {
                if let Some(&variable) = variables.by_stand_in.get(&operand)
                    && all[variable].assigned.last() != Some(&block)
                {
                    all[variable].exposed.push(block);
                }
            };
            for &value in &function.blocks[block].insts {
                if !matches!(function.op(value), Op::Phi(_)) {
                    function.op(value).for_each_operand(|operand| read(&mut all, operand));
                }
                if let Some(&variable) = self.assigned_by.get(&value) {
                    all[variable].assigned.push(block);
                }
            }
            if let Some(operand) = function.blocks[block].terminator.operand() {
                read(&mut all, operand);
            }
            for &(phi, index) in &phi_inputs[block] {
                if let Op::Phi(inputs) = function.op(phi) {
                    read(&mut all, inputs[index].1);
                }
            }
        }
        all
    }

    fn place_phis(&mut self, cfg: &Cfg, dominators: &Dominators) {
        let mut frontiers = dominators.frontiers(cfg);
        for (variable, Mentions { assigned, exposed }) in self.mentions(cfg).into_iter_enumerated()
        {
            if let [home] = assigned[..]
                && exposed.iter().all(|&block| block != home && dominators.dominates(home, block))
            {
                continue;
            }
            let live = live_on_entry(cfg, &assigned, exposed);
            let stand_in = self.variables.all[variable].stand_in;
            for join in frontiers.iterated(assigned).into_iter().filter(|join| live.contains(join))
            {
                let mut inputs: Vec<_> =
                    cfg.predecessors[join].iter().map(|&from| (from, stand_in)).collect();
                inputs.sort_unstable();
                let (ty, loc) = (self.function.ty(stand_in), self.function.insts[stand_in].loc);
                let phi = self.function.add_inst(Op::Phi(inputs), ty, loc);
                let at = self.function.phis(join).count();
                self.function.blocks[join].insts.insert(at, phi);
                self.assigned_by.insert(phi, variable);
            }
        }
    }

    fn rename(&mut self, block: Block, phi_inputs: &[PhiInput]) {
        let Builder { function, variables, assigned_by, versions, undefined } = self;
        let mut current = |versions: &IndexVec<Variable, Vec<Value>>, operand: Value| {
            let Some(&variable) = variables.by_stand_in.get(&operand) else { return operand };
            versions[variable].last().copied().unwrap_or_else(|| {
                undefined.insert(variable);
                operand
            })
        };
        let Function { blocks, insts, .. } = &mut **function;
        for &value in &blocks[block].insts {
            if !matches!(insts[value].op, Op::Phi(_)) {
                insts[value].op.map_operands(|operand| current(versions, operand));
            }
            if let Some(&variable) = assigned_by.get(&value) {
                versions[variable].push(value);
            }
        }
        blocks[block].terminator.map_operand(|operand| current(versions, operand));
        for &(phi, index) in phi_inputs {
            if let Op::Phi(inputs) = &mut insts[phi].op {
                inputs[index].1 = current(versions, inputs[index].1);
            }
        }
    }

    fn assignments(&self, block: Block) -> Vec<(Value, Variable)> {
        let values = self.function.blocks[block].insts.iter();
        values.filter_map(|value| Some((*value, *self.assigned_by.get(value)?))).collect()
    }

    fn leave(&mut self, block: Block) {
        for (_, variable) in self.assignments(block) {
            self.versions[variable].pop();
        }
    }

    /// A block that never runs sees an assignment of any other block, which keeps SSA text as it is.
    fn rename_unreachable(&mut self, cfg: &Cfg, phi_inputs: &IndexVec<Block, Vec<PhiInput>>) {
        for block in self.function.blocks.indices() {
            for (value, variable) in self.assignments(block) {
                self.versions[variable].push(value);
            }
        }
        for block in self.function.blocks.indices().filter(|&block| !cfg.is_reachable(block)) {
            for (value, variable) in self.assignments(block) {
                self.versions[variable].retain(|&version| version != value);
            }
            self.rename(block, &phi_inputs[block]);
        }
    }

    /// A variable with several versions has `x1`, `x2`, ... in the order of the text, as in
    /// Figure 5(b), and `x0` where it is undefined.
    fn name_versions(&mut self) {
        let all = &self.variables.all;
        let mut versions: IndexVec<Variable, Vec<Value>> =
            all.iter().map(|data| Vec::from_iter(data.parameter)).collect();
        for value in self.function.placed() {
            if let Some(&variable) = self.assigned_by.get(&value) {
                versions[variable].push(value);
            }
        }
        for (variable, data) in all.iter_enumerated() {
            let Some(name) = source_name(data.word) else { continue };
            let undefined = self.undefined.contains(&variable).then_some((0, data.stand_in));
            let defined = (1..).zip(versions[variable].iter().copied());
            let versions: Vec<(u32, Value)> = undefined.into_iter().chain(defined).collect();
            let numbered = versions.len() > 1 && !name.ends_with(char::is_numeric);
            for (number, value) in versions {
                let name = if numbered { format!("{name}{number}").into() } else { name.into() };
                self.function.names.insert(value, name);
            }
        }
    }
}

fn live_on_entry(cfg: &Cfg, assigned: &[Block], mut work: Vec<Block>) -> FxHashSet<Block> {
    let assigned: FxHashSet<Block> = assigned.iter().copied().collect();
    let mut live = FxHashSet::default();
    while let Some(block) = work.pop() {
        if live.insert(block) {
            work.extend(cfg.predecessors[block].iter().filter(|from| !assigned.contains(from)));
        }
    }
    live
}
