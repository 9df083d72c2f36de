//! `--emit=pta`: the points-to set of each value, and the callees of each indirect call.

use super::names::NodeNames;
use crate::points_to::{Callee, Location, Site};
use usher_ir::Op;

pub fn print(names: &NodeNames) -> String {
    let (module, points_to) = (names.module, &names.flow.points_to);
    let location = |at: &Location| names.location(at);
    let callee = |callee: &Callee| match *callee {
        Callee::Defined(function) => module.functions[function].name().to_string(),
        Callee::Libc(summary) => summary.name.into(),
        Callee::Unknown => "unknown".into(),
    };
    let mut text = String::new();
    for (function, body) in module.functions.iter_enumerated() {
        text += &format!("{}:\n", body.name());
        let params = body.insts.indices().filter(|&value| matches!(body.op(value), Op::Param(_)));
        for value in params.chain(body.placed()) {
            let name = |value| names.values[function].value(value);
            if let set @ [_, ..] = points_to.of(function, value) {
                text += &format!("    {} -> {}\n", name(value), braced(set.iter().map(location)));
            }
            if let Op::Call(call) = body.op(value)
                && body.as_symbol(call.callee).is_none()
            {
                let callees = points_to.callees(Site { function, value }).iter().map(callee);
                text += &format!("    {}() calls {}\n", name(call.callee), braced(callees));
            }
        }
    }
    let escaped = points_to.objects.iter_enumerated().skip(1).filter(|(_, data)| data.escaped);
    text + &format!(
        "escaped: {}\n",
        braced(escaped.map(|(object, _)| points_to.name(module, object)))
    )
}

fn braced(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<String> = items.collect();
    items.sort();
    format!("{{{}}}", items.join(", "))
}
