//! Where a function's objects live: slots in its frame, and allocations on the side stack or the
//! heap.

use super::Lowering;
use super::address::Address;
use crate::{Error, side_stack};
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlotData, StackSlotKind, types};
use usher_abi::libc::WRAPPER_PREFIX;
use usher_ir::{Area, Call, Function, Op, Slot, Value};

/// The alignment of the stack pointer at a call, and of what `malloc` gives. A slot that needs more
/// starts at the first fitting address in its storage.
pub const STACK_ALIGN: u32 = 16;
/// Cranelift's limit.
const MAX_FRAME: u64 = 1 << 30;

/// A function of the side stack, and the snapshot that it takes or goes back to.
pub struct SnapshotCall {
    helper: &'static str,
    snapshot: clif::StackSlot,
}

pub fn check_size(function: &Function) -> Result<(), Error> {
    let sizes = function.slots.iter().map(|slot| slot.size.saturating_add(slot.align.into()));
    if sizes.fold(0, u64::saturating_add) < MAX_FRAME {
        return Ok(());
    }
    Err(Error::new(format!("the local variables of `{}` take over 1 GiB", function.name())))
}

impl Lowering<'_> {
    pub(super) fn new_slot(&mut self, size: u32, align: u32) -> clif::StackSlot {
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, size, align.ilog2() as u8);
        self.builder.create_sized_stack_slot(slot)
    }

    pub(super) fn start_of(&mut self, slot: clif::StackSlot) -> Address {
        let base = self.ins().stack_addr(types::I64, slot, 0);
        self.plain_address(base)
    }

    pub(super) fn slot_address(&mut self, slot: Slot) -> clif::Value {
        let (size, align) = (self.function.slots[slot].size, self.function.slots[slot].align);
        let storage = self.slots[slot].unwrap_or_else(|| {
            let slack = align.saturating_sub(STACK_ALIGN);
            self.new_slot(size.max(1) as u32 + slack, align.min(STACK_ALIGN))
        });
        self.slots[slot] = Some(storage);
        let start = self.start_of(storage).base;
        if align > STACK_ALIGN { self.align_up(start, align) } else { start }
    }

    pub(super) fn allocate_on_heap(
        &mut self,
        size: Value,
        align: u32,
        zeroed: bool,
    ) -> clif::Value {
        let size = self.value(size);
        if align > STACK_ALIGN {
            let align = self.word(align.into());
            let object = self.call_with_words("memalign", &[align, size]);
            self.zero_if(zeroed, object, size)
        } else if zeroed {
            let one = self.word(1);
            self.call_with_words("calloc", &[one, size])
        } else {
            self.call_with_words("malloc", &[size])
        }
    }

    pub(super) fn allocate_on_side_stack(
        &mut self,
        size: Value,
        align: u32,
        zeroed: bool,
    ) -> clif::Value {
        let (size, align) = (self.value(size), self.word(align.max(STACK_ALIGN).into()));
        let object = self.call_with_words(side_stack::ALLOCATE, &[size, align]);
        self.zero_if(zeroed, object, size)
    }

    fn zero_if(&mut self, zeroed: bool, object: clif::Value, size: clif::Value) -> clif::Value {
        if !zeroed {
            return object;
        }
        let zero = self.word(0);
        self.call_with_words("memset", &[object, zero, size])
    }

    pub(super) fn save_side_stack(&mut self) -> clif::Value {
        self.call_with_words(side_stack::SAVE, &[])
    }

    pub(super) fn restore_side_stack(&mut self, top: clif::Value) {
        self.call_with_words(side_stack::RESTORE, &[top]);
    }

    /// On entry: notes what each return has to release.
    pub(super) fn mark_side_stack(&mut self) {
        let function = self.function;
        let allocates = |value| matches!(function.op(value), Op::Alloc { area: Area::Stack, .. });
        if function.placed().any(allocates) {
            let top = self.save_side_stack();
            self.side_stack_mark = Some(self.keep_from_entry(top));
        }
    }

    pub(super) fn release_side_stack(&mut self) {
        if let Some(mark) = self.side_stack_mark {
            let top = self.fetch(mark);
            self.restore_side_stack(top);
        }
    }

    /// Prepares for a call that a jump or another context may end, and gives what has to follow it.
    pub(super) fn leave_side_stack(&mut self, call: &Call) -> Option<SnapshotCall> {
        let callee = self.function.as_symbol(call.callee).map(|it| &*self.module.symbols[it].name);
        let callee = callee.map(|name| name.strip_prefix(WRAPPER_PREFIX).unwrap_or(name));
        let (before, after) = match callee {
            Some("swapcontext") => (side_stack::SUSPEND, side_stack::RESUME),
            _ if call.returns_twice => (side_stack::CHECKPOINT, side_stack::REWIND),
            _ => return None,
        };
        let snapshot = self.new_slot(side_stack::SNAPSHOT_SIZE, 8);
        self.call_with_snapshot(SnapshotCall { helper: before, snapshot });
        Some(SnapshotCall { helper: after, snapshot })
    }

    pub(super) fn call_with_snapshot(&mut self, call: SnapshotCall) {
        let snapshot = self.start_of(call.snapshot).base;
        self.call_with_words(call.helper, &[snapshot]);
    }
}
