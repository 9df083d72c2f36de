//! No input panics. Programs are damaged at random, so that the faults lie deep in the grammar.

use crate::{input, standard};
use usher_frontend::{compile, preprocess};

const LINES: &[&str] = &[
    "#define A ( x , ... ) x ## __VA_OPT__ ( # x , ) __VA_ARGS__",
    "#define F(x, y...) x ## y # y , ## y F ( x )",
    "#define G(x, ...) # __VA_OPT__ ( x ## x ) x ## __VA_OPT__ ( 1 )",
    "#if defined ( F ) && 1 << 2 ? 'a' : - 1 / 2 \n #elif __has_include ( <stddef.h> ) \n #else \n #endif",
    "#include <stdbool.h>",
    "#line 7 \"x.c\"",
    "# 3 \"y.h\" 1 3",
    "#pragma pack ( push , 2 ) \n #pragma GCC system_header \n #pragma weak w = v",
    "_Pragma ( \"pop_macro(\\\"F\\\")\" ) char * n = __FILE__ G ( , ) ;",
    "typedef int T ; T v [ 2 ] = { [ 0 ... 1 ] = sizeof ( T ) } ;",
    "struct __attribute__ ( ( packed ) ) s { int a : 3 ; _Alignas ( 8 ) char b ; } ;",
    "[ [ gnu : : cold ] ] enum e : long { X = 1 , Y } ( * p ) ( int ( int ) , ... ) ;",
    "int f ( int T ) { __label__ l ; l : for ( int i ; T ? : 0 ; ) goto * && l ; return ( int ) { } ; }",
    "g ( a ) char a ; { switch ( a ) { case 1 : asm goto ( \"\" : : : : x ) ; default : x : } }",
    "typeof ( _Generic ( 1 , int : L\"\\e\" , default : ( { 0 ; } ) ) ) t ; _Static_assert ( 1 ) ;",
];

const NOISE: &[&[u8]] = &[
    b"\n",
    b"\r",
    b"\\\n",
    b"\\",
    b"\"",
    b"'",
    b"/*",
    b"//",
    b"#",
    b"%:",
    b"??/",
    b"\\u00e9",
    b"\xe9",
    b"\0",
    b"\x1a",
    b"0x",
    b"1e+",
    b"4294967295",
    b"u8''",
    b"\"\\x\"",
    b"F(",
    b"G(",
    b"__extension__",
];

fn damaged_program(random: &mut fastrand::Rng) -> Vec<u8> {
    let line = |random: &mut fastrand::Rng| {
        LINES[random.usize(..LINES.len())].split(' ').map(str::as_bytes)
    };
    let mut words: Vec<&[u8]> = Vec::new();
    for _ in 0..random.usize(1..6) {
        words.extend(line(random).chain([&b"\n"[..]]));
    }
    for _ in 0..random.usize(..4) {
        let at = random.usize(..=words.len());
        let others: Vec<_> = line(random).collect();
        match random.u8(..7) {
            0 => words.truncate(at),
            1 | 2 => words.insert(at, NOISE[random.usize(..NOISE.len())]),
            3 | 4 => words.insert(at, others[random.usize(..others.len())]),
            _ => drop(words.drain(at..words.len().min(at + 1))),
        }
    }
    words.join(&b' ')
}

#[test]
fn damaged_programs_compile_or_get_a_placed_error() {
    let mut accepted = 0;
    for seed in 0..6000 {
        let source = damaged_program(&mut fastrand::Rng::with_seed(seed));
        let mut options = standard(["gnu17", "c23", "gnu89"][seed as usize % 3]);
        options.preprocessed = seed % 4 == 0;
        let outcome = std::panic::catch_unwind(|| {
            drop(preprocess(&options, input(&source)));
            compile(&options, input(&source)).map(drop).map_err(|errors| errors.to_string())
        });
        let shown = source.escape_ascii();
        match outcome.unwrap_or_else(|_| panic!("seed {seed}: {shown}")) {
            Ok(()) => accepted += 1,
            Err(errors) => {
                assert!(errors.contains(": error: ") && errors.contains(" | "), "{shown}\n{errors}")
            }
        }
    }
    assert!(accepted > 500, "only {accepted} programs reach the end of the frontend");
}
