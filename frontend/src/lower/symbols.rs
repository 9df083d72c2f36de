//! Globals in, symbols out. A symbol is made when something first names it, so that a module
//! imports only what it needs.

use super::Lowering;
use crate::tree::{Address, Definition, Global, GlobalId, Image, InlineOnly, Origin, Unit};
use crate::types::Qualifiers;
use rustc_hash::FxHashMap;
use usher_ir::{
    self as ir, Data, Inlining, Linkage, Name, Relocation, Structor, Symbol, SymbolData,
};

impl Global {
    /// The name under which other declarations can mean the same thing.
    fn linker_name(&self) -> Option<&Name> {
        let properties = &self.properties;
        let target = properties.alias.as_ref().filter(|_| properties.weak_reference);
        let named = matches!(self.origin, Origin::External | Origin::Internal);
        target.or(properties.link_name.as_ref()).or(named.then_some(&self.name))
    }

    /// Whether this unit gives the linker name its meaning.
    pub(super) fn is_defined(&self) -> bool {
        match &self.definition {
            Definition::None => self.properties.alias.is_some() && !self.properties.weak_reference,
            Definition::Function(body) => body.inline_only.is_none(),
            Definition::Unsupported(_) => {
                !self.properties.inline || self.origin != Origin::External
            }
            Definition::Tentative | Definition::Data(_) => true,
        }
    }
}

pub(super) fn owners(unit: &Unit) -> FxHashMap<Name, GlobalId> {
    let claim = |global: &Global| (global.is_defined(), !global.properties.weak_reference);
    let mut owners = FxHashMap::default();
    for (id, global) in unit.globals.iter_enumerated() {
        if let Some(name) = global.linker_name() {
            let owner = owners.entry(name.clone()).or_insert(id);
            if claim(global) > claim(&unit.globals[*owner]) {
                *owner = id;
            }
        }
    }
    owners
}

