//! Random C programs that move pointers about. Every word that they can reach holds the address of
//! another such word, so any chain of loads is valid unless it meets a local that has died.

use fastrand::Rng;

const FUNCTIONS: usize = 5;

const PRELUDE: &str = "
typedef void **word;
void *malloc(unsigned long), *realloc(void *, unsigned long);
void *memcpy(void *, const void *, unsigned long), *memset(void *, int, unsigned long);
static void *g0 = &g0, *g1 = &g0, *g2 = &g1;
static struct pair { void *a, *b; } s0 = {&g1, &s0.a}, s1 = {&s0.b, &g2};
static unsigned fuel = 12;
static int coin(void) { seed = seed * 1103515245 + 12345; return seed >> 16 & 1; }
static word f0(word, word), f1(word, word), f2(word, word), f3(word, word), f4(word, word);
static word (*handler)(word, word) = f4;
";

const WILD_PRELUDE: &str = "
static void *row[3] = {&g0, &g2, &s1.b};
static word make(word x) { word p = malloc(8); *p = x; return p; }
static word blank(void) { return malloc(8); }
static word pick(int n, ...) {
    __builtin_va_list list;
    __builtin_va_start(list, n);
    word p = __builtin_va_arg(list, word);
    return n ? __builtin_va_arg(list, word) : p;
}
static struct pair flip(struct pair p) { void *t = p.a; p.a = p.b; p.b = t; return p; }
static void move(char *to, char *from) { for (int i = 0; i < 8; i++) to[i] = from[i]; }
static int visit(const void *a, const void *b) { g2 = &g1; return 0; }
void qsort(void *, unsigned long, unsigned long, int (*)(const void *, const void *));
";

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// Whole words only, in variables, members and heap cells, with calls of every kind.
    Plain,
    /// Also arrays, block and byte copies, integers, wrappers, varargs and callbacks.
    Wild,
}

struct Generator {
    random: Rng,
    dialect: Dialect,
    /// The function that is being written; `None` for `main`.
    function: Option<usize>,
}

pub fn program(seed: u64, dialect: Dialect) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), dialect, function: None };
    let mut text = format!("static unsigned seed = {seed};{PRELUDE}");
    if dialect == Dialect::Wild {
        text += WILD_PRELUDE;
    }
    let locals = "word r = &g2; void *x = p, *y = q;";
    let body = generator.block(14, 2);
    text += &format!("int main(void) {{\nword p = &g0, q = &g1; {locals}\n{body}}}\n");
    for function in 0..FUNCTIONS {
        generator.function = Some(function);
        let (body, result) = (generator.block(4, 1), generator.pointer());
        text += &format!(
            "static word f{function}(word p, word q) {{\n{locals}\n{body}return {result};\n}}\n"
        );
    }
    text
}

impl Generator {
    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn variable(&mut self) -> &'static str {
        self.one_of(&["p", "q", "r"])
    }

    fn named_word(&mut self) -> &'static str {
        match self.random.u8(..12) {
            0..3 if self.function.is_none() => self.one_of(&["x", "y"]),
            0 if self.random.bool() => self.one_of(&["x", "y"]),
            3 if self.dialect == Dialect::Wild => self.one_of(&["row[0]", "row[2]", "row[coin()]"]),
            _ => self.one_of(&["g0", "g1", "g2", "s0.a", "s0.b", "s1.a", "s1.b"]),
        }
    }

    fn word(&mut self) -> String {
        if self.random.bool() {
            self.named_word().into()
        } else {
            format!("*(word){}", self.pointer())
        }
    }

    fn pointer(&mut self) -> String {
        match self.random.u8(..3) {
            0 => self.variable().into(),
            1 => format!("&{}", self.named_word()),
            _ => self.word(),
        }
    }

    fn block(&mut self, length: usize, depth: usize) -> String {
        (0..self.random.usize(length / 2..=length)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let (v, word, a, b) = (self.variable(), self.word(), self.pointer(), self.pointer());
        let callee = self.random.usize(..FUNCTIONS);
        match self.random.u8(..22) {
            0 | 1 if depth > 0 => {
                let (then, otherwise) = (self.block(3, depth - 1), self.block(1, depth - 1));
                format!("if (coin()) {{\n{then}}} else {{\n{otherwise}}}")
            }
            2 if depth > 0 => {
                format!("for (int i = 0; i < 2; i++) {{\n{}}}", self.block(3, depth - 1))
            }
            3..7 if Some(callee) > self.function => format!("{v} = f{callee}({a}, {b});"),
            3 if self.random.bool() => format!("if (fuel && fuel--) {v} = f{callee}({a}, {b});"),
            7 if self.function.is_none() || self.random.u8(..4) == 0 => {
                format!("if (fuel && fuel--) {v} = handler({a}, {b});")
            }
            8 => format!("handler = f{callee};"),
            9 => format!("{{ word n = malloc(8); *n = {a}; {word} = n; }}"),
            10 if self.function.is_some() => format!("if (coin()) return {a};"),
            11..14 => format!("{v} = {a};"),
            14..18 if self.dialect == Dialect::Wild => self.wild_statement(v, &word, &a, &b),
            _ => format!("{word} = {a};"),
        }
    }

    fn wild_statement(&mut self, v: &str, word: &str, a: &str, b: &str) -> String {
        match self.random.u8(..13) {
            0 => format!("{v} = make({a});"),
            1 => format!("{{ word n = blank(); *n = {a}; *n = {b}; {v} = n; }}"),
            2 => format!("{v} = pick(coin(), {a}, {b});"),
            3 => self.one_of(&["s0 = s1;", "s1 = s0;", "s0 = flip(s1);", "s1 = flip(s1);"]).into(),
            4 => format!("move((char *){a}, (char *){b});"),
            5 => format!("{word} = (void *)(((unsigned long){a} ^ 5) ^ 5);"),
            6 => format!("{{ void *t = {a}; memcpy(&{word}, &t, 7 + (fuel < 99)); }}"),
            7 => format!("{{ word n = malloc(8); *n = {a}; {v} = realloc(n, 16); }}"),
            8 => format!("{{ word w = {a}; void *t = *w; memset(w, 0, 8); *w = t; }}"),
            // The top byte of an address is zero, so this leaves the pointer as it is.
            9 => format!("((char *){a})[7] = 0;"),
            10 => format!("{v} = __atomic_exchange_n((word){a}, {b}, 5);"),
            11 => format!("{{ void *t[2] = {{{a}, {b}}}; {v} = t[coin()]; }}"),
            _ if self.random.u8(..4) == 0 => "qsort(row, 3, 8, visit);".into(),
            _ => format!("{v} = coin() ? (word){a} : (word){b};"),
        }
    }
}
