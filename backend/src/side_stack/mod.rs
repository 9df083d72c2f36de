//! The stack from which `alloca` and variable-length arrays come, since Cranelift's frames have a
//! fixed size. It grows downward, in a mapping that is made when it is first needed.
//!
//! Each thread has one, and so does each context that `swapcontext` has left. Its functions are
//! built here as IR, and written as weak symbols into every object that calls them.

mod writer;

use crate::code::Code;
use crate::reference::{Named, Reference};
use index_vec::IndexSlice;
use usher_ir::{BinaryOp, Condition, FuncId, Module, Value};
use writer::{Body, Writer};

const PREFIX: &str = "__usher_stack_";
/// `() -> top`
pub const SAVE: &str = "__usher_stack_save";
/// `(top)`
pub const RESTORE: &str = "__usher_stack_restore";
/// `(size, align) -> top`
pub const ALLOCATE: &str = "__usher_stack_allocate";
/// `(snapshot)`, before a call that returns twice.
pub const CHECKPOINT: &str = "__usher_stack_checkpoint";
/// `(snapshot)`, after each return of that call.
pub const REWIND: &str = "__usher_stack_rewind";
/// `(snapshot)`, before `swapcontext`: the next context starts with no side stack.
pub const SUSPEND: &str = "__usher_stack_suspend";
/// `(snapshot)`, after `swapcontext`.
pub const RESUME: &str = "__usher_stack_resume";

const CREATE: &str = "__usher_stack_create";
const RELEASE: &str = "__usher_stack_release";
const FAIL: &str = "__usher_stack_fail";
/// `(address, size)`: the sanitizer's runtime has this, and cleans the shadow of those bytes.
const ABANDONED: &str = "__usher_stack_abandoned";

// The words of the thread-local state. The first three are all zero until there is a mapping.
const STATE: &str = "__usher_stack_state";
const TOP: i64 = 0;
const LOW: i64 = 8;
const HIGH: i64 = 16;
const RELEASES_AT_EXIT: i64 = 24;
const STATE_SIZE: u64 = 32;
/// A snapshot is the start of the state.
pub const SNAPSHOT_SIZE: u32 = 24;

// The mapping is as large as the limit on the real stack, within these bounds.
const MIN_SIZE: u64 = 64 << 20;
const MAX_SIZE: u64 = 4 << 30;
const PAGE_SIZE: u64 = 4096;

const RLIMIT_STACK: u64 = 3;
const PROT_READ_WRITE: u64 = 3;
const MAP_PRIVATE_ANONYMOUS_NORESERVE: u64 = 0x4022;
const STANDARD_ERROR: u64 = 2;

pub fn is_used_by(codes: &IndexSlice<FuncId, [Code]>) -> bool {
    codes.iter().flat_map(|code| &code.fixups).any(|fixup| {
        matches!(fixup.reference, Reference::Call(Named::Library(name)) if name.starts_with(PREFIX))
    })
}

pub fn module() -> Module {
    let mut module = writer::module_with_state(STATE, STATE_SIZE);
    let functions: [(&str, usize, Body); _] = [
        (FAIL, 2, fail),
        (RELEASE, 0, release),
        (CREATE, 0, create),
        (SAVE, 0, save),
        (RESTORE, 1, restore),
        (ALLOCATE, 2, allocate),
        (CHECKPOINT, 1, checkpoint),
        (REWIND, 1, rewind),
        (SUSPEND, 1, suspend),
        (RESUME, 1, resume),
    ];
    for (name, parameters, body) in functions {
        writer::define(&mut module, name, parameters, body);
    }
    module
}

fn save(code: &mut Writer) -> Option<Value> {
    let top = code.get(TOP);
    code.when(Condition::Eq, top, 0, |code| _ = code.call(CREATE, &[]));
    Some(code.get(TOP))
}

fn restore(code: &mut Writer) -> Option<Value> {
    let top = code.parameter(0);
    code.set(TOP, top);
    None
}

/// The caller has called [`SAVE`], so the mapping exists.
fn allocate(code: &mut Writer) -> Option<Value> {
    let (size, align) = (code.parameter(0), code.parameter(1));
    let (top, low) = (code.get(TOP), code.get(LOW));
    let start = code.binary(BinaryOp::Sub, top, size);
    let mask = code.binary(BinaryOp::Sub, 0, align);
    let start = code.binary(BinaryOp::And, start, mask);
    let overflow = |code: &mut Writer| {
        fail_with(code, "stack overflow in alloca or a variable-length array (see `ulimit -s`)");
    };
    code.when(Condition::UGt, size, top, overflow);
    code.when(Condition::ULt, start, low, overflow);
    code.set(TOP, start);
    Some(start)
}

