//! Cranelift's settings for x86-64 Linux.

use crate::{Isa, Options};
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Architecture, BinaryFormat, Environment, OperatingSystem, Triple, Vendor};

const TRIPLE: Triple = Triple {
    architecture: Architecture::X86_64,
    vendor: Vendor::Unknown,
    operating_system: OperatingSystem::Linux,
    environment: Environment::Gnu,
    binary_format: BinaryFormat::Elf,
};

/// When this is set in the environment, Cranelift checks the code that it is given.
const VERIFY_VARIABLE: &str = "USHER_VERIFY";

/// Optimisation and code generation are set up apart, so that a pass of ours can run between them.
pub struct Target {
    pub optimizer: Option<OwnedTargetIsa>,
    pub generator: OwnedTargetIsa,
}

impl Target {
    pub fn new(options: &Options) -> Target {
        Target {
            optimizer: options.optimize.then(|| configure(options, "speed")),
            generator: configure(options, "none"),
        }
    }
}

fn configure(options: &Options, opt_level: &str) -> OwnedTargetIsa {
    let verify = cfg!(test) || std::env::var_os(VERIFY_VARIABLE).is_some();
    let mut shared = settings::builder();
    for (name, value) in [
        ("opt_level", opt_level),
        ("enable_verifier", if verify { "true" } else { "false" }),
        // With it, every address would come from the global offset table. `patch` chooses for each.
        ("is_pic", "false"),
        ("tls_model", "elf_gd"),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "true"),
        // It would hoist the arithmetic of cold blocks too. The midend hoists what is worth it.
        ("enable_licm", "false"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        shared.set(name, value).expect("Cranelift has this setting");
    }
    let mut machine = isa::lookup(TRIPLE).expect("Cranelift was built for x86-64");
    // Only a 16-byte atomic operation uses `cmpxchg16b`, and there is no other way to do one.
    for name in [level(options.isa), "has_cmpxchg16b"] {
        machine.enable(name).expect("Cranelift has this setting");
    }
    machine.finish(settings::Flags::new(shared)).expect("the settings agree")
}

fn level(isa: Isa) -> &'static str {
    use std::arch::is_x86_feature_detected as has;
    match isa {
        Isa::Native if has!("avx2") && has!("bmi2") && has!("fma") && has!("lzcnt") => {
            level(Isa::V3)
        }
        Isa::Native if has!("sse4.2") && has!("popcnt") => level(Isa::V2),
        Isa::Baseline | Isa::Native => "x86-64",
        Isa::V2 => "x86-64-v2",
        Isa::V3 => "x86-64-v3",
    }
}
