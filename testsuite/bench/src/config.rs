//! The ways to build a library. Tables have their columns in this order.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Clang,
    Msan,
    Plain,
    Guided(&'static str),
}

pub struct Config {
    pub name: &'static str,
    pub kind: Kind,
    /// It is built at `-O0` whatever the level of the others, and is given less work.
    pub is_unoptimised: bool,
}

const fn config(name: &'static str, kind: Kind) -> Config {
    Config { name, kind, is_unoptimised: false }
}

const fn guided(level: &'static str) -> Config {
    config(level, Kind::Guided(level))
}

pub const CONFIGS: [Config; 11] = [
    config("clang", Kind::Clang),
    config("msan", Kind::Msan),
    config("plain", Kind::Plain),
    guided("none"),
    guided("tl"),
    guided("tl+at"),
    guided("opt1"),
    guided("opt2"),
    guided("all"),
    Config { name: "msan-O0", kind: Kind::Msan, is_unoptimised: true },
    Config { name: "all-O0", kind: Kind::Guided("all"), is_unoptimised: true },
];

/// Unoptimised builds do one part in this many of the work.
pub const UNOPTIMISED_DIVISOR: usize = 10;

impl Config {
    pub fn named(name: &str) -> Result<&'static Config, String> {
        let found = CONFIGS.iter().find(|config| config.name == name);
        found.ok_or(format!("there is no configuration '{name}'"))
    }

    pub fn is_built_by_clang(&self) -> bool {
        matches!(self.kind, Kind::Clang | Kind::Msan)
    }

    /// Whether its elapsed build time is reported, so that nothing may run beside the build.
    pub fn is_built_alone(&self) -> bool {
        matches!(self.name, "msan" | "all")
    }

    /// Whether it is one of the paper's four variants, which only its figures need.
    pub fn is_variant(&self) -> bool {
        matches!(self.kind, Kind::Guided(level) if level != "none" && level != "all")
    }
}
