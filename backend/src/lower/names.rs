//! Declares what the function refers to, and chooses how the address of a symbol is found.

use super::Lowering;
use crate::Output;
use crate::reference::{Named, Reference};
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use rustc_hash::FxHashMap;
use usher_ir::{Linkage, Symbol, SymbolData, Visibility};

#[derive(Default)]
pub struct Names {
    pub references: Vec<Reference>,
    names: FxHashMap<Reference, clif::UserExternalNameRef>,
    addresses: FxHashMap<Reference, clif::GlobalValue>,
    signatures: FxHashMap<clif::Signature, clif::SigRef>,
    /// One callee can be called with several signatures.
    callees: FxHashMap<(Reference, clif::SigRef), clif::FuncRef>,
}

impl Lowering<'_> {
    fn name(&mut self, reference: Reference) -> clif::ExternalName {
        let Names { names, references, .. } = &mut self.names;
        clif::ExternalName::User(*names.entry(reference).or_insert_with(|| {
            let name = clif::UserExternalName::new(0, references.len() as u32);
            references.push(reference);
            self.builder.func.declare_imported_user_function(name)
        }))
    }

    pub(super) fn declare_signature(&mut self, signature: clif::Signature) -> clif::SigRef {
        let entry = self.names.signatures.entry(signature);
        *entry.or_insert_with_key(|signature| self.builder.import_signature(signature.clone()))
    }

    pub(super) fn declare_callee(
        &mut self,
        reference: Reference,
        signature: clif::SigRef,
    ) -> clif::FuncRef {
        let name = self.name(reference);
        *self.names.callees.entry((reference, signature)).or_insert_with(|| {
            let callee = clif::ExtFuncData { name, signature, colocated: true, patchable: false };
            self.builder.import_function(callee)
        })
    }

    pub(super) fn address_of(&mut self, reference: Reference) -> clif::Value {
        let name = self.name(reference);
        let tls = matches!(reference, Reference::ThreadIndex(_));
        let global = *self.names.addresses.entry(reference).or_insert_with(|| {
            let colocated = reference.is_relative();
            let symbol = clif::GlobalValueData::Symbol { name, offset: 0.into(), colocated, tls };
            self.builder.create_global_value(symbol)
        });
        if tls {
            self.ins().tls_value(types::I64, global)
        } else {
            self.ins().symbol_value(types::I64, global)
        }
    }

    pub(super) fn symbol_address(&mut self, symbol: Symbol) -> clif::Value {
        match (self.module.symbols[symbol].thread_local, self.options.output) {
            (true, Output::SharedLibrary) => self.address_of(Reference::ThreadIndex(symbol)),
            (true, Output::Executable) => {
                let thread = self.address_of(Reference::ThreadPointer);
                let offset = self.address_of(Reference::ThreadOffset(symbol));
                self.ins().iadd(thread, offset)
            }
            (false, _) if self.is_near(symbol) => self.address_of(Reference::Near(symbol)),
            (false, _) => self.address_of(Reference::Got(Named::Symbol(symbol))),
        }
    }

    /// Whether the symbol is certain to end up in the same executable or library as this code.
    fn is_near(&self, symbol: Symbol) -> bool {
        let data @ SymbolData { linkage, visibility, .. } = &self.module.symbols[symbol];
        let hidden = *visibility == Visibility::Hidden;
        match linkage {
            Linkage::Weak if data.is_imported() => false,
            _ if data.is_imported() => hidden,
            Linkage::Internal => true,
            Linkage::Common => hidden,
            Linkage::External | Linkage::Weak => {
                hidden || self.options.output == Output::Executable
            }
        }
    }
}
