//! What each function may do, with all that it calls. That stands in for a call that a path does
//! not enter.

use super::program::Program;
use super::rules::{Base, Rule};
use crate::components::Components;
use crate::optimize::facts::is_reader;
use crate::optimize::location::{read_by, root, sum_fields, written_by};
use crate::points_to::Site;
use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use usher_abi::libc::{Args, Effect, Pointer};
use usher_ir::{BinaryOp, FuncId, Function, Op, Symbol, Terminator, Type, Value};

/// Some parameters, a bit for each. The last but one stands for all that come later.
pub type Params = u32;

pub fn param(position: usize) -> Params {
    1 << position.min(Params::BITS as usize - 2)
}

/// In place of a parameter, for a value that is derived from a new allocation.
const ALLOCATED: Params = 1 << (Params::BITS - 1);

/// Some members of structs, each known only by a hash of its offset and size.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Members([u64; 4]);

impl Members {
    pub const ALL: Members = Members([!0; 4]);

    fn bit(offset: i64, size: u64) -> (usize, u64) {
        let hash = (offset as u64).wrapping_mul(4).wrapping_add(size.max(1).ilog2().into()) % 251;
        (hash as usize / 64, 1 << (hash % 64))
    }

    pub fn contains(self, offset: i64, size: u64) -> bool {
        let (word, bit) = Members::bit(offset, size);
        self.0[word] & bit != 0
    }

