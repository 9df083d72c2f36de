//! Decides how each candidate for a use is written.
//!
//! A program is first written with a probe in place of each, and interpreted. That survey shows
//! which bits are ever undefined there. A use changes nothing but `sum`, so it can then be written
//! to touch just the defined bits, or, as a bug, the others.

use super::expressions::Place;
use super::{Generator, Line};
use fastrand::Rng;

/// Prints a probe's number and its undefined bits, whenever there are new ones.
pub const PROBE: &str = "\
long __msan_test_shadow(void *, unsigned long);
static unsigned long known[4096];
void probe(int number, unsigned long *value) {
  unsigned long bits = *value & ~known[number];
  if (__msan_test_shadow(&bits, 8) < 0) return;
  for (unsigned long bit = 1; bit; bit <<= 1) {
    bits = *value & bit;
    if (__msan_test_shadow(&bits, 8) >= 0) known[number] |= bit;
  }
  printf(\"probe %d %lu\\n\", number, known[number]);
}
";

/// The most bugs that only an argument brings out.
const MAX_HIDDEN_BUGS: usize = 10;

impl Generator {
    pub fn add_use(&mut self, value: String) {
        self.lines.push((self.depth, Line::Use(self.uses.len())));
        self.uses.push(value);
    }

    pub fn use_data(&mut self) {
        let value = self.mixture(2);
        self.add_use(value);
    }

    pub fn use_part_of(&mut self, whole: Place) {
        let place = self.scalar_in(whole);
        self.add_use(self.read(&place));
    }

    /// A check of a part of a value that passes must not excuse the next check of it.
    pub fn use_twice(&mut self) {
        let place = self.scalar_place();
        let value = self.read(&place);
        let first = match self.rng.u8(..5) {
            0 => format!("(unsigned char){value}"),
            1 => format!("({value} & {})", self.defined_value()),
            2 => format!("({value} | {})", self.defined_value()),
            _ => value.clone(),
        };
        if self.chance(25) {
            let head = format!("if ({})", self.condition());
            self.block(&head, |this| this.add_use(first));
        } else {
            self.add_use(first);
        }
        if self.rng.bool() {
            self.statement();
        }
        self.add_use(value);
    }
}

pub fn probes(values: &[String]) -> Vec<String> {
    let probe = |(index, value)| format!("{{ unsigned long u = {value}; probe({index}, &u); }}");
    values.iter().enumerate().map(probe).collect()
}

pub struct Survey {
    /// For each use, the bits that were ever undefined.
    undefined: Vec<u64>,
    /// The uses that have some, in the order in which they first had.
    order: Vec<usize>,
}

impl Survey {
    pub fn read(output: &str, uses: usize) -> Survey {
        let mut survey = Survey { undefined: vec![0; uses], order: Vec::new() };
        let parse = |line: &str| {
            let (index, bits) = line.strip_prefix("probe ")?.split_once(' ')?;
            index.parse::<usize>().ok().zip(bits.parse().ok())
        };
        for (index, bits) in output.lines().filter_map(parse) {
            if std::mem::replace(&mut survey.undefined[index], bits) == 0 {
                survey.order.push(index);
            }
        }
        survey
    }

    pub fn found_undefined(&self) -> bool {
        !self.order.is_empty()
    }

    /// Gives a statement for each use, and the number of hidden bugs. A buggy program has one bug
    /// that every run reaches, late. Earlier ones are hidden: the `n`th needs `n` arguments.
    pub fn write(&self, values: &[String], buggy: bool, rng: &mut Rng) -> (Vec<String>, usize) {
        let harmless = |(value, &bits): (&String, _)| harmless_use(value, bits, rng);
        let mut statements: Vec<_> = values.iter().zip(&self.undefined).map(harmless).collect();
        if !buggy {
            return (statements, 0);
        }
        let last = rng.usize(self.order.len() * 3 / 4..self.order.len());
        let hidden = rng.choose_multiple(self.order[..last].iter().copied(), MAX_HIDDEN_BUGS);
        let mut bug = |index: usize| harmful_use(&values[index], self.undefined[index], rng);
        statements[self.order[last]] = bug(self.order[last]);
        for (number, &index) in hidden.iter().enumerate() {
            statements[index] = format!("if (bug == {}) {{ {} }}", number + 1, bug(index));
        }
        (statements, hidden.len())
    }
}

/// A use of every bit of `value`.
fn whole_use(value: &str, rng: &mut Rng) -> String {
    match rng.u8(..4) {
        0 => format!("sum += 1000 / ({value} ^ 0x7654321fedcba987ul);"),
        _ => format!("switch ({value}) {{ case 1: sum++; }}"),
    }
}

fn harmless_use(value: &str, undefined: u64, rng: &mut Rng) -> String {
    let (low, high) = (undefined.trailing_zeros(), 64 - undefined.leading_zeros());
    let defined_part = match rng.u8(..5) {
        _ if undefined == 0 => value.into(),
        0 if low >= 8 => format!("(unsigned char){value}"),
        1 if low > 0 => format!("((unsigned long){value} << {})", 64 - low),
        2 if high < 32 => format!("({value} >> {high})"),
        3 => format!("({value} | {undefined:#x}ul)"),
        _ if undefined as u32 == u32::MAX => return format!("unused = {value};"),
        _ => format!("({value} & {:#x}ul)", !undefined),
    };
    match rng.u8(..6) {
        0 => format!("sum = sum * 3 + {defined_part};"),
        1 => format!("if ({defined_part} & 1) sum += 7;"),
        2 => format!("sum += \"abcd\"[{defined_part} % 4];"),
        _ => whole_use(&defined_part, rng),
    }
}

fn harmful_use(value: &str, undefined: u64, rng: &mut Rng) -> String {
    match rng.u8(..6) {
        0 => format!("if ({value} & {undefined:#x}ul) sum++;"),
        1 => format!("sum += \"abcd\"[{value} >> {} & 3];", undefined.trailing_zeros()),
        _ => whole_use(value, rng),
    }
}
