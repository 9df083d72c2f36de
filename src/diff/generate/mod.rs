//! A seed in, a C program out that has no undefined behaviour but reads of uninitialised memory.
//!
//! Every program moves undefined bits around, and about half of them use one. They include no
//! header and stay small, so that they compile fast and guidance can prove things about them.

mod control;
mod expressions;
mod functions;
mod memory;
mod traps;
mod types;
mod uses;

use super::batch;
use super::run::End;
use control::{STATEMENTS, Statement};
use expressions::{CALLER, Cell, Depth, Place, STATIC};
use fastrand::Rng;
use functions::Signature;
use types::{Ty, Types, UNSIGNED};
use uses::Survey;

/// A draft that runs for longer is thrown away.
const STEP_LIMIT: u64 = 100_000;

/// What a file has at its top if it names the word.
const PRELUDE: [(&str, &str); 18] = [
    ("take", "void *malloc(unsigned long);"),
    ("malloc(", "void *malloc(unsigned long);"),
    ("calloc(", "void *calloc(unsigned long, unsigned long);"),
    ("realloc(", "void *realloc(void *, unsigned long);"),
    ("free(", "void free(void *);"),
    ("memmove(", "void *memmove(void *, const void *, unsigned long);"),
    ("", "void *memset(void *, int, unsigned long);"),
    ("strncpy(", "char *strncpy(char *, const char *, unsigned long);"),
    ("snprintf(", "int snprintf(char *, unsigned long, const char *, ...);"),
    ("printf(", "int printf(const char *, ...), fflush(void *);"),
    ("jmp(", "int _setjmp(long *); _Noreturn void longjmp(long *, int);"),
    ("remque(", "void remque(void *);"),
    ("probe(", "void probe(int, unsigned long *);"),
    ("take", "static void *take(unsigned long size) { return malloc(size); }"),
    (
        "take_checked(",
        "static void *take_checked(unsigned long size) { void *p = take(size); while (!p) p = take(size); return p; }",
    ),
    (
        "take_cleared(",
        "static void *take_cleared(unsigned long size, int clear) { void *p = take(size); if (clear) memset(p, 0, size); return p; }",
    ),
    (
        "total(",
        "static unsigned total(int count, ...) { __builtin_va_list list; __builtin_va_start(list, count); unsigned all = 0; while (count--) if (__builtin_va_arg(list, unsigned) & 1) all++; __builtin_va_end(list); return all; }",
    ),
    (
        "either(",
        "static void *either(int first, ...) { __builtin_va_list list; __builtin_va_start(list, first); void *p = __builtin_va_arg(list, void *); if (!first) p = __builtin_va_arg(list, void *); __builtin_va_end(list); return p; }",
    ),
];

pub struct Program {
    /// The name and the text of each source.
    pub files: Vec<(String, String)>,
    pub flags: Vec<&'static str>,
    pub buggy: bool,
    /// A run with `n` arguments, from 1 to this, reaches another bug before the usual one.
    pub hidden_bugs: usize,
}

/// What sets one program apart from the next. The numbers of type `u8` are percentages.
struct Style {
    /// Each kind occurs here as often as its weight says.
    statements: Vec<Statement>,
    /// The most statements in a function.
    length: u32,
    initialized: u8,
    defined_values: u8,
    arithmetic: u8,
    detours: u8,
    indirect_calls: u8,
    recursion: bool,
    throws: bool,
    param_retval: bool,
}

enum Line {
    Text(String),
    /// An index into [`Generator::uses`].
    Use(usize),
}

struct Generator {
    rng: Rng,
    style: Style,
    types: Types,
    /// Nearly all objects have one of these few types, so that they can alias.
    favourites: Vec<Ty>,
    signatures: Vec<Signature>,
    /// The index of each function's signature.
    functions: Vec<usize>,
    called: Vec<bool>,
    /// The declarator and the initialiser of each.
    globals: Vec<(String, String)>,
    /// The value of each candidate for a use.
    uses: Vec<String>,
    names: u32,

    /// The function that is being written, or `None` for `main`.
    current: Option<usize>,
    lines: Vec<(Depth, Line)>,
    /// How many more statements it is to have.
    budget: u32,
    /// The pointer that it returns, if it returns a new object.
    made: String,
    depth: Depth,
    objects: Vec<Place>,
    cells: Vec<Cell>,
    recent: Vec<Place>,
    counters: Vec<String>,
    /// What the next calls are to get a pointer to.
    handed: Option<Place>,
}

pub fn program(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let buggy = rng.bool();
    loop {
        let mut generator = Generator::new(rng.fork());
        let bodies = generator.write_files();
        let mut flags = generator.flags(bodies.len());
        let mut files = generator.render(&bodies, &uses::probes(&generator.uses));
        files[0].1 += uses::PROBE;
        let run = batch::survey(&files, &flags, STEP_LIMIT);
        let survey = Survey::read(&run.stdout, generator.uses.len());
        match run.end {
            End::Exit(_) if survey.found_undefined() => {}
            End::Exit(_) | End::TimedOut => continue,
            // The draft has shown a fault, in the compiler or here, and is the case to look at.
            _ => return Program { files, flags, buggy: false, hidden_bugs: 0 },
        }
        let (statements, hidden_bugs) = survey.write(&generator.uses, buggy, &mut rng);
        flags.extend(match rng.u8(..10) {
            0 => Some("-fsanitize-memory-track-origins=1"),
            1 => Some("-fsanitize-memory-track-origins=2"),
            _ => None,
        });
        return Program {
            files: generator.render(&bodies, &statements),
            flags,
            buggy,
            hidden_bugs,
        };
    }
}

