//! Moves a loop's test from its top to its bottom, with a copy of it in front of the loop. A round
//! then takes one branch, and the body is known to run once the loop is entered.

use super::duplicate::Duplicates;
use super::loops::Loops;
use super::size;
use usher_ir::cfg::{Cfg, Dominators};
use usher_ir::{Block, Function, Terminator};

/// The largest header that is copied.
const SIZE_LIMIT: usize = 16;

pub fn rotate_loops(function: &mut Function) {
    let cfg = Cfg::new(function);
    let nest = Loops::new(&cfg, &Dominators::new(&cfg));
    let mut duplicates = Duplicates::default();
    // A header has its turn before those that lead to it, so its entries are still as they were.
    for (id, found) in nest.loops.iter_enumerated() {
        let header = found.header;
        let exits = |block: Block| cfg.successors[block].iter().any(|&to| !nest.contains(id, to));
        let is_top_tested = matches!(function.blocks[header].terminator, Terminator::Branch { .. })
            && exits(header)
            && !found.latches.iter().any(|&latch| exits(latch));
        if is_top_tested
            && !function.blocks[header].cold
            && size::of_block(function, header) <= SIZE_LIMIT
        {
            duplicates.copy(function, &[header], &nest.entries(&cfg, id));
        }
    }
    duplicates.finish(function);
}
