//! Which names are typedef names (C17 6.2.1), and which labels are local to a block.

use crate::preprocess::{Symbol, TokenStream};

pub struct Scopes {
    /// Indexed by symbol.
    is_typedef: Vec<bool>,
    /// What each declaration hid, to be put back when its scope ends.
    hidden: Vec<(Symbol, bool)>,
    /// Each with the index of the word that declared it, which no other has.
    local_labels: Vec<(Symbol, usize)>,
    /// Indexed by symbol: whether a tag has been seen at file scope.
    known_tags: Vec<bool>,
    depth: usize,
}

/// What [`Scopes::leave`] needs.
pub struct Mark(usize, usize);

impl Scopes {
    pub fn new(stream: &TokenStream) -> Scopes {
        let none = vec![false; stream.interner.count()];
        let mut is_typedef = none.clone();
        if let Some(va_list) = stream.interner.find(b"__builtin_va_list") {
            is_typedef[va_list.index()] = true;
        }
        Scopes {
            is_typedef,
            hidden: Vec::new(),
            local_labels: Vec::new(),
            known_tags: none,
            depth: 0,
        }
    }

    pub fn enter(&mut self) -> Mark {
        self.depth += 1;
        Mark(self.hidden.len(), self.local_labels.len())
    }

    pub fn leave(&mut self, Mark(hidden, local_labels): Mark) {
        for (name, was_typedef) in self.hidden.drain(hidden..).rev() {
            self.is_typedef[name.index()] = was_typedef;
        }
        self.local_labels.truncate(local_labels);
        self.depth -= 1;
    }

    pub fn at_file_scope(&self) -> bool {
        self.depth == 0
    }

    pub fn is_typedef(&self, name: Symbol) -> bool {
        self.is_typedef[name.index()]
    }

    pub fn declare(&mut self, name: Symbol, is_typedef: bool) {
        if self.is_typedef(name) != is_typedef {
            self.is_typedef[name.index()] = is_typedef;
            self.hidden.push((name, !is_typedef));
        }
    }

    /// Whether this mention of a tag is the one that declares it at file scope.
    pub fn introduces_tag(&mut self, tag: Symbol) -> bool {
        self.at_file_scope() && !std::mem::replace(&mut self.known_tags[tag.index()], true)
    }

    pub fn declare_local_label(&mut self, name: Symbol, number: usize) {
        self.local_labels.push((name, number));
    }

    pub fn local_label(&self, name: Symbol) -> Option<usize> {
        self.local_labels.iter().rfind(|(label, _)| *label == name).map(|&(_, number)| number)
    }
}
