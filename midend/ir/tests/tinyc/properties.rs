//! Seeded tests over many generated or damaged programs.

use crate::{EVERYTHING, interpreter, parse};
use fastrand::Rng;
use usher_ir::interpret::{End, Options, Stop, run};
use usher_ir::{Module, text};

fn assert_round_trips(module: &Module) -> Module {
    let printed = text::print(module);
    let again = parse(&printed);
    assert_eq!(text::print(&again), printed);
    again
}

fn brief() -> Options {
    Options { step_limit: 20_000, memory_limit: 1 << 20, ..Options::default() }
}

#[test]
fn damaged_text_is_refused_or_round_trips_and_runs() {
    let mut random = Rng::with_seed(1);
    let entered = format!("{EVERYTHING} def main() {{ p := allocT p; all(p, i8 1, p); }}");
    let samples = [&*entered, interpreter::LIBRARY, &random_program(&mut random, false)];
    let samples = samples.map(|text| Vec::from_iter(text.split_inclusive([' ', ';', '(', '\n'])));
    let odd = ["0xffffffffffffffff ", "4294967295 ", "-1 ", "1e99999999999 ", "void ", "... ", "é"];
    let mut accepted = 0;
    for round in 0..9_000 {
        let mut pieces = samples[round % samples.len()].clone();
        for _ in 0..random.usize(1..3) {
            let (at, other) = (random.usize(..pieces.len()), pieces[random.usize(..pieces.len())]);
            match random.u8(..5) {
                0 => pieces[at] = "",
                1 => pieces.insert(at, other),
                2 => pieces[at] = other,
                3 => pieces[at] = odd[random.usize(..odd.len())],
                _ => pieces[at] = other.get(random.usize(..=other.len())..).unwrap_or_default(),
            }
        }
        match text::parse("fuzz.tinyc", &pieces.concat()) {
            Ok(module) => {
                let again = assert_round_trips(&module);
                let outcome = run(&module, &brief());
                // Dead instructions count towards the limits, and are not printed.
                if !matches!(outcome.end, End::Stopped(Stop::StepLimit | Stop::MemoryLimit)) {
                    assert_eq!(run(&again, &brief()), outcome);
                }
                accepted += 1;
            }
            Err(error) => assert!(error.to_string().contains("error: ")),
        }
    }
    assert!(accepted > 500, "only {accepted} programs reached the printer");
}

/// One line for each step, with jumps anywhere. `in_memory` keeps the variables in slots, so that
/// the parser has no SSA form to build for them.
fn random_program(random: &mut Rng, in_memory: bool) -> String {
    let mut text = String::from("import function @putchar;");
    for name in ["a", "b", "c"] {
        if in_memory {
            text += &format!("slot {name}; undefine &{name};");
        }
        if random.u8(..4) != 0 {
            text += &format!("{}{name} := {};", if in_memory { "*&" } else { "" }, random.u8(..));
        }
    }
    for line in 0..12 {
        let [x, y, z] = [(); 3].map(|()| ["a", "b", "c"][random.usize(..3)]);
        let (load, store) = match in_memory {
            true => (format!("{y} := *&{y}; {z} := *&{z};"), format!("*&{x} := {x};")),
            false => Default::default(),
        };
        let (op, target) = (["+", "-", "*", "^", "&", "<"][random.usize(..6)], random.u8(..12));
        let step = match random.u8(..12) {
            0 => format!("goto l{target};"),
            1..=3 => format!("t := {y} & 1; if t goto l{target};"),
            4 => format!("t := {y} & 3; switch t {{ 1 to 2: l{target}, default: l12 }};"),
            5 | 6 => format!("putchar({y});"),
            _ => format!("{x} := {y} {op} {z}; {store}"),
        };
        text += &format!("\nl{line}: {load} {step}");
    }
    text + "l12:"
}

#[test]
fn ssa_construction_keeps_output_and_verdict() {
    let mut reports = 0;
    for seed in 0..600 {
        let [in_ssa, in_memory] = [false, true].map(|in_memory| {
            let module = parse(&random_program(&mut Rng::with_seed(seed), in_memory));
            run(&assert_round_trips(&module), &brief())
        });
        let shorter = in_ssa.stdout.len().min(in_memory.stdout.len());
        assert_eq!(in_ssa.stdout[..shorter], in_memory.stdout[..shorter], "seed {seed}");
        match (in_ssa.end, in_memory.end) {
            (End::Report(left), End::Report(right)) => {
                assert_eq!(left.stack[0].span.line, right.stack[0].span.line, "seed {seed}");
                reports += 1;
            }
            (left, right) => assert_eq!(left, right, "seed {seed}"),
        }
    }
    assert!((100..500).contains(&reports), "{reports} reports");
}
