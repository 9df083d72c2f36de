//! The printer: a module goes in, and TinyC comes out.
//!
//! The text holds all of the module but its debug types and its dead instructions.

mod annotator;
mod function;
mod literal;
mod names;
mod statement;

pub use annotator::Annotator;
pub use names::Names;

use super::VERSION;
use super::words::{DEFAULT_PRIORITY, LINKAGES, VISIBILITIES};
use crate::{Data, Definition, FileId, FuncId, Function, Module, Symbol, SymbolData, Variable};
use annotator::Exact;
use function::FunctionPrinter;
use literal::{flags, string};

/// Longer data is printed on several lines.
const BYTES_PER_LINE: usize = 64;

pub fn print(module: &Module) -> String {
    print_annotated(module, &Exact)
}

/// `function` need not be in `module`, which only supplies the symbols.
pub fn print_function(module: &Module, function: &Function) -> String {
    function_text(module, function, FuncId::new(0), &Exact)
}

pub fn print_function_annotated(module: &Module, id: FuncId, annotator: &dyn Annotator) -> String {
    function_text(module, &module.functions[id], id, annotator)
}

pub fn print_annotated(module: &Module, annotator: &dyn Annotator) -> String {
    let mut sections = vec![format!("tinyc {VERSION};\nchecks explicit;\n")];
    let symbols = module.symbols.indices();
    let declarations = symbols.filter_map(|symbol| declaration(module, symbol, annotator));
    sections.push(declarations.chain(structors(module)).map(|line| line + "\n").collect());
    let functions = module.functions.indices();
    sections.extend(functions.map(|id| print_function_annotated(module, id, annotator)));
    if annotator.locations() {
        sections.extend(module.files.indices().map(|file| source_file(module, file)));
    }
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

fn function_text(
    module: &Module,
    function: &Function,
    id: FuncId,
    annotator: &dyn Annotator,
) -> String {
    let mut out = String::new();
    FunctionPrinter { out: &mut out, names: Names::new(module, function), id, annotator }.print();
    out
}

/// `None` for a function, which its `def` declares.
fn declaration(module: &Module, symbol: Symbol, annotator: &dyn Annotator) -> Option<String> {
    let entry = &module.symbols[symbol];
    let head = literal::symbol(module, symbol) + &symbol_attributes(entry);
    Some(match &entry.definition {
        Definition::Function(_) => return None,
        Definition::ImportedFunction => format!("import function {head};"),
        Definition::ImportedData => format!("import data {head};"),
        Definition::PlaceTable => format!("places {head};"),
        Definition::Alias(target) => {
            format!("alias {head} = {};", literal::symbol(module, *target))
        }
        Definition::Data(data) => {
            let mut text = format!("data {head} size {}", data.size);
            text += &flags([(data.read_only, "read_only"), (data.variable.is_some(), "variable")]);
            text.extend(data.variable.iter().map(|source| variable(source, Some(&entry.name))));
            text += &(contents(module, data) + ";");
            if let Some(source) = data.variable.as_ref().filter(|_| annotator.locations()) {
                text += &format!("  {}", literal::location(source.span, FileId::default()));
            }
            text
        }
    })
}

fn contents(module: &Module, data: &Data) -> String {
    let strings = data.bytes.chunks(BYTES_PER_LINE).map(string);
    let relocations = data.relocations.iter().map(|relocation| {
        let target = literal::symbol(module, relocation.target);
        let addend = flags([(relocation.addend != 0, &*format!("+ {}", relocation.addend))]);
        format!("{}: {target}{addend}", relocation.offset)
    });
    match &strings.chain(relocations).collect::<Vec<_>>()[..] {
        [] => String::new(),
        [only] => format!(" = {only}"),
        items => format!(" =\n    {}", items.join(",\n    ")),
    }
}

fn symbol_attributes(symbol: &SymbolData) -> String {
    let section = symbol.section.as_ref().map(|name| format!("section {}", string(&**name)));
    flags([
        (true, LINKAGES.word(symbol.linkage)),
        (true, VISIBILITIES.word(symbol.visibility)),
        (symbol.thread_local, "thread_local"),
        (symbol.retained, "retained"),
        (true, section.as_deref().unwrap_or_default()),
        (symbol.align != 1, &format!("align {}", symbol.align)),
    ])
}

/// The source variable behind a slot or a symbol. Its name is left out if it is `implied`.
fn variable(variable: &Variable, implied: Option<&str>) -> String {
    let parameter = variable.parameter.map(|index| format!("parameter {index}"));
    flags([
        (implied != Some(&variable.name), &*format!("name {}", string(&*variable.name))),
        (true, parameter.as_deref().unwrap_or_default()),
        (variable.scope_end != 0, &format!("until {}", variable.scope_end)),
    ])
}

fn structors(module: &Module) -> impl Iterator<Item = String> + '_ {
    let constructors = module.constructors.iter().map(|entry| ("constructor", entry));
    let destructors = module.destructors.iter().map(|entry| ("destructor", entry));
    constructors.chain(destructors).map(|(kind, entry)| {
        let priority = format!("priority {}", entry.priority);
        let priority = flags([(entry.priority != DEFAULT_PRIORITY, &*priority)]);
        format!("{kind} {}{priority};", literal::symbol(module, entry.function))
    })
}

fn source_file(module: &Module, file: FileId) -> String {
    let source = &module.files[file];
    let mut text = format!("file {} {} {{\n", file.index(), string(&*source.path));
    for (number, line) in &source.lines {
        text += &format!("    {number} {};\n", string(&**line));
    }
    text + "}\n"
}
