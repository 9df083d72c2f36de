//! A module in, what holds of its symbols out: how each global is used, and whether each function
//! touches memory. No pass makes a fact false, until symbols are numbered anew.

use super::dead_symbols::is_visible;
use super::location::{Touch, Usage, for_each_usage, read_by, root, written_by};
use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Call, Definition, Function, Module, Op, Symbol, Terminator};

/// The functions of libc that write nothing that the program can see, and order no accesses.
const READERS: &str = "__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc __errno_location \
    abs ceil floor labs memchr memcmp strchr strcmp strcspn strlen strncmp strnlen strrchr strspn \
    strstr tolower toupper";

pub fn is_reader(name: &str) -> bool {
    READERS.split(' ').any(|reader| reader == name)
}

/// What a call may do to memory other than the callee's own frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub reads: bool,
    /// Only the runs that return count.
    pub writes: bool,
}

impl Effects {
    pub const ALL: Effects = Effects { reads: true, writes: true };

    fn union(self, other: Effects) -> Effects {
        Effects { reads: self.reads || other.reads, writes: self.writes || other.writes }
    }
}

/// The default knows nothing.
#[derive(Default)]
pub struct Facts {
    usage: IndexVec<Symbol, Usage>,
    effects: IndexVec<Symbol, Effects>,
}

impl Facts {
    pub fn new(module: &Module) -> Facts {
        Facts { usage: usage(module), effects: effects(module) }
    }

    pub fn usage(&self, symbol: Symbol) -> Usage {
        self.usage.get(symbol).copied().unwrap_or(Usage::ESCAPES)
    }

    pub fn effects(&self, caller: &Function, call: &Call) -> Effects {
        let known = caller.as_symbol(call.callee).and_then(|callee| self.effects.get(callee));
        known.copied().unwrap_or(Effects::ALL)
    }
}

fn usage(module: &Module) -> IndexVec<Symbol, Usage> {
    let mut usage = index_vec![Usage::default(); module.symbols.len()];
    for (symbol, data) in module.symbols.iter_enumerated() {
        match &data.definition {
            Definition::Data(global) => {
                global.relocations.iter().for_each(|each| usage[each.target] = Usage::ESCAPES);
                if !is_visible(data) {
                    continue;
                }
            }
            Definition::Alias(target) => usage[*target] = Usage::ESCAPES,
            _ => {}
        }
        usage[symbol] = Usage::ESCAPES;
    }
    for function in &module.functions {
        for_each_usage(function, |object, found| {
            if let Op::Symbol(symbol) = *object {
                usage[symbol].add(found);
            }
        });
    }
    usage
}

fn effects(module: &Module) -> IndexVec<Symbol, Effects> {
    let mut effects: IndexVec<Symbol, Effects> = (module.symbols.iter())
        .map(|data| Effects { reads: true, writes: !(data.is_imported() && is_reader(&data.name)) })
        .collect();
    let mut callers: IndexVec<Symbol, Vec<(Symbol, bool)>> = index_vec![Vec::new(); effects.len()];
    let summaries: Vec<_> = module.functions.raw.par_iter().map(own_effects).collect();
    for (function, (own, calls)) in module.functions.iter().zip(summaries) {
        if module.symbols[function.symbol].is_final() {
            effects[function.symbol] = own;
            for (callee, may_return) in calls {
                callers[callee].push((function.symbol, may_return));
            }
        }
    }
    let mut work: Vec<Symbol> = effects.indices().collect();
    while let Some(callee) = work.pop() {
        for &(caller, may_return) in &callers[callee] {
            let inherited =
                Effects { writes: effects[callee].writes && may_return, ..effects[callee] };
            let both = effects[caller].union(inherited);
            if std::mem::replace(&mut effects[caller], both) != both {
                work.push(caller);
            }
        }
    }
    effects
}

/// The effects but for those of direct calls, and each direct callee with whether the function
/// can return after calling it.
fn own_effects(function: &Function) -> (Effects, Vec<(Symbol, bool)>) {
    let may_return = blocks_that_may_return(function);
    let is_shared =
        |touch: Touch| !matches!(function.op(root(function, touch.address)), Op::Slot(_));
    let mut effects = Effects::default();
    let mut calls = Vec::new();
    for (block, data) in function.blocks.iter_enumerated() {
        for &inst in &data.insts {
            let found = match function.op(inst) {
                Op::Call(call) if let Some(callee) = function.as_symbol(call.callee) => {
                    calls.push((callee, may_return[block]));
                    continue;
                }
                op if is_barrier(op) || matches!(op, Op::Call(_)) => Effects::ALL,
                _ => Effects {
                    reads: read_by(function, inst).is_some_and(is_shared),
                    writes: written_by(function, inst).is_some_and(is_shared),
                },
            };
            effects = effects.union(Effects { writes: found.writes && may_return[block], ..found });
        }
    }
    (effects, calls)
}

/// Whether `op` is not a call, and yet may read and write whatever unknown code can.
pub fn is_barrier(op: &Op) -> bool {
    match op {
        Op::Load { access, .. }
        | Op::Store { access, .. }
        | Op::Copy { access, .. }
        | Op::Fill { access, .. } => !access.is_simple(),
        Op::Call(_) | Op::Check { .. } | Op::Undefine(_) => false,
        op => op.has_effect(),
    }
}

fn blocks_that_may_return(function: &Function) -> IndexVec<Block, bool> {
    let cfg = Cfg::new(function);
    let returns =
        |&block: &Block| matches!(function.blocks[block].terminator, Terminator::Return(_));
    let mut work: Vec<Block> = function.blocks.indices().filter(returns).collect();
    let mut may_return = index_vec![false; function.blocks.len()];
    while let Some(block) = work.pop() {
        if !std::mem::replace(&mut may_return[block], true) {
            work.extend(&cfg.predecessors[block]);
        }
    }
    may_return
}
