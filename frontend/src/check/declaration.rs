//! Declarations (C17 6.7): each binds its names, and in a block gives the statements that
//! bring its objects to life.

use super::declarator::{Declared, declared_name};
use super::scope::Binding;
use super::specifiers::{Specifier, Specifiers};
use super::{Checked, Checker, Failure, is_name, spelled, unsupported};
use crate::parse::marker;
use crate::tree::{Expr, ExprKind, GlobalId, Initializer, LocalId, Origin, Span, Stmt, StmtKind};
use crate::types::{Alias, Qualifiers, Type};
use lang_c::ast::{
    self, Declaration, InitDeclarator, StaticAssert, StorageClassSpecifier as Class,
};
use lang_c::span::Node;
use std::rc::Rc;

/// The System V ABI aligns an array variable of this many bytes or more to as many.
const ARRAY_ALIGNMENT: u32 = 16;

pub(super) fn variable_alignment(ty: &Type) -> u32 {
    let is_large = ty.as_array().is_some() && ty.size() >= Some(ARRAY_ALIGNMENT.into());
    ty.align().max(if is_large { ARRAY_ALIGNMENT } else { 1 })
}

impl<'a> Checker<'a> {
    /// What is unsupported in a system header or a typedef waits in the declared name until that
    /// is used.
    pub(super) fn declaration(
        &mut self,
        node: &'a Node<Declaration>,
        out: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let Declaration { specifiers, declarators } = &node.node;
        let is_typedef = specifiers.iter().any(|specifier| {
            matches!(specifier.into(), Specifier::Class(Node { node: Class::Typedef, .. }))
        });
        let mark = self.lengths.len();
        let specifiers = self.specifiers(specifiers, declarators.is_empty());
        self.flush_lengths(mark, out);
        let mut outcome = specifiers.as_ref().map(|_| ()).map_err(Failure::clone);
        for declarator in declarators {
            let one = specifiers.as_ref().map_err(Failure::clone);
            let one = one.and_then(|specifiers| self.init_declarator(specifiers, declarator, out));
            self.lengths.truncate(mark);
            if let (Err(failure), Some(name)) = (&one, declared_name(&declarator.node.declarator)) {
                self.poison(&name.node.name, failure.clone());
            }
            outcome = outcome.and(one);
        }
        outcome.or_else(|failure| {
            if self.at_file_scope() && (is_typedef || self.parsed.in_system_header(node.span)) {
                Ok(())
            } else {
                Err(failure)
            }
        })
    }

    fn flush_lengths(&mut self, mark: usize, out: &mut Vec<Stmt>) {
        let lengths = self.lengths.drain(mark..);
        out.extend(lengths.map(|length| Stmt::plain(length.span, StmtKind::Expr(length))));
    }

    /// Remembers that a declaration failed, unless it got as far as giving the name a meaning.
    pub(super) fn poison(&mut self, name: &'a str, failure: Failure) {
        if self.names.find_here(name).is_none() {
            self.names.bind(name, Binding::Failed(failure));
        }
    }

    /// C17 6.7p3.
    pub(super) fn require_new(&mut self, name: &str, span: Span) -> Checked<()> {
        let message = || format!("redeclaration of `{}`", spelled(name));
        match self.names.find_here(name) {
            None | Some(Binding::Failed(_)) => Ok(()),
            Some(&Binding::Local(id)) => self.clash(span, message(), self.unit.locals[id].span),
            Some(&Binding::Global(id)) => self.clash(span, message(), self.unit.globals[id].span),
            Some(_) => self.fail(span, message()),
        }
    }

