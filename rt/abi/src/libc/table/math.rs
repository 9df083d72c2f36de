//! Mathematics. Floating-point arguments travel in other registers, so they are not counted as
//! parameters by a wrapper. A summary does count them, and so covers every argument.

table! {
    modelled {
        frexp | frexpf | frexpl | remquo | remquof | remquol | lgamma_r | lgammaf_r | lgammal_r (out) { writes_any(out, 4) };
        modff(out) { writes_any(out, 4) };
        modf(out) { writes_any(out, 8) };
        modfl(out) { writes_any(out, 16) };
        sincosf(sine, cosine) { writes_any(sine, 4), writes_any(cosine, 4) };
        sincos(sine, cosine) { writes_any(sine, 8), writes_any(cosine, 8) };
        sincosl(sine, cosine) { writes_any(sine, 16), writes_any(cosine, 16) };
        nan | nanf | nanl (tag) { string(tag) };
        fegetenv | feholdexcept (environment) { writes(environment, 32) };
        fegetexceptflag(flags) { writes(flags, 2) };
    }
    plain {
        acos acosf acosl acosh acoshf acoshl asin asinf asinl asinh asinhf asinhl atan atanf atanl
        atan2 atan2f atan2l atanh atanhf atanhl cbrt cbrtf cbrtl ceil ceilf ceill copysign copysignf
        copysignl cos cosf cosl cosh coshf coshl erf erff erfl erfc erfcf erfcl exp expf expl exp10
        exp10f exp10l exp2 exp2f exp2l expm1 expm1f expm1l fabs fabsf fabsl fdim fdimf fdiml floor
        floorf floorl fma fmaf fmal fmax fmaxf fmaxl fmin fminf fminl fmod fmodf fmodl hypot hypotf
        hypotl ilogb ilogbf ilogbl ldexp ldexpf ldexpl lgamma lgammaf lgammal llrint llrintf llrintl
        llround llroundf llroundl log logf logl log10 log10f log10l log1p log1pf log1pl log2 log2f
        log2l logb logbf logbl lrint lrintf lrintl lround lroundf lroundl nearbyint nearbyintf
        nearbyintl nextafter nextafterf nextafterl nexttoward nexttowardf nexttowardl pow powf powl
        remainder remainderf remainderl rint rintf rintl round roundf roundl roundeven roundevenf
        roundevenl scalbln scalblnf scalblnl scalbn scalbnf scalbnl sin sinf sinl sinh sinhf sinhl
        sqrt sqrtf sqrtl tan tanf tanl tanh tanhf tanhl tgamma tgammaf tgammal trunc truncf truncl
        j0 j0f j0l j1 j1f j1l jn jnf jnl y0 y0f y0l y1 y1f y1l yn ynf ynl finite finitef finitel
        isinf isinff isinfl isnan isnanf isnanl __finite __finitef __finitel __isinf __isinff
        __isinfl __isnan __isnanf __isnanl __fpclassify __fpclassifyf __fpclassifyl __signbit
        __signbitf __signbitl feclearexcept feraiseexcept fetestexcept fegetround fesetround
        feenableexcept fedisableexcept fegetexcept fesetenv feupdateenv fesetexceptflag
    }
}
