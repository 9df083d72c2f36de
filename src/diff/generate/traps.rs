//! Runs of statements in which one wrong step of the analysis would prove an undefined value
//! defined. Chance alone seldom puts these together.

use super::Generator;
use super::expressions::{CALLER, Place};

impl Generator {
    /// Stores a value that is often undefined.
    fn write_doubtful(&mut self, place: &Place) {
        let (name, condition) = (self.fresh("v"), self.condition());
        let setting =
            if self.rng.bool() { format!("if ({condition}) {name} = 1; ") } else { "".into() };
        self.line(format!("{{ unsigned {name}; {setting}{} = {name}; }}", place.text));
    }

    fn write_defined(&mut self, place: &Place) {
        let value = self.defined_value();
        self.line(format!("{} = {value};", place.text));
    }

    /// Writes one part of an object and reads what may be another.
    pub fn overwrite(&mut self) {
        let ty = self.favourite();
        let existing = self.place(&[ty], None).filter(|_| self.rng.bool());
        let whole = existing.unwrap_or_else(|| self.add_variable(ty, None));
        let written = self.scalar_in(whole.clone());
        self.write_defined(&written);
        self.use_part_of(whole);
    }

    /// What was defined stops being so, for good or for a while. Another name for it, a callee or
    /// the target of a `longjmp` may see that.
    pub fn spoil(&mut self) {
        let (ty, is_shared) = (self.favourite(), self.rng.bool());
        let Some(whole) = self.place(&[ty], is_shared.then_some(CALLER)) else { return };
        let place = self.scalar_in(whole);
        self.write_doubtful(&place);
        self.recent.push(place.clone());
        self.throw();
        self.statement();
        if self.style.throws || self.rng.bool() {
            self.write_defined(&place);
        }
    }

    /// A new object goes through calls, which may well be the only ones to spoil it or to see it
    /// spoiled.
    pub fn hand_over(&mut self) {
        let ty = self.favourite();
        let name = self.fresh("v");
        self.line(format!("{} {name} = {{0}};", self.types[ty].name));
        let whole = self.add_object(name, ty, Some(self.depth));
        let part = self.scalar_in(whole.clone());
        if self.rng.bool() {
            self.write_doubtful(&part);
        }
        self.handed = Some(whole);
        for _ in 0..self.rng.u8(1..3) {
            self.call();
        }
        self.handed = None;
        self.add_use(self.read(&part));
    }

    /// Nothing clears the shadow of variadic arguments, so poison that a frame has left shows there.
    pub fn read_stack(&mut self) {
        self.line("sum += total(8, k, k, k, k, k, k, k, k);");
    }

    /// Each iteration makes a new object while the one before is still in use.
    pub fn renew(&mut self) {
        let (ty, [old, new]) = (self.favourite(), ["p", "h"].map(|prefix| self.fresh(prefix)));
        let (name, allocation) = (self.types[ty].name.clone(), self.allocation(ty));
        self.line(format!("{name} *{old} = 0;"));
        self.counted_loop("3", |this, _| {
            this.line(format!("{name} *{new} = {allocation};"));
            let whole = Place { text: format!("(*{new})"), ty, scope: this.depth, lifetime: None };
            let newer = this.scalar_in(whole);
            let older = Place { text: newer.text.replace(&new, &old), ..newer.clone() };
            let (spoiled, if_old) = (this.rng.u8(..3), format!("if ({old})"));
            if spoiled == 0 {
                this.block(&if_old, |this| this.write_doubtful(&older));
            }
            this.write_defined(&newer);
            this.block(&if_old, |this| this.add_use(this.read(&older)));
            if spoiled == 1 {
                this.write_doubtful(&newer);
            }
            this.line(format!("{old} = {new};"));
        });
    }

    /// A function calls itself, most likely with the address of a variable that the callee has too.
    pub fn nest(&mut self) {
        let param = self.cells.iter().find(|cell| cell.scope == CALLER && cell.accepts == CALLER);
        let (Some(function), Some(outer)) = (self.current, param.map(|cell| cell.pointee())) else {
            return;
        };
        let (name, ty) = (self.fresh("v"), outer.ty);
        self.line(format!("{} {name} = {{0}};", self.types[ty].name));
        self.use_part_of(outer);
        let own = self.add_object(name, ty, Some(self.depth));
        let part = self.scalar_in(own);
        self.write_doubtful(&part);
        self.recurse(function, &format!("f{function}"), self.depth);
    }
}
