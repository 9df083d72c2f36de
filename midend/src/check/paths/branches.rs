//! Takes a path along the edges that its facts allow, and forks it where several do.

use super::ranges::Ranges;
use super::terms::{Val, fits};
use super::trail::What;
use super::{Explorer, Flow, Stop};
use smallvec::SmallVec;
use usher_ir::{Block, Case, Op, Value};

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
        if left.contains(&true) {
            self.note_guessed_exit();
        }
        let start = self.state.clone();
        for (Way { target, allowed, what }, leaves_loop) in ways.into_iter().zip(left) {
            self.state = start.clone();
            if !self.state.facts.assume(&mut self.terms, value, &allowed) {
                continue;
            }
            let moment = self.log(what);
            if before.as_ref().is_some_and(|before| before.intersection(&allowed).is_empty()) {
                self.state.doubted = moment;
            }
            if leaves_loop {
                self.state.left_loop = moment;
            }
            self.postpone(target);
        }
        Err(Stop)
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
