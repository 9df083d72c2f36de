//! The figures of the paper's Table 1 and Figure 11.

use std::time::Duration;

/// How many of something full instrumentation has, and how many guidance leaves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub full: u64,
    pub kept: u64,
}

/// One column of Table 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    /// The key in JSON.
    pub key: &'static str,
    pub description: &'static str,
    pub value: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// Reads of a shadow variable or of shadow memory that compute another shadow.
    pub propagations: Share,
    pub checks: Share,
    pub figures: Vec<Figure>,
    /// The phases of the analysis, in order.
    pub times: Vec<(&'static str, Duration)>,
}
