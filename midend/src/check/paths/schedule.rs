//! Which path goes next, and which are given up.
//!
//! Paths that meet are told apart first by what could become a finding, as in property simulation
//! (Das, Lerner and Seigle), and then by the constants and conditions that they know. Only a few
//! of each kind go on, and the kinds that have been seen least go first.

use super::memory::Content;
use super::state::State;
use super::terms::{Shape, Val};
use super::{Explorer, Flow, Stop};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash};
use usher_ir::Block;

/// How many paths pass one point with the same resources and undefined or untrusted values.
const MOST_OF_A_KIND: u32 = 32;
/// How many of those may have the same conditions and flags.
const MOST_AGREEING: u32 = 6;
/// How many of those may also have the same numbers.
const MOST_ALIKE: u32 = 2;
/// Looking at this many values costs as much as an instruction.
const VALUES_PER_STEP: usize = 8;

#[derive(Default)]
pub struct Schedule {
    /// By rank, and newest first. A path with a block is about to go there.
    waiting: BTreeMap<(u32, std::cmp::Reverse<u64>), (State, Option<Block>)>,
    pushed: u64,
    counts: FxHashMap<u64, u32>,
    /// A path was given up though no other had its conditions.
    pub has_dropped: bool,
}

impl Schedule {
    fn push(&mut self, rank: u32, state: State, target: Option<Block>) {
        self.pushed += 1;
        self.waiting.insert((rank, std::cmp::Reverse(self.pushed)), (state, target));
    }

    pub fn pop(&mut self) -> Option<(State, Option<Block>)> {
        self.waiting.pop_first().map(|(_, path)| path)
    }

    /// Gives how often the key was counted before.
    fn count(&mut self, key: impl Hash) -> u32 {
        let count = self.counts.entry(hash(key)).or_default();
        std::mem::replace(count, *count + 1)
    }
}

pub fn hash(key: impl Hash) -> u64 {
    // Sums of these are taken, which the multiplications of the hasher alone would let cancel.
    let hash = FxBuildHasher.hash_one(key);
    (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// Hashes that do not depend on the numbers of terms, which differ from path to path.
#[derive(Default)]
pub struct Digest {
    kind: u64,
    conditions: u64,
    numbers: u64,
    size: usize,
}

impl Digest {
    /// What a callee's frame inherits.
    pub fn knowledge(&self) -> u64 {
        hash((self.conditions, self.kind))
    }
}

impl Explorer<'_> {
    /// Leaves the present path to go to `target` later.
    pub(super) fn postpone(&mut self, target: Block) {
        let rank = self.schedule.count((self.state.frame().function, target, "edge"));
        self.steps += 2;
        self.schedule.push(
            rank.checked_ilog2().map_or(0, |log| log + 1),
            self.state.clone(),
            Some(target),
        );
    }

    /// Called where paths meet: at a join, and after a call with its `result`.
    pub(super) fn meet(&mut self, result: Option<Val>) -> Flow {
        let mut digest = self.digest();
        if let Some(result) = result {
            self.add(&mut digest, "result", result);
            let truth = self.state.facts.truth(&self.terms, result);
            digest.kind = digest.kind.wrapping_add(hash(truth));
        }
        self.steps += 1 + digest.size / VALUES_PER_STEP;
        let frame = self.state.frame();
        let point = (self.context(), frame.block, frame.position);
        let alike = self.schedule.count((point, digest.kind, digest.conditions, digest.numbers));
        if alike >= MOST_ALIKE {
            return Err(Stop);
        }
        let agreeing = self.schedule.count((point, digest.kind, digest.conditions));
        if agreeing >= MOST_AGREEING {
            return Err(Stop);
        }
        match self.schedule.count((point, digest.kind)) {
            0 => return Ok(()),
            MOST_OF_A_KIND.. => self.schedule.has_dropped = true,
            seen => self.schedule.push(seen + agreeing * MOST_OF_A_KIND, self.state.clone(), None),
        }
        Err(Stop)
    }

    /// A hash of the calls and laps that lead to where the path is.
    pub(super) fn context(&self) -> u64 {
        let frame = self.state.frame();
        frame.laps.iter().fold(frame.context, |outer, lap| hash((outer, lap.header, lap.number)))
    }

    pub(super) fn digest(&self) -> Digest {
        let (frame, body) = (self.state.frame(), self.body());
        let mut digest = Digest { conditions: frame.inherited, ..Digest::default() };
        let live = self.program.outlines[frame.function].live_in[frame.block].iter().copied();
        for value in live.chain(body.phis(frame.block)) {
            frame.registers.get(value).inspect(|&known| self.add(&mut digest, value, known));
        }
        frame.args.iter().enumerate().for_each(|(at, &arg)| self.add(&mut digest, (at, 0), arg));
        for resource in self.state.resources.iter() {
            let status = std::mem::discriminant(&self.status(resource));
            digest.kind = digest.kind.wrapping_add(hash((resource.site, status)));
        }
        for (term, object) in self.state.memory.objects() {
            let name = match self.terms[term].shape {
                Shape::Global(symbol) => Some(symbol),
                _ => None,
            };
            for cell in &object.cells {
                let place = (name, cell.bytes.start);
                match cell.content {
                    Content::Value(value) => self.add(&mut digest, place, value),
                    Content::Undefined(_) | Content::Untrusted(_) => {
                        let hash =
                            hash((place, cell.bytes.end, std::mem::discriminant(&cell.content)));
                        digest.kind = digest.kind.wrapping_add(hash);
                    }
                    _ => {}
                }
            }
        }
        digest
    }

    fn add(&self, digest: &mut Digest, place: impl Hash, value: Val) {
        digest.size += 1;
        let data = &self.terms[value.term];
        let is_resource = self.resource(data.root).is_some();
        if is_resource || data.undefined.is_some() || data.taint.is_some() {
            let hash = hash((&place, is_resource, data.undefined.is_some()));
            digest.kind = digest.kind.wrapping_add(hash);
        }
        let range = self.state.facts.recorded(value.term);
        let sum = match value.as_number() {
            Some(0 | 1) => &mut digest.conditions,
            Some(_) => &mut digest.numbers,
            None if range.is_some() => &mut digest.conditions,
            None => return,
        };
        *sum = sum.wrapping_add(hash((place, range, value.offset)));
    }
}
