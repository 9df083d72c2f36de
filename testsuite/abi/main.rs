//! Passes values both ways between usher's code and the system compiler's, with random signatures.
//!
//! One generated file is compiled by each. Either half calls the other's functions, directly and
//! through pointers, and checks every scalar that arrives. `USHER_ABI_SEEDS=0..100` tries more.

mod types;

use std::path::Path;
use std::process::Command;
use types::{Type, Types};

const SIGNATURES_PER_SEED: usize = 60;

const PRELUDE: &str = r#"
#include <stdarg.h>
int printf(const char *, ...);
extern int failures;
static void fail(int line) { printf("line %d, in the half %s\n", line, HALF); failures++; }
#define EXPECT(holds) if (!(holds)) fail(__LINE__)
"#;

const MAIN: &str = r#"
#ifdef MAIN
int failures;
void OTHER(call_all)(void);
int main(void) { OWN(call_all)(); OTHER(call_all)(); return failures != 0; }
#endif
"#;

/// A parameter or a result, with the value that it is to have.
struct Object {
    ty: Type,
    name: String,
    value: Vec<(String, String)>,
}

impl Object {
    fn new(name: String, ty: Type, types: &mut Types) -> Object {
        Object { value: ty.value(&name, &mut types.rng), name, ty }
    }

    fn declaration(&self) -> String {
        format!("{} {}", self.ty.name(), self.name)
    }

    fn definition(&self) -> String {
        let stores = self.value.iter().map(|(path, constant)| format!("  {path} = {constant};\n"));
        format!("  {};\n{}", self.declaration(), stores.collect::<String>())
    }

    fn checks(&self) -> String {
        self.value
            .iter()
            .map(|(path, constant)| format!("  EXPECT({path} == {constant});\n"))
            .collect()
    }
}

/// The text of `callee{index}` and `caller{index}`.
fn pair_of_functions(index: usize, types: &mut Types) -> String {
    let is_variadic = types.rng.u8(..3) == 0;
    let named = types.rng.usize(1..if is_variadic { 8 } else { 16 });
    let unnamed = if is_variadic { types.rng.usize(..16) } else { 0 };
    let mut arguments = Vec::new();
    while arguments.len() < named + unnamed {
        let ty = types.any(2);
        // `va_start` too needs a promoted type, in the last named parameter.
        if !is_variadic || arguments.len() + 1 < named || ty.can_be_unnamed() {
            arguments.push(Object::new(format!("a{}", arguments.len()), ty, types));
        }
    }
    let result = Object::new("result".to_owned(), types.any(2), types);

    let declarations = arguments[..named].iter().map(Object::declaration);
    let parameters: Vec<_> = declarations.chain(is_variadic.then(|| "...".to_owned())).collect();
    let head = |name: &str| format!("{} {name}({})", result.ty.name(), parameters.join(", "));
    let mut text = head(&format!("OWN(callee{index})")) + " {\n";
    if is_variadic {
        text += &format!("  va_list list;\n  va_start(list, a{});\n", named - 1);
        for argument in &arguments[named..] {
            text +=
                &format!("  {} = va_arg(list, {});\n", argument.declaration(), argument.ty.name());
        }
        text += "  va_end(list);\n";
    }
    text.extend(arguments.iter().map(Object::checks));
    text += &(result.definition() + "  return result;\n}\n");

    let callee = format!("OTHER(callee{index})");
    text += &format!("{};\nstatic void caller{index}(void) {{\n", head(&callee));
    text += &format!("  {} = {callee};\n", head("(*volatile pointer)"));
    text.extend(arguments.iter().map(Object::definition));
    let list = arguments.iter().map(|argument| &*argument.name).collect::<Vec<_>>().join(", ");
    for callee in [&*callee, "pointer"] {
        text += &format!(
            "  {{ {} = {callee}({list});\n{}  }}\n",
            result.declaration(),
            result.checks()
        );
    }
    text + "}\n"
}

fn program(seed: u64) -> String {
    let mut types = Types::new(seed);
    let indices = 0..SIGNATURES_PER_SEED;
    let functions: String = indices.clone().map(|it| pair_of_functions(it, &mut types)).collect();
    let calls: String = indices.map(|index| format!("  caller{index}();\n")).collect();
    let definitions = types.definitions;
    format!("{PRELUDE}{definitions}{functions}void OWN(call_all)(void) {{\n{calls}}}\n{MAIN}")
}

fn half(compiler: &str, own: &str, other: &str) -> Command {
    let mut command = Command::new(compiler);
    command.arg(format!("-DOWN(name)={own}_##name")).arg(format!("-DOTHER(name)={other}_##name"));
    command.args([&format!("-DHALF=\"{own}\""), "-w", "both.c"]).env("USHER_VERIFY", "1");
    command
}

fn succeed(command: &mut Command, folder: &Path) {
    let output = command.current_dir(folder).output().expect("the program exists");
    let [out, errors] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(output.status.success(), "{command:?}: {}\n{out}{errors}", output.status);
}

#[test]
fn random_signatures() {
    let seeds = std::env::var("USHER_ABI_SEEDS").unwrap_or("0..3".to_owned());
    let (first, end) = seeds.split_once("..").expect("the seeds are a range such as 0..100");
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        // The folder stays if the test fails.
        let folder = tempfile::TempDir::with_prefix(format!("usher-abi-{seed}-")).unwrap().keep();
        std::fs::write(folder.join("both.c"), program(seed)).unwrap();
        succeed(
            half("cc", "system", "usher").args(["-Wno-psabi", "-c", "-o", "system.o"]),
            &folder,
        );
        for flags in [
            ["-O0", "-fno-sanitize=memory"],
            ["-O2", "-fno-sanitize=memory"],
            ["-O2", "-fsanitize=memory"],
        ] {
            let mut build = half(env!("CARGO_BIN_EXE_usher"), "usher", "system");
            succeed(build.args(flags).args(["-DMAIN", "system.o", "-o", "both"]), &folder);
            succeed(&mut Command::new(folder.join("both")), &folder);
        }
        std::fs::remove_dir_all(folder).unwrap();
    }
}
