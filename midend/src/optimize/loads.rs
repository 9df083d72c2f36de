//! Replaces a load by the value that its bytes are known to hold, from an earlier store, fill or
//! load on every path. If one edge into its block lacks such a value, the load moves to that edge.

use super::alias::{Event, Reach, Target, clobbers, events};
use super::edit::{self, Insertions};
use super::location::{read_by, sum_fields};
use super::{Context, bytes, ssa};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Builder, Function, Op, Terminator, UnaryOp, Value};

/// How many blocks and events the search for one load may pass.
const BUDGET: u32 = 250;

/// An instruction after which the wanted bytes are known, from `offset` on in its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Source {
    inst: Value,
    offset: u64,
}

struct Redundant {
    load: Value,
    target: Target,
    sources: Vec<Source>,
    /// The edge on which the bytes must be loaded after all.
    lacking: Option<(Block, Block)>,
}

pub fn forward_loads(function: &mut Function, context: &Context) {
    let redundant = find_redundant(function, context);
    let mut insertions = Insertions::default();
    let mut variables = Vec::new();
    let mut reloads = Vec::new();
    for Redundant { load, target, sources, lacking } in redundant {
        let known = |source: &Source| {
            insertions.build_after(function, source.inst, |builder| {
                let value = known_value(builder, *source, load);
                builder.unary(UnaryOp::Copy, value)
            })
        };
        let mut definitions: Vec<Value> = sources.iter().map(known).collect();
        let copy = Op::Unary(UnaryOp::Copy, definitions[0]);
        let original = std::mem::replace(&mut function.insts[load].op, copy);
        if let (Some(edge), Op::Load { access, .. }) = (lacking, original) {
            let (ty, loc) = (function.ty(load), function.insts[load].loc);
            let exact = target.location.exact;
            let field = Op::Field { base: exact.base, offset: exact.start };
            let address = function.add_inst(field, usher_ir::Type::PTR, loc);
            let reload = function.add_inst(Op::Load { address, access }, ty, loc);
            reloads.push((edge, [address, reload]));
            definitions.push(reload);
        }
        if definitions.len() > 1 {
            variables.push(definitions);
        }
    }
    insertions.apply(function);
    let mut on_edge: FxHashMap<(Block, Block), Block> = FxHashMap::default();
    for ((from, to), insts) in reloads {
        let block = *on_edge.entry((from, to)).or_insert_with(|| {
            let only_jumps = matches!(function.blocks[from].terminator, Terminator::Jump(_));
            if only_jumps { from } else { edit::split_edges(function, &[from], to) }
        });
        function.blocks[block].insts.extend(insts);
    }
    ssa::repair(function, &variables);
}

fn known_value(builder: &mut Builder, source: Source, load: Value) -> Value {
    let ty = builder.function.ty(load);
    match *builder.function.op(source.inst) {
        Op::Store { value, .. } => bytes::extract(builder, value, source.offset, ty),
        Op::Fill { byte, .. } => {
            let byte = builder.function.as_constant(byte).expect("only such a fill is a source");
            bytes::repeat(builder, byte, ty)
        }
        _ => bytes::extract(builder, source.inst, source.offset, ty),
    }
}

fn find_redundant(function: &mut Function, context: &Context) -> Vec<Redundant> {
    let events = events(function, context);
    let mut accesses: IndexVec<Value, u32> = index_vec![0; function.insts.len()];
    for reach in events.iter().flatten().flat_map(|event| [&event.reads, &event.writes]) {
        if let Reach::Only(target) = reach {
            accesses[target.location.exact.base] += 1;
        }
    }
    let cfg = Cfg::new(function);
    let homes = edit::homes(function);
    let visited = index_vec![0; function.blocks.len()];
    let mut search =
        Search { function, cfg: &cfg, events: &events, homes, visited, round: 0, budget: 0 };
    let mut redundant = Vec::new();
    for &block in &cfg.order {
        for (position, event) in events[block].iter().enumerate() {
            if let (Op::Load { .. }, Reach::Only(target)) = (function.op(event.inst), event.reads)
                && accesses[target.location.exact.base] > 1
            {
                redundant.extend(search.run(block, position, target));
            }
        }
    }
    redundant
}

