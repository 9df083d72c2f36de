//! Shadow code for the instructions that read, write and allocate memory.
//!
//! When the runtime watches memory, for origins or for writes that we cannot see, each shadow that
//! is not zero goes to it on a cold path.

use super::emit::{Emitter, State};
use super::shadow::Shadowed;
use super::speculation::Mode;
use crate::memory::effects::VA_LIST_SIZE;
use crate::plan::Write;
use usher_abi::calls::pattern;
use usher_ir::{
    Access, Area, AtomicOp, BinaryOp, CastOp, Condition, Op, SlotData, Symbol, Type, Value,
};

/// Blocks of up to this many bytes have their shadow copied or set in line.
const INLINE_BYTES: u128 = 128;

impl Emitter<'_> {
    pub fn memory_operation(&mut self, inst: Value, op: &Op) {
        let write = self.plan.decisions[inst].write;
        match *op {
            Op::Load { address, access } => self.load(inst, address, access),
            Op::Undefine(slot) if write == Write::Propagate => {
                let address = self.builder.function.slot_address(slot);
                let size = self.word(self.original.slots[slot].size);
                self.poison(inst, address, size);
            }
            Op::Undefine(_) => {}
            Op::Atomic { address, .. } | Op::CompareExchange { address, .. } => {
                self.atomic(inst, address)
            }
            Op::StackRestore(saved) => {
                self.clean_side_stack(saved);
                self.place(inst);
            }
            Op::Store { address, value, access } => self.store(inst, address, value, access),
            _ if write == Write::Skip => _ = self.place(inst),
            Op::Copy { to, from, size, .. } if write == Write::Propagate => {
                self.copy(inst, to, from, size)
            }
            Op::Copy { to, size, .. } => {
                self.place(inst);
                self.clear(to, size);
            }
            Op::Fill { to, byte, size, .. } => self.fill(inst, to, byte, size),
            Op::VaStart(list) => {
                self.place(inst);
                let size = self.word(VA_LIST_SIZE);
                self.clear(list, size);
            }
            Op::Alloc { area: Area::Heap, zeroed: false, size, .. } => {
                let malloc = self.call_op(&self.runtime.malloc, &[size], Some(inst));
                self.place_as(inst, malloc);
            }
            Op::Alloc { area: Area::Stack, zeroed: false, size, .. } => {
                self.place(inst);
                self.poison(inst, inst, size);
            }
            _ => _ = self.place(inst),
        }
    }

    /// The shadow of a `ty` in memory, as it lies there.
    pub fn load_shadow(&mut self, address: Value, ty: Type) -> Value {
        self.load_shadow_as(address, ty, Access::SHADOW)
    }

    fn load_shadow_as(&mut self, address: Value, ty: Type, access: Access) -> Value {
        if ty != Type::F80 {
            return self.builder.load(ty.as_int(), address, access);
        }
        let shadow = self.builder.load(ty, address, access);
        self.builder.cast(CastOp::Bitcast, shadow, ty.as_int())
    }

    fn store_shadow(&mut self, address: Value, ty: Type, mut shadow: Value) {
        if ty == Type::F80 {
            shadow = self.builder.cast(CastOp::Bitcast, shadow, ty);
        }
        self.builder.store(address, shadow, Access::SHADOW);
    }

    /// The state of a `ty` in memory whose shadow was found not to be zero.
    pub fn reload_state(&mut self, address: Value, ty: Type) -> State {
        let mut origin = self.word(0);
        if self.runtime.watches_memory {
            let out = if self.runtime.origins { self.origin_address() } else { origin };
            let size = self.word(ty.bytes().into());
            self.call(&self.runtime.loaded, &[address, size, out], None);
            if self.runtime.origins {
                origin = self.builder.load(Type::I64, out, Access::PLAIN);
            }
        }
        // Not merged with the test's own load, which then needs no register.
        let again = Access { volatile: true, ..Access::SHADOW };
        State { shadow: self.load_shadow_as(address, ty, again), origin }
    }

    fn origin_address(&mut self) -> Value {
        let function = &mut *self.builder.function;
        let new_slot = || function.slots.push(SlotData { size: 8, align: 8, variable: None });
        let slot = *self.origin_slot.get_or_insert_with(new_slot);
        function.slot_address(slot)
    }

    fn load_state(&mut self, address: Value, ty: Type) -> State {
        let (shadow, defined) = (self.load_shadow(address, ty), self.defined(ty));
        if !self.runtime.watches_memory {
            return State { shadow, ..defined };
        }
        let (rare, usual_end, rare_end) = self
            .if_nonzero(shadow, |emitter| emitter.reload_state(address, ty))
            .expect("a load is not a constant");
        let mut merge = |usual, rare, ty| {
            self.builder.push(Op::Phi(vec![(usual_end, usual), (rare_end, rare)]), ty)
        };
        let shadow = merge(defined.shadow, rare.shadow, ty.as_int());
        let origin = if rare.origin == defined.origin {
            rare.origin
        } else {
            merge(defined.origin, rare.origin, Type::I64)
        };
        State { shadow, origin }
    }

    /// Figure 7, ⊥-Load. The shadow is read second, as it is written first in an atomic store.
    fn load(&mut self, inst: Value, address: Value, access: Access) {
        let (ty, address) = (self.original.ty(inst), self.at_use(address));
        self.place_as(inst, Op::Load { address, access });
        if self.is_spared(inst) {
            return;
        }
        if let Mode::Checked(check) = self.speculation.modes[inst] {
            let (shadow, size) = (self.load_shadow(address, ty), self.word(ty.bytes().into()));
            self.if_nonzero(shadow, |emitter| {
                emitter.builder.loc = emitter.original.insts[check].loc;
                emitter.call(&emitter.runtime.check_memory, &[address, size], Some(check));
            });
        } else if self.computes(inst) {
            let state = self.load_state(address, ty);
            self.define(inst, state);
        }
    }

    fn written(&mut self, inst: Value, value: Value) -> State {
        match self.plan.decisions[inst].write {
            Write::Propagate => self.input(inst, value),
            Write::Clear | Write::Skip => self.defined(self.original.ty(value)),
        }
    }

    /// Figure 7, ⊥-Store and ⊤-Store.
    fn store(&mut self, inst: Value, address: Value, value: Value, access: Access) {
        let (state, ty) = (self.written(inst, value), self.original.ty(value));
        let address = self.at_use(address);
        // First, so that a thread which sees an atomic store also sees its shadow.
        if self.plan.decisions[inst].write != Write::Skip && !self.is_spared(inst) {
            self.store_shadow(address, ty, state.shadow);
        }
        self.place_as(inst, Op::Store { address, value, access });
        self.tell_stored(address, ty, state);
    }

    fn tell_stored(&mut self, address: Value, ty: Type, state: State) {
        if self.runtime.watches_memory {
            let size = self.word(ty.bytes().into());
            self.if_nonzero(state.shadow, |emitter| {
                emitter.call(&emitter.runtime.stored, &[address, size, state.origin], None)
            });
        }
    }

    /// Data and shadow cannot change in one step. So the shadow is written only if something is
    /// undefined, which leaves operations on defined values free of races.
    fn atomic(&mut self, inst: Value, address: Value) {
        let ty = self.original.ty(inst);
        let writes = self.plan.decisions[inst].write != Write::Skip;
        if !writes && !self.computes(inst) {
            self.place(inst);
            return;
        }
        let old = self.load_state(address, ty);
        self.place(inst);
        if self.computes(inst) {
            self.define(inst, old);
        }
        let (Op::Atomic { value, .. } | Op::CompareExchange { replacement: value, .. }) =
            *self.original.op(inst)
        else {
            unreachable!("only these are atomic");
        };
        let given = self.written(inst, value);
        let any = if writes { self.bits().union([old.shadow, given.shadow]) } else { return };
        self.if_nonzero(any, |emitter| {
            let before = Shadowed { value: inst, shadow: old.shadow };
            let shadow =
                emitter.atomic_shadow(inst, before, Shadowed { value, shadow: given.shadow });
            let origin = emitter.builder.select(given.shadow, given.origin, old.origin);
            emitter.store_shadow(address, ty, shadow);
            emitter.tell_stored(address, ty, State { shadow, origin });
        });
    }

    fn atomic_shadow(&mut self, inst: Value, old: Shadowed, given: Shadowed) -> Value {
        let op = match *self.original.op(inst) {
            Op::CompareExchange { expected, .. } => {
                let succeeded = self.builder.compare(Condition::Eq, old.value, expected);
                return self.builder.select(succeeded, given.shadow, old.shadow);
            }
            Op::Atomic { op: AtomicOp::Add, .. } => BinaryOp::Add,
            Op::Atomic { op: AtomicOp::Sub, .. } => BinaryOp::Sub,
            Op::Atomic { op: AtomicOp::And | AtomicOp::Nand, .. } => BinaryOp::And,
            Op::Atomic { op: AtomicOp::Or, .. } => BinaryOp::Or,
            Op::Atomic { op: AtomicOp::Xor, .. } => BinaryOp::Xor,
            _ => return given.shadow,
        };
        self.bits().binary(op, old, given)
    }

    fn small_size(&self, size: Value) -> Option<u64> {
        self.builder
            .function
            .as_constant(size)
            .filter(|&size| size <= INLINE_BYTES)
            .map(|size| size as u64)
    }

    fn copy(&mut self, inst: Value, to: Value, from: Value, size: Value) {
        let Some(bytes) = self.small_size(size) else {
            self.call(&self.runtime.copy, &[to, from, size], None);
            return;
        };
        let any = self.runtime.watches_memory.then(|| self.any_poison(from, bytes));
        self.place(inst);
        self.builder.push(Op::Copy { to, from, size, access: Access::SHADOW }, Type::Void);
        if let Some(any) = any {
            self.if_nonzero(any, |emitter| {
                emitter.call(&emitter.runtime.copied, &[to, from, size], None)
            });
        }
    }

    /// Reads the shadow in the widest pieces that fit. The last may overlap the one before it.
    pub fn any_poison(&mut self, address: Value, bytes: u64) -> Value {
        let width = [8, 4, 2].into_iter().find(|&width| width <= bytes).unwrap_or(1);
        let ty = Type::int_of_bytes(width).expect("these are the widths of integers");
        let load = |offset: u64| {
            let piece = self.builder.field(address, offset.min(bytes - width) as i64);
            self.builder.load(ty, piece, Access::SHADOW)
        };
        let pieces: Vec<Value> = (0..bytes).step_by(width as usize).map(load).collect();
        self.bits().union(pieces)
    }

    fn fill(&mut self, inst: Value, to: Value, byte: Value, size: Value) {
        let state = self.written(inst, byte);
        if self.is_zero(state.shadow) && self.small_size(size).is_some() {
            self.place(inst);
            return self.clear(to, size);
        }
        let [byte, shadow] =
            [byte, state.shadow].map(|it| self.builder.resize(it, Type::I64, false));
        self.call(&self.runtime.fill, &[to, byte, size, shadow, state.origin], None);
    }

    fn fill_shadow(&mut self, to: Value, byte: u8, size: Value) {
        let byte = self.builder.constant(Type::I8, byte.into());
        self.builder.push(Op::Fill { to, byte, size, access: Access::SHADOW }, Type::Void);
    }

    pub fn clear(&mut self, address: Value, size: Value) {
        self.fill_shadow(address, 0, size);
    }

    /// Figure 7, ⊥-Alloc.
    fn poison(&mut self, inst: Value, address: Value, size: Value) {
        let pattern = self.runtime.pattern.filter(|_| self.small_size(size).is_some());
        if self.runtime.watches_memory && pattern.is_none() {
            self.call(&self.runtime.poison, &[address, size], Some(inst));
            return;
        }
        self.fill_shadow(address, u8::MAX, size);
        if let Some(symbol) = pattern {
            self.paint(symbol, address, size);
        }
    }

    /// Gives undefined bytes the pattern by which the runtime notices writes that we cannot see.
    fn paint(&mut self, symbol: Symbol, address: Value, size: Value) {
        let shared = self.builder.function.symbol_address(symbol);
        let mask = self.word(pattern::PERIOD - 1);
        let phase = self.builder.binary(BinaryOp::And, address, mask);
        let shifted = self.builder.binary(BinaryOp::Add, shared, phase);
        let from = self.builder.field(shifted, pattern::BYTES as i64);
        self.builder.push(Op::Copy { to: address, from, size, access: Access::PLAIN }, Type::Void);
        let flag = self.builder.field(shared, pattern::IS_ALTERED as i64);
        let is_altered = self.builder.load(Type::I8, flag, Access::PLAIN);
        let unknown = self.word(0);
        self.if_nonzero(is_altered, |emitter| {
            emitter.call(&emitter.runtime.stored, &[address, size, unknown], None)
        });
    }

    /// Cleans what was allocated on the side stack, which grows down, since its top was `saved`.
    pub fn clean_side_stack(&mut self, saved: Value) {
        let top = self.builder.push(Op::StackSave, Type::PTR);
        let size = self.builder.binary(BinaryOp::Sub, saved, top);
        self.clear(top, size);
    }
}