impl Lowering<'_> {
    pub(super) fn add_roots(&mut self) {
        let unit = self.unit;
        for (id, global) in unit.globals.iter_enumerated().filter(|(_, global)| global.is_defined())
        {
            let properties = &global.properties;
            let (constructor, destructor) = (properties.constructor, properties.destructor);
            let is_structor = constructor.or(destructor).is_some() && global.ty.is_function();
            // As in gcc, an unoptimised build keeps the data that only the linker's layout reaches.
            let is_placed = properties.section.is_some() && !self.options.optimize;
            let is_kept = properties.used
                || self.options.keep_unused
                    && global.origin != Origin::Literal
                    && !self.parsed.in_system_header(global.span);
            if global.origin != Origin::External && !is_kept && !is_structor && !is_placed {
                continue;
            }
            if self.owner(id) != id {
                let name = global.linker_name().unwrap_or(&global.name);
                self.error(global.span, format!("symbol `{name}` is defined twice"));
            }
            let function = self.symbol(id);
            if is_structor {
                let structor = |priority| Structor { function, priority };
                self.module.constructors.extend(constructor.map(structor));
                self.module.destructors.extend(destructor.map(structor));
            }
        }
    }

    pub(super) fn owner(&self, id: GlobalId) -> GlobalId {
        self.unit.globals[id].linker_name().map_or(id, |name| self.owners[name])
    }

    pub(super) fn symbol(&mut self, id: GlobalId) -> Symbol {
        self.check_attributes(id);
        let id = self.owner(id);
        if let Some(&symbol) = self.symbols.get(&id) {
            return symbol;
        }
        let global = &self.unit.globals[id];
        let name = global.linker_name().cloned().unwrap_or_else(|| self.unique(&global.name));
        let mut data = described(global, name, self.linkage(global));
        if data.linkage != Linkage::Internal {
            let by_default = self.options.visibility.filter(|_| global.is_defined());
            data.visibility =
                global.properties.visibility.or(by_default).unwrap_or(data.visibility);
        }
        let symbol = self.module.symbols.push(data);
        self.symbols.insert(id, symbol);
        if global.is_defined() {
            self.pending.push_back((id, symbol));
        }
        symbol
    }

    fn check_attributes(&mut self, id: GlobalId) {
        if let Some(attribute) = &self.unit.globals[id].properties.refused {
            self.reject(attribute);
        }
    }

    /// No C name has a dot, and no two symbols have one number.
    fn unique(&self, stem: &str) -> Name {
        format!("{stem}.{}", self.module.symbols.len()).into()
    }

    fn linkage(&self, global: &Global) -> Linkage {
        let properties = &global.properties;
        let may_be_common = matches!(global.definition, Definition::Tentative)
            && !global.thread_local
            && properties.section.is_none()
            && properties.alias.is_none();
        match global.origin {
            _ if properties.weak || properties.weak_reference => Linkage::Weak,
            Origin::External
                if may_be_common && properties.common.unwrap_or(self.options.common) =>
            {
                Linkage::Common
            }
            // A `static` function with no body is left for the linker to miss, as gcc leaves it.
            _ if global.origin == Origin::External || !global.is_defined() => Linkage::External,
            _ => Linkage::Internal,
        }
    }

    /// The symbol that a direct call from `caller` uses. An inline definition stands in for the
    /// external one where gcc would inline it, since a program may have no external one. glibc's
    /// own always have, and a report names its functions better without them.
    pub(super) fn callee(&mut self, id: GlobalId, caller: GlobalId) -> Symbol {
        let global = &self.unit.globals[id];
        let is_forced = global.properties.inlining == Some(Inlining::Always);
        let uses_copy = match &global.definition {
            _ if global.is_defined() || id == caller => false,
            Definition::Function(body)
                if body.is_fortifier && body.inline_only == Some(InlineOnly::Gnu) =>
            {
                false
            }
            Definition::Function(_) => {
                is_forced || (self.options.optimize && !self.parsed.in_system_header(global.span))
            }
            other => matches!(other, Definition::Unsupported(_)),
        };
        if !uses_copy {
            return self.symbol(id);
        }
        self.check_attributes(id);
        self.inline_copies.get(&id).copied().unwrap_or_else(|| {
            let data = described(global, self.unique(&global.name), Linkage::Internal);
            let symbol = self.module.symbols.push(data);
            self.inline_copies.insert(id, symbol);
            self.pending.push_back((id, symbol));
            symbol
        })
    }

    pub(super) fn define(&mut self, id: GlobalId, symbol: Symbol) {
        let global = &self.unit.globals[id];
        let definition = match (&global.definition, &global.properties.alias) {
            (Definition::Function(body), _) => {
                let function = self.function(id, body, symbol);
                ir::Definition::Function(self.module.define_function(function))
            }
            (Definition::Data(image), _) => ir::Definition::Data(self.data(global, image)),
            (Definition::Unsupported(unsupported), _) => return self.reject(unsupported),
            (_, Some(name)) => match self.alias_target(name) {
                Some(target) => ir::Definition::Alias(self.symbol(target)),
                None => {
                    return self.error(
                        global.span,
                        format!("the alias's target `{name}` is not defined here"),
                    );
                }
            },
            (_, None) => {
                let zeros = Image { size: global.ty.size().unwrap_or(0), ..Image::default() };
                ir::Definition::Data(self.data(global, &zeros))
            }
        };
        self.module.symbols[symbol].definition = definition;
    }

    /// The definition at the end of a chain of aliases, unless the chain is a cycle.
    fn alias_target(&self, name: &Name) -> Option<GlobalId> {
        let next = |&id: &GlobalId| {
            self.owners.get(self.unit.globals[id].properties.alias.as_ref()?).copied()
        };
        let mut chain =
            std::iter::successors(self.owners.get(name).copied(), next).take(self.owners.len());
        chain.find(|&id| {
            self.unit.globals[id].is_defined() && self.unit.globals[id].properties.alias.is_none()
        })
    }

    fn data(&mut self, global: &Global, image: &Image) -> Data {
        let relocate = |&(offset, Address { base, addend }): &(u64, Address)| Relocation {
            offset,
            target: self.symbol(base),
            addend,
        };
        let relocations = image.addresses.iter().map(relocate).collect();
        let is_common = self.linkage(global) == Linkage::Common;
        let read_only =
            global.ty.is(Qualifiers::CONST) && !global.ty.is(Qualifiers::VOLATILE) && !is_common;
        let is_named = global.origin != Origin::Literal;
        let variable = is_named.then(|| self.variable(&global.name, &global.ty, global.span));
        Data { size: image.size, bytes: image.bytes.clone(), relocations, read_only, variable }
    }
}

/// A symbol that counts as imported until it is defined.
fn described(global: &Global, name: Name, linkage: Linkage) -> SymbolData {
    let imported = match global.ty.is_function() {
        true => ir::Definition::ImportedFunction,
        false => ir::Definition::ImportedData,
    };
    let properties = &global.properties;
    SymbolData {
        thread_local: global.thread_local,
        section: properties.section.clone().filter(|_| global.is_defined()),
        align: properties.align.unwrap_or(1).max(global.ty.align()),
        retained: properties.used && global.is_defined(),
        ..SymbolData::new(name, linkage, imported)
    }
}
