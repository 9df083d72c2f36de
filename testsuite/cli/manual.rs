//! `--help`, the manual page and the completions, against each other and against the parsers.

use crate::folder::{Folder, assert_has};
use std::path::Path;

/// Each prints what its shell offers at the end of the line in `$1`, one to a line.
const SHELLS: [(&str, &str); 3] = [
    ("bash", include_str!("complete/ask.bash")),
    ("zsh", include_str!("complete/ask.zsh")),
    ("fish", include_str!("complete/ask.fish")),
];

/// A folder with a script `ask.SHELL` for each shell, and an empty folder `work`.
fn shells() -> Folder {
    let folder = Folder::with(&[]);
    for (shell, script) in SHELLS {
        folder.write(&format!("ask.{shell}"), script);
        folder.run(&format!("mkdir -p work; usher completions {shell} > usher.{shell}"));
    }
    folder
}

fn offers(folder: &Folder, shell: &str, line: &str) -> Vec<String> {
    let script = format!("export HOME=$PWD; cd work; {shell} ../ask.{shell} 'usher {line}'");
    let mut offers: Vec<String> = folder.run(&script).lines().map(String::from).collect();
    offers.sort();
    offers.dedup();
    offers
}

#[test]
fn each_shell_completes_commands_flags_values_and_files() {
    let folder = shells();
    folder.write("work/list.txt", "");
    folder.run("shellcheck usher.bash ask.bash; zsh -n usher.zsh; fish -n usher.fish");
    for (shell, _) in SHELLS {
        for (line, expected) in [
            ("expl", &["explain"][..]),
            ("-fgui", &["-fguidance"]),
            ("a.c -fguidance=op", &["opt1", "opt2"]),
            ("-x ti", &["tinyc"]),
            ("-c li", &["list.txt"]),
            ("-fsanitize-ignorelist=li", &["list.txt"]),
            ("--red", &[]),
            ("diff --red", &["--reduce"]),
            ("diff --seed li", &[]),
            ("diff -p li", &["list.txt"]),
            ("explain -fguidance=n", &["none"]),
            ("points-to a.c --analysis dem", &["demand", "demand-cs"]),
            ("completions ", &["bash", "fish", "zsh"]),
        ] {
            // Shells differ in whether an offer repeats the flag, and whether it has the `=`.
            let offers = offers(&folder, shell, line);
            let ends = offers.iter().filter_map(|it| it.trim_end_matches('=').rsplit('=').next());
            assert_eq!(Vec::from_iter(ends), expected, "{shell}: {line}");
        }
    }
}

#[test]
fn every_flag_and_value_that_help_lists_is_accepted() {
    let folder = shells();
    for command in offers(&folder, "bash", "").into_iter().chain([String::new()]) {
        let help = folder.run(&format!("usher {command} --help"));
        let flags = offers(&folder, "bash", &format!("{command} -"));
        let mut script = String::from("cd work\n");
        for flag in flags.iter().filter(|flag| command.is_empty() || help.contains(*flag)) {
            let start = format!("{command} {flag}{}", if flag.ends_with('=') { "" } else { " " });
            let mut values = offers(&folder, "bash", &start);
            if values.is_empty() {
                values.push(if flag.ends_with('=') { "memory" } else { "" }.into());
            }
            script.extend(values.iter().map(|value| format!("usher {start}{value} 2>&1 || :\n")));
        }
        let said = folder.run(&format!("{{ {script} }} | grep '^usher: ' || :"));
        for refusal in ["unknown option", "unrecognized", "not supported", "invalid", "internal"] {
            assert!(!said.contains(refusal), "usher {command}: {said}");
        }
    }
}

#[test]
fn help_lists_every_command_and_every_option_of_one() {
    let folder = shells();
    let (mut helps, overview) = (String::new(), folder.run("usher --help"));
    for command in offers(&folder, "bash", "") {
        assert_has(&overview, &[&format!("\n       usher {command} ")]);
        let help = folder.run(&format!("usher {command} --help"));
        assert_has(&help, &[&format!("usage: usher {command}"), "\nexamples:\n  "]);
        helps += &help;
    }
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let parsers = format!("grep -rl 'subcommand::read(' '{}'", sources.display());
    let options =
        folder.run(&format!(r#"{parsers} | xargs grep -ohP '"\K--[a-z-]+(?=" (=>|\|))'"#));
    assert!(options.lines().count() > 15);
    options.lines().for_each(|option| assert_has(&helps, &[&format!("\n  {option}")]));
}

#[test]
fn the_manual_page_has_every_word_of_every_help() {
    let folder = shells();
    let (page, warnings) =
        folder.expect("usher manual | groff -man -ww -Tascii -P-cbou -rLL=80n", 0);
    assert_eq!(warnings, "");
    let page: String = page.to_lowercase().split_whitespace().collect();
    for command in offers(&folder, "bash", "").into_iter().chain([String::new()]) {
        let help = folder.run(&format!("usher {command} --help")).to_lowercase();
        // The page has a section in place of each line that points to another help.
        let lines =
            help.lines().filter(|line| !command.is_empty() || !line.starts_with("       u"));
        let words = lines.flat_map(str::split_whitespace).map(|word| word.trim_end_matches(':'));
        for word in words.filter(|word| word.is_ascii() && *word != "usage") {
            assert!(page.contains(word), "usher {command}: the page lacks `{word}`");
        }
    }
}
