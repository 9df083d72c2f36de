//! One function's plan in, a decision for each statement that has or had a shadow operation out.

use super::defined::OPT_II;
use super::memory::{FILLED, SOLE};
use super::versions::{self, SHARED_TEST};
use super::{
    Anchor, Decision, Explainer, MOST_LISTED, Note, Outcome, Reasons, Subject, listed, places,
};
use crate::Guidance;
use crate::dump::notation;
use crate::instrument::account::Account;
use crate::memory::regions::Region;
use crate::memory::ssa::Version;
use crate::plan::{FunctionPlan, Rule, opt1};
use crate::points_to::Site;
use crate::vfg::{Kind, Node};
use rustc_hash::{FxHashMap, FxHashSet};
use usher_ir::text::Names;
use usher_ir::{Block, FuncId, Function, Op, Span, Value};

const OPT_I: &str = "Opt I";
/// The walk from the checks never came here.
const UNNEEDED: &str = "Unneeded";

struct Teller<'a> {
    explainer: &'a Explainer<'a>,
    function: FuncId,
    body: &'a Function,
    plan: &'a FunctionPlan,
    names: Names<'a>,
    account: Option<Account<'a>>,
    /// For a check, the values that Opt I has passed over. For such a value, the checks.
    bypasses: FxHashMap<Value, Vec<Value>>,
    used: FxHashSet<Value>,
}

pub fn of(explainer: &Explainer, function: FuncId, wanted: &dyn Fn(Span) -> bool) -> Vec<Decision> {
    let body = &explainer.module.functions[function];
    let mut anchors: Vec<Anchor> = Anchor::all(body).collect();
    anchors.retain(|&anchor| wanted(explainer.places.loc(function, anchor).span));
    if anchors.is_empty() {
        return Vec::new();
    }
    let teller = Teller::new(explainer, function);
    let mut tests = teller.shared_tests();
    let mut decisions = Vec::new();
    for anchor in anchors {
        decisions.extend(tests.remove(&anchor));
        match anchor {
            Anchor::Header => decisions.extend(teller.header()),
            Anchor::Join(block) => decisions.extend(teller.join(block)),
            Anchor::Instruction(value) => decisions.extend(teller.value(value)),
            Anchor::Terminator(block) => decisions.extend(teller.at_return(block)),
        }
    }
    decisions
}

