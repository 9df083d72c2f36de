//! Names the passes over one function, and runs a list of them. With `USHER_VERIFY_PASSES` set in
//! the environment, the function is verified after each.

use super::facts::Facts;
use super::*;
use std::sync::LazyLock;

/// What a pass may know beyond its function. The module's functions have no bodies to read.
pub struct Context<'a> {
    pub module: &'a Module,
    pub facts: &'a Facts,
    pub shadows: Shadows,
}

#[derive(Clone, Copy, Debug)]
pub enum Pass {
    Aggregates,
    Addresses,
    Cold,
    Combine,
    Compact,
    Constants,
    Copies,
    DeadCode,
    DeadStores,
    Flow,
    Hoist,
    Loads,
    Numbering,
    Rotate,
    Tables,
    /// Each of these three is followed by its list if it changed anything.
    Selects(&'static [Pass]),
    Thread(&'static [Pass]),
    Unroll(&'static [Pass]),
}

static VERIFIES: LazyLock<bool> =
    LazyLock::new(|| cfg!(test) || std::env::var_os("USHER_VERIFY_PASSES").is_some());

impl Pass {
    /// Whether the pass is right where `setjmp` gives control edges that no block shows.
    fn allows_returns_twice(self) -> bool {
        matches!(
            self,
            Pass::Cold
                | Pass::Combine
                | Pass::Compact
                | Pass::Constants
                | Pass::DeadCode
                | Pass::Flow
        )
    }

    /// Gives the passes that are to follow.
    fn run(self, function: &mut Function, context: &Context) -> &'static [Pass] {
        let shadows = context.shadows;
        match self {
            Pass::Aggregates => aggregates::split_aggregates(function, shadows),
            Pass::Addresses => addresses::localize_addresses(function),
            Pass::Cold => cold::mark_cold_blocks(function, context),
            Pass::Combine => combine::combine(function, shadows),
            Pass::Compact => compact(function, false),
            Pass::Constants => constants::propagate_constants(function, context),
            Pass::Copies => copies::forward_copies(function),
            Pass::DeadCode => remove_dead_instructions(function),
            Pass::DeadStores => stores::remove_dead_stores(function, context),
            Pass::Flow => flow::simplify_flow(function),
            Pass::Hoist => hoist::hoist_loads(function, context),
            Pass::Loads => loads::forward_loads(function, context),
            Pass::Numbering => numbering::number_values(function, shadows),
            Pass::Rotate => rotate::rotate_loops(function),
            Pass::Tables => tables::switch_on_indices(function, context),
            Pass::Selects(next) if selects::convert_branches(function, shadows) => return next,
            Pass::Thread(next) if thread::thread_jumps(function) => return next,
            Pass::Unroll(next) if unroll::unroll_loops(function) => return next,
            Pass::Selects(_) | Pass::Thread(_) | Pass::Unroll(_) => {}
        }
        &[]
    }
}

pub fn run(passes: &[Pass], function: &mut Function, context: &Context) {
    let returns_twice = function.calls_returns_twice();
    for &pass in passes.iter().filter(|pass| !returns_twice || pass.allows_returns_twice()) {
        let next = pass.run(function, context);
        if *VERIFIES
            && !context.module.symbols.is_empty()
            && let Err(error) = usher_ir::verify_function(context.module, function)
        {
            panic!("after {pass:?}: {error}");
        }
        if !next.is_empty() {
            run(next, function, context);
        }
    }
}

/// Runs `passes` on every function, in parallel.
pub fn run_on_all(passes: &[Pass], module: &mut Module, shadows: Shadows) {
    let facts = Facts::new(module);
    let ids: Vec<_> = module.functions.indices().collect();
    call_graph::transform_bodies(module, &ids, |function, module| {
        run(passes, function, &Context { module, facts: &facts, shadows });
    });
}