    fn insert(&mut self, offset: i64, size: u64) {
        let (word, bit) = Members::bit(offset, size);
        self.0[word] |= bit;
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Summary {
    pub returns: bool,
    /// It writes or frees memory that is not its own.
    pub writes: bool,
    /// What it stores to through pointers.
    pub members: Members,
    /// The globals that it stores to by name.
    pub globals: FixedBitSet,
    /// It may keep, free or return these.
    pub keeps: Params,
    /// It may read, write or free what these point to.
    pub touches: Params,
    pub frees: Params,
    /// It may free or close something, whatever that is.
    pub releases: bool,
    /// It may return what it has allocated or opened.
    pub allocates: bool,
    /// Its result is wide enough to be a pointer.
    pub gives_pointer: bool,
    /// It calls code that is not in the module, and that may give another answer each time.
    pub calls_foreign: bool,
    /// It does more with variadic arguments than print them.
    pub fetches: bool,
}

impl Summary {
    /// Of code about which nothing is known.
    pub fn unknown() -> Summary {
        let (keeps, touches) = (!0, !0);
        let [returns, writes, calls_foreign] = [true; 3];
        Summary { returns, writes, keeps, touches, calls_foreign, ..Summary::default() }
    }

    /// Adds all but what concerns parameters and returning.
    fn add_effects(&mut self, other: &Summary) {
        self.writes |= other.writes;
        self.members.0.iter_mut().zip(other.members.0).for_each(|(own, more)| *own |= more);
        self.globals.union_with(&other.globals);
        self.releases |= other.releases;
        self.fetches |= other.fetches;
        self.calls_foreign |= other.calls_foreign;
    }

    /// Makes it stand for a call that runs either function.
    pub fn join(&mut self, other: &Summary) {
        self.add_effects(other);
        self.returns |= other.returns;
        self.keeps |= other.keeps;
        self.frees |= other.frees;
        self.allocates |= other.allocates;
        self.gives_pointer |= other.gives_pointer;
        self.touches |= other.touches;
    }
}

/// Callees come first, and a cycle is gone round until nothing changes.
pub fn summarize(program: &Program) -> IndexVec<FuncId, Summary> {
    let functions = &program.module.functions;
    let callees = |function: FuncId, list: &mut Vec<FuncId>| {
        let body = &functions[function];
        for value in body.placed() {
            let Op::Call(call) = body.op(value) else { continue };
            let symbols = program.callees(Site { function, value }, call).into_iter().flatten();
            list.extend(symbols.filter_map(|symbol| program.models[symbol].body));
        }
    };
    let mut summaries: IndexVec<FuncId, Summary> =
        functions.iter().map(|_| Summary::default()).collect();
    for cycle in Components::default().find(functions.indices().collect(), callees) {
        let mut is_changing = true;
        while std::mem::take(&mut is_changing) {
            for &function in cycle {
                let summary = of_body(program, &summaries, function);
                is_changing |= summary != summaries[function];
                summaries[function] = summary;
            }
        }
    }
    summaries
}

/// The summary of a call that runs one of `callees`.
pub fn of_call(
    program: &Program,
    summaries: &IndexVec<FuncId, Summary>,
    callees: &[Option<Symbol>],
) -> Summary {
    let mut whole = Summary::default();
    for callee in callees {
        match callee.map(|symbol| (symbol, program.models[symbol].body)) {
            Some((_, Some(function))) => whole.join(&summaries[function]),
            Some((symbol, None)) => whole.join(&of_model(program, symbol)),
            None => whole.join(&Summary::unknown()),
        }
    }
    whole
}

fn of_model(program: &Program, symbol: Symbol) -> Summary {
    let model = &program.models[symbol];
    let borrows = model.rules.contains(&&Rule::Borrow);
    let mut summary = Summary::unknown();
    if let Some(libc) = model.libc {
        summary = Summary { returns: true, touches: !0, ..Summary::default() };
        for effect in libc.effects {
            summary.keeps |= match *effect {
                Effect::Escapes(Args::From(first)) => !(param(first.into()) - 1),
                Effect::Escapes(Args::One(at)) | Effect::Frees(at) => param(at.into()),
                _ => 0,
            };
            match *effect {
                Effect::Frees(at) => summary.frees |= param(at.into()),
                Effect::Allocates { .. } => summary.allocates = true,
                _ => {}
            }
            summary.writes |=
                !matches!(effect, Effect::Reads(_) | Effect::Returns(_) | Effect::Prints { .. });
        }
        summary.calls_foreign = !is_reader(libc.name);
        summary.fetches = libc.name.contains("scanf");
    }
    summary.keeps &= if borrows { 0 } else { !0 };
    for rule in &model.rules {
        if let Rule::Release(place, _) = rule
            && let Base::Argument(position) = place.base
        {
            summary.keeps |= param(position);
            summary.frees |= param(position);
            summary.writes = true;
        }
        summary.allocates |= matches!(rule, Rule::Acquire(..));
    }
    summary.releases = summary.frees != 0;
    summary
}

fn of_body(program: &Program, summaries: &IndexVec<FuncId, Summary>, function: FuncId) -> Summary {
    let body = &program.module.functions[function];
    let from = derivations(program, summaries, function);
    let mut summary =
        Summary { gives_pointer: body.signature.result == Type::PTR, ..Summary::default() };
    let mut is_reached = vec![false; body.blocks.len()];
    let mut work = vec![Function::ENTRY];
    'blocks: while let Some(block) = work.pop() {
        if std::mem::replace(&mut is_reached[block.index()], true) {
            continue;
        }
        for &value in &body.blocks[block].insts {
            for touch in read_by(body, value).into_iter().chain(written_by(body, value)) {
                summary.touches |= from[touch.address];
            }
            if let Some(touch) = written_by(body, value) {
                note_write(program, body, touch.address, touch.size, &mut summary);
            }
            match *body.op(value) {
                Op::Store { value, .. } => summary.keeps |= from[value],
                Op::Atomic { address, value, .. }
                | Op::CompareExchange { address, replacement: value, .. } => {
                    summary.keeps |= from[value];
                    let size = body.ty(value).bytes().into();
                    note_write(program, body, address, Some(size), &mut summary);
                }
                Op::VaArg { .. } => summary.fetches = true,
                Op::Call(ref call) => {
                    let callees = program.callees(Site { function, value }, call);
                    let callee = of_call(program, summaries, &callees);
                    summary.add_effects(&callee);
                    for (position, &arg) in call.args.iter().enumerate() {
                        let pass = |set| if set & param(position) != 0 { from[arg] } else { 0 };
                        summary.keeps |= pass(callee.keeps);
                        summary.frees |= pass(callee.frees) & !ALLOCATED;
                        summary.touches |= pass(callee.touches);
                        if callee.writes && matches!(body.op(arg), Op::Field { .. }) {
                            note_write(program, body, arg, None, &mut summary);
                        }
                    }
                    if !callee.returns {
                        continue 'blocks;
                    }
                }
                _ => {}
            }
        }
        if let Terminator::Return(result) = body.blocks[block].terminator {
            summary.returns = true;
            summary.keeps |= result.map_or(0, |result| from[result]);
            summary.allocates |= result.is_some_and(|result| from[result] & ALLOCATED != 0);
        }
        work.extend(body.blocks[block].terminator.successors());
    }
    if summary.fetches && body.signature.fixed.is_some() {
        summary.keeps |= !(param(body.signature.params.len()) - 1);
    }
    summary
}

/// With no `size`, any scalar that starts at the address is meant.
fn note_write(
    program: &Program,
    body: &Function,
    address: Value,
    size: Option<u64>,
    summary: &mut Summary,
) {
    const WIDEST_BLOCK: u64 = 512;
    match *body.op(root(body, address)) {
        Op::Slot(_) => return,
        Op::Symbol(symbol) => {
            summary.globals.grow_and_insert(program.module.resolve(symbol).index())
        }
        _ => {
            let (_, offset) = sum_fields(body, address);
            match size {
                Some(size @ ..=8) => summary.members.insert(offset, size),
                _ => {
                    for size_of_member in [1, 2, 4, 8] {
                        let steps =
                            (0..size.unwrap_or(1).min(WIDEST_BLOCK)).step_by(size_of_member);
                        for step in steps.map(|step| offset.wrapping_add(step as i64)) {
                            summary.members.insert(step, size_of_member as u64);
                        }
                    }
                }
            }
        }
    }
    summary.writes = true;
}

/// The parameters from which each value may be derived, without a trip through memory.
fn derivations(
    program: &Program,
    summaries: &IndexVec<FuncId, Summary>,
    function: FuncId,
) -> IndexVec<Value, Params> {
    let body = &program.module.functions[function];
    let own = |op: &Op| if let Op::Param(position) = *op { param(position as usize) } else { 0 };
    let mut from: IndexVec<Value, Params> = body.insts.iter().map(|inst| own(&inst.op)).collect();
    let order = &program.outlines[function].cfg.order;
    let mut is_changing = true;
    while std::mem::take(&mut is_changing) {
        for &value in order.iter().flat_map(|&block| &body.blocks[block].insts) {
            let mut found = from[value];
            match *body.op(value) {
                Op::Field { base, .. } | Op::Index { base, .. } => found |= from[base],
                Op::Binary(BinaryOp::Sub, base, _) => found |= from[base],
                Op::Compare(..) => {}
                Op::Call(ref call) if body.ty(value) == Type::PTR => {
                    let callees = program.callees(Site { function, value }, call);
                    found |=
                        if of_call(program, summaries, &callees).allocates { ALLOCATED } else { 0 };
                    let libc = body.as_symbol(call.callee).and_then(|it| program.models[it].libc);
                    for effect in libc.into_iter().flat_map(|libc| libc.effects) {
                        if let Effect::Returns(Pointer::Argument(at) | Pointer::Into(at)) = *effect
                        {
                            found |= call.args.get(usize::from(at)).map_or(0, |&arg| from[arg]);
                        }
                    }
                }
                ref op if op.is_arithmetic() || matches!(op, Op::Phi(_)) => {
                    op.for_each_operand(|operand| found |= from[operand]);
                }
                _ => {}
            }
            is_changing |= std::mem::replace(&mut from[value], found) != found;
        }
    }
    from
}
