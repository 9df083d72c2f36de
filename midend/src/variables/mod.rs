//! Finds the values that `NAME@LINE` means: those that the variable may have when control leaves
//! the line. The module was prepared with `Settings::allow_queries`, and is changed before it is
//! analysed, so that each answer is a list of ordinary values.

mod lines;
mod scopes;

use crate::points_to::Site;
use lines::Position;
use rustc_hash::{FxHashMap, FxHashSet};
use scopes::Storage;
use std::fmt;
use usher_ir::cfg::Cfg;
use usher_ir::{Access, FuncId, Function, Loc, Module, Op, Slot, Span, Type, UnaryOp, Value};

/// `NAME@LINE`, or `NAME@FILE:LINE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    pub name: String,
    /// The last components of a path.
    pub file: Option<String>,
    pub line: u32,
}

impl std::str::FromStr for Query {
    type Err = String;

    fn from_str(text: &str) -> Result<Query, String> {
        let parse = || {
            let (name, place) = text.split_once('@').filter(|(name, _)| !name.is_empty())?;
            let (file, line) = place.rsplit_once(':').map_or((None, place), |(f, l)| (Some(f), l));
            let line = line.parse().ok().filter(|&line| line > 0)?;
            Some(Query { name: name.into(), file: file.map(String::from), line })
        };
        parse().ok_or_else(|| format!("the query '{text}' is not NAME@LINE or NAME@FILE:LINE"))
    }
}

impl fmt::Display for Query {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.file {
            Some(file) => write!(out, "{}@{file}:{}", self.name, self.line),
            None => write!(out, "{}@{}", self.name, self.line),
        }
    }
}

/// What a query was found to mean.
pub struct Meaning {
    /// The first that has code of the line.
    pub function: FuncId,
    pub span: Span,
    /// Empty if no assignment reaches the line.
    pub sites: Vec<Site>,
}

/// Puts a copy before each store to a variable. Promotion leaves those, so `y = x` and `y = 1` are
/// still instructions on their lines, and later uses of `y` go through them.
pub fn mark_assignments(module: &mut Module) {
    for function in &mut module.functions {
        for block in function.blocks.indices() {
            for inst in std::mem::take(&mut function.blocks[block].insts) {
                if let Op::Store { address, value, access } = *function.op(inst)
                    && let Op::Slot(slot) = *function.op(address)
                    && function.slots[slot].variable.is_some()
                {
                    let (ty, loc) = (function.ty(value), function.insts[inst].loc);
                    let value = function.add_inst(Op::Unary(UnaryOp::Copy, value), ty, loc);
                    function.blocks[block].insts.push(value);
                    function.insts[inst].op = Op::Store { address, value, access };
                }
                function.blocks[block].insts.push(inst);
            }
        }
    }
}

/// The source variables that are top-level, each with the copies that assign it.
pub struct Variables {
    assignments: FxHashMap<(FuncId, Slot), Vec<Value>>,
}

impl Variables {
    /// Removes each store that was kept only for a debugger. It would put addresses in memory that
    /// the program never puts there.
    pub fn new(module: &mut Module) -> Variables {
        let mut assignments = FxHashMap::default();
        for (id, function) in module.functions.iter_mut_enumerated() {
            let in_memory = slots_in_memory(function);
            let top_level = function.slots.indices().filter(|slot| !in_memory.contains(slot));
            assignments.extend(top_level.map(|slot| ((id, slot), Vec::new())));
            let Function { blocks, insts, .. } = function;
            for block in blocks {
                block.insts.retain(|&inst| {
                    let Op::Store { address, value, .. } = insts[inst].op else { return true };
                    let Op::Slot(slot) = insts[address].op else { return true };
                    assignments.get_mut(&(id, slot)).map(|copies| copies.push(value)).is_none()
                });
            }
        }
        Variables { assignments }
    }

    /// The copies that assign a variable, unless it lives in memory.
    pub(crate) fn assignments(&self, function: FuncId, slot: Slot) -> Option<&[Value]> {
        self.assignments.get(&(function, slot)).map(Vec::as_slice)
    }

