//! The choices that the command line makes for the midend.

use serde::{Deserialize, Serialize};

/// How much of the static analysis guides instrumentation. Each level includes the one before.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub enum Guidance {
    /// Full instrumentation.
    None,
    /// Top-level variables only: every load may give an undefined value.
    TopLevel,
    /// Address-taken variables too.
    AddressTaken,
    /// Value-flow simplification.
    OptI,
    /// Redundant check elimination.
    OptII,
    /// What we add to the paper.
    #[default]
    All,
}

impl Guidance {
    pub const LEVELS: [Guidance; 6] = [
        Guidance::None,
        Guidance::TopLevel,
        Guidance::AddressTaken,
        Guidance::OptI,
        Guidance::OptII,
        Guidance::All,
    ];

    /// The spelling in `-fguidance=`.
    pub fn name(self) -> &'static str {
        match self {
            Guidance::None => "none",
            Guidance::TopLevel => "tl",
            Guidance::AddressTaken => "tl+at",
            Guidance::OptI => "opt1",
            Guidance::OptII => "opt2",
            Guidance::All => "all",
        }
    }

    pub fn from_name(name: &str) -> Option<Guidance> {
        Guidance::LEVELS.into_iter().find(|level| level.name() == name)
    }
}

/// How memory is cut into regions. A coarser cut gives a smaller graph that tells less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Partition {
    /// A region for each group of an object's bytes that is always accessed together.
    #[default]
    Fields,
    Objects,
    /// All memory is one region, as if it had escaped.
    Single,
}

impl Partition {
    /// The spellings in `-fmemory-regions=`.
    pub fn from_name(name: &str) -> Option<Partition> {
        match name {
            "fields" => Some(Partition::Fields),
            "objects" => Some(Partition::Objects),
            "single" => Some(Partition::Single),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    pub sanitize: bool,
    pub guidance: Guidance,
    pub regions: Partition,
    /// Guidance asks the demand analysis about the pointers that its plan hangs on.
    pub refine: bool,
    /// Scalar arguments and return values are uses.
    pub param_retval: bool,
    /// The program goes on after a report, so a passed check proves nothing.
    pub recover: bool,
    /// 0, 1 or 2, as in `-fsanitize-memory-track-origins=`.
    pub origins: u8,
    /// The number after `-O`.
    pub optimize: u8,
    /// Variables stay where a debugger can read them.
    pub keep_variables: bool,
    /// Each assignment to a variable stays a value of its own, so that a query can name it.
    pub keep_assignments: bool,
    /// Static functions and variables stay even if nothing uses them.
    pub keep_unused: bool,
}

impl Settings {
    /// Makes a module fit for a [`Query`](crate::Query).
    pub fn allow_queries(&mut self) {
        (self.keep_variables, self.keep_assignments) = (true, true);
    }
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            sanitize: true,
            guidance: Guidance::All,
            regions: Partition::Fields,
            refine: false,
            param_retval: true,
            recover: false,
            origins: 0,
            optimize: 0,
            keep_variables: false,
            keep_assignments: false,
            keep_unused: false,
        }
    }
}

/// A stage of the analysis that can be printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    PointsTo,
    MemorySsa,
    ValueFlow,
    Gamma,
    Plan,
}