fn checkpoint(code: &mut Writer) -> Option<Value> {
    code.call(SAVE, &[]);
    let (snapshot, state) = (code.parameter(0), code.state());
    code.copy(snapshot, state, SNAPSHOT_SIZE);
    None
}

/// A jump from another context leaves that context's stack as it is.
fn rewind(code: &mut Writer) -> Option<Value> {
    let (snapshot, state) = (code.parameter(0), code.state());
    let (then, now) = (code.read(snapshot, TOP), code.get(TOP));
    code.when(Condition::ULt, now, then, |code| {
        let (high_then, high_now) = (code.read(snapshot, HIGH), code.get(HIGH));
        code.when(Condition::Eq, high_then, high_now, |code| abandon(code, now, then));
    });
    code.copy(state, snapshot, SNAPSHOT_SIZE);
    None
}

fn suspend(code: &mut Writer) -> Option<Value> {
    let (snapshot, state) = (code.parameter(0), code.state());
    code.copy(snapshot, state, SNAPSHOT_SIZE);
    forget(code);
    None
}

/// A stack that is current now belongs to a context that has ended.
fn resume(code: &mut Writer) -> Option<Value> {
    code.call(RELEASE, &[]);
    let (snapshot, state) = (code.parameter(0), code.state());
    code.copy(state, snapshot, SNAPSHOT_SIZE);
    None
}

fn create(code: &mut Writer) -> Option<Value> {
    let limits = code.temporary(16);
    code.call("getrlimit", &[RLIMIT_STACK.into(), limits.into()]);
    let size = code.read(limits, 0);
    let size = code.clamp(size, MIN_SIZE, MAX_SIZE);
    let size = code.binary(BinaryOp::And, size, !(PAGE_SIZE - 1));
    let [protection, flags, no_file] =
        [PROT_READ_WRITE, MAP_PRIVATE_ANONYMOUS_NORESERVE, u64::MAX].map(Into::into);
    let low = code.call("mmap", &[0.into(), size.into(), protection, flags, no_file, 0.into()]);
    code.when(Condition::Eq, low, u64::MAX, |code| {
        fail_with(code, "no address space for alloca and variable-length arrays (see `ulimit -v`)");
    });
    let high = code.binary(BinaryOp::Add, low, size);
    code.set(LOW, low);
    code.set(HIGH, high);
    code.set(TOP, high);
    let is_arranged = code.get(RELEASES_AT_EXIT);
    code.when(Condition::Eq, is_arranged, 0, release_at_exit);
    None
}

/// The main thread keeps its stack, which `atexit` handlers may still read. Unlike a key's
/// destructor, this way keeps `dlclose` from unloading the code that is to run.
fn release_at_exit(code: &mut Writer) {
    code.set(RELEASES_AT_EXIT, 1);
    let (thread, process) = (code.call_for_int("gettid"), code.call_for_int("getpid"));
    code.when(Condition::Ne, thread, process, |code| {
        let release = code.function(RELEASE).into();
        code.call("__cxa_thread_atexit_impl", &[release, 0.into(), release]);
    });
}

fn release(code: &mut Writer) -> Option<Value> {
    let (top, low, high) = (code.get(TOP), code.get(LOW), code.get(HIGH));
    code.when(Condition::Ne, top, 0, |code| {
        forget(code);
        abandon(code, top, high);
        let size = code.binary(BinaryOp::Sub, high, low);
        code.call("munmap", &[low.into(), size.into()]);
    });
    None
}

fn forget(code: &mut Writer) {
    [TOP, LOW, HIGH].into_iter().for_each(|word| code.set(word, 0));
}

fn abandon(code: &mut Writer, start: Value, end: Value) {
    let hook = code.weak_function(ABANDONED);
    code.when(Condition::Ne, hook, 0, |code| {
        let size = code.binary(BinaryOp::Sub, end, start);
        code.call(ABANDONED, &[start.into(), size.into()]);
    });
}

fn fail_with(code: &mut Writer, message: &str) {
    let line = format!("usher: {message}\n");
    let text = code.string(&line);
    code.call(FAIL, &[text.into(), (line.len() as u64).into()]);
}

fn fail(code: &mut Writer) -> Option<Value> {
    let (text, length) = (code.parameter(0), code.parameter(1));
    code.call("write", &[STANDARD_ERROR.into(), text.into(), length.into()]);
    code.call("abort", &[]);
    None
}
