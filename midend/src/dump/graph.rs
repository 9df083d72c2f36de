//! `--emit=vfg` and `--emit=gamma`: the value-flow graph for Graphviz, and Γ as a list.
//!
//! The nodes that stand for what one instruction writes are drawn through, as the paper has none.

use super::names::NodeNames;
use crate::vfg::{Flow, Kind, Node, UNDEFINED, Update};
use std::collections::BTreeMap;
use usher_ir::{FuncId, Op};

/// The nodes that are shown, by function; `None` has those that belong to no function.
fn shown(names: &NodeNames) -> BTreeMap<Option<FuncId>, Vec<Node>> {
    let mut groups: BTreeMap<Option<FuncId>, Vec<Node>> = BTreeMap::new();
    for (node, kind) in names.flow.graph.kinds.iter_enumerated() {
        let function = match *kind {
            Kind::Undefined | Kind::Written(..) => continue,
            Kind::Flat(_) if names.flow.graph.outgoing(node).next().is_none() => continue,
            Kind::Value(site) | Kind::Contents(site) => Some(site.function),
            Kind::Result(function) | Kind::Version(function, ..) => Some(function),
            Kind::EscapedResults | Kind::Flat(_) | Kind::Gather(_) | Kind::Scatter(_) => None,
        };
        groups.entry(function).or_default().push(node);
    }
    groups
}

fn state(names: &NodeNames, node: Node) -> char {
    if names.flow.gamma.may_be_undefined(node) { '⊥' } else { '⊤' }
}

pub fn gamma(names: &NodeNames) -> String {
    let mut text = String::new();
    for (function, nodes) in shown(names) {
        let title = function
            .map_or("memory with no versions", |function| names.module.functions[function].name());
        text += &format!("{title}:\n");
        for node in nodes {
            text += &format!("    Γ({}) = {}\n", names.node(node), state(names, node));
        }
    }
    text
}

/// Graphviz gives a meaning to backslashes and to entities such as `&lt;`, and stops at a NUL.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for (at, character) in text.char_indices() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '&' if text[at..].contains(';') => quoted += "&amp;",
            _ if character.is_control() => quoted += &format!("\\{}", character.escape_unicode()),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

pub fn dot(names: &NodeNames) -> String {
    let groups = shown(names);
    let mut ids = BTreeMap::from([(UNDEFINED, quoted("F"))]);
    let mut taken: BTreeMap<String, usize> = BTreeMap::new();
    let mut text =
        "digraph vfg {\n    \"T\" [shape=doublecircle];\n    \"F\" [shape=doublecircle];\n"
            .to_string();
    for (function, nodes) in &groups {
        let title = function.map_or("", |function| names.module.functions[function].name());
        let cluster =
            function.map_or("flat".into(), |function| format!("cluster_{}", function.index()));
        text += &format!("    subgraph {cluster} {{\n        label={};\n", quoted(title));
        for &node in nodes {
            let name = names.node(node);
            let id = format!("{title}.{name}");
            let earlier = taken.entry(id.clone()).and_modify(|count| *count += 1).or_default();
            let id = quoted(&format!("{id}{}", "'".repeat(*earlier)));
            let label = quoted(&format!("{name} {}", state(names, node)));
            let fill = if names.flow.gamma.may_be_undefined(node) {
                ", style=filled, fillcolor=mistyrose"
            } else {
                ""
            };
            text += &format!("        {id} [label={label}{fill}];\n");
            ids.insert(node, id);
        }
        text += "    }\n";
    }
    for &node in groups.values().flatten() {
        for (from, style) in inputs(names, node) {
            let from = from.and_then(|from| ids.get(&from)).map_or("\"T\"", String::as_str);
            text += &format!("    {from} -> {}{style};\n", ids[&node]);
        }
    }
    text + "}\n"
}

/// Each node that flows into `node`, with the style of its edge. `None` is the root T.
fn inputs(names: &NodeNames, node: Node) -> Vec<(Option<Node>, &'static str)> {
    let graph = &names.flow.graph;
    let mut inputs = Vec::new();
    for (id, edge) in graph.incoming(node) {
        let style = match (edge.flow, graph.kinds[edge.from], graph.kinds[node]) {
            (_, Kind::Written(..), _) => {
                inputs.extend(self::inputs(names, edge.from));
                continue;
            }
            _ if names.flow.cut.contains(id.index()) => " [style=dotted, label=\"cut by Opt II\"]",
            (Flow::Call(_), ..) => " [label=\"call\"]",
            (Flow::Return(_), ..) => " [label=\"return\"]",
            (_, _, Kind::Version(.., Some(Update::SemiStrong(_)))) => {
                " [style=dashed, label=\"semi-strong\"]"
            }
            _ => "",
        };
        inputs.push((Some(edge.from), style));
    }
    let is_parameter = match graph.kinds[node] {
        Kind::Value(site) => {
            matches!(names.module.functions[site.function].op(site.value), Op::Param(_))
        }
        _ => false,
    };
    if inputs.is_empty() && !is_parameter {
        inputs.push((None, ""));
    }
    inputs
}
