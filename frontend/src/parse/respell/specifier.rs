//! Declaration specifiers, with the bodies of structs, unions and enums (C17 6.7.1 to 6.7.5).

use super::declarator::Naming;
use super::{NAME, Respeller};
use crate::Edition;
use crate::parse::marker;
use crate::preprocess::Result;

/// What the specifiers begin.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Declaration,
    Member,
    TypeName,
}

#[derive(Default)]
pub struct Specifiers {
    pub is_typedef: bool,
    pub is_extern: bool,
    pub is_static: bool,
    pub is_inline: bool,
    is_auto: bool,
    has_type: bool,
    /// It has a type specifier that goes with no other, such as `void` or a typedef name.
    has_whole_type: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// A storage class or a function specifier.
    Storage,
    Qualifier,
    /// A type specifier such as `long`, which others may join.
    PartOfType,
    WholeType,
}

impl Respeller<'_> {
    fn role(&self, index: usize) -> Option<Role> {
        let word = self.word_at(index);
        Some(match word.class {
            NAME if self.scopes.is_typedef(word.symbol) => Role::WholeType,
            "typedef" | "extern" | "static" | "auto" | "register" | "_Thread_local"
            | "constexpr" | "inline" | "_Noreturn" => Role::Storage,
            "_Atomic" if self.class_at(index + 1) == "(" => Role::WholeType,
            "const" | "volatile" | "restrict" | "_Atomic" | "_Alignas" => Role::Qualifier,
            "char" | "short" | "int" | "long" | "float" | "double" | "signed" | "unsigned"
            | "_Complex" | "_BitInt" | "__int128" | "__float80" | "_Float16" | "_Float32"
            | "_Float32x" | "_Float64" | "_Float64x" | "_Float128" | "_Decimal32"
            | "_Decimal64" | "_Decimal128" => Role::PartOfType,
            "void" | "_Bool" | "struct" | "union" | "enum" | "typeof" | "typeof_unqual"
            | "__auto_type" | "__int128_t" | "__uint128_t" => Role::WholeType,
            _ => return None,
        })
    }

    /// Whether specifiers start at `index`, after any attributes.
    pub(super) fn starts_specifiers(&self, index: usize) -> bool {
        self.role(self.after_attributes(index)).is_some()
    }

    pub(super) fn specifiers(&mut self, context: Context) -> Result<Specifiers> {
        let start = self.at;
        let mut found = Specifiers::default();
        loop {
            if self.at_attribute() {
                self.attribute_list()?;
                continue;
            }
            // After a type, a typedef name is the name that is being declared.
            match self.role(self.at).filter(|_| !(found.has_type && self.peek() == NAME)) {
                None => break,
                Some(Role::Storage) => self.storage(&mut found, context)?,
                Some(Role::Qualifier) if self.peek() == "_Alignas" => self.alignment(context)?,
                Some(Role::Qualifier) => self.copy(),
                Some(role) => {
                    found.has_whole_type |= role == Role::WholeType;
                    if found.has_type && found.has_whole_type {
                        return self.fail(
                            "two or more types in one declaration; is a ';' missing before this?",
                        );
                    }
                    found.has_type = true;
                    self.nested(Self::type_specifier)?;
                }
            }
        }
        if !found.has_type {
            self.implicit_type(&found, self.at > start)?;
        }
        Ok(found)
    }

    fn storage(&mut self, found: &mut Specifiers, context: Context) -> Result<()> {
        if context != Context::Declaration {
            return self.fail(format!("'{}' is not allowed here", self.spelling(self.word())));
        }
        match self.peek() {
            "typedef" => found.is_typedef = true,
            "extern" => found.is_extern = true,
            "static" => found.is_static = true,
            "inline" => found.is_inline = true,
            // In C23 `auto` goes with other storage classes, and only asks for inference.
            "auto" if self.is_c23() => {
                found.is_auto = true;
                self.replace("__attribute__(())");
                return Ok(());
            }
            "constexpr" => {
                self.replace(&format!("const __attribute__(({}))", marker::CONSTEXPR));
                return Ok(());
            }
            _ => {}
        }
        self.copy();
        Ok(())
    }

    /// C89 3.5.2 lets `int` be left out. That is also how a misspelt type shows.
    fn implicit_type(&mut self, found: &Specifiers, has_specifiers: bool) -> Result<()> {
        let next = self.class_at(self.at + 1);
        let is_named = self.peek() == NAME;
        if is_named
            && (matches!(next, NAME | "*")
                || self.role(self.at + 1).is_some_and(|role| role == Role::Qualifier))
        {
            return self.unknown_type();
        }
        if !has_specifiers && (!self.scopes.at_file_scope() || self.open_types > 0) {
            return if is_named { self.unknown_type() } else { self.expected("a type") };
        }
        if !has_specifiers && !matches!(self.peek(), NAME | "*" | "(") {
            return self.expected("a declaration");
        }
        if found.is_auto {
            self.append(&format!("typeof({})", marker::AUTO));
            return Ok(());
        }
        if self.standard.edition >= Edition::C99 {
            self.warn("implicit-int", "type defaults to 'int'".into());
        }
        self.prepend("int");
        Ok(())
    }

    pub(super) fn unknown_type<T>(&self) -> Result<T> {
        self.fail(format!("unknown type name '{}'", self.spelling(self.word())))
    }

    /// `_Alignas ( type-name | constant-expression )`
    fn alignment(&mut self, context: Context) -> Result<()> {
        let as_attribute = context != Context::Declaration;
        self.replace(if as_attribute { "__attribute__((aligned" } else { "_Alignas" });
        self.expect("(")?;
        if !self.starts_specifiers(self.at) {
            self.expression_in_type(Self::assignment)?;
        } else if as_attribute {
            self.type_name_in("_Alignof")?;
        } else {
            self.type_name()?;
        }
        self.expect(")")?;
        if as_attribute {
            self.append("))");
        }
        Ok(())
    }

    fn type_specifier(&mut self) -> Result<()> {
        match self.peek() {
            NAME => drop(self.name()?),
            "struct" | "union" | "enum" => self.tagged_type()?,
            "typeof" => self.type_of()?,
            "typeof_unqual" => {
                self.prepend(&format!("typeof({}(sizeof(", marker::UNQUAL));
                self.type_of()?;
                self.append(")))");
            }
            "_Atomic" => {
                self.copy();
                self.expect("(")?;
                self.type_name()?;
                self.expect(")")?;
            }
            "__auto_type" => self.replace(&format!("typeof({})", marker::AUTO)),
            "__int128" | "__int128_t" => self.replace(&format!("typeof({})", marker::INT128)),
            "__uint128_t" => self.replace(&format!("unsigned typeof({})", marker::INT128)),
            "__float80" => self.replace("long double"),
            "_BitInt" => return self.fail("_BitInt is not supported"),
            _ => self.copy(),
        }
        Ok(())
    }

    /// `typeof ( type-name | expression )`
    fn type_of(&mut self) -> Result<()> {
        self.replace("typeof");
        self.expect("(")?;
        if self.starts_specifiers(self.at) {
            self.rule_out_expression();
            self.type_name()?;
        } else {
            self.expression_in_type(Self::expression)?;
        }
        self.expect(")")
    }

    /// In some places lang-c tries an expression first, and takes a typedef name for a variable.
    pub(super) fn rule_out_expression(&mut self) {
        self.prepend("__attribute__(())");
    }

    /// `(struct | union | enum) attributes [tag] [: type] [{ body }]`
    fn tagged_type(&mut self) -> Result<()> {
        let is_enum = self.peek() == "enum";
        self.copy();
        let attributes = self.skip_attributes();
        let tag = if self.peek() == NAME { Some(self.name()?) } else { None };
        // In a bit-field or a `_Generic`, something else follows the colon.
        let underlying = self.at + 1;
        let is_fixed = is_enum && self.peek() == ":" && self.starts_specifiers(underlying);
        if is_fixed {
            while !matches!(self.peek(), "{" | ";" | super::END) {
                self.at = self.after_group(self.at);
            }
        }
        let has_body = self.peek() == "{";
        match tag {
            Some(tag) if self.scopes.introduces_tag(tag) || has_body => {
                self.item.declares.push(tag)
            }
            None if !has_body => return self.expected("a tag or '{'"),
            _ => {}
        }
        let body = self.at;
        if has_body {
            self.open_types += 1;
            if is_enum {
                self.enumerators()?
            } else {
                self.members()?
            }
            self.open_types -= 1;
            self.revisit(attributes, Self::attribute_list)?;
        }
        if is_fixed {
            self.append(&format!("__attribute__(({}(", marker::UNDERLYING));
            self.revisit(underlying..body, |this| {
                this.type_name_in("sizeof")?;
                if this.at < body { this.expected("'{'") } else { Ok(()) }
            })?;
            self.append(")))");
        }
        Ok(())
    }

    /// `{ name attributes [= constant-expression], … [,] }`
    fn enumerators(&mut self) -> Result<()> {
        self.copy();
        loop {
            let name = self.name()?;
            self.attributes()?;
            if self.accept("=") {
                self.expression_in_type(Self::assignment)?;
            }
            self.scopes.declare(name, false);
            self.item.declares.push(name);
            if !self.accept(",") || self.peek() == "}" {
                return if self.accept("}") { Ok(()) } else { self.expected("',' or '}'") };
            }
        }
    }

    /// `{ (specifiers [member, …] ; | static-assertion | ;)* }`
    fn members(&mut self) -> Result<()> {
        self.copy();
        while !self.accept("}") {
            match self.peek() {
                ";" => self.at += 1,
                "_Static_assert" => self.static_assertion()?,
                super::END => return self.expected("'}'"),
                _ => self.member_declaration()?,
            }
        }
        Ok(())
    }

    fn member_declaration(&mut self) -> Result<()> {
        self.specifiers(Context::Member)?;
        if !matches!(self.peek(), ";" | "}") {
            self.list(Self::member)?;
        }
        if self.peek() != "}" {
            return self.expect(";");
        }
        self.warn("pedantic", "no ';' at the end of a struct or union".into());
        self.append(";");
        Ok(())
    }

    /// `[declarator] [: width] attributes`
    fn member(&mut self) -> Result<()> {
        let mut attributes = 0..0;
        if self.peek() != ":" {
            attributes = self.declarator(Naming::Member)?.attributes;
        }
        if self.accept(":") {
            self.expression_in_type(Self::assignment)?;
        }
        self.revisit(attributes, Self::attribute_list)?;
        self.attributes()
    }
}
