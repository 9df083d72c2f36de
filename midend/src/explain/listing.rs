//! A function as a list of TinyC statements, each with its place, for the explorer's panes.

use super::places;
use super::{Anchor, Explainer, MOST_LISTED, Reasons};
use crate::points_to::Site;
use usher_ir::text::{Annotator, Names};
use usher_ir::{FuncId, Function, Module, Op, Span, Terminator, Value};

pub struct Statement {
    pub anchor: Anchor,
    pub span: Span,
    pub text: String,
    /// It is in a block that seldom runs.
    pub is_cold: bool,
    /// Instrumentation has made it, or the value that it branches on.
    pub is_added: bool,
}

/// One statement for each of [`Anchor::all`]. That of a join is its block's label.
///
/// `module` is the `original` one, or what instrumentation has made of it. That keeps the numbers of
/// the program's own values, so they can keep their names. The names of the others start with `%`.
pub fn listing(original: &Module, module: &Module, function: FuncId) -> Vec<Statement> {
    let (before, body) = (&original.functions[function], &module.functions[function]);
    let (own_names, locs) = (Names::new(original, before), places::locate(body));
    let is_new = |value: Value| value.index() >= before.insts.len();
    let names = Names::new(module, body).renamed(|value, name| match is_new(value) {
        true => format!("%{}", name.strip_prefix('_').unwrap_or(name)),
        false => own_names.value(value),
    });
    let mut is_cold = false;
    let statement = |anchor| {
        let text = match anchor {
            Anchor::Header => header(body, &names, &[]),
            Anchor::Join(block) => {
                is_cold = body.blocks[block].cold;
                format!("{}{}:", Names::block(block), if is_cold { " cold" } else { "" })
            }
            Anchor::Instruction(value) => names.instruction(value),
            Anchor::Terminator(block) => names.terminator(block),
        };
        let is_added = match anchor {
            Anchor::Instruction(value) => is_new(value),
            Anchor::Terminator(block) => matches!(
                body.blocks[block].terminator,
                Terminator::Branch { condition, .. } if is_new(condition)
            ),
            Anchor::Header | Anchor::Join(_) => false,
        };
        Statement { anchor, span: places::loc(body, &locs, anchor).span, text, is_cold, is_added }
    };
    Anchor::all(body).map(statement).collect()
}

fn header(body: &Function, names: &Names, virtuals: &[String]) -> String {
    let mut params: Vec<(u32, Value)> = (body.insts.iter_enumerated())
        .filter_map(
            |(value, inst)| {
                if let Op::Param(index) = inst.op { Some((index, value)) } else { None }
            },
        )
        .collect();
    params.sort_unstable();
    let params: Vec<String> = params.into_iter().map(|(_, value)| names.value(value)).collect();
    format!("def {}({})", body.name(), (params.join(", ") + &bracketed(virtuals)).trim_start())
}

fn bracketed(items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!(" [{}]", items.join(", ")) }
}

/// A call can have hundreds of virtual arguments.
fn shortened(items: impl IntoIterator<Item = String, IntoIter: ExactSizeIterator>) -> Vec<String> {
    let items = items.into_iter();
    let more = items.len().checked_sub(MOST_LISTED).filter(|&more| more > 1);
    let shown = items.take(MOST_LISTED + usize::from(more.is_none()));
    shown.chain(more.map(|more| format!("… {more} more"))).collect()
}

impl Explainer<'_> {
    /// A statement as Figure 4 has it, or the φs that follow a label. `None` if that adds nothing.
    pub fn in_memory_ssa(&self, function: FuncId, anchor: Anchor) -> Option<String> {
        let reasons = self.reasons.as_ref()?;
        let (body, versions) = (&self.module.functions[function], &reasons.names);
        let names = &versions.values[function];
        let some = |items| Some(shortened(items)).filter(|items: &Vec<String>| !items.is_empty());
        match anchor {
            Anchor::Header => {
                Some(header(body, names, &some(versions.virtual_parameters(function))?))
            }
            Anchor::Join(block) => {
                let phis = some(versions.memory_phis(function, block))?;
                Some(format!("{}:\n  {}", Names::block(block), phis.join("\n  ")))
            }
            Anchor::Instruction(value) => {
                let taken = shortened(versions.virtual_arguments(function, value));
                let given = shortened(versions.virtual_results(function, value));
                let mut effects = shortened(versions.effects(function, value));
                effects.extend(reasons.flat_effects(Site { function, value }));
                let is_plain = taken.is_empty() && given.is_empty() && effects.is_empty();
                (!is_plain)
                    .then(|| names.with_virtuals(value, &taken, &given) + &bracketed(&effects))
            }
            Anchor::Terminator(block) => {
                let Terminator::Return(_) = body.blocks[block].terminator else { return None };
                Some(
                    names.terminator(block)
                        + &bracketed(&some(versions.virtual_outputs(function, block))?),
                )
            }
        }
    }

    /// Such as `{a, b+8}`, for a value that may be a pointer.
    pub fn points_to(&self, function: FuncId, value: Value) -> Option<String> {
        let reasons = self.reasons.as_ref()?;
        let set = reasons.flow.points_to.of(function, value);
        let targets = shortened(set.iter().map(|at| reasons.names.location(at)));
        (!set.is_empty()).then(|| format!("{{{}}}", targets.join(", ")))
    }

    /// How many versions a function's memory SSA has.
    pub fn versions(&self, function: FuncId) -> usize {
        self.reasons.as_ref().map_or(0, |reasons| reasons.flow.ssa[function].versions.len())
    }
}

impl Reasons<'_> {
    /// A µ or a χ with no version, for the flat regions that an instruction may touch.
    fn flat_effects(&self, site: Site) -> Vec<String> {
        let (regions, mut effects) = (&self.flow.regions, Vec::new());
        for access in regions.accesses_of(site) {
            let mut flat = regions.touched(access).to_vec();
            flat.retain(|&region| !self.flow.mod_ref.versioned[region]);
            let letter = if access.effect.action.source().is_some() { 'χ' } else { 'µ' };
            let names = shortened(flat.iter().map(|&region| self.names.region(region)));
            effects.extend((!flat.is_empty()).then(|| format!("{letter}({})", names.join(", "))));
        }
        effects
    }
}
