//! The flags of gcc and clang that usher does not act on: those that it can ignore with no change
//! of meaning, and those that it must refuse.

use crate::error::{Error, Result};
use crate::ignorelist::glob_matches;

/// These only tune code or messages, whether they are switched on (`-fNAME`) or off (`-fno-NAME`).
/// Integers always wrap and types never decide aliasing, so the flags about those are here too.
const TUNING_FEATURES: &str = "
    addrsig aggressive-loop-optimizations align-* asm associative-math asynchronous-unwind-tables
    branch-* caller-saves caret-diagnostics cf-protection* code-hoisting color-diagnostics
    conserve-stack crossjumping cse-* cx-limited-range data-sections dce debug-* defer-pop
    delete-null-pointer-checks devirtualize* diagnostics-* direct-access-external-data
    dollars-in-identifiers dse dwarf2-cfi-asm early-inlining eliminate-unused-* error-limit=*
    exceptions excess-precision=* expensive-optimizations extended-identifiers fast-math
    finite-loops finite-math-only float-store force-addr gnu-unique
    forward-propagate fp-contract=* function-sections gcse* graphite*
    guess-branch-probability ident if-conversion* inline* integrated-as ipa-* ira-* isolate-* ivopts
    jump-tables keep-static-consts lax-vector-conversions limit-debug-info loop-* lto-*
    macro-backtrace-limit=* math-errno max-errors=* merge-* message-length=* modulo-sched* move-loop-*
    openmp-simd optimize-* partial-inlining pch-* peel-loops peephole* permissive
    plt predictive-commoning prefetch-loop-arrays random-seed=* reciprocal-math record-*
    rename-registers reorder-* rerun-* rtti sanitize-memory-use-after-dtor sanitize-link-runtime
    sched* section-anchors semantic-interposition show-* shrink-wrap* signed-zeros slp-vectorize
    split-ivs-* split-loops split-paths split-wide-types stack-check* stack-clash-protection
    stack-protector* stack-reuse=* standalone-debug strength-reduce strict-aliasing strict-enums
    strict-flex-arrays* strict-overflow thread-jumps tls-model=* toplevel-reorder tracer
    track-macro-expansion* trapping-math tree-* unit-at-a-time unroll-* unsafe-math-optimizations
    unswitch-loops unwind-tables use-linker-plugin var-tracking* variable-expansion-* vect-cost-model*
    vectorize verbose-asm visibility-inlines-hidden web whole-program working-directory wrapv*
    zero-call-used-regs=* zero-initialized-in-bss
";

/// These ask for what usher does anyway, or allow instructions that it is free not to use.
const TUNING_FLAGS: &str = "
    -pipe -pedantic --pedantic -pedantic-errors -Qunused-arguments -no-canonical-prefixes -pie
    -static-libsan -fhosted -fsigned-bitfields -fexec-charset=[Uu][Tt][Ff]-8
    -finput-charset=[Uu][Tt][Ff]-8 -ftrivial-auto-var-init=uninitialized --sysroot=/
    --target=x86_64*linux-gnu -m64 -mtune=* -mcpu=* -mfpmath=sse -mabi=sysv -mcmodel=small -mred-zone
    -m{,no-}{mmx,sse?*,ssse3,avx*,fma*,f16c,bmi*,popcnt,lzcnt,aes,pclmul,sha,crc32,movbe,adx,cx16}
    -msse -m{,no-}{omit-leaf-frame-pointer,stackrealign,vzeroupper,accumulate-outgoing-args,shstk}
    -mprefer-vector-width=* -mtls-dialect=* -mno-ms-bitfields
";

/// Switching one of these on changes what a program means or does. Switching it off is harmless.
const UNSUPPORTED_FEATURES: &str = "
    blocks call-saved-* call-used-* coverage-mapping exec-charset=* fixed-* input-charset=*
    instrument-functions* leading-underscore ms-extensions non-call-exceptions openacc openmp*
    pack-struct* pcc-struct-return plan9-extensions plugin* profile-* rounding-math sanitize-*
    short-enums short-wchar signaling-nans single-precision-constant split-stack sso-struct=*
    test-coverage trapv trivial-auto-var-init=* unsigned-bitfields wide-exec-charset=*
";

const UNSUPPORTED_FLAGS: &str = "
    -m16 -m32 -mx32 -mabi=* -mcmodel=* -mfpmath=* -mlong-double-* -mms-bitfields -mno-red-zone
    -mno-sse -mno-80387 -msoft-float -mgeneral-regs-only -mregparm=* -masm=* -p -pg --coverage
    -coverage -CC -H -traditional* -save-temps* --sysroot* -isysroot* --target* -target -specs=*
    -fdirectives-only -undef
";

/// Succeeds if ignoring `flag` changes no meaning.
pub fn ignore(flag: &str) -> Result<()> {
    let listed =
        |list: &str, name: &str| list.split_whitespace().any(|glob| glob_matches(glob, name));
    let (on, off) = (flag.strip_prefix("-f"), flag.strip_prefix("-fno-"));
    let feature = |list, name: Option<&str>| name.is_some_and(|name| listed(list, name));
    if listed(TUNING_FLAGS, flag)
        || feature(TUNING_FEATURES, off.or(on))
        || feature(UNSUPPORTED_FEATURES, off)
    {
        Ok(())
    } else if listed(UNSUPPORTED_FLAGS, flag) || feature(UNSUPPORTED_FEATURES, on) {
        Err(unsupported(flag))
    } else {
        Err(Error::new(format!("unrecognized command-line option '{flag}'")))
    }
}

pub fn unsupported(flag: &str) -> Error {
    Error::new(format!("option '{flag}' is not supported"))
}
