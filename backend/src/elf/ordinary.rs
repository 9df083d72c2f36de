//! Declares and defines, in Cranelift's `ObjectModule`, the functions and variables that go to the
//! usual sections. Their relocations come later, since it knows neither the kinds that a linker can
//! relax nor the initial-exec model.

use super::data::{contents, is_common, usual_section, variables};
use super::text::alignment;
use super::{Part, SymbolIds};
use crate::Error;
use crate::target::Target;
use cranelift_module::{DataDescription, FuncOrDataId, Module, ModuleError, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule, ObjectProduct};
use index_vec::{IndexVec, index_vec};
use object::SectionKind;
use usher_ir::{Data, Linkage, Symbol, SymbolData, Visibility};

type Defined = IndexVec<Symbol, Option<FuncOrDataId>>;

impl From<ModuleError> for Error {
    fn from(error: ModuleError) -> Error {
        Error::new(format!("cannot write the object: {error}"))
    }
}

/// Gives the object so far, and the symbols that each part has in it.
pub fn define(parts: &[Part]) -> Result<(ObjectProduct, Vec<SymbolIds>), Error> {
    let source = parts[0].module.files.first().map_or("", |file| &file.path);
    let name = source.rsplit('/').next().unwrap_or_default();
    let isa = Target::new(parts[0].options).generator;
    let mut object = ObjectModule::new(ObjectBuilder::new(isa, name, default_libcall_names())?);
    let defined = parts.iter().map(|part| define_part(&mut object, part));
    let defined = defined.collect::<Result<Vec<_>, _>>()?;
    let product = object.finish();
    let symbol = |id| match id {
        FuncOrDataId::Func(function) => product.function_symbol(function),
        FuncOrDataId::Data(data) => product.data_symbol(data),
    };
    let ids = defined.iter().map(|part| part.iter().map(|id| id.map(symbol)).collect()).collect();
    Ok((product, ids))
}

fn define_part(object: &mut ObjectModule, part: &Part) -> Result<Defined, Error> {
    let &Part { module, codes, options } = part;
    let mut defined = index_vec![None; module.symbols.len()];
    // No call is compiled against these declarations, so any signature serves.
    let signature = object.make_signature();
    for (function, code) in module.functions.iter().zip(codes) {
        let about = &module.symbols[function.symbol];
        if about.section.is_none() {
            let id = match global_linkage(about) {
                Some(linkage) => object.declare_function(&about.name, linkage, &signature)?,
                None => object.declare_anonymous_function(&signature)?,
            };
            let align = alignment(about, function, code, options);
            object.define_function_bytes(id, align.into(), &code.bytes, &[])?;
            defined[function.symbol] = Some(FuncOrDataId::Func(id));
        }
    }
    for (symbol, about, data) in variables(module) {
        defined[symbol] = define_variable(object, about, data)?;
    }
    Ok(defined)
}

fn define_variable(
    object: &mut ObjectModule,
    about: &SymbolData,
    data: &Data,
) -> Result<Option<FuncOrDataId>, Error> {
    let (_, kind) = usual_section(about, data);
    if about.section.is_some() || is_common(about) || kind == SectionKind::ReadOnlyDataWithRel {
        return Ok(None);
    }
    let (writable, tls) = (!data.read_only, about.thread_local);
    let id = match global_linkage(about) {
        Some(linkage) => object.declare_data(&about.name, linkage, writable, tls)?,
        None => object.declare_anonymous_data(writable, tls)?,
    };
    let mut description = DataDescription::new();
    description.set_align(about.align.into());
    if kind.is_bss() {
        description.define_zeroinit(data.size as usize);
    } else {
        description.define(contents(about, data)?.into());
    }
    object.define_data(id, &description)?;
    Ok(Some(FuncOrDataId::Data(id)))
}

/// `None` for a local symbol. It gets its name later, because a global may have the same one.
fn global_linkage(about: &SymbolData) -> Option<cranelift_module::Linkage> {
    match (about.linkage, about.visibility) {
        (Linkage::Internal, _) => None,
        (Linkage::Weak, _) => Some(cranelift_module::Linkage::Preemptible),
        (_, Visibility::Hidden) => Some(cranelift_module::Linkage::Hidden),
        _ => Some(cranelift_module::Linkage::Export),
    }
}
