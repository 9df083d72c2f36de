//! Gets a path through a loop of any length.
//!
//! The first laps are followed as they are. Then all that the loop has changed is forgotten, and one
//! more lap stands for every later one.

use super::memory::Content;
use super::ranges::Ranges;
use super::terms::{Shape, Term, Val, fits};
use super::trail::Moment;
use super::{Explorer, Flow, Stop};
use crate::check::summary;
use crate::points_to::Site;
use usher_ir::{Block, Condition, Op, Type, Value};

/// What the laps that are followed may cost together. One with no guess in it costs 1.
const LAPS: u32 = 128;
const COST_WITH_GUESS: u32 = 32;
const COST_WITH_GUESSED_EXIT: u32 = 64;
/// The most instructions in those laps, unless that is too large a share of the budget.
const LONGEST: usize = 3_000;
const SHARE_OF_BUDGET: usize = 40;

/// A loop that the path is in.
#[derive(Clone)]
pub struct Lap {
    pub header: Block,
    /// From 0.
    pub number: u32,
    /// When this lap began.
    pub began: Moment,
    cost: u32,
    is_last: bool,
    has_guessed_exit: bool,
    /// The path's guesses when this lap began.
    guesses: u32,
    /// The path's length and its last event when the loop began.
    pub entered: (u32, Moment),
}

impl Explorer<'_> {
    pub(super) fn leaves_loop(&self, target: Block) -> bool {
        let frame = self.state.frame();
        let outline = &self.program.outlines[frame.function];
        frame.laps.last().is_some_and(|lap| outline.is_outside(lap.header, target))
    }

    pub(super) fn note_guessed_exit(&mut self) {
        self.state
            .frame_mut()
            .laps
            .last_mut()
            .into_iter()
            .for_each(|it| it.has_guessed_exit = true);
    }

    /// Leaves, enters and goes round the loops that an edge does. `inputs` are for the φs.
    pub(super) fn cross_loops(
        &mut self,
        from: Block,
        to: Block,
        inputs: &mut [(Value, Val)],
    ) -> Flow {
        while self.leaves_loop(to) {
            self.state.frame_mut().laps.pop();
        }
        let outline = &self.program.outlines[self.state.frame().function];
        if !outline.cfg.heads_loop(to) {
            return Ok(());
        }
        let (length, guesses, began) = (self.state.length, self.state.guesses, self.state.last);
        let laps = &mut self.state.frame_mut().laps;
        let open = laps.iter().position(|lap| lap.header == to);
        let Some(index) = open.filter(|_| outline.is_back_edge(from, to)) else {
            laps.truncate(open.unwrap_or(laps.len()));
            let (entered, is_last, has_guessed_exit) = ((length, began), false, false);
            laps.push(Lap {
                header: to,
                number: 0,
                began,
                cost: 0,
                is_last,
                has_guessed_exit,
                guesses,
                entered,
            });
            return Ok(());
        };
        laps.truncate(index + 1);
        let lap = &mut laps[index];
        if lap.is_last {
            return Err(Stop);
        }
        lap.cost += match (std::mem::take(&mut lap.has_guessed_exit), lap.guesses < guesses) {
            (true, _) => COST_WITH_GUESSED_EXIT,
            (false, true) => COST_WITH_GUESS,
            (false, false) => 1,
        };
        (lap.number, lap.guesses, lap.began) = (lap.number + 1, guesses, began);
        let is_long =
            (length - lap.entered.0) as usize > LONGEST.min(self.budget / SHARE_OF_BUDGET);
        lap.is_last = lap.cost >= LAPS || is_long && lap.number > 1;
        if lap.is_last {
            let entered = lap.entered;
            inputs.iter_mut().for_each(|(phi, input)| *input = self.widen(*phi, *input));
            self.forget_loop(to, entered.0);
        }
        Ok(())
    }

    /// What a φ may be after any number of further laps.
    fn widen(&mut self, phi: Value, next: Val) -> Val {
        let (now, ty) = (self.value(phi), self.body().ty(phi));
        // A sum that starts undefined stays so, where a variable may yet be set.
        if (now == next) != self.terms[next.term].undefined.is_some() {
            return next;
        }
        let root = self.terms.root(next);
        if next.as_number().is_none() && ty == Type::PTR && self.terms.root(now) == root {
            let is_object = self.is_own(root) || self.state.memory.get(root).is_some();
            if is_object {
                let index = self.terms.fresh(Shape::Input, Type::I64);
                return self.terms.element(next, index, 1, None);
            }
        }
        self.lose_sight_of(&[next]);
        let taint = self.terms[next.term].taint.filter(|_| ty == Type::PTR);
        let wide = self.terms.fresh_with(Shape::Input, ty, |data| data.taint = taint);
        if let (Some(now), Some(next), true) = (now.as_number(), next.as_number(), fits(ty)) {
            let rises = ty.signed(now.into()) < ty.signed(next.into());
            let onward = if rises { Condition::SGe } else { Condition::SLe };
            self.state.facts.assume(&mut self.terms, wide, &Ranges::satisfying(onward, ty, next));
        }
        wide
    }

    /// Whether a call in the loop may free or close something, though no lap so far has.
    fn loop_releases(&mut self, header: Block) -> bool {
        let (program, function, body) = (self.program, self.state.frame().function, self.body());
        let outline = &program.outlines[function];
        let releases = |&value: &Value| match body.op(value) {
            Op::Call(call) => {
                let callees = program.callees(Site { function, value }, call);
                summary::of_call(program, &program.summaries, &callees).releases
            }
            _ => false,
        };
        *self.releasing_loops.entry((function, header)).or_insert_with(|| {
            let inside = outline.cfg.order.iter().filter(|&&it| !outline.is_outside(header, it));
            inside.flat_map(|&block| &body.blocks[block].insts).any(releases)
        })
    }

    /// Forgets what the loop has written, and what more laps could write or free.
    fn forget_loop(&mut self, header: Block, length: u32) {
        let releases = self.loop_releases(header);
        let held = self.state.memory.objects().flat_map(|it| it.1.values());
        let mut lost: Vec<Val> = held.filter(|_| releases).collect();
        let objects = self.state.memory.objects();
        let written = objects.filter(|it| it.1.cells.iter().any(|cell| cell.written >= length));
        for term in written.map(|it| it.0).collect::<Vec<Term>>() {
            for cell in &mut self.state.memory.get_mut(term).cells {
                let is_blank = matches!(cell.content, Content::Undefined(_) | Content::Zero);
                if is_blank || cell.written >= length {
                    lost.extend(cell.value());
                    cell.content = super::taint::blurred(&self.terms, cell.content);
                }
            }
        }
        self.lose_sight_of(&lost);
    }
}