enum Scan {
    Found(Source),
    Blocked,
    Transparent,
}

/// Walks backwards, and never past the definition of the address's base.
struct Search<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    events: &'a IndexVec<Block, Vec<Event>>,
    homes: IndexVec<Value, Option<Block>>,
    /// The last round in which each block was scanned.
    visited: IndexVec<Block, u32>,
    round: u32,
    budget: u32,
}

impl Search<'_> {
    fn run(&mut self, block: Block, position: usize, target: Target) -> Option<Redundant> {
        let load = self.events[block][position].inst;
        let mut found = Redundant { load, target, sources: Vec::new(), lacking: None };
        self.budget = BUDGET;
        match self.scan(block, position, &target) {
            Scan::Found(source) => found.sources.push(source),
            Scan::Blocked => return None,
            Scan::Transparent => {
                let sources = &self.cfg.predecessors[block];
                for &from in sources {
                    if let Some(sources) = self.sources_at_end(from, &target) {
                        found.sources.extend(sources);
                    } else if sources.len() == 1 || found.lacking.replace((from, block)).is_some() {
                        return None;
                    }
                }
            }
        }
        found.sources.sort_unstable();
        found.sources.dedup();
        let may_move = |(from, _): (Block, Block)| {
            let goes_back = self.cfg.position(from) >= self.cfg.position(block);
            // The new address is a `Field`, which must not stand for an `Index`.
            let is_member = read_by(self.function, load).is_some_and(|touch| {
                sum_fields(self.function, touch.address).0 == target.location.exact.base
            });
            !goes_back && is_member && self.runs_first(block, load)
        };
        (!found.sources.is_empty() && found.lacking.is_none_or(may_move)).then_some(found)
    }

    /// Whether nothing in its block can stop the program before `load`, so that it cannot fault
    /// where it would not have.
    fn runs_first(&self, block: Block, load: Value) -> bool {
        let insts = self.function.blocks[block].insts.iter().take(BUDGET as usize);
        let stops = |inst| matches!(self.function.op(inst), Op::Check { .. } | Op::Call(_));
        insts.copied().find(|&inst| inst == load || stops(inst)) == Some(load)
    }

    fn sources_at_end(&mut self, block: Block, target: &Target) -> Option<Vec<Source>> {
        self.round += 1;
        let mut sources = Vec::new();
        let mut work = vec![block];
        while let Some(block) = work.pop() {
            if std::mem::replace(&mut self.visited[block], self.round) != self.round {
                match self.scan(block, self.events[block].len(), target) {
                    Scan::Found(source) => sources.push(source),
                    Scan::Blocked => return None,
                    Scan::Transparent => work.extend(&self.cfg.predecessors[block]),
                }
            }
        }
        Some(sources)
    }

    /// Looks at the first `count` events of `block`, from the last to the first.
    fn scan(&mut self, block: Block, count: usize, target: &Target) -> Scan {
        for event in self.events[block][..count].iter().rev() {
            if let Some(source) = self.as_source(event, target) {
                return Scan::Found(source);
            }
            if clobbers(event, target) || !self.spend(1) {
                return Scan::Blocked;
            }
        }
        let home = self.homes[target.location.exact.base].unwrap_or(Function::ENTRY);
        let edges = self.cfg.predecessors[block].len() as u32;
        if block != home && self.spend(edges) { Scan::Transparent } else { Scan::Blocked }
    }

    fn spend(&mut self, steps: u32) -> bool {
        self.budget = self.budget.saturating_sub(steps);
        self.budget > 0
    }

    fn as_source(&self, event: &Event, target: &Target) -> Option<Source> {
        let reach = match *self.function.op(event.inst) {
            Op::Load { .. } => &event.reads,
            Op::Store { .. } => &event.writes,
            Op::Fill { byte, .. } if self.function.as_constant(byte).is_some() => &event.writes,
            _ => return None,
        };
        let Reach::Only(known) = reach else { return None };
        known.covers(target).then(|| {
            let offset = target.location.exact.start - known.location.exact.start;
            Source { inst: event.inst, offset: offset as u64 }
        })
    }
}
