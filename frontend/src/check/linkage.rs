//! Functions and objects of static storage duration: how the declarations of one name merge
//! (C17 6.2.2), and which of them defines it (C17 6.9.2).

use super::declaration::{Source, variable_alignment};
use super::declarator::Declared;
use super::scope::Binding;
use super::specifiers::Specifiers;
use super::{Checked, Checker, Failure, spelled};
use crate::Edition;
use crate::tree::{
    Definition, Expr, ExprKind, Global, GlobalId, Image, InlineOnly, Origin, Properties, Span,
};
use crate::types::{Length, Type};
use lang_c::ast::StorageClassSpecifier as Class;
use usher_ir::Name;

impl<'a> Checker<'a> {
    pub(super) fn new_global(
        &mut self,
        name: Name,
        ty: Type,
        span: Span,
        origin: Origin,
    ) -> GlobalId {
        let (properties, definition) = (Properties::default(), Definition::None);
        let thread_local = false;
        self.unit.globals.push(Global {
            name,
            ty,
            span,
            origin,
            thread_local,
            properties,
            definition,
        })
    }

    /// An unnamed object that starts as `image`.
    pub(super) fn new_literal(
        &mut self,
        stem: &str,
        ty: Type,
        image: Image,
        span: Span,
    ) -> GlobalId {
        let id = self.new_global(stem.into(), ty, span, Origin::Literal);
        self.unit.globals[id].definition = Definition::Data(image);
        id
    }

    pub(super) fn global_expression(&self, id: GlobalId, span: Span) -> Expr {
        Expr::new(ExprKind::Global(id), self.unit.globals[id].ty.clone(), span)
    }

    /// Declares a name that has linkage.
    pub(super) fn declare_linked(
        &mut self,
        name: &'a str,
        specifiers: &Specifiers,
        declared: Declared,
    ) -> Checked<GlobalId> {
        let Declared { ty, span, attributes, .. } = declared;
        let (class, source) = (specifiers.class, spelled(name));
        if matches!(class, Some(Class::Auto | Class::Register | Class::Typedef))
            || (ty.is_function() && specifiers.thread_local)
        {
            return self.fail(span, format!("invalid storage class for `{source}`"));
        }
        if ty.is_variably_modified() && !ty.is_function() {
            return self.fail(span, format!("`{source}` has linkage and a variable length"));
        }
        let earlier = self.linked.get(&source).copied();
        match self.names.find_here(name) {
            Some(&Binding::Global(id)) if self.unit.globals[id].origin != Origin::Block => {}
            _ => self.require_new(name, span)?,
        }
        let id = match earlier {
            Some(id) => self.redeclare(id, specifiers, ty, span).map(|()| id)?,
            None => self.new_global(source.clone(), ty, span, Origin::External),
        };
        self.linked.insert(source, id);
        self.names.bind(name, Binding::Global(id));
        let mut properties = attributes.properties;
        if self.at_file_scope() {
            properties.declared_out_of_line = !properties.inline || class.is_some();
            properties.declared_plain_inline = !properties.declared_out_of_line;
        }
        properties.visibility = properties.visibility.or(self.parsed.visibility(span));
        let global = &mut self.unit.globals[id];
        global.properties.merge(properties);
        global.thread_local = specifiers.thread_local;
        if class == Some(&Class::Static) {
            global.origin = Origin::Internal;
        }
        Ok(id)
    }

    fn redeclare(&mut self, id: GlobalId, new: &Specifiers, ty: Type, span: Span) -> Checked<()> {
        let was_implicit = self.implicit.remove(&id);
        let global = &self.unit.globals[id];
        let (name, old, earlier) = (global.name.clone(), global.ty.clone(), global.span);
        let is_replaceable = self.inline_only(global).is_some();
        let problem = match (global.origin, new.class) {
            _ if old.is_function() != ty.is_function() => "is redeclared as another kind of thing",
            _ if global.thread_local != new.thread_local => {
                "is thread-local in one declaration only"
            }
            (Origin::External, Some(Class::Static)) if !is_replaceable => {
                "is declared `static` after a declaration that is not"
            }
            (Origin::Internal, None) if !ty.is_function() => "was declared `static` before",
            _ => "",
        };
        if !problem.is_empty() {
            return self.clash(span, format!("`{name}` {problem}"), earlier);
        }
        let message = || format!("conflicting types for `{name}`: `{ty}` and `{old}`");
        self.unit.globals[id].ty = if ty.is_compatible(&old) {
            ty.composite(&old)
        } else if was_implicit && ty.as_function().is_some_and(|new| new.result.is_void()) {
            self.warn(span, "conflicting-types", message());
            ty
        } else {
            return self.clash(span, message(), earlier);
        };
        Ok(())
    }