    fn init_declarator(
        &mut self,
        specifiers: &Specifiers<'a>,
        node: &'a Node<InitDeclarator>,
        out: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let mark = self.lengths.len();
        let mut declared = self.declarator(specifiers, Some(&node.node.declarator), &[])?;
        self.flush_lengths(mark, out);
        let (span, initializer) = (declared.span, node.node.initializer.as_ref());
        let Some(name) = declared.name else { return self.fail(span, "expected a name") };
        let mut early_value = None;
        if specifiers.inferred || (declared.attributes.constexpr && declared.ty.is_scalar()) {
            let value = self.early_value(specifiers, &mut declared, initializer)?;
            if let (true, Some(bits)) = (declared.attributes.constexpr, value.as_constant()) {
                self.require_new(name, span)?;
                self.names.bind(name, Binding::Constant(bits, value.ty));
                return Ok(());
            }
            early_value = Some(value);
        }
        let is_typedef = specifiers.class == Some(&Class::Typedef);
        if initializer.is_some() && (is_typedef || declared.ty.is_function()) {
            return self.fail(span, format!("`{}` is not an object to initialise", spelled(name)));
        }
        if declared.ty.is_variably_modified() && self.at_file_scope() {
            return self.fail(span, "an array's length at file scope must be a constant");
        }
        let cannot_align =
            is_typedef || declared.ty.is_function() || specifiers.class == Some(&Class::Register);
        if specifiers.alignas.is_some() && cannot_align {
            return self.fail(span, format!("`_Alignas` does not apply to `{}`", spelled(name)));
        }
        if specifiers.class == Some(&Class::Register)
            && declared.attributes.properties.link_name.is_some()
            && self.at_file_scope()
        {
            return unsupported(span, "a global register variable");
        }
        if is_typedef {
            if declared.ty.is_variably_modified() {
                // It has no storage, but no jump may pass it (C17 6.8.6.1p1).
                let local = self.new_local(None, declared.ty.clone().pointer(), span);
                self.scope = Some(local);
                let declare = StmtKind::Declare { local, size: None, initializer: None };
                out.push(Stmt::plain(span, declare));
            }
            return self.typedef(name, declared);
        }
        let source = initializer.map(|node| Source { node, early_value });
        let is_automatic = matches!(specifiers.class, None | Some(Class::Auto | Class::Register));
        if is_automatic && !self.at_file_scope() && !declared.ty.is_function() {
            return self.local(name, specifiers, declared, source, out);
        }
        let global = if specifiers.class == Some(&Class::Static) && !self.at_file_scope() {
            self.block_static(name, specifiers, declared, source.is_some())?
        } else {
            if source.is_some() && !self.at_file_scope() {
                return self.fail(span, "an `extern` declaration in a block has no initialiser");
            }
            self.declare_linked(name, specifiers, declared)?
        };
        self.define_object(global, source, specifiers.class == Some(&Class::Extern), span)
    }

    /// Checks the initialiser before the name is declared, because the type may come from it.
    fn early_value(
        &mut self,
        specifiers: &Specifiers,
        declared: &mut Declared,
        initializer: Option<&'a Node<ast::Initializer>>,
    ) -> Checked<Expr> {
        let Some(ast::Initializer::Expression(node)) = initializer.map(|node| &node.node) else {
            return self.fail(declared.span, "this declaration needs one expression as its value");
        };
        let value = self.value(node)?;
        if specifiers.inferred {
            declared.ty = value.ty.clone().qualified(specifiers.ty.qualifiers);
        }
        self.assignable(value, &declared.ty, "initialisation")
    }

    fn typedef(&mut self, name: &'a str, declared: Declared) -> Checked<()> {
        let Declared { mut ty, attributes, span, .. } = declared;
        match self.names.find_here(name) {
            Some(Binding::Typedef(earlier)) if earlier.is_compatible(&ty) => {}
            Some(Binding::Typedef(earlier)) => {
                let name = spelled(name);
                let earlier = earlier.alias.as_ref().map_or(earlier, |alias| &alias.ty);
                let message = format!("conflicting types for `{name}`: `{ty}` and `{earlier}`");
                return self.fail(span, message);
            }
            _ => self.require_new(name, span)?,
        }
        if let Some(record) =
            ty.as_record().filter(|union| union.is_union && attributes.transparent)
        {
            record.transparent.set(true);
        }
        ty.aligned = attributes.properties.align.or(ty.aligned);
        let alias = Some(Rc::new(Alias { name: spelled(name), ty: ty.clone() }));
        self.names.bind(name, Binding::Typedef(Type { alias, ..ty }));
        Ok(())
    }