impl Style {
    fn new(rng: &mut Rng) -> Style {
        let mut statements = Vec::new();
        let mut throws = false;
        for (statement, weight, percent) in STATEMENTS {
            if rng.u8(..100) < percent {
                statements.extend(std::iter::repeat_n(statement, weight));
                throws |= std::ptr::fn_addr_eq(statement, Generator::catch as Statement);
            }
        }
        Style {
            statements,
            length: rng.u32(6..16),
            initialized: rng.u8(30..90),
            defined_values: rng.u8(30..85),
            arithmetic: rng.u8(5..50),
            detours: rng.u8(..20),
            indirect_calls: rng.u8(..3) * 30,
            recursion: rng.u8(..3) == 0,
            throws,
            param_retval: rng.bool(),
        }
    }
}

impl Generator {
    fn new(mut rng: Rng) -> Generator {
        let mut types = Types::new();
        let mut favourites: Vec<Ty> =
            (0..rng.u8(..3)).map(|_| types.add_aggregate(&mut rng)).collect();
        favourites.push(if favourites.is_empty() { UNSIGNED } else { Types::any_scalar(&mut rng) });
        let mut generator = Generator {
            style: Style::new(&mut rng),
            rng,
            types,
            favourites,
            signatures: Vec::new(),
            functions: Vec::new(),
            called: Vec::new(),
            globals: Vec::new(),
            uses: Vec::new(),
            names: 0,
            current: None,
            lines: Vec::new(),
            budget: 0,
            made: String::new(),
            depth: STATIC,
            objects: Vec::new(),
            cells: Vec::new(),
            recent: Vec::new(),
            counters: Vec::new(),
            handed: None,
        };
        generator.add_globals();
        for _ in 0..generator.rng.u8(2..5) {
            if generator.signatures.is_empty() || generator.chance(40) {
                let signature = generator.any_signature();
                generator.signatures.push(signature);
            }
            generator.functions.push(generator.signatures.len() - 1);
            generator.called.push(false);
        }
        generator
    }

    fn add_globals(&mut self) {
        let fixed = [
            "volatile unsigned zero",
            "unsigned bug",
            "unsigned long sum, unused",
            "long *handler",
        ];
        self.globals.extend(fixed.map(|declarator| (declarator.into(), String::new())));
        for (index, target) in self.favourites.clone().into_iter().enumerate() {
            let (ty, object) = (self.types[target].name.clone(), self.fresh("g"));
            self.globals.push((format!("{ty} {object}"), String::new()));
            let lent = (index == 0).then(|| ("lent".into(), CALLER));
            for (text, yields) in [(self.fresh("p"), STATIC)].into_iter().chain(lent) {
                self.globals.push((format!("{ty} *{text}"), format!(" = &{object}")));
                self.cells.push(Cell { text, target, scope: STATIC, accepts: STATIC, yields });
            }
            self.add_object(object, target, Some(STATIC));
        }
    }

    /// Gives the lines of the functions in each file.
    fn write_files(&mut self) -> Vec<Vec<(Depth, Line)>> {
        let count = if self.chance(75) { 1 } else { self.rng.usize(2..4) };
        let mut files: Vec<Vec<_>> = (0..count).map(|_| Vec::new()).collect();
        for function in 0..self.functions.len() {
            self.define(function);
            files[(function + 1) % count].append(&mut self.lines);
        }
        self.define_main();
        files[0].append(&mut self.lines);
        files.retain(|lines| !lines.is_empty());
        files
    }

    fn flags(&mut self, files: usize) -> Vec<&'static str> {
        let unchecked = (!self.style.param_retval).then_some("-fno-sanitize-memory-param-retval");
        unchecked.into_iter().chain((files > 1 && self.rng.bool()).then_some("-fno-lto")).collect()
    }

    fn render(&self, bodies: &[Vec<(Depth, Line)>], uses: &[String]) -> Vec<(String, String)> {
        let render_line = |(depth, line): &(Depth, Line)| {
            let text = match line {
                Line::Text(text) => text,
                Line::Use(index) => &uses[*index],
            };
            format!("{}{text}\n", "  ".repeat(depth.saturating_sub(CALLER) as usize))
        };
        let render_file = |(index, (lines, name)): (usize, (&Vec<_>, &str))| {
            let body: String = lines.iter().map(render_line).collect();
            (name.to_string(), self.header(&body, index == 0) + &body)
        };
        bodies.iter().zip(["main.c", "b.c", "c.c"]).enumerate().map(render_file).collect()
    }

    fn header(&self, body: &str, defines_globals: bool) -> String {
        let needed = PRELUDE.iter().filter(|(word, _)| body.contains(word));
        let mut lines: Vec<String> = needed.map(|(_, text)| text.to_string()).collect();
        lines.dedup();
        lines.extend(self.types.declarations.iter().cloned());
        lines.extend(self.globals.iter().map(|(declarator, initializer)| match defines_globals {
            true => format!("{declarator}{initializer};"),
            false => format!("extern {declarator};"),
        }));
        let prototype = |function| self.prototype(function, &format!("f{function}")) + ";";
        lines.extend((0..self.functions.len()).map(prototype));
        lines.join("\n") + "\n\n"
    }
}