    /// For a top-level variable, the assignments that reach the line's end. For one in memory,
    /// loads that are put there for the purpose. The error is a sentence for the user.
    pub(crate) fn find(&self, module: &mut Module, query: &Query) -> Result<Meaning, String> {
        let (file, found) = scopes::find(self, module, query)?;
        let (function, span) =
            (found[0].function, Span { file, line: query.line, ..Span::default() });
        let mut sites = Vec::new();
        for scopes::Found { function, storage, mut positions } in found {
            let body = &mut module.functions[function];
            // A load that is put in moves what comes after it.
            positions.sort_unstable_by(|a, b| b.cmp(a));
            let (address, size) = match storage {
                Storage::Values(assignments) => {
                    let values = reaching(body, &assignments, positions);
                    sites.extend(values.into_iter().map(|value| Site { function, value }));
                    continue;
                }
                Storage::Slot(slot) => (body.slot_address(slot), Some(body.slots[slot].size)),
                Storage::Global(symbol, size) => (body.symbol_address(symbol), size),
                Storage::Allocated(address, size) => (address, size),
            };
            let loads = positions.into_iter().map(|at| insert_load(body, at, address, size));
            sites.extend(loads.map(|value| Site { function, value }));
        }
        Ok(Meaning { function, span, sites })
    }
}

/// The slots that anything but a plain store of the whole can reach.
fn slots_in_memory(function: &Function) -> FxHashSet<Slot> {
    let mut slots = FxHashSet::default();
    let mut note = |operand: Value| {
        if let Op::Slot(slot) = *function.op(operand) {
            slots.insert(slot);
        }
    };
    let is_whole = |address, value| {
        let size = u64::from(function.ty(value).bytes());
        matches!(*function.op(address), Op::Slot(slot) if function.slots[slot].size == size)
    };
    for block in &function.blocks {
        for &inst in &block.insts {
            match *function.op(inst) {
                Op::Store { address, value, access: Access::PLAIN } if is_whole(address, value) => {
                    note(value)
                }
                Op::Check { .. } => {}
                ref op => op.for_each_operand(&mut note),
            }
        }
        block.terminator.operand().map(&mut note);
    }
    slots
}

/// Those of a variable's assignments that may be the last before one of the positions.
fn reaching(function: &Function, assignments: &[Value], mut work: Vec<Position>) -> Vec<Value> {
    let cfg = Cfg::new(function);
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(Position { block, index }) = work.pop() {
        let before = &function.blocks[block].insts[..index];
        if let Some(&last) = before.iter().rfind(|inst| assignments.contains(inst)) {
            found.push(last);
        } else if block == Function::ENTRY {
            found.extend(assignments.iter().filter(|&&value| function.op(value).is_floating()));
        } else {
            let earlier = cfg.predecessors[block].iter().filter(|&&from| seen.insert(from));
            work.extend(earlier.map(|&from| Position::end_of(function, from)));
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// A load that may read any byte of the `size` at `address`.
fn insert_load(function: &mut Function, at: Position, address: Value, size: Option<u64>) -> Value {
    let insts = &function.blocks[at.block].insts;
    let neighbour = insts.get(at.index.saturating_sub(1));
    let loc: Loc = neighbour.map_or(function.blocks[at.block].loc, |&it| function.insts[it].loc);
    let mut added = Vec::new();
    let (address, ty) = if size == Some(Type::PTR.bytes().into()) {
        (address, Type::PTR)
    } else {
        let index = function.constant(Type::I64, 1);
        let anywhere = Op::Index { base: address, index, stride: 1, length: None };
        added.push(function.add_inst(anywhere, Type::PTR, loc));
        (added[0], Type::I8)
    };
    let load = function.add_inst(Op::Load { address, access: Access::PLAIN }, ty, loc);
    added.push(load);
    let index = at.index.max(function.phis(at.block).count());
    function.blocks[at.block].insts.splice(index..index, added);
    load
}
