//! Help texts in, one manual page in the `man` macros out.

use super::help::{Entry, Help, Paragraph};

const NAME: &str = r"usher \- a C compiler that finds uses of uninitialised memory";

pub fn page(compiler: &Help, subcommands: &[(&str, Help)], appendix: &Help) -> String {
    let version = env!("CARGO_PKG_VERSION");
    // Hyphenation and justification would break up flags.
    let mut page = format!(".TH USHER 1 \"\" \"usher {version}\"\n.nh\n.ds AD l\n.ad l\n");
    page += &format!(".SH NAME\n{NAME}\n.SH SYNOPSIS\n");
    let own = compiler.usage().filter(|entry| entry.text.is_empty());
    page += &synopsis(own.chain(subcommands.iter().flat_map(|(_, help)| help.usage())));
    page += ".SH DESCRIPTION\n";
    let described = compiler.paragraphs.iter().filter(|it| !matches!(it, Paragraph::Usage(_)));
    page.extend(described.map(|it| paragraph(it, ".SS", capitalised)));
    for (name, help) in subcommands {
        page += &format!(".SH \"USHER {}\"\n", escaped(&name.to_uppercase()));
        page.extend(help.paragraphs.iter().map(|it| paragraph(it, ".SS", capitalised)));
    }
    page.extend(appendix.paragraphs.iter().map(|it| paragraph(it, ".SH", str::to_uppercase)));
    page
}

fn paragraph(paragraph: &Paragraph, level: &str, case: fn(&str) -> String) -> String {
    let heading = |title: &Option<&str>| title.map(|it| format!("{level} {}\n", line(&case(it))));
    match paragraph {
        Paragraph::Usage(forms) => format!(".PP\n{}", synopsis(forms.iter())),
        Paragraph::Examples(examples) => {
            let lines: String = examples.iter().map(|it| line(it) + "\n.br\n").collect();
            format!(".PP\nExamples:\n.RS 4\n{lines}.RE\n")
        }
        Paragraph::Prose { title, text } => {
            format!("{}{}\n", heading(title).unwrap_or(".PP\n".into()), line(text))
        }
        Paragraph::List { title, entries } => {
            let item = |it: &Entry| format!(".TP\n{}\n{}\n", term(it.term), line(&it.text));
            heading(title).into_iter().chain(entries.iter().map(item)).collect()
        }
    }
}

fn synopsis<'a>(forms: impl Iterator<Item = &'a Entry>) -> String {
    forms.map(|form| term(form.term) + "\n").collect::<Vec<_>>().join(".br\n")
}

/// What is typed as it stands is bold, and a placeholder is italic.
fn term(term: &str) -> String {
    let is_placeholder = |it: &str| !it.contains(|c: char| c.is_lowercase() || c == '-');
    let word = |word: &str| match is_placeholder(word) {
        true => format!(r"\fI{}\fR", escaped(word)),
        false => format!(r"\fB{}\fR", escaped(word).replace('|', r"|\:")),
    };
    term.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn capitalised(title: &str) -> String {
    let mut letters = title.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A dot at the start would make it a request.
fn line(text: &str) -> String {
    format!(r"\&{}", escaped(text))
}

/// Flags and commands have to survive copying from the page.
fn escaped(text: &str) -> String {
    let escape = |c| match c {
        '\\' => r"\e".into(),
        '-' => r"\-".into(),
        '\'' => r"\(aq".into(),
        '`' => r"\(ga".into(),
        '"' => r"\(dq".into(),
        '~' => r"\(ti".into(),
        '^' => r"\(ha".into(),
        'µ' => r"\(*m".into(),
        _ if c.is_ascii() => c.to_string(),
        _ => format!(r"\[u{:04X}]", u32::from(c)),
    };
    text.chars().map(escape).collect()
}
