//! Rebuilds one function with its shadow code, block by block.

use super::calls::Border;
use super::runtime::{Entry, Runtime};
use super::shadow::{Bits, Shadowed};
use super::speculation::{Mode, Speculation};
use super::variables::Variables;
use super::versions;
use crate::notes::FunctionNotes;
use crate::plan::FunctionPlan;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Builder, Call, Function, Loc, Op, Slot, Terminator, Type, Value};

/// What is tracked about a value. The origin means nothing while the shadow is zero, and is the
/// constant 0 when origins are not tracked.
#[derive(Clone, Copy)]
pub struct State {
    pub shadow: Value,
    pub origin: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Version {
    /// The original instructions. With speculation, this is the fast version.
    Main,
    /// Copies of them that propagate every shadow.
    Slow,
}

pub struct Emitter<'a> {
    pub builder: Builder<'a>,
    pub original: &'a Function,
    pub plan: &'a FunctionPlan,
    pub notes: &'a FunctionNotes,
    pub runtime: &'a Runtime,
    pub speculation: &'a Speculation,
    pub version: Version,
    pub border: Border,
    /// Where the runtime leaves the origin of a load.
    pub origin_slot: Option<Slot>,
    /// With one version, each value's state. With two, the names of the variables that hold it.
    pub states: IndexVec<Value, Option<State>>,
    pub variables: Option<Variables>,
    /// The block in which each original block ends, in each version that has it.
    pub ends: FxHashMap<(Block, Version), Block>,
    phis: Vec<PendingPhi>,
}

/// A φ whose inputs can be named only when all of its predecessors have been emitted.
struct PendingPhi {
    original: Value,
    version: Version,
    value: Value,
    state: Option<State>,
}

pub fn instrument_function(
    original: &Function,
    plan: &FunctionPlan,
    notes: &FunctionNotes,
    runtime: &Runtime,
    speculate: bool,
) -> Function {
    let cfg = Cfg::new(original);
    let speculation = Speculation::new(original, &cfg, plan, speculate, runtime.recover);
    let mut function = original.clone();
    for block in &mut function.blocks {
        block.insts.clear();
        block.terminator = Terminator::Unreachable;
    }
    let mut emitter = Emitter {
        builder: Builder::new(&mut function, Function::ENTRY, original.span.into()),
        original,
        plan,
        notes,
        runtime,
        speculation: &speculation,
        version: Version::Main,
        border: Border::default(),
        origin_slot: None,
        states: index_vec![None; original.insts.len()],
        variables: speculation.has_tests().then(Variables::default),
        ends: FxHashMap::default(),
        phis: Vec::new(),
    };
    emitter.prologue();
    let after_prologue = emitter.builder.block;
    let mut crossings = versions::emit_slow(&mut emitter, &cfg);
    emitter.version = Version::Main;
    for &block in &cfg.order {
        emitter.builder.block = if block == Function::ENTRY { after_prologue } else { block };
        crossings.emit_main(&mut emitter, block);
        emitter.terminator(block, |target| target);
    }
    emitter.complete_phis();
    emitter.redirect_aggregates();
    if let Some(variables) = emitter.variables.take() {
        variables.repair(&mut function);
    }
    crate::optimize::remove_unreachable_blocks(&mut function);
    function
}

impl<'a> Emitter<'a> {
    pub fn bits(&mut self) -> Bits<'_, 'a> {
        Bits(&mut self.builder)
    }

    pub fn word(&mut self, number: u64) -> Value {
        self.builder.constant(Type::I64, number.into())
    }

    pub fn is_zero(&self, value: Value) -> bool {
        self.builder.function.as_constant(value) == Some(0)
    }

    pub fn defined(&mut self, ty: Type) -> State {
        State { shadow: self.builder.constant(ty.as_int(), 0), origin: self.word(0) }
    }

    /// Whether this version computes the value's shadow, rather than knowing that it is zero.
    pub fn computes(&self, value: Value) -> bool {
        match self.speculation.modes[value] {
            Mode::Defined | Mode::Checked(_) => false,
            Mode::Speculated => self.version == Version::Slow,
            Mode::Carried => true,
        }
    }

    /// Whether this version knows that the bytes of a load or a store are clean.
    pub fn is_spared(&self, inst: Value) -> bool {
        self.version == Version::Main && self.speculation.known.spared.contains(&inst)
    }

    pub fn state(&mut self, value: Value) -> State {
        match self.states[value] {
            _ if !self.computes(value) => self.defined(self.original.ty(value)),
            Some(state) => state,
            None => self.name_state(value),
        }
    }