impl<'a> Teller<'a> {
    fn new(explainer: &'a Explainer, function: FuncId) -> Teller<'a> {
        let (body, plan) =
            (&explainer.module.functions[function], &explainer.plan.functions[function]);
        let mut bypasses: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        for &(check, value) in &plan.bypassed {
            bypasses.entry(check).or_default().push(value);
            bypasses.entry(value).or_default().push(check);
        }
        let mut used = FxHashSet::default();
        body.for_each_operand(|operand| _ = used.insert(operand));
        let names = Names::new(explainer.module, body);
        let account = Account::new(body, plan, &explainer.settings);
        Teller { explainer, function, body, plan, names, account, bypasses, used }
    }

    fn site(&self, value: Value) -> Site {
        Site { function: self.function, value }
    }

    fn begin(&self, anchor: Anchor, subject: Subject, statement: String) -> Decision {
        let places = &self.explainer.places;
        Decision {
            inlined_into: places.outermost_call(self.function, anchor),
            ..Decision::new(places.of(self.function, anchor), subject, statement)
        }
    }

    fn listed(&self, values: &[Value]) -> String {
        listed(values.iter().map(|&value| self.names.value(value)))
    }

    /// An instruction or a parameter.
    fn value(&self, value: Value) -> Option<Decision> {
        let op = self.body.op(value);
        let statement = match op {
            Op::Param(_) => format!("parameter {}", self.names.value(value)),
            _ => self.names.instruction(value),
        };
        let mut decision = self.begin(places::anchor(self.body, value), subject(op), statement);
        let full = &self.explainer.full.functions[self.function];
        (decision.outcome, decision.operation) = match self.operation(self.plan, value) {
            Some(kept) => (Outcome::Kept, Some(kept)),
            None => match self.operation(full, value) {
                None if decision.subject != Subject::Check => (Outcome::Followed, None),
                removed => (Outcome::Removed, removed),
            },
        };
        match &self.explainer.reasons {
            Some(reasons) => self.guided(reasons, value, &mut decision)?,
            None if decision.outcome == Outcome::Followed => return None,
            None => {
                decision.rules.push("Full");
                let is_removed = decision.outcome == Outcome::Removed;
                decision
                    .notes
                    .extend(is_removed.then(|| Note::new("the value never has a shadow")));
            }
        }
        if let Some(account) = self.account.as_ref().filter(|_| decision.outcome == Outcome::Kept) {
            let note = |it| versions::note(it, self.function, &self.names, &self.explainer.places);
            for note in account.treatments(value).into_iter().map(note) {
                decision.rules.extend(note.rule.filter(|rule| !decision.rules.contains(rule)));
                decision.notes.push(note);
            }
            if !account.is_in_fast_version(value) {
                decision.outcome = Outcome::Slow;
            }
        }
        Some(decision)
    }

    fn operation(&self, plan: &FunctionPlan, value: Value) -> Option<String> {
        let sends = || {
            plan.decisions[value].sends_aggregates.then(|| "σg := the structs' addresses".into())
        };
        notation::operation(self.body, plan, &self.names, value).or_else(sends)
    }

    /// Adds what the walk has recorded. `None` if there is nothing to tell.
    fn guided(&self, reasons: &Reasons, value: Value, decision: &mut Decision) -> Option<()> {
        let nodes = self.nodes(reasons, value);
        if reasons.flow.births.filled.contains(&self.site(value)) {
            (decision.rules, decision.gamma) = (vec![FILLED], Some('⊤'));
            decision.notes.push(Note::new("all of it is written before any of it is read"));
            return Some(());
        }
        self.name_rules(value, &nodes, decision);
        if decision.outcome == Outcome::Followed && decision.rules.is_empty() {
            return None;
        }
        if decision.subject == Subject::Store {
            decision
                .notes
                .extend(nodes.iter().filter_map(|&node| reasons.update(node)).take(MOST_LISTED));
        }
        if reasons.is_sole(self.site(value)) && !decision.rules.is_empty() {
            let mut updates = nodes.iter().filter_map(|&node| reasons.update(node));
            if let Some(note) = updates.find(|note| note.rule == Some(SOLE)) {
                decision.rules.push(SOLE);
                decision.notes.push(note);
            }
        }
        self.opt1(reasons, value, decision);
        self.gamma(reasons, &nodes, decision);
        if decision.outcome == Outcome::Kept && decision.subject != Subject::Check {
            decision.needed_by = nodes.iter().find_map(|&node| self.demand(reasons, node));
        }
        if decision.outcome == Outcome::Removed
            && decision.notes.iter().any(|it| it.rule == Some(OPT_II))
        {
            decision.rules.push(OPT_II);
        }
        if decision.rules.is_empty() {
            decision.rules.push(UNNEEDED);
            if decision.gamma == Some('⊥') {
                decision.notes.push(Note::ruled(UNNEEDED, "no check that is kept depends on it"));
            }
        }
        Some(())
    }

    /// The nodes that a statement defines: what it reads or writes in memory comes first.
    fn nodes(&self, reasons: &Reasons, value: Value) -> Vec<Node> {
        let (flow, site) = (reasons.flow, self.site(value));
        let written =
            (0..flow.regions.accesses_of(site).len()).map(|n| Kind::Written(site, n as u32));
        let node = |kind| flow.graph.node(kind);
        let chis =
            flow.ssa[self.function].annotations.get(&value).into_iter().flat_map(|it| &it.chis);
        let chis = chis.map(|&chi| flow.graph.version(self.function, chi));
        let mut nodes: Vec<Node> = node(Kind::Contents(site)).into_iter().collect();
        match flow.mod_ref.calls.contains_key(&site) {
            false => nodes.extend(chis),
            // The others only pass through the callee.
            true => nodes.extend(chis.filter(|&chi| self.explainer.plan.rules[chi].is_some())),
        }
        nodes.extend(written.chain([Kind::Value(site)]).filter_map(node));
        nodes
    }

    fn name_rules(&self, value: Value, nodes: &[Node], decision: &mut Decision) {
        let planned = self.plan.decisions[value];
        let fired = nodes.iter().filter_map(|&node| self.explainer.plan.rules[node]);
        let sends = (planned.sends_scalars || planned.sends_aggregates).then_some(Rule::BottomPara);
        for rule in fired.chain(sends).map(Rule::name).chain(planned.modelled.then_some("Model")) {
            decision.rules.extend((!decision.rules.contains(&rule)).then_some(rule));
        }
        if decision.rules.contains(&Rule::OwnWrite.name()) {
            decision
                .notes
                .push(Note::new("poison left here would look like a write by unseen code"));
        }
    }

    fn opt1(&self, reasons: &Reasons, value: Value, decision: &mut Decision) {
        let note = match (self.plan.checks.get(&value), self.bypasses.get(&value)) {
            (Some(sources), Some(bypassed)) => {
                let (sources, bypassed) = (self.listed(sources), self.listed(bypassed));
                Note::ruled(OPT_I, format!("it tests {sources}, and passes over {bypassed}"))
            }
            (None, Some(checks)) if decision.outcome == Outcome::Removed => {
                let check = self.explainer.places.of_site(self.site(checks[0]));
                Note::ruled(OPT_I, "the check tests this value's sources instead").at(check)
            }
            _ => return decision.notes.extend(self.opt1_if_used(reasons, value)),
        };
        decision.rules.push(OPT_I);
        decision.notes.push(note);
    }

    /// A fragment such as Figure 8 computes a value and leaves its use to the reader.
    fn opt1_if_used(&self, reasons: &Reasons, value: Value) -> Option<Note> {
        let is_bottom = |value| {
            let node = reasons.flow.graph.node(Kind::Value(self.site(value)));
            node.is_some_and(|node| reasons.is_bottom(node))
        };
        if self.explainer.settings.guidance < Guidance::OptI
            || self.used.contains(&value)
            || !is_bottom(value)
        {
            return None;
        }
        let closure = opt1::simplify(self.body, value, |_, operand| is_bottom(operand));
        let (sources, bypassed) = (self.listed(&closure.sources), self.listed(&closure.bypassed));
        let text =
            format!("nothing uses it, but a check would test {sources}, and pass over {bypassed}");
        (!closure.bypassed.is_empty()).then(|| Note::ruled(OPT_I, text))
    }

    fn gamma(&self, reasons: &Reasons, nodes: &[Node], decision: &mut Decision) {
        let graph = &reasons.flow.graph;
        let bottom = nodes.iter().copied().find(|&node| reasons.is_bottom(node));
        let flat = nodes.iter().find_map(|&node| self.flat_asker(reasons, node));
        if let Some((node, region)) = flat.filter(|_| decision.outcome == Outcome::Kept) {
            let (name, why) = (reasons.names.node(node), reasons.flatness(region));
            let text = format!("every write to {name} is kept: it has no versions, since {why}");
            decision.notes.push(Note::ruled(Rule::Flat.name(), text));
        }
        if let Some(node) = bottom.or(flat.map(|(node, _)| node)) {
            (decision.gamma, decision.path) = (Some('⊥'), reasons.path(node));
            let cut = nodes.iter().flat_map(|&node| graph.incoming(node));
            decision.notes.extend(cut.filter_map(|(edge, _)| reasons.cut(edge)).take(MOST_LISTED));
        } else if let Some(&node) = nodes.first() {
            decision.gamma = Some('⊤');
            for reason in reasons.why_defined(node) {
                decision.notes.extend((!decision.notes.contains(&reason)).then_some(reason));
            }
        }
    }

    /// The flat region that has asked for a write.
    fn flat_asker(&self, reasons: &Reasons, written: Node) -> Option<(Node, Region)> {
        let (kinds, demands) = (&reasons.flow.graph.kinds, &self.explainer.plan.demands);
        let mut asker =
            demands[written].filter(|_| matches!(kinds[written], Kind::Written(..)))?.by;
        if let Kind::Scatter(_) = kinds[asker] {
            asker = demands[asker]?.by;
        }
        if let Kind::Flat(region) = kinds[asker] { Some((asker, region)) } else { None }
    }

    fn demand(&self, reasons: &Reasons, node: Node) -> Option<Note> {
        let root = self.explainer.plan.demands[node]?.root;
        let text = match reasons.flow.graph.kinds[root] {
            Kind::Value(site) => match reasons.names.module.functions[site.function].op(site.value)
            {
                Op::Check { .. } => "a check",
                _ => "an argument to unseen code",
            },
            Kind::Contents(_) if root != node => "the model of a libc function",
            Kind::Result(_) => "a result that unseen code may get",
            Kind::Flat(_) if reasons.flow.regions.distinguishes => {
                "other modules, which may read escaped memory"
            }
            Kind::Flat(_) => "every load, since this level does not analyse memory",
            _ => return None,
        };
        Some(Note::new(text).at(reasons.place(root)))
    }

    fn header(&self) -> Vec<Decision> {
        let is_param = |&value: &Value| matches!(self.body.op(value), Op::Param(_));
        let params = self.body.insts.indices().filter(is_param);
        let mut decisions: Vec<Decision> = params.filter_map(|param| self.value(param)).collect();
        if let Some(reasons) = &self.explainer.reasons {
            let passed = reasons.flow.mod_ref.functions[self.function].iter();
            let entries = passed.map(|it| reasons.flow.ssa[self.function].entries[&it.region]);
            decisions.extend(self.followed(Anchor::Header, "virtual parameter", entries));
        }
        let slots =
            self.plan.poisoned_slots.iter().map(|&slot| format!("σ({})", self.names.slot(slot)));
        if slots.len() > 0 {
            decisions.push(Decision {
                outcome: Outcome::Kept,
                rules: vec!["Clean-Frame"],
                operation: Some(format!("{} := T", listed(slots))),
                ..self.begin(Anchor::Header, Subject::Border, "at each ret".into())
            });
        }
        decisions
    }

    fn join(&self, block: Block) -> Option<Decision> {
        let phis = self.explainer.reasons.as_ref()?.flow.ssa[self.function].phis.get(&block)?;
        self.followed(Anchor::Join(block), "φ for", phis.iter().copied())
    }

    /// Those of some versions with no operation of their own that the walk went through.
    fn followed(
        &self,
        anchor: Anchor,
        what: &str,
        versions: impl Iterator<Item = Version>,
    ) -> Option<Decision> {
        let (reasons, rules) = (self.explainer.reasons.as_ref()?, &self.explainer.plan.rules);
        let nodes = versions.map(|version| reasons.flow.graph.version(self.function, version));
        let nodes: Vec<Node> = nodes.filter(|&node| rules[node].is_some()).collect();
        let rule = rules[*nodes.first()?]?;
        let names = listed(nodes.iter().map(|&node| reasons.names.node(node)));
        let decision = self.begin(anchor, Subject::Border, format!("{what} {names}"));
        Some(Decision { rules: vec![rule.name()], ..decision })
    }

    fn at_return(&self, block: Block) -> Option<Decision> {
        let operation = |plan| notation::at_return(self.body, plan, &self.names, block);
        let (outcome, rule, operation) = match operation(self.plan) {
            Some(kept) if self.explainer.reasons.is_none() => (Outcome::Kept, "Full", kept),
            Some(kept) => (Outcome::Kept, Rule::BottomRet.name(), kept),
            None => (
                Outcome::Removed,
                UNNEEDED,
                operation(&self.explainer.full.functions[self.function])?,
            ),
        };
        let decision =
            self.begin(Anchor::Terminator(block), Subject::Border, self.names.terminator(block));
        Some(Decision { outcome, rules: vec![rule], operation: Some(operation), ..decision })
    }

    fn shared_tests(&self) -> FxHashMap<Anchor, Decision> {
        let test = |(block, position, ranges): (Block, usize, _)| {
            let (anchor, statement) = match self.body.blocks[block].insts.get(position) {
                Some(&inst) => (Anchor::Instruction(inst), "before neighbouring loads"),
                None => (Anchor::Terminator(block), "before a loop"),
            };
            let decision = Decision {
                outcome: Outcome::Kept,
                rules: vec![SHARED_TEST],
                operation: Some(versions::shared_test(ranges, &self.names)),
                ..self.begin(anchor, Subject::Load, statement.into())
            };
            (anchor, decision)
        };
        self.account.iter().flat_map(Account::shared_tests).map(test).collect()
    }
}

fn subject(op: &Op) -> Subject {
    match op {
        Op::Check { .. } => Subject::Check,
        Op::Load { .. } => Subject::Load,
        Op::Store { .. } | Op::Copy { .. } | Op::Fill { .. } | Op::VaStart(_) => Subject::Store,
        Op::Atomic { .. } | Op::CompareExchange { .. } => Subject::Store,
        Op::Alloc { .. } | Op::Undefine(_) | Op::Undef => Subject::Allocation,
        Op::Call(_) => Subject::Call,
        _ => Subject::Value,
    }
}
