//! Shadows at a function's borders: the paper's σg (Figure 7, ⊥-Para and ⊥-Ret), and the cleaning
//! of the frame.
//!
//! A caller offers an array of words in its frame, with a record for the result and one for each
//! argument. A scalar's record holds its state. An aggregate's holds its address, since its bytes
//! may travel in registers while its shadow stays where it is. A callee that gets no offer, as
//! when code that we did not compile calls it, takes everything as defined.

use super::emit::{Emitter, State};
use usher_ir::{Access, Area, Call, Condition, Op, Param, Slot, SlotData, Type, UnaryOp, Value};

/// Two for a shadow or an address, and one for an origin.
const WORDS_PER_RECORD: u64 = 3;
const ORIGIN_OFFSET: i64 = 16;
const RESULT_RECORD: usize = 0;

#[derive(Default)]
pub struct Border {
    /// The words that the caller offered.
    received: Option<Value>,
    /// The words that this function offers.
    sent: Option<Slot>,
    aggregates: Vec<Redirected>,
    side_stack: Option<Value>,
}

/// An aggregate parameter that the function reaches at its caller's own address.
#[derive(Clone, Copy)]
struct Redirected {
    position: usize,
    /// Will be a copy of the parameter, once all other uses of that name `address` instead.
    passed: Value,
    offered: Value,
    address: Value,
}

fn word_count(params: &[Param]) -> u64 {
    (params.len() as u64 + 1) * WORDS_PER_RECORD
}

impl Emitter<'_> {
    fn record(&mut self, words: Value, number: usize) -> Value {
        self.builder.field(words, 8 * WORDS_PER_RECORD as i64 * number as i64)
    }

    fn write_record(&mut self, words: Value, number: usize, state: State) {
        let record = self.record(words, number);
        self.builder.store(record, state.shadow, Access::PLAIN);
        if self.runtime.origins {
            let origin = self.builder.field(record, ORIGIN_OFFSET);
            self.builder.store(origin, state.origin, Access::PLAIN);
        }
    }

    fn read_record(&mut self, words: Value, number: usize, ty: Type) -> State {
        let record = self.record(words, number);
        let mut state = State {
            shadow: self.builder.load(ty.as_int(), record, Access::PLAIN),
            origin: self.word(0),
        };
        if self.runtime.origins {
            let origin = self.builder.field(record, ORIGIN_OFFSET);
            state.origin = self.builder.load(Type::I64, origin, Access::PLAIN);
        }
        state
    }

    pub fn prologue(&mut self) {
        let original = self.original;
        let is_stack_alloc =
            |inst| matches!(original.op(inst), Op::Alloc { area: Area::Stack, .. });
        if original.placed().any(is_stack_alloc) {
            self.border.side_stack = Some(self.builder.push(Op::StackSave, Type::PTR));
        }
        if !self.plan.receives {
            return;
        }
        let count = word_count(&original.signature.params);
        let function = &mut *self.builder.function;
        let spare = function.slots.push(SlotData { size: 8 * count, align: 8, variable: None });
        let args = [
            function.symbol_address(original.symbol),
            function.slot_address(spare),
            self.word(count),
        ];
        let words = self.call(&self.runtime.receive, &args, None);
        self.border.received = Some(words);
        for (value, inst) in original.insts.iter_enumerated() {
            let Op::Param(position) = inst.op else { continue };
            let position = position as usize;
            if self.computes(value) {
                let state = self.read_record(words, position + 1, inst.ty);
                self.define(value, state);
            } else if let Some(Param::Aggregate(_) | Param::Result(_)) =
                original.signature.params.get(position)
            {
                let record = self.record(words, position + 1);
                let offered = self.builder.load(Type::PTR, record, Access::PLAIN);
                let passed = self.builder.unary(UnaryOp::Copy, offered);
                let address = self.builder.select(offered, offered, passed);
                self.border.aggregates.push(Redirected { position, passed, offered, address });
            }
        }
    }

    pub fn redirect_aggregates(&mut self) {
        let function = &mut *self.builder.function;
        for &Redirected { position, passed, address, .. } in &self.border.aggregates {
            let param = function.param(position);
            function.map_operands(|operand| if operand == param { address } else { operand });
            function.insts[passed].op = Op::Unary(UnaryOp::Copy, param);
        }
    }

    pub fn epilogue(&mut self, result: Option<Value>) {
        if let (Some(words), Some(result), true) =
            (self.border.received, result, self.plan.returns_shadow)
        {
            let state = self.state(result);
            self.write_record(words, RESULT_RECORD, state);
        }
        if let Some(Param::Result(aggregate)) = self.original.signature.params.first()
            && let Some(&redirected) = self.border.aggregates.iter().find(|it| it.position == 0)
        {
            let Redirected { passed, offered, address, .. } = redirected;
            let (size, null) = (self.word(aggregate.size), self.word(0));
            self.builder.push(
                Op::Copy { to: passed, from: address, size, access: Access::PLAIN },
                Type::Void,
            );
            let is_unseen_caller = self.builder.compare(Condition::Eq, offered, null);
            self.if_nonzero(is_unseen_caller, |emitter| emitter.clear(passed, size));
        }
        for &slot in &self.plan.poisoned_slots {
            let (address, size) = (
                self.builder.function.slot_address(slot),
                self.word(self.original.slots[slot].size),
            );
            self.clear(address, size);
        }
        if let Some(saved) = self.border.side_stack {
            self.clean_side_stack(saved);
        }
    }

    pub fn program_call(&mut self, inst: Value, call: &Call) {
        let decision = self.plan.decisions[inst];
        let sends = decision.tracked || decision.sends_scalars || decision.sends_aggregates;
        let words = sends.then(|| self.send(inst, call));
        let mut call = call.clone();
        call.note = self.notes.get(&inst).cloned();
        let symbol = self.original.as_symbol(call.callee).filter(|_| !decision.modelled);
        if let Some(&real) = symbol.and_then(|symbol| self.runtime.unmodelled.get(&symbol)) {
            call.callee = self.builder.function.symbol_address(real);
        }
        self.place_as(inst, Op::Call(Box::new(call)));
        if let Some(words) = words.filter(|_| decision.tracked) {
            let state = self.read_record(words, RESULT_RECORD, self.original.ty(inst));
            self.define(inst, state);
        }
    }

    fn send(&mut self, inst: Value, call: &Call) -> Value {
        let count = word_count(&call.signature.params);
        let function = &mut *self.builder.function;
        let new_slot = || function.slots.push(SlotData { size: 0, align: 8, variable: None });
        let slot = *self.border.sent.get_or_insert_with(new_slot);
        function.slots[slot].size = function.slots[slot].size.max(8 * count);
        let (to, byte) = (function.slot_address(slot), function.constant(Type::I8, 0));
        let size = self.word(8 * count);
        self.builder.push(Op::Fill { to, byte, size, access: Access::PLAIN }, Type::Void);
        for (position, (param, &arg)) in call.signature.params.iter().zip(&call.args).enumerate() {
            let state = match param {
                Param::Scalar(..) if self.plan.decisions[inst].sends_scalars => {
                    self.input(inst, arg)
                }
                Param::Scalar(..) => continue,
                Param::Aggregate(_) | Param::Result(_) => {
                    State { shadow: arg, origin: self.word(0) }
                }
            };
            if let Param::Result(aggregate) = param {
                // A callee that we did not compile writes no shadow.
                let size = self.word(aggregate.size);
                self.clear(arg, size);
            }
            self.write_record(to, position + 1, state);
        }
        let count = self.word(count);
        self.call(&self.runtime.send, &[call.callee, to, count], None);
        to
    }
}
