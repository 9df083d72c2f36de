//! Takes a path along the edges that its facts allow, and forks it where several do.

use super::ranges::Ranges;
use super::terms::{Shape, Val, fits};
use super::trail::What;
use super::{Explorer, Flow, Stop};
use smallvec::SmallVec;
use usher_ir::{Block, Case, Op, Type, Value};

/// The most that is taken for a header or a terminator that is added to a size.
const SMALL: u64 = 64;
/// How far a condition is taken apart.
const TEST_DEPTH: u32 = 4;

/// One way out of a block.
struct Way {
    target: Block,
    /// The values that lead there.
    allowed: Ranges,
    what: What,
}

impl Explorer<'_> {
    pub(super) fn branch(&mut self, condition: Value, [then, otherwise]: [Block; 2]) -> Flow {
        let value = self.value(condition);
        if let Some(truth) = self.state.facts.truth(&self.terms, value) {
            return self.go_to(if truth { then } else { otherwise });
        }
        let zero = Ranges::only(0);
        let nonzero = zero.complement(self.body().ty(condition));
        let way = |target, allowed, truth| Way { target, allowed, what: What::Guesses(truth) };
        self.fork(value, vec![way(otherwise, zero, false), way(then, nonzero, true)])
    }

    pub(super) fn switch(&mut self, on: Value, cases: &[Case], default: Block) -> Flow {
        let (value, ty) = (self.value(on), self.body().ty(on));
        if let Some(number) = value.as_number() {
            let case = cases.iter().find(|case| (case.low..=case.high).contains(&number.into()));
            return self.go_to(case.map_or(default, |case| case.target));
        }
        self.steps += cases.len() / 4;
        let (mut ways, mut matched) = (Vec::<Way>::new(), Ranges::none());
        for case in cases {
            let allowed = match fits(ty) {
                true => Ranges::between(case.low as u64, case.high as u64),
                false => Ranges::all(ty),
            };
            matched = if fits(ty) { matched.union(&allowed) } else { matched };
            match ways.last_mut().filter(|way| way.target == case.target) {
                Some(way) => way.allowed = allowed.union(&way.allowed),
                None => {
                    let what = What::Chooses(Some(ty.signed(case.low)));
                    ways.push(Way { target: case.target, allowed, what });
                }
            }
        }
        ways.push(Way {
            target: default,
            allowed: matched.complement(ty),
            what: What::Chooses(None),
        });
        let range = self.state.facts.range(&self.terms, value);
        ways.retain(|way| !way.allowed.intersection(&range).is_empty());
        match &ways[..] {
            [only] => self.go_to(only.target),
            _ => self.fork(value, ways),
        }
    }

    /// Leaves a path for each way in the schedule.
    fn fork(&mut self, value: Val, ways: Vec<Way>) -> Flow {
        let data = &self.terms[value.term];
        let before = data.before.map(|before| before.plus(value.offset, data.ty));
        let before = before.map(|before| self.state.facts.range(&self.terms, before));
        self.state.guesses += 1;
        let left: Vec<bool> = ways.iter().map(|way| self.leaves_loop(way.target)).collect();
        let is_exit = left.contains(&true);
        if is_exit {
            self.note_guessed_exit();
        }
        if self.tests(value, TEST_DEPTH, &|it| self.terms[it.term].shape == Shape::Skipped) {
            self.state.blind_call = self.state.blind_call.max(self.state.frame().entered);
        }
        let start = self.state.clone();
        for (Way { target, allowed, what }, leaves_loop) in ways.into_iter().zip(left) {
            self.state = start.clone();
            if !self.state.facts.assume(&mut self.terms, value, &allowed) {
                continue;
            }
            let moment = self.log(what);
            // The frontend makes this edge cold if the cases name every member of an enumeration.
            let blocks = &self.body().blocks;
            let is_stray = what == What::Chooses(None)
                && blocks[target].cold
                && !blocks[self.state.frame().block].cold;
            if is_stray
                || before.as_ref().is_some_and(|before| before.intersection(&allowed).is_empty())
                || self.tests(value, TEST_DEPTH, &|it| self.has_wrapped(it))
            {
                self.state.doubted = moment;
            }
            if leaves_loop {
                self.state.left_loop = moment;
            } else if is_exit {
                self.state.stayed_in_loop = moment;
            }
            self.postpone(target);
        }
        Err(Stop)
    }

    /// Whether a condition is, or compares, such a value.
    fn tests(&self, condition: Val, depth: u32, is_such: &dyn Fn(Val) -> bool) -> bool {
        let inner = |operand| depth > 0 && self.tests(operand, depth - 1, is_such);
        is_such(condition)
            || match self.terms[condition.term].shape {
                Shape::Cast(_, a) => inner(a),
                Shape::Compare(_, a, b) => inner(a) || inner(b),
                _ => false,
            }
    }

    /// Whether the path needs a size plus a small number to wrap around, as in `length + 1 == 0`,
    /// or an `int` at the end of its range to pass a test against a small number.
    fn has_wrapped(&self, value: Val) -> bool {
        if let Shape::Compare(_, a, b) = self.terms[value.term].shape
            && self.terms[a.term].ty == Type::I32
            && b.as_number().is_some_and(|bound| (bound as i32).unsigned_abs() < 1 << 30)
        {
            let ends = Ranges::between((1 << 31) - SMALL, (1 << 31) + SMALL);
            return self.state.facts.range(&self.terms, a).is_within(&ends);
        }
        let range = || self.state.facts.range(&self.terms, value);
        self.terms[value.term].ty == Type::I64
            && (1..=SMALL).contains(&value.offset)
            && range().is_within(&Ranges::between(0, value.offset - 1))
    }

    pub(super) fn go_to(&mut self, target: Block) -> Flow {
        let (body, from) = (self.body(), self.state.frame().block);
        let outline = &self.program.outlines[self.state.frame().function];
        self.loc = body.blocks[from].loc;
        let mut inputs: SmallVec<[(Value, Val); 8]> = SmallVec::new();
        for phi in body.phis(target) {
            let Op::Phi(all) = body.op(phi) else { continue };
            let input = all.iter().find(|input| input.0 == from);
            inputs.extend(input.map(|&(_, input)| (phi, self.value(input))));
        }
        self.steps += inputs.len() / 2;
        self.cross_loops(from, target, &mut inputs)?;
        inputs.iter().for_each(|&(phi, input)| self.set(phi, input));
        let frame = self.state.frame_mut();
        (frame.block, frame.position) = (target, body.phis(target).count());
        if outline.is_back_edge(from, target) {
            self.find_leaks(None);
        }
        if outline.cfg.predecessors[target].len() > 1 { self.meet(None) } else { Ok(()) }
    }
}
