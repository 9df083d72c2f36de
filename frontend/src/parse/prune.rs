//! External declarations in, the text of those that the program needs out.
//!
//! A small program names few of the thousands of things that its system headers declare, and lang-c
//! and the type checker would spend most of their time on the others.

use super::respell::Respelled;
use super::text::Text;
use crate::preprocess::{Kind, Symbol, TokenStream};
use std::ops::Range;

/// An external declaration.
#[derive(Default)]
pub struct Item {
    pub pieces: Range<usize>,
    pub tokens: Range<usize>,
    /// The names, tags and enumerators that it introduces.
    pub declares: Vec<Symbol>,
    /// It matters even if nothing names it, as the definition of an external symbol does.
    pub has_effect: bool,
}

pub fn prune(stream: &TokenStream, Respelled { text, items }: Respelled) -> Text {
    let in_system_header = |item: &Item| {
        let first = item.tokens.start;
        stream.map.locate(stream.extent(first, first, |_, _| false).start).region.system
    };
    let mut needed: Vec<bool> =
        items.iter().map(|item| item.has_effect || !in_system_header(item)).collect();
    let mut declared_by = vec![Vec::new(); stream.interner.count()];
    for (index, item) in items.iter().enumerate().filter(|&(index, _)| !needed[index]) {
        item.declares.iter().for_each(|name| declared_by[name.index()].push(index));
    }
    let mut work: Vec<usize> = (0..items.len()).filter(|&index| needed[index]).collect();
    while let Some(index) = work.pop() {
        let tokens = &stream.tokens[items[index].tokens.clone()];
        for name in tokens.iter().filter(|token| token.kind == Kind::Identifier) {
            for declaration in std::mem::take(&mut declared_by[name.text.index()]) {
                if !std::mem::replace(&mut needed[declaration], true) {
                    work.push(declaration);
                }
            }
        }
    }
    let mut kept = Text::default();
    for (item, _) in items.into_iter().zip(needed).filter(|(_, needed)| *needed) {
        kept.append(&text, item.pieces);
    }
    kept
}
