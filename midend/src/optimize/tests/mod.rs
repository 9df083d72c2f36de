//! Random programs print the same bits, with the same ones undefined, and reach the same verdict,
//! before and after each entry point.

mod generate;

use super::{Shadows, clean_up, finish, optimize, promote};
use generate::generate;
use usher_ir::Module;
use usher_ir::interpret::{self, End, Outcome};

fn run(module: &Module) -> Outcome {
    usher_ir::verify(module).unwrap_or_else(|error| panic!("{error}"));
    interpret::run(module, &interpret::Options::default())
}

/// Applies the stages in turn to each program, and gives how many of the programs had a report.
fn assert_unchanged(
    seeds: std::ops::Range<u64>,
    undefined: bool,
    stages: &[fn(&mut Module)],
) -> usize {
    let has_report = |&seed: &u64| {
        let mut module = generate(seed, undefined);
        let expected = run(&module);
        assert!(!matches!(expected.end, End::Stopped(_)), "seed {seed}: {:?}", expected.end);
        for (index, stage) in stages.iter().enumerate() {
            stage(&mut module);
            let found = run(&module);
            let text = |outcome: &Outcome| String::from_utf8_lossy(&outcome.stdout).into_owned();
            assert_eq!(text(&found), text(&expected), "seed {seed}, stage {index}");
            assert_eq!(found.end, expected.end, "seed {seed}, stage {index}");
        }
        matches!(expected.end, End::Report(_))
    };
    seeds.filter(has_report).count()
}

#[test]
fn shadows_and_verdicts_are_kept() {
    let stages: [fn(&mut Module); 2] =
        [|module| promote(module, false), |module| optimize(module, Shadows::Halting)];
    let reports = assert_unchanged(0..600, true, &stages);
    assert!((30..570).contains(&reports), "{reports} reports leave one verdict untested");
}

#[test]
fn verdicts_are_kept_with_variables_and_with_recovery() {
    let stages: [fn(&mut Module); 2] =
        [|module| promote(module, true), |module| optimize(module, Shadows::Recovering)];
    assert_unchanged(600..700, true, &stages);
}

#[test]
fn values_are_kept_when_shadows_are_ignored() {
    let stages: [fn(&mut Module); 4] = [
        |module| promote(module, false),
        |module| module.functions.iter_mut().for_each(clean_up),
        |module| optimize(module, Shadows::Ignored),
        finish,
    ];
    assert_eq!(assert_unchanged(0..300, false, &stages), 0);
}
