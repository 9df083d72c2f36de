//! A reader that knows only `usher_abi::places` finds each call's place by its return address.

use super::{declare, define, each_setting, link_and_run};
use std::sync::Arc;
use usher_ir::{
    Call, Convention, Definition, FrameData, Loc, Module, Note, Op, Remark, Signature, SourceFile,
    Span, Type,
};

fn span(line: u32) -> Span {
    Span { line, column: line + 1, length: 2, ..Span::default() }
}

fn note(label: &str, remarks: &[u32]) -> Arc<Note> {
    let remark =
        |&line| Remark { span: span(line), function: "maker".into(), label: "here".into() };
    Arc::new(Note { label: label.into(), remarks: remarks.iter().map(remark).collect() })
}

#[test]
fn calls_and_place_operations() {
    let mut module = Module::default();
    let lines = (1..=5).map(|line| (line, format!("text{line}").into())).collect();
    module.files.push(SourceFile { path: "a.c".into(), lines });
    declare(&mut module, "table", Definition::PlaceTable);
    let [show_caller, show_place] = ["show_caller", "show_place"]
        .map(|it| declare(&mut module, it, Definition::ImportedFunction));
    define(&mut module, "first", |_| {});
    define(&mut module, "outer", |code| {
        let inlined = FrameData { function: "inner".into(), inlined_at: Some(span(1).into()) };
        let frame = code.function.frames.push(inlined);
        let plain = Signature::of(&[], Type::Void);
        let preserving = Signature { convention: Convention::PreserveAll, ..plain.clone() };
        let variadic = Signature { fixed: Some(0), ..plain.clone() };
        for (loc, signature, note) in [
            (span(2).into(), plain, None),
            (Loc { span: span(3), frame }, variadic, Some(note("used", &[4, 5]))),
            (span(2).into(), preserving, Some(note("again", &[]))),
        ] {
            code.loc = loc;
            let (callee, signature) = (code.function.symbol_address(show_caller), signature.into());
            let call = Call { callee, args: Vec::new(), signature, returns_twice: false, note };
            code.push(Op::Call(Box::new(call)), Type::Void);
        }
        let place = code.push(Op::Place(note("declared", &[])), Type::PTR);
        let callee = code.function.symbol_address(show_place);
        code.call(callee, Signature::of(&[Type::PTR], Type::Void).into(), vec![place]);
    });
    let expected = "\
        outer a.c:2:3+2 text2 -\n\
        inner a.c:3:4+2 text3 used\n\
        in outer a.c:1:2+2 text1 -\n\
        see maker a.c:4:5+2 text4 here\n\
        see maker a.c:5:6+2 text5 here\n\
        outer a.c:2:3+2 text2 again\n\
        outer a.c:2:3+2 text2 declared\n";
    for options in each_setting() {
        let output = link_and_run(&module, &options, include_str!("places.c"));
        assert_eq!(String::from_utf8_lossy(&output), expected);
    }
}
