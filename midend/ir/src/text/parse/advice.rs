//! A fault and its statement go in. If the statement is one that a C programmer or a reader of the
//! paper would write, the fault comes out with how TinyC says it.

use super::error::Fault;
use super::lexer::{Kind, Token};

/// `tokens` start with the statement.
pub(super) fn advise(mut fault: Fault, tokens: &[Token]) -> Fault {
    let length = tokens.iter().position(|token| token.is(";")).unwrap_or(tokens.len());
    let on_its_line = tokens[..length].iter().take_while(|token| token.line <= fault.line);
    let statement: Vec<Token> = on_its_line.copied().collect();
    if let Some(advice) = for_words(&statement).or_else(|| for_signs(&fault, &statement)) {
        fault.message += &format!("; {advice}");
    }
    fault
}

fn for_words(statement: &[Token]) -> Option<&'static str> {
    let has = |words: &[&str]| statement.iter().any(|token| words.contains(&token.text));
    let annotates =
        |pair: &[Token]| matches!(pair[0].text, "µ" | "μ" | "χ" | "mu" | "chi") && pair[1].is("(");
    let is_assignment = statement.get(1).is_some_and(Token::assigns);
    Some(match statement.first()?.text {
        _ if statement.windows(2).any(annotates) => "µ and χ stand in `[ ]`, before the `;`",
        _ if has(&["STORE", "LOAD"]) => "a store is `*p := x;`, and a load is `x := *p;`",
        _ if is_assignment => return None,
        "return" => "a return is `ret x;`",
        "while" | "for" | "do" | "else" => "control is `if x goto l;`, `goto l;` and labels",
        "int" | "long" | "char" | "var" | "void" => {
            "a variable needs no declaration, and a function starts with `def`"
        }
        "if" if !statement.get(2).is_some_and(|token| token.is("goto")) => {
            "a branch is `if x goto l;`, so give the condition to a variable first"
        }
        _ => return None,
    })
}

fn for_signs(fault: &Fault, statement: &[Token]) -> Option<&'static str> {
    let at = statement.iter().position(|it| (it.line, it.column) == (fault.line, fault.column))?;
    let (before, found) = (statement[at.checked_sub(1)?], statement[at]);
    if before.is("&") && at >= 2 && statement[at - 2].is("&") {
        Some("there is no `&&`, but `&` joins the results of comparisons")
    } else if before.is("-") && found.kind == Kind::Word {
        Some("a negation is `x := neg y;`")
    } else if before.is("-") && found.is(">") {
        Some("a member's address is `q := field p + 8;`")
    } else if at == 1 && found.kind == Kind::Sign && "+-*/%&|^<<>>".contains(found.text) {
        Some("an update is written out, as in `x := x + 1;`")
    } else if before.is("&") && fault.message.starts_with("no slot") {
        Some("an address comes from an allocation, as in `p := allocF x;`")
    } else if found.kind == Kind::Sign && "(+-*/%&|^<<>>==!=<=>=".contains(found.text) {
        (!found.assigns()).then_some("a statement does one operation, so name each step")
    } else {
        None
    }
}
