//! A function definition in, its parameters and its body out (C17 6.9.1).

use super::declarator::{Parameters, declared_name};
use super::labels::Labels;
use super::scope::Binding;
use super::switch::SwitchState;
use super::{Checked, Checker, Failure, spelled};
use crate::tree::{
    Block, Body, Definition, Expr, GlobalId, InlineOnly, LocalId, Origin, Span, Stmt, StmtKind,
    last_byte,
};
use crate::types::Type;
use lang_c::ast::{
    Declaration, FunctionDefinition, Identifier, Statement, StorageClassSpecifier as Class,
};
use lang_c::span::Node;

/// What is known about the function whose body is being checked.
pub(super) struct FunctionState<'a> {
    pub global: GlobalId,
    pub result: Type,
    pub variadic: bool,
    pub inspects_caller: bool,
    pub loop_depth: u32,
    pub switches: Vec<SwitchState>,
    /// How many labels of any kind have been placed.
    pub placed: u32,
    /// The statement expressions that are open, by their first bytes.
    pub regions: Vec<usize>,
    pub labels: Labels<'a>,
}

impl<'a> Checker<'a> {
    pub(super) fn state(&mut self) -> &mut FunctionState<'a> {
        self.function.as_mut().expect("statements are only checked inside a function")
    }

    pub(super) fn function_definition(
        &mut self,
        node: &'a Node<FunctionDefinition>,
    ) -> Checked<()> {
        let outcome = self.define_function(node);
        if let (Err(failure), Some(name)) = (&outcome, declared_name(&node.node.declarator)) {
            self.poison(&name.node.name, failure.clone());
        }
        outcome
    }

    fn define_function(&mut self, node: &'a Node<FunctionDefinition>) -> Checked<()> {
        let FunctionDefinition { specifiers, declarator, declarations, statement } = &node.node;
        let specifiers = self.specifiers(specifiers, false)?;
        let mut declared = self.declarator(&specifiers, Some(declarator), &[])?;
        let (span, own) = (declared.span, declared.ty.as_function().cloned());
        let (Some(name), Some(parameters), Some(own)) =
            (declared.name, declared.parameters.take(), own)
        else {
            return self.fail(span, "only a function can have a body");
        };
        if !own.result.is_void() && !own.result.is_complete() {
            let message = format!("the result has incomplete type `{}`", own.result);
            return self.incomplete(&own.result, span, message);
        }
        if let (Parameters::Names(_), None) = (&parameters, &own.params)
            && let Some(&id) = self.linked.get(&spelled(name))
            && let Some(earlier) = self.unit.globals[id].ty.as_function()
        {
            // gcc lets an earlier prototype say how an old-style definition is called.
            declared.ty =
                Type::function(own.result.clone(), earlier.params.clone(), earlier.variadic);
        }
        let passed = declared.ty.as_function().cloned().unwrap_or(own);
        let is_inline = declared.attributes.properties.inline;
        let has_library_twin =
            self.linked.contains_key(&spelled(name)) || self.parsed.in_system_header(span);
        let id = self.declare_linked(name, &specifiers, declared)?;
        let inline_only = self.inline_kind(id, is_inline, specifiers.class);
        self.require_undefined(id, inline_only, span)?;
        self.function = Some(FunctionState {
            global: id,
            result: passed.result.unqualified(),
            variadic: passed.variadic,
            inspects_caller: false,
            loop_depth: 0,
            switches: Vec::new(),
            placed: 0,
            regions: Vec::new(),
            labels: Labels::default(),
        });
        let (checked, _) = self.scoped(statement.span, |this| {
            let (locals, lengths) = this.open_parameters(parameters, declarations)?;
            let params = this.passed_parameters(locals, passed.params.as_deref(), span)?;
            Ok((params, this.function_block(statement, lengths)))
        });
        let state = self.function.take().expect("it was set above");
        let addressed_labels = self.finish_labels(state.labels);
        let is_fortifier = state.inspects_caller && has_library_twin;
        self.unit.globals[id].span = span;
        self.unit.globals[id].definition = match checked {
            Ok((params, block)) => {
                let body = Body { params, block, addressed_labels, inline_only, is_fortifier };
                Definition::Function(Box::new(body))
            }
            Err(Failure::Unsupported(unsupported)) => Definition::Unsupported(unsupported),
            Err(failure) => return Err(failure),
        };
        Ok(())
    }

    /// What kind of inline definition this may turn out to be, once all declarations are seen.
    fn inline_kind(
        &self,
        id: GlobalId,
        is_inline: bool,
        class: Option<&Class>,
    ) -> Option<InlineOnly> {
        let global = &self.unit.globals[id];
        let is_gnu = global.properties.gnu_inline || self.options.has_gnu_inline();
        match (is_inline && global.origin == Origin::External, is_gnu) {
            (false, _) => None,
            (true, true) => (class == Some(&Class::Extern)).then_some(InlineOnly::Gnu),
            (true, false) => Some(InlineOnly::Standard),
        }
    }

    /// A real definition may replace one that is `extern inline` in gnu_inline's sense.
    fn require_undefined(
        &mut self,
        id: GlobalId,
        new: Option<InlineOnly>,
        span: Span,
    ) -> Checked<()> {
        let global = &mut self.unit.globals[id];
        let Definition::Function(body) = &global.definition else { return Ok(()) };
        if body.inline_only == Some(InlineOnly::Gnu) && new != body.inline_only {
            global.properties.inlining = None;
            return Ok(());
        }
        let (message, earlier) = (format!("redefinition of `{}`", global.name), global.span);
        self.clash(span, message, earlier)
    }

    /// Brings the parameters into scope, and gives them with their variable lengths.
    fn open_parameters(
        &mut self,
        parameters: Parameters<'a>,
        declarations: &'a [Node<Declaration>],
    ) -> Checked<(Vec<LocalId>, Vec<Expr>)> {
        let names = match parameters {
            Parameters::Names(names) => names,
            Parameters::Prototype { star: Some(span), .. } => {
                return self.fail(span, "`[*]` cannot stand in a function's definition");
            }
            Parameters::Prototype { locals, lengths, scope, star: None } => {
                if let Some(first) = declarations.first() {
                    return self.fail(first.span, "old-style declarations follow a prototype");
                }
                self.reopen(scope);
                return Ok((locals, lengths));
            }
        };
        for declaration in declarations {
            let specifiers = self.specifiers(&declaration.node.specifiers, false)?;
            for one in &declaration.node.declarators {
                let name = declared_name(&one.node.declarator).map(|name| &name.node);
                if one.node.initializer.is_some() || !names.iter().any(|n| Some(&n.node) == name) {
                    return self.fail(one.span, "this is not the declaration of a parameter");
                }
                self.parameter(&specifiers, Some(&one.node.declarator), &[], one.span)?;
            }
        }
        let mut locals = Vec::new();
        for Node { node: Identifier { name }, span } in names {
            let local = match self.names.find_here(name) {
                Some(&Binding::Local(local)) if !locals.contains(&local) => local,
                _ => {
                    self.require_new(name, *span)?;
                    self.new_local(Some(spelled(name)), Type::INT, *span)
                }
            };
            self.names.bind(name, Binding::Local(local));
            locals.push(local);
        }
        Ok((locals, std::mem::take(&mut self.lengths)))
    }

    /// Pairs each parameter with the type in which it arrives.
    fn passed_parameters(
        &mut self,
        locals: Vec<LocalId>,
        prototype: Option<&[Type]>,
        span: Span,
    ) -> Checked<Vec<(LocalId, Type)>> {
        if prototype.is_some_and(|types| types.len() != locals.len()) {
            return self.fail(span, "the number of parameters differs from the prototype's");
        }
        let mut params = Vec::new();
        for (index, local) in locals.into_iter().enumerate() {
            let (ty, span) = (self.unit.locals[local].ty.clone(), self.unit.locals[local].span);
            if !ty.is_complete() {
                return self.incomplete(
                    &ty,
                    span,
                    format!("the parameter has incomplete type `{ty}`"),
                );
            }
            let promoted = ty.promoted_as_argument();
            let passed = prototype.map_or(&promoted, |types| &types[index]);
            if !passed.is_like(&ty) && !passed.is_like(&promoted) {
                return self
                    .fail(span, format!("the prototype gives this parameter type `{passed}`"));
            }
            params.push((local, passed.transparent_members().next().unwrap_or(passed).clone()));
        }
        Ok(params)
    }

    /// The body shares its scope with the parameters (C17 6.2.1p4).
    fn function_block(&mut self, body: &'a Node<Statement>, lengths: Vec<Expr>) -> Block {
        let Statement::Compound(items) = &body.node else { unreachable!("a body is a block") };
        let prologue = lengths.into_iter().map(|expr| Stmt::plain(expr.span, StmtKind::Expr(expr)));
        let statements = prologue.chain(self.block_items(items)).collect();
        Block { statements, end: last_byte(body.span) }
    }
}
