//! Names and words for what the fast and the slow version do with a kept operation.

use super::places::Places;
use super::{Note, listed};
use crate::instrument::account::{Range, Treatment};
use crate::points_to::Site;
use usher_ir::FuncId;
use usher_ir::text::Names;

pub const SHARED_TEST: &str = "Shared-Test";

pub fn note(treatment: Treatment, function: FuncId, names: &Names, places: &Places) -> Note {
    let place = |value| places.of_site(Site { function, value });
    match treatment {
        Treatment::OneVersion => {
            Note::ruled("One-Version", "a function that calls setjmp has no fast version")
        }
        Treatment::Carried => Note::ruled(
            "Carried",
            "the fast version does this too: a correct program may have ⊥ here",
        ),
        Treatment::TestedLoad => Note::ruled(
            "Test-Load",
            "the fast version tests the shadow, and then takes the value as ⊤",
        ),
        Treatment::SlowOnly => Note::ruled("Slow-Only", "this runs only after a test has failed"),
        Treatment::StoresClean => Note::ruled("Store-Clean", "the fast version writes T"),
        Treatment::HostsCheck(check) => {
            Note::ruled("Check-At-Load", "the check that follows is made here").at(place(check))
        }
        Treatment::MadeAtLoad(load) => {
            let text = format!("{} is checked where it is loaded", names.value(load));
            Note::ruled("Check-At-Load", text).at(place(load))
        }
        Treatment::KnownClean => {
            Note::ruled("Known-Clean", "the fast version has tested or cleared these bytes already")
        }
        Treatment::TestsOperand(operand) => {
            let text = format!("the fast version tests σ({}) first", names.value(operand));
            Note::ruled("Test-Operand", text)
        }
    }
}

pub fn shared_test(ranges: &[Range], names: &Names) -> String {
    let bytes = |range: &Range| {
        format!("σ({}[{}..{}])", names.value(range.base), range.offset, range.end())
    };
    format!("test {}", listed(ranges.iter().map(bytes)))
}
