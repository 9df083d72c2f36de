//! Strings, conversions to numbers, locales and the environment.

table! {
    modelled {
        strnlen(text, most) { reads(text, bounded(text, most)) };
        strcpy | __strcpy_chk (to, from) { string(from), returns(to) } -> _r => { writes_string(to) };
        stpcpy | __stpcpy | __stpcpy_chk (to, from) { string(from), returns_into(to) } -> _r => { writes_string(to) };
        strncpy | __strncpy_chk (to, from, size) { reads(from, bounded(from, size)), writes(to, size), returns(to) };
        stpncpy | __stpncpy_chk (to, from, size) { reads(from, bounded(from, size)), writes(to, size), returns_into(to) };
        strcat | __strcat_chk (to, from) { string(to), string(from), returns(to) } -> _r => { writes_string(to) };
        strncat | __strncat_chk (to, from, most) { string(to), reads(from, bounded(from, most)), returns(to) }
            -> _r => { writes_string(to) };
        strdup | __strdup (text) { string(text), allocates_defined() };
        strlcpy | __strlcpy_chk (to, from, size) { string(from) } -> n => { writes(to, size.min(n + 1)) };
        strlcat | __strlcat_chk (to, from, size) { reads(to, bounded(to, size)), string(from) } -> n => { writes(to, size.min(n + 1)) };
        strndup | __strndup (text, most) { reads(text, bounded(text, most)), allocates_defined() };

        strcasecmp | strcasecmp_l (a, b) { reads(a, caseless(a, b, !0)), reads(b, caseless(a, b, !0)) };
        strncasecmp | strncasecmp_l (a, b, most) { reads(a, caseless(a, b, most)), reads(b, caseless(a, b, most)) };
        strcoll | strcoll_l | strverscmp (a, b) { string(a), string(b) };
        strxfrm | strxfrm_l (to, from, size) { string(from) } -> n => { writes(to, size.min(n + 1)) };

        strchrnul | index (text) { returns_into(text) } -> found => { reads(text, up_to(text, found, 1)) };
        strrchr | rindex (text) { string(text), returns_into(text) };
        strpbrk(text, set) { string(set), returns_into(text) } -> found => { reads(text, up_to(text, found, 1)) };
        strstr | strcasestr (text, needle) { string(needle), returns_into(text) }
            -> found => { reads(text, up_to(text, found, length(needle))) };
        strtok(text, set) { escapes(text), string(set), returns_unknown() } -> token => { reads_token(text, token) };
        strtok_r | __strtok_r (text, set, saved)
            { escapes(text), string(set), reads(saved, when(text == 0, 8)), escapes(saved), returns_unknown() }
            -> token => { reads_token(text, token), writes_pointers(saved, 8) };
        strsep(rest, set) { reads(rest, 8), string(set), returns_unknown() } -> token => { reads_field(rest, token) };
        basename(path) { string(path), returns_into(path) };
        dirname | __xpg_basename (path) { string(path), writes(path, 0), returns_into(path), returns_library() };
        fnmatch(pattern, name) { string(pattern), string(name) };
        strerror_r(error, buffer, size) { returns(buffer), returns_library() }
            -> text if text == buffer => { writes(buffer, bounded(buffer, size)) };
        __xpg_strerror_r(error, buffer, size) -> _r => { writes(buffer, bounded(buffer, size)) };

        strtol | strtoll | strtoq | strtoimax | strtod | strtof | strtold
            | strtol_l | strtoll_l | strtod_l | strtof_l | strtold_l
            | __isoc23_strtol | __isoc23_strtoll | __isoc23_strtoimax
            (text, end) { reads(text, 0), writes_end(end, text) } by convert;
        // The digits may be those of a pointer that `%p` printed.
        strtoul | strtoull | strtouq | strtoumax | strtoul_l | strtoull_l
            | __isoc23_strtoul | __isoc23_strtoull | __isoc23_strtoumax
            (text, end) { reads(text, 0), writes_end(end, text), returns_unknown() } by convert;
        atoi | atol | atoll (text) { reads(text, integer_extent(text)) };
        atof(text) { reads(text, float_extent(text)) };
        strfromd | strfromf (to, size, format) { string(format) } -> n => { writes_formatted(to, n, size) };
        ecvt | fcvt (digits, point, sign) { writes_any(point, 4), writes_any(sign, 4), returns_library() };

        setlocale(category, name) { string(name), returns_library() };
        newlocale(mask, name) { string(name), returns_library() };
        gettext(text) { string(text), returns(text), returns_library() };
        dgettext | dcgettext (domain, text) { string(domain), string(text), returns(text), returns_library() };
        ngettext(one, many) { string(one), string(many), returns(one), returns(many), returns_library() };
        dngettext | dcngettext (domain, one, many)
            { string(domain), string(one), string(many), returns(one), returns(many), returns_library() };
        textdomain(domain) { string(domain), returns_library() };
        bindtextdomain | bind_textdomain_codeset (domain, value) { string(domain), string(value), returns_library() };

        getenv | secure_getenv (name) { string(name), returns_unknown() };
        setenv(name, value) { string(name), string(value) };
        unsetenv(name) { string(name) };
        putenv(text) { string(text), escapes(text) };
        confstr(name, buffer, size) -> n => { writes(buffer, n.min(size)) };
        getopt | __posix_getopt (count, arguments, options) { reads_strings(arguments, int(count)), string(options) };
        getopt_long | getopt_long_only (count, arguments, options, long_options, index)
            { reads_strings(arguments, int(count)), string(options), escapes(long_options), writes(index, 0) } by next_long_option;
        rpmatch(answer) { string(answer) };

        regcomp(compiled, pattern) { string(pattern), writes_library(compiled, 64) };
        regexec(compiled, text, count, matches, flags) { reads(text, when(flags & REG_STARTEND == 0, length(text) + 1)), reads(compiled, 0) }
            -> r if zero(r) && reports_matches(compiled) => { writes(matches, 8 * count) };
        regerror(error, compiled, buffer, size) -> n => { writes(buffer, n.min(size)) };

        rand_r(seed) { reads(seed, 4), writes(seed, 4) };
        erand48 | nrand48 | jrand48 (state) { reads(state, 6), writes(state, 6) };
        getrandom(buffer) -> n if ok(n) => { writes(buffer, n) };
        getentropy(buffer, size) -> r if zero(r) => { writes(buffer, size) };
        arc4random_buf(buffer, size) { writes(buffer, size) };
    }
    direct {
        strlen(text) { reads(text) };
        strchr(text) { reads(text), returns_into(text) };
        strcmp | strncmp | strspn | strcspn (a, b) { reads(a), reads(b) };
    }
    unwrapped {
        strerror | strerror_l | strerrorname_np | strerrordesc_np | strsignal | localeconv | nl_langinfo
            | nl_langinfo_l | duplocale | uselocale | __ctype_b_loc | __ctype_tolower_loc | __ctype_toupper_loc
            | gnu_get_libc_version () { returns_library() };
        // The program can store through these, but only numbers.
        __errno_location | __h_errno_location () { returns_library() };
    }
    plain {
        isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper
        isxdigit tolower toupper toascii tolower_l toupper_l freelocale clearenv regfree
        abs labs llabs imaxabs div ldiv lldiv imaxdiv ffs ffsl ffsll __ctype_get_mb_cur_max
        rand srand random srandom drand48 lrand48 mrand48 srand48 arc4random arc4random_uniform
    }
}
