//! lang-c's syntax tree in, the typed tree out.
//!
//! Checking goes on after an error, with the next statement or declarator. A name whose
//! declaration failed is remembered as such, so that its uses add no further errors.

mod asm;
mod attributes;
mod build;
mod builtins;
mod call;
mod constant;
mod convert;
mod declaration;
mod declarator;
mod expression;
mod function;
mod initializer;
mod labels;
mod linkage;
mod literal;
mod operators;
mod precision;
mod scope;
mod specifiers;
mod statement;
mod stores;
mod switch;
mod tags;
mod variable_record;

pub use attributes::has_attribute;
pub use builtins::has_builtin;

use crate::parse::{Parsed, source_name};
use crate::tree::{Expr, GlobalId, LocalId, Scope, Span, TempId, Unit, Unsupported};
use crate::types::{Rank, Type};
use crate::{Diagnostics, Options};
use function::FunctionState;
use lang_c::ast::{Expression, ExternalDeclaration};
use lang_c::span::Node;
use rustc_hash::{FxHashMap, FxHashSet};
use scope::{Binding, Table};
use usher_ir::Name;

/// Why a construct has no tree.
#[derive(Clone)]
enum Failure {
    /// It is invalid, and the user has been told.
    Reported,
    Unsupported(Unsupported),
}

type Checked<T> = Result<T, Failure>;

struct Checker<'a> {
    parsed: &'a Parsed,
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
    unit: Unit,
    names: Table<'a, Binding>,
    tags: Table<'a, Type>,
    /// The globals that have linkage, whether or not a declaration of them is in scope.
    linked: FxHashMap<Name, GlobalId>,
    /// The functions that have been called but not declared.
    implicit: FxHashSet<GlobalId>,
    /// The library functions that builtins have named.
    library: FxHashMap<Name, GlobalId>,
    strings: FxHashMap<(Vec<u8>, u32), GlobalId>,
    /// The `const` locals that have a constant initialiser, which gcc lets a static one read.
    constant_locals: FxHashMap<LocalId, u128>,
    function: Option<FunctionState<'a>>,
    scope: Scope,
    /// What the declarators in hand must evaluate to fix their variable lengths.
    lengths: Vec<Expr>,
    /// How many parameter lists are open.
    prototype_depth: u32,
    /// A `[*]` in the innermost of them.
    star: Option<Span>,
    next_temp: TempId,
    va_list: Type,
}

pub fn check_unit(parsed: &Parsed, options: &Options, diagnostics: &mut Diagnostics) -> Unit {
    let mut checker = Checker {
        parsed,
        options,
        diagnostics,
        unit: Unit::default(),
        names: Table::default(),
        tags: Table::default(),
        linked: FxHashMap::default(),
        implicit: FxHashSet::default(),
        library: FxHashMap::default(),
        strings: FxHashMap::default(),
        constant_locals: FxHashMap::default(),
        function: None,
        scope: None,
        lengths: Vec::new(),
        prototype_depth: 0,
        star: None,
        next_temp: TempId::new(0),
        va_list: builtins::va_list_type(),
    };
    checker.names.bind("__builtin_va_list", Binding::Typedef(checker.va_list.clone()));
    for external in &parsed.unit.0 {
        let outcome = match &external.node {
            ExternalDeclaration::Declaration(node) => checker.declaration(node, &mut Vec::new()),
            ExternalDeclaration::StaticAssert(node) => checker.static_assert(node),
            ExternalDeclaration::FunctionDefinition(node) => checker.function_definition(node),
        };
        if let Err(Failure::Unsupported(unsupported)) = outcome {
            checker.error(unsupported.span, unsupported.message());
        }
        checker.lengths.clear();
    }
    checker.finish_globals();
    checker.unit
}

impl Checker<'_> {
    fn error(&mut self, span: Span, message: impl Into<String>) -> Failure {
        self.diagnostics.push(self.parsed.error(span, message));
        Failure::Reported
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Checked<T> {
        Err(self.error(span, message))
    }

    /// Fails for want of a complete type, or for the unsupported feature that left it incomplete.
    fn incomplete<T>(&mut self, ty: &Type, span: Span, message: impl Into<String>) -> Checked<T> {
        match ty.innermost().as_record().and_then(|record| record.unsupported.get()) {
            Some(what) => Err(Failure::Unsupported(what.clone())),
            None => self.fail(span, message),
        }
    }

    /// An error that also shows the earlier declaration with which this one clashes.
    fn clash<T>(&mut self, span: Span, message: String, earlier: Span) -> Checked<T> {
        let note = self.parsed.note(earlier, "the earlier declaration is here");
        self.diagnostics.push(self.parsed.error(span, message).with_note(note));
        Err(Failure::Reported)
    }

    /// `name` is gcc's name for the warning.
    fn warn(&mut self, span: Span, name: &'static str, message: impl Into<String>) {
        if !self.parsed.in_system_header(span) {
            self.diagnostics.push(self.parsed.warning(span, name, message));
        }
    }

    fn char_type(&self) -> Type {
        Type::int(Rank::PlainChar, !self.options.unsigned_char)
    }
}

fn unsupported<T>(span: Span, feature: &str) -> Checked<T> {
    Err(Failure::Unsupported(Unsupported { feature: feature.into(), span }))
}

fn spelled(name: &str) -> Name {
    source_name(name).into()
}

/// Whether the expression is just this name.
fn is_name(node: &Node<Expression>, name: &str) -> bool {
    matches!(&node.node, Expression::Identifier(identifier) if identifier.node.name == name)
}
