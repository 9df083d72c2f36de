//! Where one path is and all that it knows. A copy is cheap.

use super::facts::Facts;
use super::loops::Lap;
use super::memory::Memory;
use super::resources::Resource;
use super::terms::{Term, Val};
use super::trail::{Moment, START};
use fixedbitset::FixedBitSet;
use smallvec::SmallVec;
use std::rc::Rc;
use usher_ir::{Block, FuncId, Function, Value};

#[derive(Clone)]
pub struct State {
    /// The innermost is last.
    pub frames: Vec<Rc<Frame>>,
    pub memory: Memory,
    pub facts: Facts,
    pub resources: Rc<Vec<Resource>>,
    /// The globals whose bytes, where `memory` has none, are their initial ones.
    pub initial: Rc<FixedBitSet>,
    pub last: Moment,
    /// When the path last made a guess that is probably wrong. What began earlier is in doubt.
    pub doubted: Moment,
    /// When it last left a loop by guess.
    pub left_loop: Moment,
    /// When it last went on in one by guess.
    pub stayed_in_loop: Moment,
    /// When it last entered a callee in which it had to guess what a skipped call gave.
    pub blind_call: Moment,
    /// The undefined values whose use it has reported.
    pub reported: SmallVec<[Moment; 2]>,
    /// What functions that change nothing have given, by a hash of the function and its arguments.
    pub results: Rc<Vec<(u64, Val)>>,
    /// The untrusted sizes that it has allocated.
    pub sizes: SmallVec<[Val; 1]>,
    /// Its instructions and its guesses so far.
    pub length: u32,
    pub guesses: u32,
}

#[derive(Clone)]
pub struct Frame {
    pub function: FuncId,
    pub block: Block,
    /// Of the next instruction in the block.
    pub position: usize,
    pub args: Rc<[Val]>,
    pub registers: Registers,
    /// The registers that have held a resource.
    pub holders: SmallVec<[Value; 4]>,
    /// The objects that end with the frame.
    pub locals: SmallVec<[Term; 4]>,
    /// The loops that the path is in, the innermost last.
    pub laps: SmallVec<[Lap; 2]>,
    pub entered: Moment,
    /// A hash of the calls and laps that lead here.
    pub context: u64,
    /// A hash of what the callers know.
    pub inherited: u64,
    /// The size of the largest function that it may enter.
    pub allowance: usize,
}

const CHUNK: usize = 32;

type Chunk<T> = Rc<[Option<T>; CHUNK]>;

/// A fork copies only the chunks that it then writes, since a function can be very large.
#[derive(Clone, Default)]
pub struct Registers(SmallVec<[Option<Chunk<Chunk<Val>>>; 2]>);

fn entry<T: Clone>(chunk: &mut Option<Chunk<T>>, index: usize) -> &mut Option<T> {
    &mut Rc::make_mut(chunk.get_or_insert_with(|| Rc::new([const { None }; CHUNK])))[index % CHUNK]
}

impl Registers {
    pub fn get(&self, value: Value) -> Option<Val> {
        let chunk = value.index() / CHUNK;
        self.0.get(chunk / CHUNK)?.as_ref()?[chunk % CHUNK].as_ref()?[value.index() % CHUNK]
    }

    pub fn set(&mut self, value: Value, to: Val) {
        let chunk = value.index() / CHUNK;
        if chunk / CHUNK >= self.0.len() {
            self.0.resize(chunk / CHUNK + 1, None);
        }
        *entry(entry(&mut self.0[chunk / CHUNK], chunk), value.index()) = Some(to);
    }
}

impl Frame {
    pub fn new(function: FuncId, args: Rc<[Val]>, allowance: usize) -> Frame {
        Frame {
            function,
            block: Function::ENTRY,
            position: 0,
            args,
            registers: Registers::default(),
            holders: SmallVec::new(),
            locals: SmallVec::new(),
            laps: SmallVec::new(),
            entered: START,
            context: 0,
            inherited: 0,
            allowance,
        }
    }
}

impl State {
    pub fn new(initial: FixedBitSet) -> State {
        State {
            frames: Vec::new(),
            memory: Memory::default(),
            facts: Facts::default(),
            resources: Rc::default(),
            initial: Rc::new(initial),
            last: START,
            doubted: START,
            left_loop: START,
            blind_call: START,
            stayed_in_loop: START,
            reported: SmallVec::new(),
            results: Rc::default(),
            sizes: SmallVec::new(),
            length: 1,
            guesses: 0,
        }
    }

    pub fn frame(&self) -> &Frame {
        self.frames.last().expect("a path is in a function")
    }

    pub fn frame_mut(&mut self) -> &mut Frame {
        Rc::make_mut(self.frames.last_mut().expect("a path is in a function"))
    }
}
