//! Calls of `MUSTALIAS`, `MAYALIAS` and `NOALIAS`, by which a program states what it expects of an
//! analysis, as in SVF's tests.

use super::pointees::{self, Pointee};
use crate::points_to::{PointsTo, Site};
use crate::sparse::Solver;
use serde::Serialize;
use usher_ir::{Module, Op, Span, Type, UnaryOp};

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Claim {
    MustAlias,
    MayAlias,
    NoAlias,
}

impl Claim {
    pub fn name(self) -> &'static str {
        match self {
            Claim::MustAlias => "MUSTALIAS",
            Claim::MayAlias => "MAYALIAS",
            Claim::NoAlias => "NOALIAS",
        }
    }

    /// A link adds a suffix to a name that several files define.
    fn of_symbol(name: &str) -> Option<Claim> {
        let all = [Claim::MustAlias, Claim::MayAlias, Claim::NoAlias];
        all.into_iter().find(|claim| name.split('.').next() == Some(claim.name()))
    }
}

pub struct Assertion {
    claim: Claim,
    span: Span,
    pointers: [Site; 2],
}

#[derive(Serialize)]
pub struct Verdict {
    pub claim: Claim,
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub passed: bool,
    /// What each argument may point to.
    pub targets: [Vec<Pointee>; 2],
}

/// Replaces each such call by copies of its arguments. Left a call, it would let them escape. The
/// assertions are given, in the order of the text, only if they are `wanted`.
pub fn take(module: &mut Module, wanted: bool) -> Result<Vec<Assertion>, String> {
    let (mut assertions, mut malformed) = (Vec::new(), None);
    for (function, body) in module.functions.iter_mut_enumerated() {
        for block in body.blocks.indices() {
            for inst in std::mem::take(&mut body.blocks[block].insts) {
                let (ty, loc) = (body.ty(inst), body.insts[inst].loc);
                if let Op::Call(call) = body.op(inst)
                    && let Some(callee) = body.as_symbol(call.callee)
                    && let Some(claim) = Claim::of_symbol(&module.symbols[callee].name)
                {
                    let &[a, b] = &call.args[..] else {
                        malformed = Some((claim, loc.span));
                        body.blocks[block].insts.push(inst);
                        continue;
                    };
                    let pointers = [a, b].map(|argument| {
                        let value = body.add_inst(
                            Op::Unary(UnaryOp::Copy, argument),
                            body.ty(argument),
                            loc,
                        );
                        body.blocks[block].insts.push(value);
                        Site { function, value }
                    });
                    assertions.push(Assertion { claim, span: loc.span, pointers });
                    if ty == Type::Void {
                        continue;
                    }
                    body.insts[inst].op = Op::Unary(UnaryOp::Copy, body.constant(ty, 0));
                }
                body.blocks[block].insts.push(inst);
            }
        }
    }
    if let Some((claim, span)) = malformed.filter(|_| wanted) {
        let (file, claim) = (super::path(module, span), claim.name());
        return Err(format!("{file}:{}:{}: {claim} takes two pointers", span.line, span.column));
    }
    assertions.retain(|_| wanted);
    assertions.sort_by_key(|assertion| assertion.span);
    Ok(assertions)
}

impl Assertion {
    /// These analyses say what may happen, so they can refute a `MUSTALIAS` but not prove one.
    pub fn judge(&self, module: &Module, andersen: &PointsTo, solver: &mut Solver) -> Verdict {
        let Assertion { claim, span, pointers: pointers @ [a, b] } = *self;
        let passed = solver.may_alias(andersen, a, b) != (claim == Claim::NoAlias);
        let targets =
            pointers.map(|it| pointees::describe(module, andersen, &solver.points_to(it)));
        let file = super::path(module, span);
        Verdict { claim, file, line: span.line, column: span.column, passed, targets }
    }
}
