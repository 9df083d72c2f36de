//! `--emit=mssa` and `--emit=plan`: TinyC with µ and χ, and TinyC with what the plan does.

use super::names::NodeNames;
use super::notation;
use crate::analysis::Analysis;
use crate::memory::ssa::{Annotations, Origin, Version};
use crate::plan::Rule;
use crate::points_to::Site;
use crate::vfg::Kind;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use usher_ir::text::{Annotator, Names, print_annotated};
use usher_ir::{Block, FuncId, Module, Op, Value};

pub fn memory_ssa(names: &NodeNames) -> String {
    print_annotated(names.module, names)
}

impl NodeNames<'_> {
    fn list<'v>(
        &self,
        function: FuncId,
        versions: impl IntoIterator<Item = &'v Version>,
    ) -> Vec<String> {
        versions.into_iter().map(|&version| self.version(function, version)).collect()
    }

    /// A call of a function in the module has virtual parameters, and all else has µ and χ.
    fn annotations(&self, function: FuncId, value: Value, of_call: bool) -> Option<&Annotations> {
        let is_call = self.flow.mod_ref.calls.contains_key(&Site { function, value });
        self.flow.ssa[function].annotations.get(&value).filter(|_| is_call == of_call)
    }
}

impl Annotator for NodeNames<'_> {
    fn shows(&self, function: FuncId, value: Value) -> bool {
        !matches!(self.module.functions[function].op(value), Op::Check { .. })
    }

    fn virtual_parameters(&self, function: FuncId) -> Vec<String> {
        let passed = self.flow.mod_ref.functions[function].iter();
        self.list(function, passed.map(|passed| &self.flow.ssa[function].entries[&passed.region]))
    }

    fn virtual_outputs(&self, function: FuncId, block: Block) -> Vec<String> {
        let outputs = self.flow.ssa[function].outputs.iter().filter(|(at, _)| *at == block);
        self.list(function, outputs.flat_map(|(_, versions)| versions))
    }

    fn virtual_arguments(&self, function: FuncId, call: Value) -> Vec<String> {
        self.list(
            function,
            self.annotations(function, call, true).into_iter().flat_map(|it| &it.mus),
        )
    }

    fn virtual_results(&self, function: FuncId, call: Value) -> Vec<String> {
        self.list(
            function,
            self.annotations(function, call, true).into_iter().flat_map(|it| &it.chis),
        )
    }

    fn effects(&self, function: FuncId, value: Value) -> Vec<String> {
        let Some(Annotations { mus, chis }) = self.annotations(function, value, false) else {
            return Vec::new();
        };
        let name = |version| self.version(function, version);
        let chi = |&chi: &Version| match self.flow.ssa[function].versions[chi].origin {
            Origin::Chi { old, .. } => Some(format!("{} := χ({})", name(chi), name(old))),
            _ => None,
        };
        mus.iter()
            .map(|&mu| format!("µ({})", name(mu)))
            .chain(chis.iter().filter_map(chi))
            .collect()
    }

    fn memory_phis(&self, function: FuncId, block: Block) -> Vec<String> {
        let ssa = &self.flow.ssa[function];
        let phi = |&phi: &Version| {
            let Origin::Phi { inputs, .. } = &ssa.versions[phi].origin else { return None };
            let mut inputs = inputs.clone();
            inputs.sort();
            let inputs = self.list(function, inputs.iter().map(|(_, input)| input));
            Some(format!("{} := φ({})", self.version(function, phi), inputs.join(", ")))
        };
        ssa.phis.get(&block).into_iter().flatten().filter_map(phi).collect()
    }
}

struct PlanComments<'a> {
    module: &'a Module,
    analysis: &'a Analysis,
    names: IndexVec<FuncId, Names<'a>>,
    rules: FxHashMap<Site, Vec<Rule>>,
}

pub fn plan(module: &Module, analysis: &Analysis) -> String {
    let mut rules: FxHashMap<Site, Vec<Rule>> = FxHashMap::default();
    for (flow, (node, rule)) in
        analysis.flow.iter().cycle().zip(analysis.plan.rules.iter_enumerated())
    {
        let site = match flow.graph.kinds[node] {
            Kind::Value(site) | Kind::Written(site, _) => site,
            Kind::Version(function, version, _) => {
                match flow.ssa[function].versions[version].origin {
                    Origin::Chi { inst, .. } => Site { function, value: inst },
                    _ => continue,
                }
            }
            _ => continue,
        };
        let fired = rules.entry(site).or_default();
        fired.extend(rule.filter(|rule| !fired.contains(rule)));
    }
    let names = module.functions.iter().map(|body| Names::new(module, body)).collect();
    print_annotated(module, &PlanComments { module, analysis, names, rules })
}

impl Annotator for PlanComments<'_> {
    fn function_comment(&self, function: FuncId) -> Option<String> {
        let body = &self.module.functions[function];
        let params = body.insts.indices().filter(|&value| matches!(body.op(value), Op::Param(_)));
        params
            .filter_map(|param| self.comment(function, param))
            .reduce(|text, next| format!("{text}; {next}"))
    }

    fn comment(&self, function: FuncId, value: Value) -> Option<String> {
        let rules = self.rules.get(&Site { function, value }).into_iter().flatten();
        let (body, plan) =
            (&self.module.functions[function], &self.analysis.plan.functions[function]);
        let operation = notation::operation(body, plan, &self.names[function], value);
        let parts = rules.map(|rule| format!("[{}]", rule.name())).chain(operation);
        parts.reduce(|text, next| format!("{text} {next}"))
    }

    fn terminator_comment(&self, function: FuncId, block: Block) -> Option<String> {
        let (body, plan) =
            (&self.module.functions[function], &self.analysis.plan.functions[function]);
        notation::at_return(body, plan, &self.names[function], block)
    }
}
