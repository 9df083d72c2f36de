//! Random loops that fill an array, or just fail to. Guidance must report the same arrays as full
//! instrumentation does.

use crate::folder::Folder;
use fastrand::Rng;

const CASES: usize = 300;

/// The first choice is the usual one, and it is taken most of the time.
fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    if rng.u8(..5) > 0 { choices[0] } else { choices[rng.usize(..choices.len())] }
}

/// A function that makes an array of `count` elements, writes some of them and reads all.
fn case(rng: &mut Rng, number: usize) -> String {
    let counter = ["int", "unsigned", "long", "size_t", "short"][rng.usize(..5)];
    let count = ["n", "40"][rng.usize(..2)];
    let length = pick(rng, &["COUNT", "COUNT + 1", "COUNT * 2"]).replace("COUNT", count);
    let (element, write) = match rng.u8(..3) {
        0 => {
            ("int", pick(rng, &["a[i] = i;", "*(char *)&a[i] = 1;", "a[i / 2] = i;", "a[i] |= 1;"]))
        }
        1 => ("pair", pick(rng, &["a[i].x = a[i].y = i;", "a[i].y = i;", "a[i] = (pair){i, i};"])),
        _ => (
            "row",
            pick(rng, &["EACH(j < 20)", "EACH(j < 19)", "EACH(j <= 19)", "EACH(j < i % 20)"]),
        ),
    };
    let first = pick(rng, &["0", "1"]);
    let test = pick(
        rng,
        &["i < N", "i != N", "N > i", "i + 1 < N", "i < N - 1", "i <= N - 1", "!(i >= N)"],
    );
    let (test, step) = match pick(rng, &["i++", "i += 2"]) {
        "i++" => (test, "i++"),
        step => ("i < N", step),
    };
    let before =
        pick(rng, &["", "if (i == 7) break;", "if (i == 7) continue;", "if (i == 99) break;"]);
    let after = pick(rng, &["", "if (i == 7) break;", "if (i == 7) i++;", "if (i == 7) continue;"]);
    let repeat =
        format!("for ({counter} i = {first}; {test}; {step}) {{ {before} {write} {after} }}");
    let (callee, fill) = match rng.u8(..3) {
        0 => (repeat.replace('N', "m"), format!("fill{number}(a, {count});")),
        _ => (String::new(), repeat.replace('N', count)),
    };
    let guard = pick(rng, &["", "if (n > 50)", "if (n < 50)"]);
    let array = match rng.bool() {
        true => format!("{element} a[{length}];"),
        false => format!("{element} *a = malloc(({length}) * sizeof *a);"),
    };
    format!(
        "static void fill{number}({element} *a, {counter} m) {{ {callee} }}\n\
         static void case{number}({counter} n) {{ {array} {guard} {{ {fill} }} \
         READ(({length}) * sizeof *a) }}\n"
    )
}

#[test]
fn guidance_knows_which_arrays_are_filled() {
    let mut rng = Rng::with_seed(1);
    let cases: String = (0..CASES).map(|number| case(&mut rng, number)).collect();
    let calls: String = (0..CASES).map(|number| format!("case{number}(forty);")).collect();
    let source = format!(
        "#include <stdlib.h>\n\
         typedef struct {{ int x, y; }} pair; typedef int row[20]; volatile int sink, forty = 40;\n\
         #define EACH(test) for (int j = 0; test; j++) a[i][j] = j;\n\
         #define READ(size) int all = 0; \
         for (size_t k = 0; k < size; k++) all ^= ((char *)a)[k]; if (all) sink++;\n\
         {cases}int main(void) {{ {calls} }}\n"
    );
    let folder = Folder::with(&[("fill.c", &source)]);
    let outcome = |flags: &str| {
        let build = format!("usher -w {flags} -fsanitize-recover=memory --stats=json fill.c");
        let stats: serde_json::Value = serde_json::from_str(&folder.run(&build)).unwrap();
        let lines = folder.run("./a.out 2>&1 | grep ^SUMMARY | cut -d: -f4");
        (lines, stats["checks"]["kept"].as_u64().unwrap() as usize)
    };
    let (expected, _) = outcome("-O0 -fguidance=none");
    let reports = expected.lines().count();
    assert!((CASES / 4..CASES * 3 / 4).contains(&reports), "{reports} reports");
    for level in ["-O0", "-O2"] {
        let (lines, kept) = outcome(level);
        assert_eq!(lines, expected, "{level}");
        assert!(kept < (reports + CASES) / 2, "{level} keeps {kept} checks for {reports} reports");
    }
}
