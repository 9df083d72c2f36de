//! The module that is being read: its directives, files, symbols and variables.

use super::cursor::{Cursor, symbol_name};
use super::error::Parsed;
use super::lexer::{Kind, Token};
use crate::text::VERSION;
use crate::text::words::{DEFAULT_PRIORITY, LINKAGES, TYPES, VISIBILITIES};
use crate::{
    Data, Definition, FileId, Frame, Linkage, Loc, Module, Name, Relocation, SourceFile, Span,
    Structor, Symbol, SymbolData, Variable,
};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Unit<'a> {
    pub module: Module,
    pub explicit_checks: bool,
    /// The text itself, which comes after the files that it declares.
    pub own_file: FileId,
    /// Each symbol, and where it was declared.
    pub symbols: FxHashMap<Name, (Symbol, Token<'a>)>,
}

impl<'a> Unit<'a> {
    /// directive = "tinyc" integer ";" | "checks" "explicit" ";" | file
    pub fn directive(&mut self, mut cursor: Cursor<'a>) -> Parsed {
        if cursor.eat("file") {
            return self.file(cursor);
        }
        if cursor.eat("checks") {
            cursor.expect("explicit")?;
            self.explicit_checks = true;
        }
        let number = cursor.ahead(1);
        if let Some(version) = cursor.option::<u32>("tinyc")?
            && !(1..=VERSION).contains(&version)
        {
            return Err(number.fault(format!(
                "this text is TinyC {version}, and this usher reads versions 1 to {VERSION}"
            )));
        }
        finish(cursor)
    }

    /// file = "file" integer string "{" { integer string ";" } "}"
    fn file(&mut self, mut cursor: Cursor<'a>) -> Parsed {
        let (start, next) = (cursor.peek(), self.module.files.len());
        if cursor.integer::<usize>()? != next {
            return Err(start.fault(format!("files are numbered in order, so this is file {next}")));
        }
        let mut file = SourceFile { path: cursor.string()?, ..SourceFile::default() };
        cursor.expect("{")?;
        while !cursor.eat("}") {
            file.lines.insert(cursor.integer()?, cursor.string()?);
            cursor.expect(";")?;
        }
        self.module.files.push(file);
        Ok(())
    }

    /// Enters the symbol that an item defines or imports. The rest of the item is read later.
    pub fn announce(&mut self, mut cursor: Cursor<'a>) -> Parsed {
        match cursor.next().text {
            "constructor" | "destructor" => return Ok(()),
            "import" => drop(cursor.next()),
            "def" if !cursor.ahead(1).is("(") => drop(cursor.eat_one_of(&TYPES)),
            _ => {}
        }
        match cursor.peek().kind {
            Kind::Word | Kind::Symbol => self.declare(cursor.peek()).map(drop),
            _ => Err(cursor.expected("a name")),
        }
    }

    /// A new symbol, which is an imported function until something defines it.
    pub fn declare(&mut self, token: Token<'a>) -> Parsed<Symbol> {
        let name = symbol_name(token)?;
        let data = SymbolData::new(name.clone(), Linkage::External, Definition::ImportedFunction);
        let symbol = self.module.symbols.push(data);
        match self.symbols.insert(name.clone(), (symbol, token)) {
            Some((_, earlier)) => {
                Err(token.fault(format!("`{name}` is also declared on line {}", earlier.line)))
            }
            None => Ok(symbol),
        }
    }

    pub fn lookup(&self, token: Token) -> Parsed<Symbol> {
        let name = symbol_name(token)?;
        let entry = self.symbols.get(&name).map(|entry| entry.0);
        entry.ok_or_else(|| token.fault(format!("`{name}` is not declared")))
    }

    fn symbol(&self, cursor: &mut Cursor) -> Parsed<Symbol> {
        self.lookup(cursor.take(Kind::Symbol, "a symbol such as `@name`")?)
    }

    /// Any item but a `def`.
    pub fn declaration(&mut self, mut cursor: Cursor<'a>) -> Parsed {
        let keyword = cursor.next().text;
        let imports_data = keyword == "import" && cursor.eat("data");
        if keyword == "import" && !imports_data && !cursor.eat("function") {
            return Err(cursor.expected("`function` or `data`"));
        }
        let name = cursor.peek();
        let symbol = self.symbol(&mut cursor)?;
        if let "constructor" | "destructor" = keyword {
            let priority = cursor.option("priority")?.unwrap_or(DEFAULT_PRIORITY);
            let Module { constructors, destructors, .. } = &mut self.module;
            let list = if keyword == "constructor" { constructors } else { destructors };
            list.push(Structor { function: symbol, priority });
            return finish(cursor);
        }
        while self.symbol_attribute(&mut cursor, symbol)? {}
        self.module.symbols[symbol].definition = match keyword {
            "import" if imports_data => Definition::ImportedData,
            "import" => Definition::ImportedFunction,
            "places" => Definition::PlaceTable,
            "alias" => {
                cursor.expect("=")?;
                Definition::Alias(self.symbol(&mut cursor)?)
            }
            _ => return self.data(cursor, symbol, name),
        };
        finish(cursor)
    }

