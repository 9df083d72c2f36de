//! What one instruction reads and writes itself, leaving out what its callees in the module do.

use crate::points_to::{Callee, Extent, LibcCall, PointsTo, Site};
use smallvec::{SmallVec, smallvec};
use usher_abi::libc::{self, Args};
use usher_ir::{Module, Op, Slot, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effect {
    pub target: Target,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// `size` bytes from where the pointer points; [`Extent::REST`] if that is not a constant.
    At {
        pointer: Value,
        size: u64,
    },
    /// Any part of the pointer's object.
    Around(Value),
    Slot(Slot),
    /// The object that this instruction makes.
    New,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Read,
    /// Every byte of the target is written.
    Write(Source),
    /// Some of the target may be written.
    MayWrite(Source),
}

/// Where the definedness of written bytes comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Defined,
    Undefined,
    Value(Value),
    /// What the same instruction reads.
    Contents,
}

impl Action {
    pub fn source(self) -> Option<Source> {
        match self {
            Action::Read => None,
            Action::Write(source) | Action::MayWrite(source) => Some(source),
        }
    }
}

pub type Effects = SmallVec<[Effect; 2]>;

pub const VA_LIST_SIZE: u64 = 24;

pub fn of(module: &Module, points_to: &PointsTo, site: Site) -> Effects {
    let function = &module.functions[site.function];
    let scalar = |pointer, value| Target::At { pointer, size: function.ty(value).bytes().into() };
    let block = |pointer, size| {
        let size = function.as_constant(size).map_or(Extent::REST, |size| size as u64);
        Target::At { pointer, size }
    };
    let write_block = |pointer, size, source| match function.as_constant(size) {
        Some(_) => write(block(pointer, size), source),
        None => may_write(block(pointer, size), source),
    };
    match *function.op(site.value) {
        Op::Load { address, .. } => smallvec![read(scalar(address, site.value))],
        Op::Store { address, value, .. } => {
            smallvec![write(scalar(address, value), Source::Value(value))]
        }
        Op::Copy { to, from, size, .. } => {
            smallvec![read(block(from, size)), write_block(to, size, Source::Contents)]
        }
        Op::Fill { to, byte, size, .. } => smallvec![write_block(to, size, Source::Value(byte))],
        Op::Atomic { address, value, .. }
        | Op::CompareExchange { address, replacement: value, .. } => {
            let target = scalar(address, value);
            smallvec![read(target), may_write(target, Source::Value(value))]
        }
        Op::Undefine(slot) => smallvec![write(Target::Slot(slot), Source::Undefined)],
        Op::Alloc { zeroed, .. } => smallvec![allocate(zeroed)],
        Op::VaStart(pointer) => {
            smallvec![write(Target::At { pointer, size: VA_LIST_SIZE }, Source::Defined)]
        }
        Op::Call(ref call) => {
            let mut effects = Effects::new();
            for callee in points_to.callees(site) {
                let Callee::Libc(summary) = callee else { continue };
                for &effect in summary.effects {
                    libc_effect(LibcCall { module, function, call }, effect, &mut effects);
                }
            }
            effects
        }
        _ => Effects::new(),
    }
}

fn libc_effect(call: LibcCall, effect: libc::Effect, effects: &mut Effects) {
    let mut around = |args, action| {
        let targets = call.pointers(args).map(Target::Around);
        effects.extend(targets.map(|target| Effect { target, action }));
    };
    match effect {
        libc::Effect::Reads(args) => around(args, Action::Read),
        libc::Effect::Writes(args) | libc::Effect::WritesPointer(args, _) => {
            around(args, Action::MayWrite(Source::Defined));
        }
        libc::Effect::Copies { to, from } => {
            around(Args::One(from), Action::Read);
            around(Args::One(to), Action::MayWrite(Source::Contents));
        }
        libc::Effect::Undefines(args) => around(args, Action::MayWrite(Source::Undefined)),
        libc::Effect::Frees(arg) => around(Args::One(arg), Action::MayWrite(Source::Undefined)),
        libc::Effect::Prints { format } => {
            let printed = call.printed(format);
            around(Args::One(format), Action::Read);
            if printed.reads {
                around(Args::From(format + 1), Action::Read);
            }
            if printed.writes {
                around(Args::From(format + 1), Action::MayWrite(Source::Defined));
            }
        }
        libc::Effect::Allocates { defined, like } => {
            if let Some(like) = like {
                around(Args::One(like), Action::Read);
                effects.push(may_write(Target::New, Source::Contents));
            }
            effects.push(allocate(defined));
        }
        // Memory that has escaped is always tracked, whoever touches it.
        libc::Effect::Escapes(_) | libc::Effect::Exports(_) | libc::Effect::Returns(_) => {}
    }
}

fn read(target: Target) -> Effect {
    Effect { target, action: Action::Read }
}

fn write(target: Target, source: Source) -> Effect {
    Effect { target, action: Action::Write(source) }
}

fn may_write(target: Target, source: Source) -> Effect {
    Effect { target, action: Action::MayWrite(source) }
}

/// The older objects of the same site live on, so this is never a strong update.
fn allocate(defined: bool) -> Effect {
    may_write(Target::New, if defined { Source::Defined } else { Source::Undefined })
}
