//! Tests that use `usher` as a person or a build tool does, each in a folder of its own.

mod build_tools;
mod check;
mod diff;
mod documents;
mod explain;
mod filled;
mod flags;
mod folder;
mod libraries;
mod linking;
mod manual;
mod points_to;
mod reports;
mod running;
mod symbols;
