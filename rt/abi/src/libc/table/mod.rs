//! The table of libc functions. The analysis reads it as summaries, and the runtime as wrappers.
//!
//! Each topic has up to four sections:
//!
//! - `modelled`: the wrapper is made from the entry.
//! - `direct`: the function is called so often that its wrapper is written by hand.
//! - `unwrapped`: the analysis has to know something, and the runtime does not.
//! - `plain`: names of functions that touch no shadow, keep no pointer and return none.
//!
//! ```text
//! entry:  name ("|" name)* "(" parameters ")" clauses? ("by" function)? after? ";"
//! after:  "->" result ("if" condition)? "=>" clauses
//! clauses: "{" verb "(" parameter ("," expression)* ")", ... "}"
//! ```
//!
//! The first clauses run before the call, and those after `=>` run after it. Each clause is one
//! effect in the summary. Parameters after the last that matters can be left out, which is how a
//! `_chk` function shares an entry. Every value is a 64-bit word, so an `int` needs `int(..)`.
//! The verbs and the functions in expressions are in the runtime's `model` module.
//!
//! A function that is not here still works, as any code that we did not compile does.

mod files;
mod math;
mod memory;
mod network;
mod processes;
mod sanitizer;
mod stdio;
mod strings;
mod threads;
mod time;
mod wide;

topics!(files, math, memory, network, processes, sanitizer, stdio, strings, threads, time, wide);
