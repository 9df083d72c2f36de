//! Takes a path into a callee and back, or past a call that it does not enter.

use super::schedule::hash;
use super::state::Frame;
use super::terms::{EVERYWHERE, Shape, Val};
use super::trail::What;
use super::{Explorer, Flow, Stop};
use crate::check::summary::{self, Members, Summary, param};
use crate::points_to::Site;
use std::rc::Rc;
use usher_ir::{Call, FuncId, Symbol, Type, Value};

const DEEPEST: usize = 16;
/// A function that allocates or frees for its caller is entered up to this size, at any allowance.
const LARGEST_WRAPPER: usize = 120;

impl Explorer<'_> {
    pub(super) fn call(&mut self, inst: Value, call: &Call) -> Flow {
        let args: Vec<Val> = call.args.iter().map(|&arg| self.value(arg)).collect();
        let callees = self.callees(inst, call)?;
        let ty = self.body().ty(inst);
        let result = match callees[..] {
            [Some(symbol)] => {
                let model = &self.program.models[symbol];
                self.check_sinks(model, call, &args);
                match model.body {
                    Some(callee) if self.enters(callee, call, &args) => return Ok(()),
                    Some(_) => self.pass(&callees, &args, ty)?,
                    None if model.libc.is_none() && model.rules.is_empty() => {
                        self.pass(&callees, &args, ty)?
                    }
                    None => self.apply_model(symbol, call, &args)?,
                }
            }
            _ => self.pass(&callees, &args, ty)?,
        };
        if call.returns_twice {
            self.return_again();
        }
        self.set(inst, result);
        Ok(())
    }

    fn callees(&mut self, inst: Value, call: &Call) -> Flow<Vec<Option<Symbol>>> {
        let target = self.value(call.callee);
        match self.terms[target.term].shape {
            _ if target == Val::number(0) => Err(Stop),
            Shape::Global(symbol) => Ok(vec![Some(symbol)]),
            _ => {
                let site = Site { function: self.state.frame().function, value: inst };
                let callees = self.program.callees(site, call);
                Ok(self.default_allocator(&callees).map_or(callees, |only| vec![Some(only)]))
            }
        }
    }

    /// A library's users may put functions of their own in its hooks for allocating and freeing.
    /// Those keep to the contract of the one that the library puts there.
    fn default_allocator(&self, callees: &[Option<Symbol>]) -> Option<Symbol> {
        let (&[Some(only), None] | &[None, Some(only)]) = callees else { return None };
        let summary = summary::of_call(self.program, &self.program.summaries, &[Some(only)]);
        (summary.allocates || summary.frees != 0).then_some(only)
    }

    /// Enters the callee if it is not too large, too deep or running already.
    fn enters(&mut self, callee: FuncId, call: &Call, args: &[Val]) -> bool {
        let (frames, outline) = (&self.state.frames, &self.program.outlines[callee]);
        let signature = &self.program.module.functions[callee].signature;
        let types =
            |params: &[usher_ir::Param]| params.iter().map(|it| it.ty()).collect::<Vec<_>>();
        let fits = types(&call.signature.params).starts_with(&types(&signature.params))
            && [signature.result, Type::Void].contains(&call.signature.result);
        if !fits || frames.len() >= DEEPEST || frames.iter().any(|frame| frame.function == callee) {
            return false;
        }
        let (summary, allowance) = (&self.program.summaries[callee], self.state.frame().allowance);
        let is_wrapper =
            (summary.allocates || summary.frees != 0) && outline.size <= LARGEST_WRAPPER;
        if outline.size > allowance && !is_wrapper {
            self.has_skipped = true;
            return false;
        }
        if summary.fetches && args.len() > signature.params.len() {
            self.skip(&args[signature.params.len()..], &Summary::unknown(), false);
        }
        let allowance = allowance.saturating_sub(outline.size) / outline.calls.max(1).isqrt();
        let mut frame = Frame::new(callee, args.into(), allowance);
        let caller = self.state.frame();
        frame.context = hash((self.context(), caller.block, caller.position, callee));
        frame.inherited = self.digest().knowledge();
        frame.entered = self.log(What::Calls(callee));
        for arg in args {
            let cells = self.state.memory.cells(arg.term, &EVERYWHERE);
            if let Some(since) = cells.iter().find_map(|cell| cell.content.undefined()) {
                self.log(What::Passes(since));
            }
        }
        self.state.frames.push(Rc::new(frame));
        self.steps += 4;
        true
    }

    /// Goes past a call by the summaries of its callees, and gives its result.
    fn pass(&mut self, callees: &[Option<Symbol>], args: &[Val], ty: Type) -> Flow<Val> {
        let program = self.program;
        let mut summary = summary::of_call(program, &program.summaries, callees);
        self.steps += callees.len();
        let body = |callee: &Option<Symbol>| callee.and_then(|symbol| program.models[symbol].body);
        let mut is_foreign = callees.iter().all(|callee| body(callee).is_none());
        for (position, &arg) in args.iter().enumerate() {
            self.check_use(arg, "is given", summary.touches & param(position) == 0);
        }
        if summary.calls_foreign && self.add_callbacks(args, &mut summary) {
            is_foreign = false;
        }
        if !summary.returns {
            return Err(Stop);
        }
        self.skip(args, &summary, is_foreign);
        let result = match callees {
            &[Some(symbol)] if !summary.writes && !summary.calls_foreign => {
                self.repeatable(symbol, args, ty)
            }
            _ if is_foreign => self.terms.fresh(Shape::Input, ty),
            _ => self.terms.fresh(Shape::Skipped, ty),
        };
        self.note_answer(result);
        Ok(result)
    }

    /// Foreign code may call the functions that it is given. Gives whether there are any.
    pub(super) fn add_callbacks(&self, args: &[Val], summary: &mut Summary) -> bool {
        let callbacks = args.iter().filter_map(|arg| match self.terms[arg.term].shape {
            Shape::Global(symbol) => self.program.models[symbol].body,
            _ => None,
        });
        callbacks.map(|callback| summary.join(&self.program.summaries[callback])).count() > 0
    }

    /// The result of a function that changes nothing, and so is likely to give what it gave for the
    /// same arguments before.
    pub(super) fn repeatable(&mut self, callee: Symbol, args: &[Val], ty: Type) -> Val {
        let key = hash((callee, args));
        let earlier = self.state.results.iter().find(|result| result.0 == key);
        let before = earlier.map(|result| result.1).filter(|it| self.terms[it.term].ty == ty);
        let result = self.terms.fresh_with(Shape::Input, ty, |data| data.before = before);
        if before.is_none() && ty != Type::Void {
            Rc::make_mut(&mut self.state.results).push((key, result));
        }
        result
    }

    /// After `setjmp`, anything may have happened to memory.
    fn return_again(&mut self) {
        let terms: Vec<_> = self.state.memory.objects().map(|it| it.0).collect();
        for term in terms {
            self.lose_sight_of(&[Val { term, offset: 0 }]);
            self.make_stale(term, Members::ALL);
        }
    }

    pub(super) fn leave(&mut self, result: Option<Val>) -> Flow {
        if let Some(result) = result.filter(|_| self.state.frames.len() == 1) {
            self.check_use(result, "returns", false);
        }
        for local in self.state.frame().locals.clone() {
            self.state.memory.remove(local);
        }
        let returned = result.unwrap_or(Val::number(0));
        self.find_leaks(Some(returned));
        if self.state.frames.len() == 1 {
            self.hand_on_all();
            return Err(Stop);
        }
        self.log(What::Returns(returned));
        let entered = self.state.frame().entered;
        self.state.frames.pop();
        let call = self.site_of(self.state.frame()).expect("a caller is at its call");
        self.blame_on(self.terms.root(returned), call, entered);
        if self.body().ty(call.value) != Type::Void {
            let result = result
                .unwrap_or_else(|| self.terms.fresh(Shape::Input, self.body().ty(call.value)));
            self.set(call.value, result);
        }
        self.meet(result)
    }
}
