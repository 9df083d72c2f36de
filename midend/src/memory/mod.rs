//! Address-taken variables: what each instruction does to memory, and memory SSA (section 3.1).
//!
//! `effects` lists each instruction's reads and writes, `regions` cuts memory into the variables
//! that they touch, `mod_ref` carries those through calls, and `ssa` gives them versions.

pub mod effects;
pub mod mod_ref;
pub mod regions;
pub mod ssa;
