//! Functions and the calls between them.
//!
//! Each function takes `k`, from which its control values come, and `d`. It may call any later
//! function, and the others only with a smaller `d`, so every program ends.

use super::Generator;
use super::expressions::{CALLER, Cell, Depth, STATIC};
use super::types::{Ty, UNSIGNED};

#[derive(Clone, Copy)]
enum Passed {
    Value(Ty),
    Pointer(Ty),
    /// As a parameter, a pointer to a pointer. As a result, a pointer to a new heap object.
    Indirect(Ty),
}

#[derive(Clone)]
pub struct Signature {
    params: Vec<Passed>,
    result: Option<Passed>,
}

impl Generator {
    pub fn any_signature(&mut self) -> Signature {
        let params = (0..self.rng.u8(1..4)).map(|_| self.any_passed()).collect();
        Signature { params, result: self.chance(70).then(|| self.any_passed()) }
    }

    fn any_passed(&mut self) -> Passed {
        let ty = self.favourite();
        match self.rng.u8(..8) {
            0 => Passed::Value(UNSIGNED),
            1 | 2 if !self.types.is_array(ty) => Passed::Value(ty),
            3 | 4 => Passed::Indirect(ty),
            _ => Passed::Pointer(ty),
        }
    }

    fn signature(&self, function: usize) -> Signature {
        self.signatures[self.functions[function]].clone()
    }

    /// Declares `name` with the type of `function`.
    pub fn prototype(&self, function: usize, name: &str) -> String {
        let spell = |passed, indirection| match passed {
            Passed::Value(ty) => format!("{} ", self.types[ty].name),
            Passed::Pointer(ty) => format!("{} *", self.types[ty].name),
            Passed::Indirect(ty) => format!("{} {indirection}", self.types[ty].name),
        };
        let Signature { params, result } = self.signature(function);
        let param = |(index, passed)| format!(", {}a{index}", spell(passed, "**"));
        let params: String = params.into_iter().enumerate().map(param).collect();
        let result = result.map_or("void ".into(), |passed| spell(passed, "*"));
        format!("{result}{name}(unsigned k, unsigned d{params})")
    }

    pub fn define(&mut self, function: usize) {
        let Signature { params, result } = self.signature(function);
        (self.current, self.budget) = (Some(function), self.rng.u32(2..self.style.length));
        self.line(format!("{} {{", self.prototype(function, &format!("f{function}"))));
        self.scoped(|this| {
            params.into_iter().enumerate().for_each(|(index, it)| this.add_param(index, it));
            this.scoped(|this| {
                if let Some(Passed::Indirect(ty)) = result {
                    this.made = this.add_heap_object(ty);
                }
                this.body();
                let last = this.return_statement();
                this.line(last);
            });
        });
        self.line("}");
    }

    pub fn define_main(&mut self) {
        (self.current, self.budget) = (None, self.rng.u32(4..self.style.length + 4));
        self.line("int main(int argc, char **argv) {");
        self.scoped(|this| {
            this.scoped(|this| {
                let start = this.rng.u32(..);
                this.line(format!("unsigned k = zero + {start}u, d = 2;"));
                this.line("bug = argc - 1;");
                this.body();
                for function in 0..this.functions.len() {
                    if !this.called[function] || function == 0 {
                        this.call_function(function, &format!("f{function}"), this.depth);
                        if this.style.throws {
                            this.catch();
                        }
                        this.statements(2);
                    }
                }
                if this.chance(20) {
                    this.read_stack();
                }
                this.print_sum();
                this.line("return sum % 64 + 2;");
            });
        });
        self.line("}");
    }

    fn body(&mut self) {
        for _ in 0..self.rng.u8(..3) {
            self.declare();
        }
        let pointees = self.cells.iter().filter(|cell| cell.scope == CALLER).map(Cell::pointee);
        for pointee in pointees.collect::<Vec<_>>() {
            if self.rng.bool() {
                self.use_part_of(pointee.clone());
            }
            self.recent.push(pointee);
        }
        while self.budget > 0 {
            self.statement();
            if self.chance(10) {
                self.throw();
            }
        }
    }

    fn add_param(&mut self, index: usize, passed: Passed) {
        let name = format!("a{index}");
        let (text, target, accepts) = match passed {
            Passed::Value(ty) => {
                let has_address = !self.types.is_scalar(ty) || self.chance(30);
                self.add_object(name, ty, has_address.then_some(CALLER + 1));
                return;
            }
            Passed::Pointer(target) => (name, target, CALLER),
            Passed::Indirect(target) => (format!("(*{name})"), target, STATIC),
        };
        self.cells.push(Cell { text, target, scope: CALLER, accepts, yields: CALLER });
    }

    /// Where a scalar argument or result is a use, it has to be defined.
    fn passed_value(&mut self, ty: Ty) -> String {
        match self.style.param_retval && self.types.is_scalar(ty) {
            true => self.defined_value(),
            false => self.value(ty),
        }
    }