    /// Reads one attribute that any symbol can have, if one is next.
    pub fn symbol_attribute(&mut self, cursor: &mut Cursor, symbol: Symbol) -> Parsed<bool> {
        let data = &mut self.module.symbols[symbol];
        if let Some(linkage) = cursor.eat_one_of(&LINKAGES) {
            data.linkage = linkage;
        } else if let Some(visibility) = cursor.eat_one_of(&VISIBILITIES) {
            data.visibility = visibility;
        } else if let Some(align) = cursor.option("align")? {
            data.align = align;
        } else if cursor.eat("section") {
            data.section = Some(cursor.string()?);
        } else if cursor.eat("thread_local") {
            data.thread_local = true;
        } else if cursor.eat("retained") {
            data.retained = true;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// "size" integer [ "read_only" ] [ "variable" source ] [ "=" content { "," content } ] ";"
    fn data(&mut self, mut cursor: Cursor<'a>, symbol: Symbol, name: Token) -> Parsed {
        cursor.expect("size")?;
        let mut data = Data { size: cursor.integer()?, ..Data::default() };
        while self.symbol_attribute(&mut cursor, symbol)? {}
        data.read_only = cursor.eat("read_only");
        if cursor.eat("variable") {
            data.variable = Some(source_variable(&mut cursor, &self.module.symbols[symbol].name)?);
        }
        let mut separator = "=";
        while cursor.eat(separator) {
            separator = ",";
            if cursor.peek().kind == Kind::String {
                data.bytes.extend(cursor.bytes()?);
                continue;
            }
            let offset = cursor.integer()?;
            cursor.expect(":")?;
            let target = self.symbol(&mut cursor)?;
            let addend = cursor.option("+")?.unwrap_or(0);
            data.relocations.push(Relocation { offset, target, addend });
        }
        cursor.expect(";")?;
        let suffix = self.location(&mut cursor, FileId::default())?;
        if let Some(variable) = &mut data.variable {
            variable.span = suffix.map_or(self.span(name), |loc| loc.span);
        }
        self.module.symbols[symbol].definition = Definition::Data(data);
        Ok(())
    }

    /// A token's own place.
    pub fn span(&self, token: Token) -> Span {
        Span { file: self.own_file, line: token.line, column: token.column, length: token.length }
    }

    /// location = "!" ( "0" | [ file "/" ] line ":" column "+" length ) [ "^" frame ]
    pub fn location(&self, cursor: &mut Cursor, home: FileId) -> Parsed<Option<Loc>> {
        if cursor.peek().kind != Kind::Location {
            return Ok(None);
        }
        let token = cursor.next();
        let loc = split_location(&token.text[1..], home)
            .ok_or_else(|| token.fault("a location is `!0` or `![file/]line:column+length`"))?;
        if loc.span.line != 0 && loc.span.file >= self.own_file {
            return Err(token.fault(format!("file {} is not declared", loc.span.file.index())));
        }
        Ok(Some(loc))
    }
}

fn finish(mut cursor: Cursor) -> Parsed {
    cursor.expect(";")?;
    cursor.take(Kind::End, "no location here").map(drop)
}

fn split_location(text: &str, home: FileId) -> Option<Loc> {
    let number = |digits: &str| digits.parse::<u32>().ok();
    let (text, frame) = text.split_once('^').unwrap_or((text, "0"));
    let frame = Frame::from_raw(number(frame)?);
    if text == "0" {
        return Some(Loc { span: Span::default(), frame });
    }
    let (file, text) = match text.split_once('/') {
        Some((file, text)) => (FileId::from_raw(number(file)?), text),
        None => (home, text),
    };
    let (line, text) = text.split_once(':')?;
    let (column, length) = text.split_once('+')?;
    let span = Span { file, line: number(line)?, column: number(column)?, length: number(length)? };
    Some(Loc { span, frame })
}

/// source = [ "name" string ] [ "parameter" integer ] [ "until" integer ]
pub(super) fn source_variable(cursor: &mut Cursor, implied: &str) -> Parsed<Variable> {
    Ok(Variable {
        name: if cursor.eat("name") { cursor.string()? } else { implied.into() },
        parameter: cursor.option("parameter")?,
        scope_end: cursor.option("until")?.unwrap_or(0),
        span: Span::default(),
        ty: None,
    })
}
