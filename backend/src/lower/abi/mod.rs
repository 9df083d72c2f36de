//! The System V calling convention (the x86-64 psABI, sections 3.2.3 and 3.5.7).
//!
//! `layout` decides where each argument goes. Cranelift is shown only plain registers and stack
//! words, in an order that makes it put them in those places.

mod call;
mod classify;
mod entry;
mod layout;
mod pieces;
mod preserving;
mod variadic;

pub(super) use entry::Entry;
pub use preserving::Detours;
