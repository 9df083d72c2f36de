//! Allocations. The paper sets `T` or `F` above the object's name, and plain text has many ways to
//! put the two on one line: `allocF b`, `allocF_b`, `alloc^F_b`, `alloc_b^F`, `allocᶠ(b)`.

use super::error::Parsed;
use super::function::Body;
use super::lexer::{Kind, Token};
use crate::text::words::WORD;
use crate::{Area, Name, Op, Type, Use};

/// What Figure 1 calls any object.
const UNNAMED: &str = "ρ";

struct Head {
    zeroed: bool,
    name: Name,
}

impl Body<'_, '_> {
    /// allocation = head [ "size" operand ] [ "align" integer ] [ "stack" ], if one is next
    pub fn allocation(&mut self) -> Parsed<Option<Op>> {
        let Some(Head { zeroed, name }) = self.head()? else { return Ok(None) };
        let size = if self.cursor.eat("size") {
            self.used(Use::Size)?
        } else {
            self.function.constant(Type::I64, WORD.into())
        };
        let align = self.cursor.option("align")?.unwrap_or(WORD);
        let area = if self.cursor.eat("stack") { Area::Stack } else { Area::Heap };
        Ok(Some(Op::Alloc { area, size, align, zeroed, name }))
    }

    /// head = ( "allocT" | "allocF" ) ( word | string ), or another spelling of that
    fn head(&mut self) -> Parsed<Option<Head>> {
        let (first, second) = (self.cursor.peek(), self.cursor.ahead(1));
        let is_plain = first.is("allocT") || first.is("allocF");
        if is_plain && matches!(second.kind, Kind::Word | Kind::String) {
            let zeroed = self.cursor.next().is("allocT");
            let name = match second.kind {
                Kind::String => self.cursor.string()?,
                _ => self.cursor.next().text.into(),
            };
            return Ok(Some(Head { zeroed, name }));
        }
        // `allocTable(n)` calls a function, whether or not it is declared.
        let is_call = second.is("(") && read_head(first.text).is_none_or(|it| &*it.name != UNNAMED);
        if !first.text.starts_with("alloc") || !self.is_free(first) || is_call {
            return Ok(None);
        }
        let pieces = self.cursor.rest().iter().take_while(|token| is_piece(token, first.line));
        let pieces: Vec<&str> = pieces.map(|token| token.text).collect();
        let spelled = pieces.join("_").replace(['{', '}', '(', ')'], "");
        match read_head(&spelled) {
            Some(head) => {
                self.cursor.skip(pieces.len());
                Ok(Some(head))
            }
            None if first.is("alloc") && second.kind == Kind::Word
                || first.text.starts_with("alloc_") && second.is(";") =>
            {
                Err(first.fault("write `allocT x` for defined memory, or `allocF x` for undefined"))
            }
            None => Ok(None),
        }
    }
}

fn is_piece(token: &Token, line: u32) -> bool {
    let is_name = token.kind == Kind::Word && !matches!(token.text, "size" | "align" | "stack");
    token.line == line && (is_name || matches!(token.text, "^" | "{" | "}" | "(" | ")"))
}

/// `spelled` has a `_` wherever two tokens met.
fn read_head(spelled: &str) -> Option<Head> {
    const JOINTS: [char; 2] = ['_', '^'];
    const FLAGS: [char; 4] = ['T', 'F', 'ᵀ', 'ᶠ'];
    let scripts = spelled.strip_prefix("alloc")?;
    let trimmed = scripts.trim_matches(JOINTS);
    // In `alloc_Fifo^T`, the `F` belongs to the name.
    let stands_apart =
        |name: &&str| !scripts.starts_with('_') || name.is_empty() || name.starts_with(JOINTS);
    let is_raised = |name: &&str| !trimmed.ends_with(['T', 'F']) || name.ends_with(JOINTS);
    let (name, zeroed) = match trimmed.strip_prefix(FLAGS).filter(stands_apart) {
        Some(name) => (name, trimmed.starts_with(['T', 'ᵀ'])),
        None => (trimmed.strip_suffix(FLAGS).filter(is_raised)?, trimmed.ends_with(['T', 'ᵀ'])),
    };
    let name = Some(name.trim_matches(JOINTS)).filter(|name| !name.is_empty()).unwrap_or(UNNAMED);
    (!name.contains('^')).then(|| Head { zeroed, name: name.into() })
}
