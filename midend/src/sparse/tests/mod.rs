//! The analyses against the interpreter, against Andersen's and against a dense one, on random
//! programs. `USHER_SEEDS=FROM..TO` tries other programs.

mod dense;
mod generate;

use super::{Budget, Graph, Method, Solver};
use crate::points_to::{self, Location, Object, Offsets, PointsTo, Site, Step, UNKNOWN};
use crate::{Partition, Settings};
use generate::Dialect;
use rustc_hash::FxHashSet;
use usher_frontend::{Input, Options};
use usher_ir::Module;
use usher_ir::interpret::{self, End, Observation, Origin};

fn seeds() -> std::ops::Range<u64> {
    let chosen = std::env::var("USHER_SEEDS").unwrap_or("0..100".into());
    let (from, to) = chosen.split_once("..").expect("USHER_SEEDS is FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}

fn compile(source: &str, optimize: u8) -> Module {
    let input = Input::Bytes { name: "random.c", bytes: source.as_bytes() };
    let compiled = usher_frontend::compile(&Options::default(), input);
    let mut module = compiled.unwrap_or_else(|_| panic!("this does not compile:\n{source}")).module;
    let settings = Settings { sanitize: false, optimize, ..Settings::default() };
    crate::prepare(&mut module, &settings);
    crate::optimize(&mut module, &settings);
    module
}

fn methods() -> impl Iterator<Item = Method> {
    let budgets = [0, 1, 3, 10, 40, 200, u64::MAX].map(Budget).into_iter();
    let on_demand = budgets.flat_map(|it| [Method::Demand(it), Method::DemandInContext(it)]);
    [Method::Andersen, Method::Flow].into_iter().chain(on_demand)
}

fn stands_for(andersen: &PointsTo, location: Location, seen: &Observation) -> bool {
    let is_origin = |object| match (object, seen.origin) {
        (Object::Global(a), Origin::Symbol(b)) => a == b,
        (Object::Slot(f, a), Origin::Slot(g, b)) => (f, a) == (g, b),
        (Object::Allocated { site, .. }, Origin::Allocation(function, value)) => {
            site == Site { function, value }
        }
        (Object::Variadic(_) | Object::Library | Object::Unknown, Origin::System) => true,
        _ => false,
    };
    if location.object == UNKNOWN {
        return andersen.objects.iter().any(|data| data.escaped && is_origin(data.object));
    }
    is_origin(andersen.objects[location.object].object)
        && location.offsets.meets(Offsets::START.after(Step::Field(seen.offset as i64)))
}

#[test]
fn every_address_of_a_run_is_in_every_answer() {
    let (mut observed, mut finished) = (0, 0);
    for seed in seeds() {
        let source =
            generate::program(seed, if seed % 4 == 0 { Dialect::Plain } else { Dialect::Wild });
        let module = compile(&source, if seed % 5 == 0 { 2 } else { 0 });
        let mut seen = FxHashSet::default();
        let run =
            interpret::run_observed(&module, &Default::default(), &mut |it| _ = seen.insert(it));
        finished += usize::from(run.end == End::Exit(0));
        observed += seen.len();
        let andersen = points_to::analyze(&module);
        let partition = if seed % 7 == 0 { Partition::Objects } else { Partition::Fields };
        let graph = Graph::new(&module, &andersen, partition);
        for method in methods() {
            let mut solver = Solver::new(&graph, method);
            for seen in &seen {
                let answer =
                    solver.points_to(Site { function: seen.function, value: seen.address });
                let line = module.functions[seen.function].insts[seen.inst].loc.span.line;
                assert!(
                    answer.iter().any(|&location| stands_for(&andersen, location, seen)),
                    "seed {seed}, line {line}: {method:?} gives {answer:?} for {seen:?}\n{source}"
                );
            }
        }
    }
    let count = seeds().count();
    assert!(observed > 25 * count && finished > count / 2, "{observed} addresses, {finished} ends");
}

#[test]
fn each_stage_is_within_the_coarser_one() {
    let mut sharper_in_context = 0;
    for seed in seeds() {
        let source = generate::program(seed, Dialect::Wild);
        let module = compile(&source, 0);
        let andersen = points_to::analyze(&module);
        let graph = Graph::new(&module, &andersen, Partition::Fields);
        let answers = |method| {
            let mut solver = Solver::new(&graph, method);
            graph.pointers().map(|site| solver.points_to(site)).collect::<Vec<_>>()
        };
        let is_within = |small: &[Vec<Location>], large: &[Vec<Location>]| {
            small.iter().zip(large).all(|(small, large)| andersen.includes(large, small))
        };
        let (coarse, flow) = (answers(Method::Andersen), answers(Method::Flow));
        for method in methods() {
            assert!(is_within(&answers(method), &coarse), "seed {seed}: {method:?}\n{source}");
        }
        assert!(answers(Method::Demand(Budget::UNLIMITED)) == flow, "seed {seed}\n{source}");
        let in_context = answers(Method::DemandInContext(Budget::UNLIMITED));
        assert!(is_within(&in_context, &flow), "seed {seed}\n{source}");
        sharper_in_context += usize::from(in_context != flow);
    }
    assert!(sharper_in_context > seeds().count() / 10);
}

#[test]
fn with_no_budget_the_sparse_analyses_equal_the_dense_one() {
    let mut sharpened = 0;
    for seed in seeds() {
        let source = generate::program(seed, Dialect::Plain);
        let module = compile(&source, 0);
        let andersen = points_to::analyze(&module);
        let graph = Graph::new(&module, &andersen, Partition::Fields);
        let dense = dense::Dense::solve(&graph);
        // What the cache holds must not matter, so the order of the queries is random.
        let mut pointers: Vec<Site> = graph.pointers().collect();
        fastrand::Rng::with_seed(seed).shuffle(&mut pointers);
        for method in [Method::Flow, Method::Demand(Budget::UNLIMITED)] {
            let mut solver = Solver::new(&graph, method);
            for &site @ Site { function, value } in &pointers {
                let expected = Vec::from_iter(dense.of(function, value));
                let line = module.functions[function].insts[value].loc.span.line;
                let answer = solver.points_to(site);
                assert_eq!(answer, expected, "seed {seed}, line {line}: {method:?}\n{source}");
                sharpened += usize::from(answer != andersen.of(function, value));
            }
        }
    }
    assert!(sharpened > 20 * seeds().count());
}
