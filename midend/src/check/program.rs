//! A module, its points-to result and the rules in; out, all that is known before a path is
//! followed: what each call runs, what each function may do, and which globals never change.

use super::outline::Outline;
use super::rules::{Rule, Rules};
use super::summary::{self, Summary};
use super::unfreed::Unfreed;
use crate::optimize::location::{Usage, for_each_usage};
use crate::points_to::{Callee, PointsTo, Site, summary_of};
use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use usher_abi::libc;
use usher_ir::{Call, Data, Definition, FuncId, Linkage, Module, Op, Symbol};

pub struct Program<'a> {
    pub module: &'a Module,
    pub points_to: &'a PointsTo,
    pub outlines: IndexVec<FuncId, Outline>,
    pub summaries: IndexVec<FuncId, Summary>,
    pub models: IndexVec<Symbol, Model<'a>>,
    pub usage: IndexVec<Symbol, Usage>,
    /// The globals that hold their initial value throughout.
    pub constants: FixedBitSet,
    /// The other globals whose address is taken, or which other modules can name.
    pub shared: FixedBitSet,
    /// `main`, if every global has its initial value when that starts.
    pub entry: Option<FuncId>,
    pub unfreed: Unfreed,
    pub unset_loads: FxHashSet<Site>,
    imports: FxHashMap<&'a str, Symbol>,
}

/// What is known of a function by its name.
pub struct Model<'a> {
    pub body: Option<FuncId>,
    pub libc: Option<&'static libc::Summary>,
    pub rules: Vec<&'a Rule>,
}

impl<'a> Program<'a> {
    pub fn new(module: &'a Module, points_to: &'a PointsTo, rules: &'a Rules) -> Program<'a> {
        let outlines = module.functions.raw.par_iter().map(Outline::new).collect();
        let usage = usage(module);
        let is_constant = |&symbol: &Symbol| {
            let is_final = module.symbols[symbol].linkage == Linkage::Internal;
            let is_unwritten = !usage[symbol].is_written && is_final;
            data(module, symbol).is_some_and(|data| data.read_only || is_unwritten)
        };
        let mut constants = FixedBitSet::with_capacity(module.symbols.len());
        constants.extend(module.symbols.indices().filter(is_constant).map(Symbol::index));
        let is_shared = |&symbol: &Symbol| {
            let is_named = module.symbols[symbol].linkage != Linkage::Internal;
            (usage[symbol].escapes || is_named) && !constants.contains(symbol.index())
        };
        let shared = module.symbols.indices().filter(is_shared).map(Symbol::index).collect();
        let imports = module.symbols.iter_enumerated().filter(|(_, data)| data.is_imported());
        let mut program = Program {
            module,
            points_to,
            outlines: IndexVec::from_vec(outlines),
            summaries: IndexVec::new(),
            models: module.symbols.indices().map(|symbol| model(module, rules, symbol)).collect(),
            usage,
            constants,
            shared,
            entry: crate::borders::entry(module).filter(|_| module.constructors.is_empty()),
            unfreed: Unfreed::new(module, points_to),
            unset_loads: super::unset::loads(module, points_to),
            imports: imports.map(|(symbol, data)| (&*data.name, symbol)).collect(),
        };
        program.summaries = summary::summarize(&program);
        program
    }

    /// The functions that a call may run. `None` stands for code that is not known.
    pub fn callees(&self, site: Site, call: &Call) -> Vec<Option<Symbol>> {
        if let Some(symbol) = self.module.functions[site.function].as_symbol(call.callee) {
            return vec![Some(symbol)];
        }
        let symbol = |callee: &Callee| match *callee {
            Callee::Defined(function) => Some(self.module.functions[function].symbol),
            Callee::Libc(summary) => self.imports.get(summary.name).copied(),
            Callee::Unknown => None,
        };
        // Where the analysis has merged the fields of a table, the signatures keep them apart.
        let fits = |callee: &&Callee| match **callee {
            Callee::Defined(function) => {
                let own = &self.module.functions[function].signature;
                own.params.len() == call.args.len() || own.fixed.is_some()
            }
            _ => true,
        };
        let callees: Vec<_> =
            self.points_to.callees(site).iter().filter(fits).map(symbol).collect();
        if callees.is_empty() { vec![None] } else { callees }
    }

    pub fn import(&self, name: &str) -> Option<Symbol> {
        self.imports.get(name).copied()
    }

    pub fn is_shared(&self, symbol: Symbol) -> bool {
        self.shared.contains(symbol.index())
    }

    pub fn data(&self, symbol: Symbol) -> Option<&'a Data> {
        data(self.module, symbol)
    }
}

fn data(module: &Module, symbol: Symbol) -> Option<&Data> {
    match &module.symbols[symbol].definition {
        Definition::Data(data) => Some(data),
        _ => None,
    }
}

fn model<'a>(module: &Module, rules: &'a Rules, symbol: Symbol) -> Model<'a> {
    let data = &module.symbols[module.resolve(symbol)];
    let rules = rules.of(&module.symbols[symbol].name, !data.is_imported());
    let is_replaced = &*data.name != "main" && rules.iter().any(|rule| rule.replaces_body());
    let body = match data.definition {
        Definition::Function(function) if !is_replaced => Some(function),
        _ => None,
    };
    Model { body, libc: summary_of(module, symbol), rules }
}

/// What the module itself does with each global, whoever else can name it.
fn usage(module: &Module) -> IndexVec<Symbol, Usage> {
    let mut usage = index_vec![Usage::default(); module.symbols.len()];
    for data in module.symbols.indices().filter_map(|symbol| data(module, symbol)) {
        data.relocations.iter().for_each(|each| usage[each.target] = Usage::ESCAPES);
    }
    for function in &module.functions {
        for_each_usage(function, |object, found| {
            if let Op::Symbol(symbol) = *object {
                usage[module.resolve(symbol)].add(found);
            }
        });
    }
    usage
}
