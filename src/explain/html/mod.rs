//! The explorer: a program in, one HTML file that needs nothing else out.
//!
//! The program is analysed and instrumented at every level. The page has an index, and a `sheet` of
//! data for each function, which its script in `page/` reads when that function is opened.

mod layout;
mod pieces;
mod sheet;
mod sources;

use super::Program;
use crate::monitor::Monitor;
use crate::pipeline;
use base64::Engine;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::json;
use sheet::{Atlas, Level};
use std::sync::atomic::{AtomicUsize, Ordering};
use usher_ir::{FuncId, Module, Op};
use usher_midend::explain::Explainer;
use usher_midend::{Analysis, Guidance, Settings};

/// The script's modules, each after those that it imports.
const SCRIPTS: [&str; 10] = [
    include_str!("page/dom.js"),
    include_str!("page/data.js"),
    include_str!("page/pane.js"),
    include_str!("page/listings.js"),
    include_str!("page/shapes.js"),
    include_str!("page/graph.js"),
    include_str!("page/why.js"),
    include_str!("page/search.js"),
    include_str!("page/controls.js"),
    include_str!("page/main.js"),
];

/// The sheets of a program with more instructions are compressed, but for the one that opens first.
const SMALL_PROGRAM: usize = 1_000;
const COMPRESSION_LEVEL: u8 = 4;

pub fn page(program: &Program, monitor: &Monitor) -> String {
    let module = &program.module;
    let builds = Guidance::LEVELS.map(|guidance| build(program, guidance, monitor));
    let levels = builds.par_iter().map(|(settings, analysis, instrumented)| Level {
        explainer: Explainer::new(module, analysis, settings),
        instrumented,
    });
    let atlas = Atlas::new(program, levels.collect());

    let functions = shown_functions(program);
    let ranges: Vec<_> =
        functions.iter().map(|&id| sources::ranges(&module.functions[id])).collect();
    let (first, line) = start(program, &functions, &ranges);
    let instructions: usize = module.functions.iter().map(|body| body.insts.len()).sum();
    let done = AtomicUsize::new(0);
    let sheet = |(&function, ranges): (&FuncId, &Vec<_>)| {
        monitor.show_share("draw", done.fetch_add(1, Ordering::Relaxed), functions.len());
        let is_packed = instructions > SMALL_PROGRAM && Some(function) != first;
        data(&format!("sheet-{}", function.index()), &atlas.sheet(function, ranges), is_packed)
    };
    let sheets: String = functions.par_iter().zip(&ranges).map(sheet).collect();

    let entry = |(&id, ranges): (&FuncId, _)| {
        let (name, counts) = (module.functions[id].name(), atlas.counts([id].into_iter()));
        let inlined = sources::inlined(&module.functions[id]);
        json!({ "id": id, "name": name, "ranges": ranges, "inlined": inlined, "counts": counts })
    };
    let index = json!({
        "optimize": program.settings.optimize,
        "levels": Guidance::LEVELS.map(Guidance::name),
        "level": program.settings.guidance.name(),
        "counts": atlas.counts(module.functions.indices()),
        "functions": functions.iter().zip(&ranges).map(entry).collect::<Vec<_>>(),
        "files": sources::files(module, ranges.iter().flatten()),
        "first": first,
        "line": line,
    });
    let (head, tail) =
        include_str!("page/page.html").split_once("<!-- data -->").expect("it is marked");
    let head = head.replace("/* style */", include_str!("page/style.css"));
    let tail = tail.replace("/* script */", &script());
    [head, data("index", &index, false), sheets, tail].concat()
}

/// The modules as one, in which they have nothing to import.
fn script() -> String {
    let lines = SCRIPTS.iter().flat_map(|module| module.split_inclusive('\n'));
    lines.filter(|line| !line.starts_with("import ")).collect()
}

/// What the compiler makes of the program at one level.
fn build(program: &Program, guidance: Guidance, monitor: &Monitor) -> (Settings, Analysis, Module) {
    let settings = Settings { guidance, ..program.settings };
    let analysis = monitor.stage("analyze", || usher_midend::analyze(&program.module, &settings));
    let mut instrumented = program.module.clone();
    pipeline::instrument(&mut instrumented, &analysis, &settings, monitor);
    // The words of each report would fill the pane.
    for inst in instrumented.functions.iter_mut().flat_map(|body| &mut body.insts) {
        if let Op::Call(call) = &mut inst.op {
            call.note = None;
        }
    }
    (settings, analysis, instrumented)
}

fn shown_functions(program: &Program) -> Vec<FuncId> {
    let functions = &program.module.functions;
    let is_shown = |&id: &FuncId| {
        functions[id].frames.iter().any(|frame| program.selection.has_function(&frame.function))
    };
    let mut shown: Vec<FuncId> = functions.indices().filter(is_shown).collect();
    shown.sort_by_key(|&id| functions[id].span);
    shown
}

/// The function that opens first, and the line that `--line` has chosen in it.
fn start(
    program: &Program,
    functions: &[FuncId],
    ranges: &[Vec<sources::Lines>],
) -> (Option<FuncId>, Option<(usher_ir::FileId, u32)>) {
    for &(file, line) in &program.selection.lines {
        let rank =
            |ranges: &Vec<sources::Lines>| ranges.iter().position(|it| it.contains(file, line));
        let holders =
            ranges.iter().zip(functions).filter_map(|(ranges, &id)| Some((rank(ranges)?, id)));
        if let Some((_, function)) = holders.min() {
            return (Some(function), Some((file, line)));
        }
    }
    let is_main = |&id: &FuncId| &**program.module.functions[id].name() == "main";
    (functions.iter().copied().find(is_main).or(functions.first().copied()), None)
}

/// An element that holds JSON. It has no `<`, so nothing in the source can end it.
fn data(id: &str, value: &impl Serialize, is_packed: bool) -> String {
    let json = serde_json::to_string(value).expect("its maps have plain keys");
    let (kind, text) = match is_packed {
        false => ("application/json", json.replace('<', "\\u003c")),
        true => {
            let packed =
                miniz_oxide::deflate::compress_to_vec_zlib(json.as_bytes(), COMPRESSION_LEVEL);
            ("application/zlib", base64::engine::general_purpose::STANDARD.encode(packed))
        }
    };
    format!("<script type=\"{kind}\" id=\"{id}\">{text}</script>\n")
}
