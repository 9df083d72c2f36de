//! `usher check` and `usher slice`: formats, databases and bad input. What they find is tested by
//! the programs in `testsuite/check` and `testsuite/slice`.

use crate::folder::{Folder, assert_has};
use serde_json::{Value, json};

const MAKER: &str = "\
void *malloc(unsigned long);
char *make(void) { return malloc(SIZE); }
";

const USER: &str = "\
char *make(void);
void free(void *);
int use(int early) {
    /* é */ char *block = make();
    if (early) return 1;
    free(block);
    return 0;
}
";

fn project() -> Folder {
    let folder = Folder::with(&[("src/maker.c", MAKER), ("src/the user.c", USER)]);
    let entry = |file: &str| {
        let arguments = ["cc", "-DSIZE=8", "-c", file];
        json!({ "directory": folder.path("src"), "file": file, "arguments": arguments })
    };
    let database = json!([entry("maker.c"), entry("the user.c")]);
    folder.write("compile_commands.json", &database.to_string());
    folder
}

fn document(words: &str, status: i32) -> Value {
    let script = format!("usher {words} -p compile_commands.json");
    serde_json::from_str(&project().expect(&script, status).0).unwrap()
}

fn column(list: &Value, pointer: &str) -> Value {
    list.as_array().unwrap().iter().map(|each| each.pointer(pointer).unwrap().clone()).collect()
}

#[test]
fn json_has_the_path_across_the_files_of_a_library() {
    let finding = &document("check --format json", 1)["findings"][0];
    assert_eq!([&finding["check"], &finding["leaks_on"]], ["leak", "some"]);
    assert_eq!(column(&finding["path"], "/line"), json!([4, 2, 2, 5, 5]));
    assert_eq!(column(&finding["path"], "/depth"), json!([0, 1, 1, 0, 0]));
    assert_eq!(document("check --format json --checks taint,uninit", 0)["findings"], json!([]));
}

#[test]
fn sarif_has_code_flows_relative_addresses_and_columns_in_characters() {
    let log = document("check --format sarif", 1);
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!([&log["version"], &result["ruleId"], &rule["id"]], ["2.1.0", "leak", "leak"]);
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "src/the%20user.c");
    assert_eq!(place["region"], json!({ "startLine": 4, "startColumn": 27, "endColumn": 33 }));
    let steps = &result["codeFlows"][0]["threadFlows"][0]["locations"];
    assert_eq!(
        column(steps, "/location/physicalLocation/region/startLine"),
        json!([4, 2, 2, 5, 5])
    );
}

#[test]
fn a_slice_as_json_names_each_line_and_its_function() {
    let lines = &document("slice --json --query block@6", 0)["lines"];
    assert_eq!(column(lines, "/line"), json!([2, 4, 6]));
    assert_eq!(column(lines, "/function"), json!(["make", "use", "use"]));
    assert_eq!(lines[2]["text"], "free(block);");
}

#[test]
fn the_printed_rules_are_the_default_ones() {
    let source = "char *getenv(const char *);\nint system(const char *);\n\
                  int main(void) { return system(getenv(\"X\")); }\n";
    let folder = Folder::with(&[("a.c", source)]);
    folder.run("usher check --print-rules > all.rules; usher check a.c --no-default-rules");
    let with_file = folder.expect("usher check a.c --no-default-rules --rules all.rules", 1);
    assert_eq!(with_file, folder.expect("usher check a.c", 1));
}

#[test]
fn bad_input_is_named_and_exits_2() {
    let folder = Folder::with(&[
        ("a.c", "int main(void) { int a = 0; return a; }\n"),
        ("broken.c", "int main(void) { return }\n"),
        ("bare.rules", "source f result\n"),
        ("newer.rules", "usher-rules 2\n"),
        ("place.rules", "usher-rules 1\n\nsink f arg0\n"),
    ]);
    for (words, message) in [
        ("check", "no C or TinyC file"),
        ("check broken.c", "broken.c:1:"),
        ("check a.c --checks leak,races", "races"),
        ("check a.c --format xml", "xml"),
        ("check a.c --rules missing.rules", "missing.rules"),
        ("check a.c --rules bare.rules", "bare.rules:1: a rules file starts with"),
        ("check a.c --rules newer.rules", "of version 2"),
        ("check a.c --rules place.rules", "place.rules:3: `arg0` is not a place"),
        ("slice a.c", "--query"),
        ("slice a.c --query a", "NAME@LINE"),
        ("slice a.c --query b@1", "no variable 'b'"),
    ] {
        assert_has(&folder.expect(&format!("usher {words}"), 2).1, &[message]);
    }
}
