//! The words of a report, settled at compile time: what a check depends on, and where the
//! value-flow graph says that its undefined bits come from.

mod sources;

use crate::analysis::Analysis;
use crate::memory::effects::Target;
use crate::plan::{FunctionPlan, Write};
use crate::points_to::Site;
use crate::vfg::Kind;
use index_vec::IndexVec;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use sources::{MOST_CANDIDATES, Sources};
use std::sync::Arc;
use usher_ir::{FuncId, Function, Module, Note, Op, Remark, Use, Value};

/// How many values are searched for the variables that a check depends on.
const NAME_BUDGET: usize = 24;
const FREED: &str = "freed or poisoned here";

pub type FunctionNotes = FxHashMap<Value, Arc<Note>>;

pub struct Notes {
    pub functions: IndexVec<FuncId, FunctionNotes>,
}

struct Writer<'a> {
    module: &'a Module,
    sources: Option<Sources<'a>>,
}

impl Notes {
    pub fn new(module: &Module, analysis: &Analysis) -> Notes {
        let writer = Writer { module, sources: analysis.flow.as_ref().map(Sources::new) };
        let plans = analysis.plan.functions.raw.par_iter().enumerate();
        let functions = plans.map(|(index, plan)| writer.function(FuncId::new(index), plan));
        Notes { functions: IndexVec::from_vec(functions.collect()) }
    }
}

impl Writer<'_> {
    fn function(&self, function: FuncId, plan: &FunctionPlan) -> FunctionNotes {
        let body = &self.module.functions[function];
        let note = |value: Value| {
            let (site, decision) = (Site { function, value }, plan.decisions[value]);
            match *body.op(value) {
                Op::Check { kind, .. } => {
                    Some(self.check(site, kind, plan.checks.get(&value)?, plan))
                }
                Op::Call(_) if decision.modelled => {
                    let remarks = self.remarks(Kind::Contents(site), &[site]);
                    (!remarks.is_empty()).then(|| Note { remarks, ..Note::default() })
                }
                Op::Undef | Op::Undefine(_) | Op::Alloc { .. }
                    if decision.tracked || decision.write == Write::Propagate =>
                {
                    Some(Note { label: self.birth(site)?.into(), ..Note::default() })
                }
                _ => None,
            }
        };
        body.placed().filter_map(|value| Some((value, Arc::new(note(value)?)))).collect()
    }

    fn check(&self, site: Site, kind: Use, sources: &[Value], plan: &FunctionPlan) -> Note {
        let body = &self.module.functions[site.function];
        let subject = match kind {
            Use::Branch => "this branch",
            Use::Address => "this address",
            Use::Divisor => "this divisor",
            Use::Size => "this size",
            Use::Argument => "this argument",
            Use::Return => "the returned value",
        };
        let leaves = leaves(body, plan, sources);
        let mut names: Vec<String> =
            leaves.iter().filter_map(|&leaf| self.name(body, leaf)).collect();
        let are_all_named = names.len() == leaves.len();
        names.sort();
        names.dedup();
        let readers: Vec<Site> = leaves.iter().map(|&value| Site { value, ..site }).collect();
        let remarks = self.remarks(Kind::Value(site), &readers);
        let fault = match remarks.iter().any(|remark| remark.label.starts_with(FREED)) {
            true => "is undefined",
            false => "was never set",
        };
        let label = match &names[..] {
            [name] if are_all_named => format!("{subject} depends on {name}, which {fault}"),
            [first @ .., last] if are_all_named && names.len() <= MOST_CANDIDATES => {
                format!("{subject} depends on {} or {last}, of which one {fault}", first.join(", "))
            }
            _ => format!("{subject} depends on a value that {fault}"),
        };
        Note { label: label.into(), remarks }
    }

    fn name(&self, body: &Function, leaf: Value) -> Option<String> {
        let text =
            self.module.source_text(body.insts[leaf].loc.span).filter(|text| !text.is_empty());
        let name = body.names.get(&leaf).map(|name| &**name);
        Some(match body.op(leaf) {
            Op::Call(_) => format!("the result of `{}`", text?),
            Op::Undef if text == Some("}") => {
                "the result of a function that fell off its end".into()
            }
            Op::Phi(_) | Op::Param(_) => format!("`{}`", name?),
            _ => format!("`{}`", text.or(name)?),
        })
    }

    /// Says where the undefined bits of `node` come from. The `readers` load them.
    fn remarks(&self, node: Kind, readers: &[Site]) -> Vec<Remark> {
        let Some((candidates, is_certain)) =
            self.sources.as_ref().map(|sources| sources.of(node, readers))
        else {
            return Vec::new();
        };
        let remark = |site: Site| {
            let body = &self.module.functions[site.function];
            let loc = body.insts[site.value].loc;
            let label = self.birth(site).filter(|_| loc.span.line > 0)?;
            let label =
                if is_certain { label } else { format!("{label}; the value may come from this") };
            Some(Remark {
                span: loc.span,
                function: body.frames[loc.frame].function.clone(),
                label: label.into(),
            })
        };
        let mut remarks: Vec<Remark> = candidates.into_iter().filter_map(remark).collect();
        remarks.sort_by_key(|remark| remark.span);
        remarks.dedup_by_key(|remark| remark.span);
        remarks
    }

    /// What happens at an instruction that makes undefined bits.
    fn birth(&self, site: Site) -> Option<String> {
        let body = &self.module.functions[site.function];
        let text = self.module.source_text(body.insts[site.value].loc.span);
        Some(match body.op(site.value) {
            Op::Undef | Op::Undefine(_) if text == Some("}") => {
                "the function returns no value here".into()
            }
            Op::Undef | Op::Undefine(_) => format!("`{}` is declared here", text?),
            Op::Alloc { .. } => "allocated here".into(),
            Op::Call(_) => {
                let accesses = self.sources.as_ref()?.flow.regions.accesses_of(site);
                match accesses.iter().any(|access| access.effect.target == Target::New) {
                    true => "allocated here".into(),
                    false => FREED.into(),
                }
            }
            _ => return None,
        })
    }
}

/// The loads, variables and calls from which arithmetic makes `sources`.
fn leaves(body: &Function, plan: &FunctionPlan, sources: &[Value]) -> Vec<Value> {
    let (mut seen, mut leaves) = (sources.to_vec(), Vec::new());
    let mut next = 0;
    while let Some(&value) = seen.get(next) {
        next += 1;
        let op = body.op(value);
        let is_inner = op.is_arithmetic() || matches!(op, Op::Phi(_));
        if !is_inner || seen.len() > NAME_BUDGET {
            leaves.push(value);
            continue;
        }
        for input in plan.inputs(body, value) {
            if !seen.contains(&input) {
                seen.push(input);
            }
        }
    }
    leaves
}
