//! The textbook flow-sensitive analysis, for programs of the plain dialect: a map from every word
//! to its targets at every point, iterated until nothing changes.
//!
//! It shares no statement, rule, SSA form or solver with the analyses that it checks. It takes from
//! the pre-analysis what defines the problem: which words are singletons, and which a call may use.

use crate::memory::mod_ref::{self, Passed};
use crate::memory::regions::Region;
use crate::points_to::{Extent, Location, Object, Offsets, Site, Step};
use crate::sparse::Graph;
use std::collections::{BTreeMap, BTreeSet};
use usher_ir::{Block, Call, Definition, FuncId, Function, Op, Terminator, Type, UnaryOp, Value};

type Set = BTreeSet<Location>;
type State = BTreeMap<Location, Set>;

#[derive(Clone, Default, PartialEq)]
struct Facts {
    values: BTreeMap<Site, Set>,
    results: BTreeMap<FuncId, Set>,
    entries: BTreeMap<(FuncId, Block), State>,
    exits: BTreeMap<FuncId, State>,
}

pub struct Dense<'a> {
    graph: &'a Graph<'a>,
    facts: Facts,
}

fn join(into: &mut State, from: impl IntoIterator<Item = (Location, Set)>) {
    from.into_iter().for_each(|(word, set)| into.entry(word).or_default().extend(set));
}

impl<'a> Dense<'a> {
    pub fn solve(graph: &'a Graph<'a>) -> Dense<'a> {
        let mut dense = Dense { graph, facts: Facts::default() };
        let functions = &graph.module.functions;
        for root in functions.indices().filter(|&it| graph.memory.call_graph.callers[it].is_empty())
        {
            dense.facts.entries.insert((root, Function::ENTRY), dense.initial_state());
        }
        loop {
            let before = dense.facts.clone();
            for (function, body) in functions.iter_enumerated() {
                body.blocks.indices().for_each(|block| dense.block(function, block));
            }
            if dense.facts == before {
                return dense;
            }
        }
    }

    fn at(&self, object: Object, offset: i64) -> Option<Location> {
        let offsets = Offsets::START.after(Step::Field(offset));
        Some(Location { object: self.graph.andersen.id(object)?, offsets })
    }

    fn initial_state(&self) -> State {
        let mut state = State::new();
        for (symbol, data) in self.graph.module.symbols.iter_enumerated() {
            let Definition::Data(data) = &data.definition else { continue };
            for it in &data.relocations {
                let target = Set::from_iter(self.at(Object::Global(it.target), it.addend));
                state.extend(self.at(Object::Global(symbol), it.offset as i64).zip(Some(target)));
            }
        }
        state
    }

    pub fn of(&self, function: FuncId, value: Value) -> Set {
        match *self.graph.module.functions[function].op(value) {
            Op::Symbol(symbol) => Set::from_iter(self.at(Object::Global(symbol), 0)),
            Op::Slot(slot) => Set::from_iter(self.at(Object::Slot(function, slot), 0)),
            _ => self.facts.values.get(&Site { function, value }).cloned().unwrap_or_default(),
        }
    }

    fn region(&self, word: Location) -> Option<Region> {
        let extent = Extent { offsets: word.offsets, size: 8 };
        let regions = &self.graph.memory.regions.regions;
        regions.position(|region| region.object == word.object && region.scalars.contains(&extent))
    }

    fn passed(&self, list: &[Passed], word: Location) -> Option<Passed> {
        mod_ref::find(list, self.region(word)?)
    }

    fn block(&mut self, function: FuncId, block: Block) {
        let data = &self.graph.module.functions[function].blocks[block];
        let mut state = self.facts.entries.get(&(function, block)).cloned().unwrap_or_default();
        for &value in &data.insts {
            let site = Site { function, value };
            let set = self.instruction(site, &mut state);
            self.facts.values.entry(site).or_default().extend(set);
        }
        for next in data.terminator.successors() {
            join(self.facts.entries.entry((function, next)).or_default(), state.clone());
        }
        if let Terminator::Return(result) = data.terminator {
            let result = result.map(|result| self.of(function, result)).unwrap_or_default();
            self.facts.results.entry(function).or_default().extend(result);
            join(self.facts.exits.entry(function).or_default(), state);
        }
    }

    fn instruction(&mut self, site: Site, state: &mut State) -> Set {
        let body = &self.graph.module.functions[site.function];
        let of = |value| self.of(site.function, value);
        match *body.op(site.value) {
            Op::Unary(UnaryOp::Copy, from) => of(from),
            Op::Phi(ref inputs) => inputs.iter().flat_map(|&(_, from)| of(from)).collect(),
            Op::Field { base, offset } => (of(base).into_iter())
                .map(|at| Location { offsets: at.offsets.after(Step::Field(offset)), ..at })
                .collect(),
            Op::Load { address, .. } => {
                of(address).iter().filter_map(|word| state.get(word)).flatten().copied().collect()
            }
            Op::Store { address, value, .. } if body.ty(value) == Type::PTR => {
                let words = of(address);
                // Through a pointer to nothing, control goes no further.
                for &word in self.graph.andersen.of(site.function, address) {
                    let concrete = &self.graph.memory.mod_ref.concrete;
                    let is_singleton = self.region(word).is_some_and(|region| concrete[region]);
                    if is_singleton && words.iter().all(|&other| other == word) {
                        state.remove(&word);
                    }
                }
                join(state, words.into_iter().map(|word| (word, of(value))));
                Set::new()
            }
            Op::Call(ref call) => self.call(site, call, state),
            _ => Set::new(),
        }
    }

    fn call(&mut self, site: Site, call: &Call, state: &mut State) -> Set {
        let Graph { module, andersen, memory, .. } = self.graph;
        if let Some(new) = self.at(Object::Allocated { site, context: None }, 0) {
            return Set::from([new]);
        }
        let at_call = memory.mod_ref.calls.get(&site).map_or(&[][..], Vec::as_slice);
        let is_output =
            |dense: &Dense, list, word| dense.passed(list, word).is_some_and(Passed::is_output);
        let (before, mut result) = (state.clone(), Set::new());
        state.retain(|&word, _| !is_output(self, at_call, word));
        for target in self.of(site.function, call.callee) {
            let Object::Global(symbol) = andersen.objects[target.object].object else { continue };
            let Some(callee) = module.function_of(symbol) else { continue };
            for (value, inst) in module.functions[callee].insts.iter_enumerated() {
                if let Op::Param(index) = inst.op {
                    let argument = self.of(site.function, call.args[index as usize]);
                    self.facts
                        .values
                        .entry(Site { function: callee, value })
                        .or_default()
                        .extend(argument);
                }
            }
            let in_callee = &memory.mod_ref.functions[callee][..];
            let comes_back =
                |word| is_output(self, at_call, word) && is_output(self, in_callee, word);
            let exit = self.facts.exits.get(&callee).cloned().unwrap_or_default();
            join(state, exit.into_iter().filter(|&(word, _)| comes_back(word)));
            join(state, before.clone().into_iter().filter(|&(word, _)| !comes_back(word)));
            let mut inputs = before.clone();
            inputs.retain(|&word, _| {
                self.passed(at_call, word).and(self.passed(in_callee, word)).is_some()
            });
            join(self.facts.entries.entry((callee, Function::ENTRY)).or_default(), inputs);
            result.extend(self.facts.results.get(&callee).into_iter().flatten());
        }
        result
    }
}
