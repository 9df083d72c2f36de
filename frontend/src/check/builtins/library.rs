//! The library functions whose types gcc knows. They can be called as `__builtin_name`, and keep
//! their right types when they are declared implicitly.

use crate::check::Checker;
use crate::tree::{Expr, GlobalId, Origin, Span};
use crate::types::{Float, Qualifiers, Rank, Type};
use usher_ir::UnaryOp;

/// A signature has a letter for the result and one for each parameter: see
/// [`Checker::lettered_type`]. `.` is the ellipsis.
const FUNCTIONS: &[(&str, &str)] = &[
    ("v", "abort"),
    ("vi", "exit _exit _Exit"),
    ("i", "fork"),
    ("ii", "abs putchar putchar_unlocked isalnum isalpha isascii isblank iscntrl isdigit isgraph"),
    ("ii", "islower isprint ispunct isspace isupper isxdigit toascii tolower toupper"),
    ("ll", "labs imaxabs"),
    ("qq", "llabs"),
    ("pz", "malloc"),
    ("pzz", "calloc aligned_alloc"),
    ("ppz", "realloc"),
    ("ipzz", "posix_memalign"),
    ("vp", "free"),
    ("ppPz", "memcpy memmove mempcpy"),
    ("ppiz", "memset"),
    ("pPiz", "memchr"),
    ("iPPz", "memcmp bcmp"),
    ("vPpz", "bcopy"),
    ("vpz", "bzero"),
    ("zS", "strlen"),
    ("zSz", "strnlen"),
    ("zSS", "strspn strcspn"),
    ("iSS", "strcmp strcasecmp"),
    ("iSSz", "strncmp strncasecmp"),
    ("ssS", "strcpy stpcpy strcat"),
    ("ssSz", "strncpy stpncpy strncat"),
    ("sS", "strdup"),
    ("sSz", "strndup"),
    ("sSi", "strchr strrchr index rindex"),
    ("sSS", "strstr strpbrk"),
    ("iS", "puts"),
    ("iip", "fputc putc fputc_unlocked putc_unlocked"),
    ("iSp", "fputs fputs_unlocked"),
    ("zPzzp", "fwrite fwrite_unlocked"),
    ("iS.", "printf scanf"),
    ("ipS.", "fprintf fscanf"),
    ("isS.", "sprintf"),
    ("iSS.", "sscanf"),
    ("iszS.", "snprintf"),
    ("iSp", "vprintf vscanf"),
    ("ipSp", "vfprintf vfscanf"),
    ("isSp", "vsprintf"),
    ("iSSp", "vsscanf"),
    ("iszSp", "vsnprintf"),
    ("ppPzz", "__memcpy_chk __memmove_chk __mempcpy_chk"),
    ("ppizz", "__memset_chk"),
    ("ssSz", "__strcpy_chk __stpcpy_chk __strcat_chk"),
    ("ssSzz", "__strncpy_chk __stpncpy_chk __strncat_chk"),
    ("iiS.", "__printf_chk"),
    ("ipiS.", "__fprintf_chk"),
    ("isizS.", "__sprintf_chk"),
    ("iszizS.", "__snprintf_chk"),
    ("iiSp", "__vprintf_chk"),
    ("ipiSp", "__vfprintf_chk"),
    ("isizSp", "__vsprintf_chk"),
    ("iszizSp", "__vsnprintf_chk"),
];

/// Each of these also has a form with the suffix `f` and one with `l`.
const MATHEMATICS: &[(&str, &str)] = &[
    ("xx", "acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp exp10 exp2 expm1"),
    ("xx", "fabs floor lgamma log log10 log1p log2 logb nearbyint rint round sin sinh sqrt tan"),
    ("xx", "tanh tgamma trunc"),
    ("xxx", "atan2 copysign fdim fmax fmin fmod hypot nextafter pow remainder"),
    ("xxxx", "fma"),
    ("xxi", "ldexp scalbn"),
    ("xxl", "scalbln"),
    ("xxp", "frexp modf"),
    ("xxxp", "remquo"),
    ("vxpp", "sincos"),
    ("ix", "ilogb"),
    ("lx", "lrint lround"),
    ("qx", "llrint llround"),
];

