//! Finds what can read a new object, or get at it by a way that is not followed.

use super::frame::{Frame, Program, step_from};
use crate::points_to::{Location, Site};
use rustc_hash::FxHashSet;
use usher_ir::{Block, Function, Op, Terminator, Value};

/// A callee with more instructions is taken to read.
const LARGEST_CALLEE: usize = 400;

/// Whether the instruction reads the object or passes its address on.
pub fn reads_or_leaks(frame: &Frame, inst: Value) -> bool {
    let op = frame.body().op(inst);
    let mut count = 0;
    op.for_each_operand(|operand| count += usize::from(frame.is_derived(operand)));
    match *op {
        _ if count == 0 => false,
        Op::Check { .. } | Op::Compare(..) => false,
        _ if count > 1 => true,
        Op::Store { address: to, .. } | Op::Fill { to, .. } | Op::Copy { to, .. } => {
            !frame.is_derived(to)
        }
        Op::Call(ref call) => {
            frame.callee(inst, call).is_none_or(|(callee, _)| !only_writes(&callee))
        }
        _ => !step_from(op).is_some_and(|base| frame.is_derived(base)),
    }
}

pub fn returns_it(frame: &Frame, terminator: &Terminator) -> bool {
    matches!(*terminator, Terminator::Return(Some(result)) if frame.is_derived(result))
}

fn only_writes(frame: &Frame) -> bool {
    let body = frame.body();
    body.insts.len() <= LARGEST_CALLEE
        && !body.placed().any(|inst| reads_or_leaks(frame, inst))
        && !body.blocks.iter().any(|block| returns_it(frame, &block.terminator))
}

/// Whether a slot's address may have got away before its declaration is reached, as in a loop.
pub fn is_exposed(frame: &Frame, declaration: Value) -> bool {
    let (body, shape, points_to) = (frame.body(), frame.shape(), frame.program.points_to);
    let slot = points_to.of(frame.function, frame.root);
    let is_confined = is_confined(frame.program, slot);
    let leaks = |&inst: &Value| {
        let keeps_nothing = match *body.op(inst) {
            Op::Load { .. } => true,
            Op::Copy { size, .. } => !frame.is_derived(size),
            Op::Call(_) => is_confined && !shares(points_to.of(frame.function, inst), slot),
            _ => false,
        };
        !keeps_nothing && reads_or_leaks(frame, inst)
    };
    let (block, position) = shape.places[declaration];
    let (mut work, mut seen) = (shape.cfg.predecessors[block].to_vec(), FxHashSet::default());
    while let Some(earlier) = work.pop() {
        if seen.insert(earlier) {
            work.extend(&shape.cfg.predecessors[earlier]);
        }
    }
    let earlier = seen.into_iter().flat_map(|earlier| &body.blocks[earlier].insts);
    earlier.chain(&body.blocks[block].insts[..position]).any(leaks)
}

/// Whether only values that come after this allocation can point to an object of its site. Its
/// function is not recursive.
pub fn is_sole(program: &Program, site: Site) -> bool {
    let of = |value| program.points_to.of(site.function, value);
    let (body, made) = (&program.module.functions[site.function], of(site.value));
    if !is_confined(program, made) {
        return false;
    }
    let shape = program.shape(site.function);
    let (home, _) = shape.places[site.value];
    shape.cfg.order.iter().all(|&block| {
        let is_later = block != home && shape.dominators.dominates(home, block);
        let is_returned = returned(body, block).is_some_and(|result| shares(of(result), made));
        !is_returned && (is_later || !body.phis(block).any(|phi| shares(of(phi), made)))
    })
}

fn returned(body: &Function, block: Block) -> Option<Value> {
    let terminator = &body.blocks[block].terminator;
    terminator.operand().filter(|_| matches!(terminator, Terminator::Return(_)))
}

/// Whether the addresses of these objects are in no memory, and known to no unknown code.
fn is_confined(program: &Program, locations: &[Location]) -> bool {
    let mut objects = locations.iter().map(|location| &program.points_to.objects[location.object]);
    !locations.is_empty() && objects.all(|object| !object.stored && !object.escaped)
}

fn shares(some: &[Location], others: &[Location]) -> bool {
    others.iter().any(|other| some.iter().any(|location| location.object == other.object))
}