    /// The state of `operand` as `user` sees it.
    pub fn input(&mut self, user: Value, operand: Value) -> State {
        match self.plan.reads_shadow(user, operand) {
            true => self.state(operand),
            false => self.defined(self.original.ty(operand)),
        }
    }

    pub fn define(&mut self, value: Value, state: State) {
        match self.variables {
            Some(_) => self.assign_state(value, state),
            None => self.states[value] = Some(state),
        }
    }

    /// Emits the program's own instruction, as `op`.
    pub fn place_as(&mut self, inst: Value, op: Op) -> Value {
        if self.version == Version::Slow {
            return self.place_copy(inst, op);
        }
        self.builder.function.insts[inst].op = op;
        self.builder.function.blocks[self.builder.block].insts.push(inst);
        inst
    }

    pub fn place(&mut self, inst: Value) -> Value {
        self.place_as(inst, self.original.op(inst).clone())
    }

    /// Computes an address or a condition again at its use, if there are two versions. A φ of its
    /// two definitions would keep the backend from folding it into the instruction that uses it.
    pub fn at_use(&mut self, value: Value) -> Value {
        let mut op = match self.original.op(value) {
            _ if self.variables.is_none() => return value,
            op @ (Op::Field { .. } | Op::Index { stride: 1 | 2 | 4 | 8, .. } | Op::Compare(..)) => {
                op.clone()
            }
            _ => return value,
        };
        if let Op::Field { base, .. } = &mut op
            && matches!(self.original.op(*base), Op::Index { .. })
        {
            *base = self.at_use(*base);
        }
        self.builder.push(op, self.original.ty(value))
    }

    /// A call of the runtime, with the note that `noted` has for reports.
    pub fn call_op(&mut self, entry: &Entry, args: &[Value], noted: Option<Value>) -> Op {
        Op::Call(Box::new(Call {
            callee: self.builder.function.symbol_address(entry.symbol),
            args: args.to_vec(),
            signature: entry.signature.clone(),
            returns_twice: false,
            note: noted.and_then(|inst| self.notes.get(&inst).cloned()),
        }))
    }

    pub fn call(&mut self, entry: &Entry, args: &[Value], noted: Option<Value>) -> Value {
        let op = self.call_op(entry, args, noted);
        self.builder.push(op, entry.signature.result)
    }

    pub fn new_block(&mut self, cold: bool) -> Block {
        let function = &mut *self.builder.function;
        let block = function.add_block();
        function.blocks[block].cold = cold || function.blocks[self.builder.block].cold;
        block
    }

    /// Runs `rare` out of line if `condition` is not zero. Gives what `rare` gave, the block that
    /// went past it and the block in which it ended; `None` if the condition is the constant 0.
    pub fn if_nonzero<T>(
        &mut self,
        condition: Value,
        rare: impl FnOnce(&mut Self) -> T,
    ) -> Option<(T, Block, Block)> {
        if self.is_zero(condition) {
            return None;
        }
        let (before, loc) = (self.builder.block, self.builder.loc);
        let (then, otherwise) = (self.new_block(true), self.new_block(false));
        self.builder.terminate(Terminator::Branch { condition, then, otherwise });
        self.builder.block = then;
        let result = rare(self);
        let rare_end = self.builder.block;
        self.builder.terminate(Terminator::Jump(otherwise));
        (self.builder.block, self.builder.loc) = (otherwise, loc);
        Some((result, before, rare_end))
    }

    /// The origin of the first input that is undefined (MemorySanitizer, section 3.5).
    fn origin_among(&mut self, inputs: &[State]) -> Value {
        let mut origin = self.word(0);
        for input in inputs.iter().rev().filter(|_| self.runtime.origins) {
            if self.is_zero(origin) {
                origin = input.origin;
            } else if !self.is_zero(input.shadow) {
                origin = self.builder.select(input.shadow, input.origin, origin);
            }
        }
        origin
    }

    pub fn instruction(&mut self, inst: Value) {
        let original = self.original;
        self.builder.loc = original.insts[inst].loc;
        match original.op(inst) {
            Op::Phi(_) => self.phi(inst),
            Op::Undef => self.undefined(inst),
            Op::Check { .. } => self.check(inst),
            Op::Call(call) => self.program_call(inst, call),
            op if op.is_arithmetic() => self.arithmetic(inst, op),
            op => self.memory_operation(inst, op),
        }
    }

    /// The φs of the value and of its state. Nothing else may be emitted until the block's last.
    fn phi(&mut self, inst: Value) {
        let value = self.place(inst);
        let state = self.computes(inst).then(|| {
            let shadow = self.builder.push(Op::Phi(Vec::new()), self.original.ty(inst).as_int());
            let origin = match self.runtime.origins {
                true => self.builder.push(Op::Phi(Vec::new()), Type::I64),
                false => self.word(0),
            };
            State { shadow, origin }
        });
        if let Some(state) = state {
            match self.variables {
                Some(_) => self.list_state(inst, state),
                None => self.states[inst] = Some(state),
            }
        }
        self.phis.push(PendingPhi { original: inst, version: self.version, value, state });
    }