/// A function's signature, and the type for which its `x` stands.
pub(super) fn signature(name: &str) -> Option<(&'static str, Float)> {
    let find = |table: &[(&'static str, &str)], name: &str| {
        let row = table.iter().find(|(_, names)| names.split(' ').any(|entry| entry == name));
        row.map(|&(letters, _)| letters)
    };
    let forms = [("", Float::Double), ("f", Float::Single), ("l", Float::Extended)];
    let in_form =
        |(suffix, float)| Some((find(MATHEMATICS, name.strip_suffix::<&str>(suffix)?)?, float));
    let plain = find(FUNCTIONS, name).map(|letters| (letters, Float::Double));
    plain.or_else(|| forms.into_iter().find_map(in_form))
}

impl Checker<'_> {
    fn lettered_type(&self, letter: char, float: Float) -> Type {
        match letter {
            'v' => Type::VOID,
            'i' => Type::INT,
            'l' => Type::LONG,
            'q' => Type::int(Rank::LongLong, true),
            'z' => Type::ULONG,
            'x' => Type::float(float),
            'p' => Type::VOID.pointer(),
            'P' => Type::VOID.qualified(Qualifiers::CONST).pointer(),
            's' => self.char_type().pointer(),
            'S' => self.char_type().qualified(Qualifiers::CONST).pointer(),
            _ => unreachable!("the tables have no other letter"),
        }
    }

    pub(in crate::check) fn library_function(
        &mut self,
        name: &str,
        span: Span,
    ) -> Option<GlobalId> {
        if let Some(&id) = self.library.get(name) {
            return Some(id);
        }
        let (letters, float) = signature(name)?;
        let mut types = letters.trim_end_matches('.').chars().map(|c| self.lettered_type(c, float));
        let ty = Type::function(types.next()?, Some(types.collect()), letters.ends_with('.'));
        let id = self.new_global(name.into(), ty, span, Origin::External);
        self.unit.globals[id].properties.noreturn = matches!(letters, "v" | "vi");
        self.library.insert(name.into(), id);
        Some(id)
    }

    pub(in crate::check) fn implicit_library_function(
        &mut self,
        name: &str,
        span: Span,
    ) -> Option<GlobalId> {
        if self.options.knows_library(name) { self.library_function(name, span) } else { None }
    }

    /// gcc folds a few library calls even in a constant expression, and without `-lm`.
    pub(in crate::check) fn fold_library_call(
        &self,
        callee: &Expr,
        args: &[Expr],
        result: &Type,
        span: Span,
    ) -> Option<Expr> {
        let ([arg], global) = (args, &self.unit.globals[callee.named_function()?]) else {
            return None;
        };
        let is_builtin = self.library.get(&global.name).copied() == callee.named_function();
        if global.origin != Origin::External
            || !(is_builtin || self.options.knows_library(&global.name))
        {
            return None;
        }
        let keeps_type = arg.ty.is_like(result) && arg.as_constant().is_some();
        match &*global.name {
            "strlen" if result.is_integer() => {
                Some(Expr::constant(self.constant_string(arg)?.len() as u128, result.clone(), span))
            }
            "abs" | "labs" | "llabs" if keeps_type => {
                Some(arg.like(arg.as_number()?.unsigned_abs()))
            }
            "fabs" | "fabsf" | "fabsl" if keeps_type && result.is_float() => {
                Some(arg.clone().unary(UnaryOp::FAbs))
            }
            "sqrt" | "sqrtf"
                if keeps_type && matches!(result.size(), Some(4 | 8)) && result.is_float() =>
            {
                let is_negative = arg.as_constant()? >> (result.scalar().bits() - 1) != 0;
                (!is_negative).then(|| arg.clone().unary(UnaryOp::FSqrt))
            }
            _ => None,
        }
    }
}