    fn block_static(
        &mut self,
        name: &'a str,
        specifiers: &Specifiers,
        declared: Declared,
        initialised: bool,
    ) -> Checked<GlobalId> {
        let Declared { ty, span, attributes, .. } = declared;
        if ty.is_function() || ty.is_variable_length() {
            return self.fail(span, format!("`{ty}` cannot be `static` in a block"));
        }
        self.require_size(name, &ty, initialised, span)?;
        self.require_new(name, span)?;
        let id = self.new_global(spelled(name), ty, span, Origin::Block);
        self.unit.globals[id].thread_local = specifiers.thread_local;
        self.unit.globals[id].properties = attributes.properties;
        self.names.bind(name, Binding::Global(id));
        Ok(id)
    }

    fn require_size(
        &mut self,
        name: &str,
        ty: &Type,
        initialised: bool,
        span: Span,
    ) -> Checked<()> {
        if ty.is_complete() || (initialised && ty.is_unsized_array()) {
            return Ok(());
        }
        self.incomplete(ty, span, format!("`{}` has incomplete type `{ty}`", spelled(name)))
    }

    fn local(
        &mut self,
        name: &'a str,
        specifiers: &Specifiers,
        declared: Declared,
        source: Option<Source<'a>>,
        out: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let Declared { ty, span, attributes, .. } = declared;
        if specifiers.thread_local {
            return self.fail(span, "a thread-local in a block must be `static` or `extern`");
        }
        self.require_size(name, &ty, source.is_some(), span)?;
        self.require_new(name, span)?;
        let size = ty.is_variable_length().then(|| Self::size_expression(&ty, span));
        let local = self.new_local(Some(spelled(name)), ty, span);
        self.names.bind(name, Binding::Local(local));
        self.scope = Some(local);
        let initializer = source.map(|source| self.local_initializer(local, source)).transpose();
        let data = &mut self.unit.locals[local];
        data.is_register = specifiers.class == Some(&Class::Register);
        data.align = variable_alignment(&data.ty).max(attributes.properties.align.unwrap_or(1));
        let initializer = initializer.inspect_err(|failure| {
            if self.unit.locals[local].ty.is_unsized_array() {
                self.names.bind(name, Binding::Failed(failure.clone()));
            }
        })?;
        if let Some(function) = attributes.cleanup {
            let ty = self.unit.locals[local].ty.clone();
            let address = Expr::new(ExprKind::Local(local), ty.clone(), span).address_as(ty);
            let callee = self.rvalue(self.global_expression(function, span))?;
            self.unit.locals[local].cleanup = Some(self.apply(callee, vec![address], span)?);
        }
        out.push(Stmt::plain(span, StmtKind::Declare { local, size, initializer }));
        Ok(())
    }

    fn local_initializer(&mut self, local: LocalId, source: Source<'a>) -> Checked<Initializer> {
        let (ty, span) = (self.unit.locals[local].ty.clone(), source.node.span);
        let (ty, parts) = self.initialize(ty, source)?;
        if let [only] = &parts[..]
            && let Some(bits) = only.value.as_constant()
            && ty.is_scalar()
            && ty.qualifiers == Qualifiers::CONST
        {
            self.constant_locals.insert(local, bits);
        }
        let parts = self.automatic_parts(&ty, parts, span)?;
        let data = &mut self.unit.locals[local];
        data.ty = ty;
        Ok(Initializer { parts, mentions_itself: data.mentioned })
    }

    pub(super) fn static_assert(&mut self, node: &'a Node<StaticAssert>) -> Checked<()> {
        let StaticAssert { expression, message } = &node.node;
        if is_name(expression, marker::ASM) {
            return self.basic_asm(message);
        }
        if self.integer(expression, "a static assertion")? != 0 {
            return Ok(());
        }
        let text = self.text(message)?;
        let separator = if text.is_empty() { "" } else { ": " };
        self.fail(expression.span, format!("static assertion failed{separator}{text}"))
    }
}

/// A declarator's initialiser.
pub(super) struct Source<'a> {
    pub node: &'a Node<ast::Initializer>,
    /// Its value, if that had to be checked before the name was declared.
    pub early_value: Option<Expr>,
}
