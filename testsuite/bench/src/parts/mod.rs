//! The three things that the benchmark measures.

pub mod growth;
pub mod libraries;
pub mod start;
