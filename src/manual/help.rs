//! The text of a `--help` in, its parts out.
//!
//! Empty lines separate paragraphs. One may start with a title, which is a line that ends in a
//! colon. It has prose, or entries: a term at an indent of two, and its text after a wider gap.

pub struct Help {
    pub paragraphs: Vec<Paragraph>,
}

pub enum Paragraph {
    Usage(Vec<Entry>),
    Examples(Vec<&'static str>),
    Prose { title: Option<&'static str>, text: String },
    List { title: Option<&'static str>, entries: Vec<Entry> },
}

pub struct Entry {
    pub term: &'static str,
    pub text: String,
}

impl Help {
    pub fn parse(text: &'static str) -> Help {
        Help { paragraphs: text.trim_end().split("\n\n").map(paragraph).collect() }
    }

    pub fn usage(&self) -> impl Iterator<Item = &Entry> {
        self.paragraphs.iter().flat_map(|paragraph| match paragraph {
            Paragraph::Usage(entries) => &entries[..],
            _ => &[],
        })
    }

    /// Those of the lists whose titles are `wanted`.
    pub fn entries(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = &Entry> {
        self.paragraphs.iter().flat_map(move |paragraph| match paragraph {
            Paragraph::List { title, entries } if wanted(title.unwrap_or_default()) => &entries[..],
            _ => &[],
        })
    }
}

fn paragraph(text: &'static str) -> Paragraph {
    if let Some(forms) = text.strip_prefix("usage:") {
        return Paragraph::Usage(forms.lines().map(entry).collect());
    }
    let (title, body) = match text.split_once(":\n") {
        Some((title, body)) if !title.contains('\n') => (Some(title), body),
        _ => (None, text),
    };
    if title == Some("examples") {
        return Paragraph::Examples(body.lines().map(str::trim).collect());
    }
    if !body.starts_with(' ') {
        return Paragraph::Prose { title, text: body.replace('\n', " ") };
    }
    let mut entries: Vec<Entry> = Vec::new();
    for line in body.lines() {
        match entries.last_mut() {
            Some(last) if line.starts_with("   ") => {
                last.text = format!("{} {}", last.text, line.trim()).trim().into();
            }
            _ => entries.push(entry(line)),
        }
    }
    Paragraph::List { title, entries }
}

fn entry(line: &'static str) -> Entry {
    let line = line.trim();
    let (term, text) = line.split_once("  ").unwrap_or((line, ""));
    Entry { term, text: text.trim().into() }
}
