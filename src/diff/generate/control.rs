//! Blocks, branches, loops and jumps, and the choice of the next statement.

use super::{Generator, Line};

const MAX_DEPTH: u32 = 5;

pub type Statement = fn(&mut Generator);

/// Each kind of statement, its weight, and the percentage of programs that have it at all. Leaving
/// kinds out makes programs differ more, and lets the analysis prove more about each.
pub const STATEMENTS: [(Statement, usize, u8); 25] = [
    (Generator::use_data, 14, 100),
    (Generator::assign, 8, 100),
    (Generator::declare, 6, 100),
    (Generator::call, 7, 100),
    (Generator::branch, 4, 90),
    (Generator::repeat, 4, 80),
    (Generator::overwrite, 4, 70),
    (Generator::spoil, 4, 70),
    (Generator::hand_over, 5, 60),
    (Generator::renew, 3, 40),
    (Generator::nest, 4, 25),
    (Generator::use_twice, 3, 60),
    (Generator::declare_cell, 3, 70),
    (Generator::assign_cell, 4, 70),
    (Generator::allocate, 4, 60),
    (Generator::copy, 4, 60),
    (Generator::fill, 2, 40),
    (Generator::borrow_memory, 2, 35),
    (Generator::lend, 2, 25),
    (Generator::leave, 2, 40),
    (Generator::switch, 1, 25),
    (Generator::jump_forward, 2, 25),
    (Generator::catch, 3, 15),
    (Generator::escape, 2, 15),
    (Generator::print_sum, 1, 50),
];

impl Generator {
    pub fn line(&mut self, text: impl Into<String>) {
        self.lines.push((self.depth, Line::Text(text.into())));
    }

    pub fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// What `body` declares is forgotten afterwards.
    pub fn scoped(&mut self, body: impl FnOnce(&mut Generator)) {
        self.depth += 1;
        body(self);
        self.depth -= 1;
        let depth = self.depth;
        self.objects.retain(|place| place.scope <= depth);
        self.recent.retain(|place| place.scope <= depth);
        self.cells.retain(|cell| cell.scope <= depth);
    }

    pub fn block(&mut self, head: &str, body: impl FnOnce(&mut Generator)) {
        self.line(format!("{head} {{").trim_start());
        self.scoped(body);
        self.line("}");
    }

    /// Between one and `most` statements, as far as the function's budget lasts.
    pub fn statements(&mut self, most: u32) {
        for _ in 0..self.rng.u32(1..=most) {
            self.statement();
        }
    }

    pub fn statement(&mut self) {
        self.budget = self.budget.saturating_sub(1);
        let choices = &self.style.statements;
        let statement = match self.budget == 0 || self.depth >= MAX_DEPTH {
            true if self.rng.bool() => Generator::use_data,
            true => Generator::assign,
            false => choices[self.rng.usize(..choices.len())],
        };
        statement(self);
    }

    fn branch(&mut self) {
        let head = format!("if ({})", self.condition());
        self.block(&head, |this| this.statements(3));
        match self.rng.u8(..4) {
            0 => self.block("else", |this| this.statements(2)),
            // What the first block has set is safe to use in the second, which no analysis of ours sees.
            1 => self.block(&head, |this| this.statements(2)),
            _ => {}
        }
    }

    pub fn counted_loop(&mut self, count: &str, body: impl FnOnce(&mut Generator, &str)) {
        let counter = self.fresh("i");
        self.block(
            &format!("for (unsigned {counter} = 0; {counter} < {count}; {counter}++)"),
            |this| {
                this.counters.push(counter.clone());
                body(this, &counter);
                this.counters.pop();
            },
        );
    }

    fn repeat(&mut self) {
        let count = match self.rng.bool() {
            true => self.rng.u8(2..5).to_string(),
            false => format!("(k >> {}) % 4", self.rng.u8(..8)),
        };
        if self.chance(80) {
            return self.counted_loop(&count, |this, _| this.statements(5));
        }
        // A loop of jumps, which can also be entered in its middle.
        let [counter, top, middle] = ["i", "top", "middle"].map(|prefix| self.fresh(prefix));
        let condition = self.condition();
        self.line(format!("unsigned {counter} = 0;"));
        self.line(format!("if ({condition}) goto {middle};"));
        for label in [&top, &middle] {
            self.block(&format!("{label}:"), |this| this.statements(2));
        }
        self.line(format!("if (++{counter} < {count}) goto {top};"));
    }

    fn switch(&mut self) {
        let head = format!("switch ({} % 3)", self.control());
        self.block(&head, |this| {
            for label in ["case 0:", "case 1:"] {
                this.block(label, |this| this.statements(2));
                if this.rng.bool() {
                    this.line("break;");
                }
            }
        });
    }

    /// The jump passes over a declaration, and so over its initialiser.
    fn jump_forward(&mut self) {
        let (label, condition, ty) = (self.fresh("past"), self.condition(), self.favourite());
        self.block("", |this| {
            this.line(format!("if ({condition}) goto {label};"));
            let initializer = this.initializer(ty);
            this.add_variable(ty, Some(initializer));
            this.block("", |this| this.statements(2));
            this.line(format!("{label}:;"));
            this.statements(2);
        });
    }

    fn leave(&mut self) {
        let condition = self.condition();
        let jump = match self.rng.u8(..3) {
            0 if !self.counters.is_empty() => "break;".into(),
            1 if !self.counters.is_empty() => "continue;".into(),
            _ if self.current.is_none() => return,
            _ => self.return_statement(),
        };
        self.line(format!("if ({condition}) {jump}"));
    }

    pub fn print_sum(&mut self) {
        self.line("printf(\"%lx\\n\", sum), fflush(0);");
    }
}
