//! A function in, what a walk along its paths has to know of its control flow out.

use crate::optimize::liveness::Liveness;
use crate::optimize::loops::Loops;
use index_vec::{IndexVec, index_vec};
use usher_ir::cfg::{Cfg, Dominators};
use usher_ir::{Block, Frame, Function, Op, Slot, Value};

pub struct Outline {
    pub cfg: Cfg,
    loops: Loops,
    /// The values that are used after each block's start, leaving out its φs and the parameters.
    pub live_in: IndexVec<Block, Vec<Value>>,
    /// The number of instructions and terminators, leaving out the checks.
    pub size: usize,
    /// How much of that was copied in from `always_inline` functions.
    pub inlined: usize,
    pub calls: usize,
    /// The address of each slot, if any instruction has it.
    pub slots: IndexVec<Slot, Option<Value>>,
}

impl Outline {
    pub fn new(body: &Function) -> Outline {
        let cfg = Cfg::new(body);
        let mut uses = Vec::new();
        for &block in &cfg.order {
            for &inst in &body.blocks[block].insts {
                match body.op(inst) {
                    Op::Phi(inputs) => uses.extend(inputs.iter().map(|&(from, v)| (v, from, true))),
                    op => op.for_each_operand(|operand| uses.push((operand, block, false))),
                }
            }
            uses.extend(body.blocks[block].terminator.operand().map(|value| (value, block, false)));
        }
        let live_in = Liveness::of_uses(body, &cfg, uses).live_in;
        let loops = Loops::new(&cfg, &Dominators::new(&cfg));
        let work = body.placed().filter(|&inst| !matches!(body.op(inst), Op::Check { .. }));
        let work: Vec<Frame> = work.map(|inst| body.insts[inst].loc.frame).collect();
        let size = work.len() + body.blocks.len();
        let copied = work.iter().filter(|&&frame| frame != Frame::default()).count();
        let inlined = size * copied / work.len().max(1);
        let calls = body.placed().filter(|&inst| matches!(body.op(inst), Op::Call(_))).count();
        let mut slots = index_vec![None; body.slots.len()];
        for (value, inst) in body.insts.iter_enumerated() {
            if let Op::Slot(slot) = inst.op {
                slots[slot] = Some(value);
            }
        }
        Outline { size, inlined, calls, slots, cfg, loops, live_in }
    }

    pub fn is_back_edge(&self, from: Block, to: Block) -> bool {
        self.cfg.position(from) >= self.cfg.position(to)
    }

    /// Whether `block` is outside the loop that `header` heads. A cycle with several entries is
    /// taken to last as long as the function.
    pub fn is_outside(&self, header: Block, block: Block) -> bool {
        let own = self.loops.enclosing(header).next();
        own.is_some_and(|id| {
            self.loops.loops[id].header == header && !self.loops.contains(id, block)
        })
    }
}
