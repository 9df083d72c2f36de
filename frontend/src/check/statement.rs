//! Statements (C17 6.8). One that fails becomes empty or unsupported, and its parts are checked
//! all the same.

use super::{Checked, Checker, Failure, is_name};
use crate::Edition;
use crate::parse::marker;
use crate::tree::{Block, Expr, ExprKind, Loop, Span, Stmt, StmtKind, last_byte};
use crate::types::Type;
use lang_c::ast::{
    BlockItem, Declaration, DeclarationSpecifier, Expression, ForInitializer, ForStatement,
    Statement, StorageClassSpecifier as Class,
};
use lang_c::span::Node;
use std::rc::Rc;

impl Stmt {
    pub(super) fn plain(span: Span, kind: StmtKind) -> Stmt {
        Stmt { kind, span, has_label: false }
    }
}

impl From<Failure> for StmtKind {
    fn from(failure: Failure) -> StmtKind {
        match failure {
            Failure::Reported => StmtKind::Empty,
            Failure::Unsupported(unsupported) => StmtKind::Unsupported(unsupported),
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn block_items(&mut self, items: &'a [Node<BlockItem>]) -> Vec<Stmt> {
        let mut statements = Vec::with_capacity(items.len());
        for item in items {
            let outcome = match &item.node {
                BlockItem::Declaration(node) => self.declaration(node, &mut statements),
                BlockItem::StaticAssert(node) => self.static_assert(node),
                BlockItem::Statement(node) => {
                    statements.push(self.statement(node));
                    continue;
                }
            };
            statements.extend(outcome.err().map(|failure| Stmt::plain(item.span, failure.into())));
        }
        statements
    }

    pub(super) fn statement(&mut self, node: &'a Node<Statement>) -> Stmt {
        let placed = self.state().placed;
        let kind = match &node.node {
            // Each of these is a block of its own (C17 6.8.4p3, 6.8.5p5).
            Statement::Compound(_)
            | Statement::If(_)
            | Statement::Switch(_)
            | Statement::While(_)
            | Statement::DoWhile(_)
            | Statement::For(_) => self.scoped(node.span, |this| this.statement_kind(node)).0,
            _ => self.statement_kind(node),
        };
        let has_label = self.state().placed != placed;
        Stmt { kind: kind.unwrap_or_else(Failure::into), span: node.span, has_label }
    }

    fn statement_kind(&mut self, node: &'a Node<Statement>) -> Checked<StmtKind> {
        let span = node.span;
        Ok(match &node.node {
            Statement::Compound(items) => {
                StmtKind::Block(Block { statements: self.block_items(items), end: last_byte(span) })
            }
            Statement::Expression(None) => StmtKind::Empty,
            Statement::Expression(Some(expression)) => self.expression_statement(expression)?,
            Statement::Labeled(labeled) => {
                self.state().placed += 1;
                let label = self.label(&labeled.node.label);
                let body = self.statement(&labeled.node.statement);
                StmtKind::Labeled(label?, Box::new(body))
            }
            Statement::If(Node { node, .. }) => {
                let condition = self.condition(&node.condition);
                let then = Box::new(self.statement(&node.then_statement));
                let otherwise = node.else_statement.as_ref().map(|s| Box::new(self.statement(s)));
                StmtKind::If { condition: condition?, then, otherwise }
            }
            Statement::Switch(switch) => self.switch(&switch.node)?,
            Statement::While(Node { node, .. }) => {
                self.test_first_loop(Some(&node.expression), None, &node.statement)?
            }
            Statement::DoWhile(Node { node, .. }) => {
                let body = self.loop_body(&node.statement);
                let condition = Some(self.condition(&node.expression)?);
                StmtKind::Loop(Box::new(Loop { condition, tests_first: false, step: None, body }))
            }
            Statement::For(header) => self.for_loop(&header.node, span),
            Statement::Goto(name) => StmtKind::Goto(self.goto_label(name)),
            Statement::Continue if self.state().loop_depth > 0 => StmtKind::Continue,
            Statement::Continue => return self.fail(span, "`continue` is not in a loop"),
            Statement::Break if self.state().loop_depth > 0 => StmtKind::Break,
            Statement::Break if !self.state().switches.is_empty() => StmtKind::Break,
            Statement::Break => return self.fail(span, "`break` is not in a loop or a `switch`"),
            Statement::Return(value) => self.return_statement(value.as_deref(), span)?,
            Statement::Asm(asm) => StmtKind::Expr(self.asm(asm)?),
        })
    }

    fn expression_statement(&mut self, node: &'a Node<Expression>) -> Checked<StmtKind> {
        if let Expression::Call(call) = &node.node
            && is_name(&call.node.callee, marker::GOTO)
        {
            let target = self.values(&call.node.arguments)?.into_iter();
            let target = target.reduce(|effect, value| value.after(vec![effect]));
            return match target.filter(|target| target.ty.is_pointer()) {
                Some(target) => Ok(StmtKind::ComputedGoto(target)),
                None => self.fail(node.span, "a computed `goto` needs a pointer"),
            };
        }
        Ok(StmtKind::Expr(self.value(node)?))
    }

    fn return_statement(
        &mut self,
        value: Option<&'a Node<Expression>>,
        span: Span,
    ) -> Checked<StmtKind> {
        let result = self.state().result.clone();
        let value = value.map(|node| self.value(node)).transpose()?;
        if value.as_ref().map_or(!result.is_void(), |value| result.is_void() && !value.ty.is_void())
        {
            let what = if result.is_void() { "a value" } else { "no value" };
            self.warn(span, "return-type", format!("a function of `{result}` returns {what}"));
        }
        Ok(StmtKind::Return(match value {
            Some(value) if result.is_void() => Some(value.convert(&result)),
            Some(value) => Some(self.assignable(value, &result, "the return")?),
            None => None,
        }))
    }

    fn loop_body(&mut self, body: &'a Node<Statement>) -> Stmt {
        self.state().loop_depth += 1;
        let body = self.statement(body);
        self.state().loop_depth -= 1;
        body
    }

    fn test_first_loop(
        &mut self,
        condition: Option<&'a Node<Expression>>,
        step: Option<&'a Node<Expression>>,
        body: &'a Node<Statement>,
    ) -> Checked<StmtKind> {
        let condition = condition.map(|node| self.condition(node)).transpose();
        let step = step.map(|node| self.value(node)).transpose();
        let body = self.loop_body(body);
        let (condition, step) = (condition?, step?);
        Ok(StmtKind::Loop(Box::new(Loop { condition, tests_first: true, step, body })))
    }

    fn for_loop(&mut self, node: &'a ForStatement, span: Span) -> StmtKind {
        let mut statements = Vec::new();
        let start = match &node.initializer.node {
            ForInitializer::Empty => Ok(StmtKind::Empty),
            ForInitializer::Expression(first) => self.value(first).map(StmtKind::Expr),
            ForInitializer::StaticAssert(first) => {
                self.static_assert(first).map(|()| StmtKind::Empty)
            }
            ForInitializer::Declaration(first) => {
                self.check_loop_declaration(first);
                self.declaration(first, &mut statements).map(|()| StmtKind::Empty)
            }
        };
        statements.push(Stmt::plain(node.initializer.span, start.unwrap_or_else(Failure::into)));
        let placed = self.state().placed;
        let kind =
            self.test_first_loop(node.condition.as_deref(), node.step.as_deref(), &node.statement);
        let has_label = self.state().placed != placed;
        statements.push(Stmt { kind: kind.unwrap_or_else(Failure::into), span, has_label });
        StmtKind::Block(Block { statements, end: last_byte(span) })
    }

    /// C17 6.8.5p3.
    fn check_loop_declaration(&mut self, node: &Node<Declaration>) {
        let is_lasting = |specifier: &Node<DeclarationSpecifier>| match &specifier.node {
            DeclarationSpecifier::StorageClass(class) => {
                !matches!(class.node, Class::Auto | Class::Register)
            }
            _ => false,
        };
        if self.options.standard.edition == Edition::C89 {
            self.error(node.span, "a declaration in a `for` needs C99 or later");
        } else if node.node.specifiers.iter().any(is_lasting) {
            self.error(node.span, "a `for` can only declare automatic variables");
        }
    }

    pub(super) fn statement_expression(&mut self, node: &'a Node<Statement>) -> Checked<Expr> {
        let (Some(state), Statement::Compound(items)) = (&mut self.function, &node.node) else {
            return self.fail(node.span, "a statement expression must be inside a function");
        };
        state.regions.push(node.span.start);
        let (mut statements, _) = self.scoped(node.span, |this| this.block_items(items));
        self.state().regions.pop();
        let ends_in_expression = matches!(
            items.last().map(|item| &item.node),
            Some(BlockItem::Statement(Node { node: Statement::Expression(Some(_)), .. }))
        );
        let value = match statements.pop_if(|_| ends_in_expression).map(|last| last.kind) {
            Some(StmtKind::Expr(value)) => Some(value),
            Some(StmtKind::Unsupported(what)) => return Err(Failure::Unsupported(what)),
            Some(StmtKind::Empty) => return Err(Failure::Reported),
            other => {
                statements.extend(other.map(|kind| Stmt::plain(node.span, kind)));
                None
            }
        };
        let ty = value.as_ref().map_or(Type::VOID, |value| value.ty.clone());
        let block = Block { statements, end: last_byte(node.span) };
        Ok(Expr::new(ExprKind::Statements(Rc::new((block, value))), ty, node.span))
    }
}