    fn complete_phis(&mut self) {
        for PendingPhi { original, version, value, state } in std::mem::take(&mut self.phis) {
            self.version = version;
            let Op::Phi(inputs) = self.original.op(original) else { continue };
            let arriving =
                |&(from, input): &(Block, Value)| Some((*self.ends.get(&(from, version))?, input));
            let inputs: Vec<(Block, Value)> = inputs.iter().filter_map(arriving).collect();
            if let Some(State { shadow, origin }) = state {
                let states: Vec<State> =
                    inputs.iter().map(|&(_, input)| self.input(original, input)).collect();
                let phi = |part: fn(&State) -> Value| {
                    Op::Phi(
                        inputs
                            .iter()
                            .zip(&states)
                            .map(|(&(from, _), state)| (from, part(state)))
                            .collect(),
                    )
                };
                self.builder.function.insts[shadow].op = phi(|state| state.shadow);
                if self.runtime.origins {
                    self.builder.function.insts[origin].op = phi(|state| state.origin);
                }
            }
            self.builder.function.insts[value].op = Op::Phi(inputs);
        }
    }

    fn undefined(&mut self, inst: Value) {
        let ty = self.original.ty(inst);
        let zero = self.builder.constant(ty, 0);
        self.place_as(inst, Op::Unary(usher_ir::UnaryOp::Copy, zero));
        if self.computes(inst) {
            let shadow = self.builder.constant(ty.as_int(), ty.mask());
            let origin = match self.notes.get(&inst).filter(|_| self.runtime.origins) {
                Some(note) => self.builder.push(Op::Place(note.clone()), Type::I64),
                None => self.word(0),
            };
            self.define(inst, State { shadow, origin });
        }
    }

    /// Figure 7, ⊥-VCopy and ⊥-Bop.
    fn arithmetic(&mut self, inst: Value, op: &Op) {
        self.place(inst);
        if !self.computes(inst) {
            return;
        }
        let (mut operands, mut states) = (Vec::new(), Vec::new());
        op.for_each_operand(|operand| {
            operands.push(operand);
            states.push(self.input(inst, operand));
        });
        let ty = self.original.ty(inst);
        let state = match (op, &states[..]) {
            _ if states.iter().all(|state| self.is_zero(state.shadow)) => self.defined(ty),
            _ => {
                let shadowed = |value| {
                    let position = operands.iter().position(|&operand| operand == value);
                    Shadowed { value, shadow: states[position.expect("it is an operand")].shadow }
                };
                let shadow = self.bits().propagate(op, ty, shadowed);
                State { shadow, origin: self.origin_of(op, &states) }
            }
        };
        self.define(inst, state);
    }

    fn origin_of(&mut self, op: &Op, inputs: &[State]) -> Value {
        match (op, inputs) {
            (&Op::Select { condition, .. }, &[decider, then, otherwise])
                if self.runtime.origins =>
            {
                let shadow = self.builder.select(condition, then.shadow, otherwise.shadow);
                let origin = self.builder.select(condition, then.origin, otherwise.origin);
                self.origin_among(&[decider, State { shadow, origin }])
            }
            _ => self.origin_among(inputs),
        }
    }

    /// Figure 7, ⊥-Check.
    fn check(&mut self, inst: Value) {
        let sources = self.plan.checks.get(&inst).into_iter().flatten();
        let states: Vec<State> = sources.map(|&source| self.state(source)).collect();
        let undefined = self.bits().union(states.iter().map(|state| state.shadow));
        self.if_nonzero(undefined, |emitter| {
            let origin = emitter.origin_among(&states);
            emitter.call(&emitter.runtime.report, &[origin], Some(inst));
        });
    }

    /// Ends this version of `block`. `target` gives this version of each successor.
    pub fn terminator(&mut self, block: Block, target: impl FnMut(Block) -> Block) {
        let data = &self.original.blocks[block];
        let mut terminator = data.terminator.clone();
        let loc: Loc = data.loc;
        self.builder.loc = loc;
        if let Terminator::Return(result) = terminator {
            self.epilogue(result);
        }
        if let Terminator::Branch { condition, .. } = &mut terminator {
            *condition = self.at_use(*condition);
        }
        terminator.map_successors(target);
        self.builder.terminate(terminator);
        self.ends.insert((block, self.version), self.builder.block);
    }
}