    /// Declares a function at its first call, as C89 did.
    pub(super) fn declare_implicitly(&mut self, name: &'a str, span: Span) -> GlobalId {
        let source = spelled(name);
        let message = format!("implicit declaration of function `{source}`");
        if self.options.standard.edition > Edition::C89 {
            self.warn(span, "implicit-function-declaration", message);
        }
        let known = self.linked.get(&source).copied();
        let id =
            known.or_else(|| self.implicit_library_function(name, span)).unwrap_or_else(|| {
                let ty = Type::function(Type::INT, None, false);
                let id = self.new_global(source.clone(), ty, span, Origin::External);
                self.linked.insert(source, id);
                self.implicit.insert(id);
                id
            });
        self.names.bind(name, Binding::Global(id));
        id
    }

    /// Gives an object the definition, if any, that one of its declarations amounts to.
    pub(super) fn define_object(
        &mut self,
        id: GlobalId,
        source: Option<Source<'a>>,
        is_extern: bool,
        span: Span,
    ) -> Checked<()> {
        let global = &mut self.unit.globals[id];
        let Some(source) = source else {
            let defines = !is_extern && !global.ty.is_function();
            if defines && matches!(global.definition, Definition::None) {
                (global.definition, global.span) = (Definition::Tentative, span);
            }
            return Ok(());
        };
        let (ty, earlier) = (global.ty.clone(), global.span);
        if matches!(global.definition, Definition::Data(_)) {
            let message = format!("redefinition of `{}`", global.name);
            return self.clash(span, message, earlier);
        }
        let outcome = self.initialize(ty, source);
        let outcome = outcome.and_then(|(ty, parts)| {
            self.unit.globals[id].ty = ty.clone();
            self.image(&ty, &parts)
        });
        let global = &mut self.unit.globals[id];
        global.span = span;
        global.definition = match outcome {
            Ok(image) => Definition::Data(image),
            Err(failure) => {
                global.ty = with_one_element(&global.ty);
                let Failure::Unsupported(unsupported) = failure else { return Err(failure) };
                Definition::Unsupported(unsupported)
            }
        };
        Ok(())
    }

    /// Whether the declarations so far make a function's body an inline definition only.
    pub(super) fn inline_only(&self, global: &Global) -> Option<InlineOnly> {
        let Definition::Function(body) = &global.definition else { return None };
        let Properties { declared_out_of_line, declared_plain_inline, .. } = global.properties;
        body.inline_only.filter(|kind| match kind {
            _ if global.origin != Origin::External => false,
            InlineOnly::Standard => !declared_out_of_line,
            InlineOnly::Gnu => !declared_plain_inline,
        })
    }

    /// Settles what only the end of the unit can.
    pub(super) fn finish_globals(&mut self) {
        for pragma in &self.parsed.weak_pragmas {
            let name: Name = pragma.name.as_str().into();
            let target =
                pragma.target.as_deref().and_then(|target| self.linked.get(target)).copied();
            let id = self.linked.get(&name).copied().or_else(|| {
                let Global { ty, span, .. } = &self.unit.globals[target?];
                Some(self.new_global(name, ty.clone(), *span, Origin::External))
            });
            if let Some(id) = id {
                let alias = pragma.target.as_deref().map(Name::from);
                let weak = Properties { weak: true, alias, ..Properties::default() };
                self.unit.globals[id].properties.merge(weak);
            }
        }
        for id in self.unit.globals.indices() {
            self.finish_global(id);
        }
    }

    fn finish_global(&mut self, id: GlobalId) {
        let inline_only = self.inline_only(&self.unit.globals[id]);
        let global = &mut self.unit.globals[id];
        match &mut global.definition {
            Definition::Function(body) => body.inline_only = inline_only,
            Definition::Tentative => global.ty = with_one_element(&global.ty),
            _ => {}
        }
        if global.origin != Origin::Literal {
            global.properties.align_to(variable_alignment(&global.ty));
        }
        let (name, ty, span) = (&global.name, &global.ty, global.span);
        if matches!(global.definition, Definition::Tentative) && !ty.is_complete() {
            let message = format!("`{name}` has incomplete type `{ty}`");
            let ty = ty.clone();
            if let Err(Failure::Unsupported(what)) = self.incomplete::<()>(&ty, span, message) {
                self.unit.globals[id].definition = Definition::Unsupported(what);
            }
        } else if global.properties.weak && global.origin != Origin::External {
            let message = format!("`{name}` is weak, so it cannot be `static`");
            self.error(span, message);
        }
    }
}

/// An array that nothing gave a length has one element (C17 6.9.2p2).
fn with_one_element(ty: &Type) -> Type {
    match ty.as_array() {
        Some(array) if ty.is_unsized_array() => array.element.clone().array(Length::Fixed(1)),
        _ => ty.clone(),
    }
}
