//! Tells `usher explain` what the two versions of a function do with each operation of its plan.
//! It reads the same [`Speculation`] that `emit` follows.

pub use super::known_clean::Range;

use super::speculation::{Mode, Speculation};
use crate::Settings;
use crate::plan::FunctionPlan;
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Function, Op, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    /// The function calls `setjmp`, and has no fast version.
    OneVersion,
    Carried,
    TestedLoad,
    SlowOnly,
    /// A store of a value whose shadow the fast version takes to be zero.
    StoresClean,
    /// A load at which this check is made.
    HostsCheck(Value),
    /// A check that is made at this load.
    MadeAtLoad(Value),
    KnownClean,
    /// The fast version tests this carried operand, in place of propagating it.
    TestsOperand(Value),
}

pub struct Account<'a> {
    body: &'a Function,
    plan: &'a FunctionPlan,
    speculation: Speculation,
}

impl<'a> Account<'a> {
    /// `None` at a level that has no two versions.
    pub fn new(body: &'a Function, plan: &'a FunctionPlan, settings: &Settings) -> Option<Self> {
        super::speculates(settings).then(|| {
            let speculation = Speculation::new(body, &Cfg::new(body), plan, true, settings.recover);
            Account { body, plan, speculation }
        })
    }

    /// Whether the fast version does anything for an operation that the plan has kept.
    pub fn is_in_fast_version(&self, inst: Value) -> bool {
        let is_spared = |inst| self.speculation.known.spared.contains(&inst);
        let treatments = self.treatments(inst);
        let is_fast = |treatment: &Treatment| match *treatment {
            Treatment::SlowOnly => false,
            Treatment::MadeAtLoad(load) => !is_spared(load),
            _ => !is_spared(inst),
        };
        treatments.is_empty() || treatments.iter().any(is_fast)
    }

    pub fn treatments(&self, inst: Value) -> Vec<Treatment> {
        let (modes, inputs) = (&self.speculation.modes, self.plan.inputs(self.body, inst));
        let of_input = |&input: &Value| match (self.body.op(inst), modes[input]) {
            (_, Mode::Carried) if modes[inst] == Mode::Speculated => {
                Some(Treatment::TestsOperand(input))
            }
            (Op::Check { .. } | Op::Store { .. }, Mode::Carried) => Some(Treatment::Carried),
            (Op::Check { .. }, Mode::Speculated) => Some(Treatment::SlowOnly),
            (Op::Check { .. }, Mode::Checked(_)) => Some(Treatment::MadeAtLoad(input)),
            (Op::Store { .. }, _) => Some(Treatment::StoresClean),
            _ => None,
        };
        let own = match (self.body.op(inst), modes[inst]) {
            (_, Mode::Checked(check)) => Some(Treatment::HostsCheck(check)),
            _ if self.speculation.is_tested_load(self.body, inst) => Some(Treatment::TestedLoad),
            (Op::Load { .. }, Mode::Speculated) | (_, Mode::Defined) => None,
            (_, Mode::Speculated) => Some(Treatment::SlowOnly),
            (_, Mode::Carried) => Some(Treatment::Carried),
        };
        let mut treatments: Vec<_> =
            own.into_iter().chain(inputs.iter().filter_map(of_input)).collect();
        if self.speculation.known.spared.contains(&inst) {
            treatments.retain(|&it| it != Treatment::StoresClean);
            treatments.push(Treatment::KnownClean);
        }
        treatments.dedup();
        match treatments[..] {
            [Treatment::Carried] if self.body.calls_returns_twice() => vec![Treatment::OneVersion],
            _ => treatments,
        }
    }

    /// The bytes that the fast version tests together, before each position of a block.
    pub fn shared_tests(&self) -> impl Iterator<Item = (Block, usize, &[Range])> {
        let probes = self.speculation.known.probes.iter();
        probes.map(|(&(block, position), ranges)| (block, position, &ranges[..]))
    }
}