    pub fn return_statement(&mut self) -> String {
        match self.current.and_then(|function| self.signature(function).result) {
            None => "return;".into(),
            Some(Passed::Value(ty)) => format!("return {};", self.passed_value(ty)),
            Some(Passed::Pointer(ty)) => format!("return {};", self.pointer(ty, CALLER).0),
            Some(Passed::Indirect(_)) => format!("return {};", self.made),
        }
    }

    pub fn call(&mut self) {
        self.call_within(self.depth);
    }

    /// The callee gets no pointer to anything that is deeper than `limit`.
    fn call_within(&mut self, limit: Depth) {
        let later = self.current.map_or(0, |function| function + 1);
        let first = if self.style.recursion { 0 } else { later };
        let Some(function) = self.rng.choice(first..self.functions.len()) else { return };
        let is_alike = |other: &usize| {
            *other != function && self.functions[*other] == self.functions[function]
        };
        let alike: Vec<usize> = (first..self.functions.len()).filter(is_alike).collect();
        let other = match self.chance(self.style.indirect_calls) {
            true => self.rng.choice(alike).unwrap_or(function),
            false => function,
        };
        let mut callee = format!("f{function}");
        if other != function {
            self.called[other] |= other >= later;
            let table = self.fresh("table");
            let declarator = self.prototype(function, &format!("(*{table}[2])"));
            self.line(format!("static {declarator} = {{{callee}, f{other}}};"));
            callee = format!("{table}[{} & 1]", self.control());
        }
        if function.min(other) >= later {
            return self.call_function(function, &callee, limit);
        }
        self.recurse(function, &callee, limit);
    }

    pub fn recurse(&mut self, function: usize, callee: &str, limit: Depth) {
        self.block("if (d > 0)", |this| {
            this.line("unsigned less = d - 1, d = less;");
            this.call_function(function, callee, limit);
            this.use_data();
        });
    }

    fn call_function(&mut self, function: usize, callee: &str, limit: Depth) {
        self.called[function] |= self.current.is_none_or(|current| current < function);
        let Signature { params, result } = self.signature(function);
        let mut call = format!("{callee}({} * 5 + {}, d", self.control(), self.rng.u8(..));
        let mut lifetime = CALLER;
        for param in params {
            let (text, lasts) = match param {
                Passed::Value(ty) => (self.passed_value(ty), STATIC),
                Passed::Pointer(ty) => match self.handed.as_ref().filter(|it| it.ty == ty) {
                    Some(handed) => (format!("&{}", handed.text), handed.scope),
                    None => self.pointer(ty, limit),
                },
                Passed::Indirect(ty) => {
                    let cell = self.cell(ty, |cell| cell.scope == STATIC || limit > CALLER);
                    let cell = cell.expect("each favourite type has a global cell");
                    (format!("&{}", cell.text), cell.yields)
                }
            };
            call += &format!(", {text}");
            lifetime = lifetime.max(lasts);
        }
        call += ")";
        let (ty, lifetime) = match result {
            None => return self.line(format!("{call};")),
            Some(Passed::Value(ty)) => return drop(self.add_variable(ty, Some(call))),
            Some(Passed::Pointer(ty)) => (ty, lifetime),
            Some(Passed::Indirect(ty)) => (ty, STATIC),
        };
        let name = self.fresh("r");
        self.line(format!("{} *{name} = {call};", self.types[ty].name));
        self.add_object(format!("(*{name})"), ty, Some(lifetime));
    }

    /// For the time of one call, a global points to what may be a local.
    pub fn lend(&mut self) {
        let (ty, saved) = (self.favourites[0], self.fresh("saved"));
        let pointer = self.pointer(ty, self.depth).0;
        self.block("", |this| {
            this.line(format!("void *{saved} = lent;"));
            this.line(format!("lent = {pointer};"));
            // A result could be the lent pointer, so it gets a scope that ends at once.
            this.block("", Generator::call);
            this.line(format!("lent = {saved};"));
        });
    }

    pub fn throw(&mut self) {
        if self.style.throws && self.current.is_some() {
            let condition = self.condition();
            self.line(format!("if (handler && {condition}) longjmp(handler, 1);"));
        }
    }

    /// The callee cannot reach this frame, whose changed objects would be indeterminate after a
    /// `longjmp` (C17 7.13.2.1).
    pub fn catch(&mut self) {
        let buffer = self.fresh("buffer");
        self.block("", |this| {
            this.line(format!("long {buffer}[32], *outer = handler;"));
            this.line("void *saved = lent;");
            this.line(format!("handler = {buffer};"));
            this.block(&format!("if (!_setjmp({buffer}))"), |this| this.call_within(CALLER));
            this.line("handler = outer, lent = saved;");
        });
        for global in self.objects.clone().into_iter().filter(|it| it.scope == STATIC) {
            self.use_part_of(global);
        }
    }
}
