//! A line of C in; out, whether it may initialise something, and the line without that.
//! These are guesses from the text. A wrong one costs a run, and never counts as a bug.

/// A line that is one assignment, one declaration with a value, or one `memset`.
#[derive(Clone)]
pub struct Initialiser {
    /// What stays when the line is blanked: `int n;` of `int n = 0;`.
    declaration: String,
    /// What goes: `n = 0`.
    effect: String,
    /// What follows the semicolon, which may open a comment.
    rest: String,
}

impl Initialiser {
    pub fn find(line: &str) -> Option<Initialiser> {
        let (statement, rest) = line.strip_prefix([' ', '\t'])?.trim().split_once(';')?;
        let is_whole = statement.matches('(').count() == statement.matches(')').count();
        let is_alone = rest.is_empty() || rest.trim_start().starts_with('/');
        if !is_whole
            || !is_alone
            || rest.ends_with('\\')
            || statement.contains(['{', '"', '\'', '/'])
        {
            return None;
        }
        let found =
            |declaration, effect| Some(Initialiser { declaration, effect, rest: rest.into() });
        let callee = statement.split('(').next()?.to_lowercase();
        if is_name(&callee)
            && ["memset", "memzero", "mem_init"].iter().any(|end| callee.ends_with(end))
        {
            return found(String::new(), statement.into());
        }
        let (target, value) = statement.split_once(" = ")?;
        let target = target.trim_end();
        if !target.contains([' ', '(', '+', ':']) {
            return found(String::new(), statement.into());
        }
        let words: Vec<_> = target.split([' ', '*']).filter(|word| !word.is_empty()).collect();
        let is_plain = |word: &&str| {
            is_name(word) && !["const", "static", "else", "return", "do"].contains(word)
        };
        // Such a macro stands for a list in braces, which cannot be assigned.
        let is_list = value.contains(',') || is_name(value) && value.contains("INIT");
        if words.len() < 2 || !words.iter().all(is_plain) || is_list {
            return None;
        }
        found(format!("{target};"), format!("{} = {value}", words.last()?))
    }

    pub fn blanked(&self) -> String {
        let kept = if self.declaration.is_empty() { ";" } else { &self.declaration };
        format!("{kept}{}", self.rest)
    }

    /// The line, which does nothing in a run that chooses `number`. See `switch.c`.
    pub fn switched(&self, number: usize) -> String {
        let Initialiser { declaration, effect, rest } = self;
        format!("{declaration} is_blanked({number}) ? (void)0 : (void)({effect});{rest}")
    }
}

fn is_name(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}
