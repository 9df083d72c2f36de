//! Runs Cranelift on each function, and keeps what the object needs to know about its machine code.

use crate::lower::{self, Source};
use crate::patch;
use crate::reference::Reference;
use crate::rematerialize::rematerialize;
use crate::target::Target;
use crate::{Error, Options};
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::unwind::{UnwindInfo, systemv};
use cranelift_codegen::{CodegenError, CompiledCode, Context};
use index_vec::IndexVec;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use usher_ir::{FuncId, Function, Module, Slot};

pub struct Code {
    pub bytes: Vec<u8>,
    pub align: u32,
    pub fixups: Vec<Fixup>,
    /// The return address of each call, in order.
    pub calls: Vec<(u32, Option<Source>)>,
    /// What each run of bytes was made from, in order. Filled only for debug information.
    pub sources: Vec<(Range<u32>, Source)>,
    /// Where the storage of each slot in use starts, from the frame pointer.
    pub slots: IndexVec<Slot, Option<i64>>,
    pub unwind: systemv::UnwindInfo,
    pub listing: Option<String>,
}

/// The four bytes at `offset` are to hold the distance from there to `reference` plus `addend`.
pub struct Fixup {
    pub offset: u32,
    pub reference: Reference,
    pub addend: i64,
}

pub struct Generator<'a> {
    module: &'a Module,
    options: &'a Options<'a>,
    target: Target,
    wants_listing: bool,
}

impl<'a> Generator<'a> {
    pub fn new(module: &'a Module, options: &'a Options) -> Generator<'a> {
        Generator { module, options, target: Target::new(options), wants_listing: false }
    }

    pub fn with_listings(self) -> Generator<'a> {
        Generator { wants_listing: true, ..self }
    }

    /// Starts with the largest functions, so that no thread is left with one at the end.
    pub fn generate_all(&self) -> Result<IndexVec<FuncId, Code>, Error> {
        let functions = &self.module.functions;
        let weight = |id: FuncId| functions[id].placed().count();
        let mut queue: Vec<_> = functions.indices().map(|id| (id, weight(id))).collect();
        queue.sort_by_key(|&(_, weight)| Reverse(weight));
        let total = queue.iter().map(|(_, weight)| weight).sum();
        let done = AtomicUsize::new(0);
        let work = |context: &mut Context, (id, weight): (FuncId, usize)| {
            let code = self.generate(&functions[id], context);
            if let Some(progress) = self.options.progress {
                progress(done.fetch_add(weight, Ordering::Relaxed) + weight, total);
            }
            (id, code)
        };
        let mut codes: Vec<_> =
            queue.into_iter().par_bridge().map_init(Context::new, work).collect();
        codes.sort_by_key(|&(id, _)| id);
        codes.into_iter().map(|(_, code)| code).collect()
    }

    fn generate(&self, function: &Function, context: &mut Context) -> Result<Code, Error> {
        let refuse = |error: CodegenError| {
            Error::new(format!("cannot generate code for `{}`: {error:?}", function.name()))
        };
        context.clear();
        context.set_disasm(self.wants_listing);
        let lowered = lower::lower(self.module, function, self.options, &mut context.func)?;
        // The optimiser would carry values of its own across a call that returns twice.
        if let Some(optimizer) = &self.target.optimizer
            && !function.calls_returns_twice()
        {
            context.optimize(&**optimizer, &mut ControlPlane::default()).map_err(refuse)?;
            rematerialize(&mut context.func);
        }
        let isa = &*self.target.generator;
        context.compile(isa, &mut ControlPlane::default()).map_err(|error| refuse(error.inner))?;
        let compiled = context.take_compiled_code().expect("the function was just compiled");
        let Some(UnwindInfo::SystemV(unwind)) = compiled.create_unwind_info(isa).map_err(refuse)?
        else {
            unreachable!("the target unwinds as System V does")
        };
        let frame = compiled.buffer.frame_layout().expect("every function has a frame");
        let from_frame_pointer =
            |slot| i64::from(frame.stackslots[slot].offset) - i64::from(frame.frame_to_fp_offset);
        let (bytes, fixups) = patch::patch(&compiled, &lowered.references);
        let mut sources = sources(&compiled);
        let calls = compiled.buffer.call_sites().map(|call| call.ret_addr);
        let calls = calls.map(|end| (end, source_at(&sources, end - 1))).collect();
        if !self.options.debug_info {
            sources = Vec::new();
        }
        Ok(Code {
            bytes,
            align: compiled.buffer.alignment,
            fixups,
            calls,
            sources,
            slots: lowered.slots.iter().map(|slot| slot.map(from_frame_pointer)).collect(),
            unwind,
            listing: compiled.vcode.map(|text| lowered.legend(self.module) + &text),
        })
    }
}

fn sources(compiled: &CompiledCode) -> Vec<(Range<u32>, Source)> {
    let runs = compiled.buffer.get_srclocs_sorted().iter();
    runs.filter_map(|run| Some((run.start..run.end, Source::decode(run.loc)?))).collect()
}

fn source_at(sources: &[(Range<u32>, Source)], offset: u32) -> Option<Source> {
    let (run, source) = sources.get(sources.partition_point(|(run, _)| run.end <= offset))?;
    run.contains(&offset).then_some(*source)
}
