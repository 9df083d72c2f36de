//! Wide and multibyte characters. A wide character has 4 bytes, and an `mbstate_t` 8.

table! {
    modelled {
        wcslen | fputws (text) { reads(text, wide(text, !0)) };
        wcsnlen | wcswidth (text, most) { reads(text, wide(text, most)) };
        wcsdup(text) { reads(text, wide(text, !0)), allocates_defined() };
        wcscpy | wcpcpy | __wcscpy_chk (to, from) { reads(from, wide(from, !0)), writes(to, wide(from, !0)), returns_into(to) };
        wcsncpy | wcpncpy | __wcsncpy_chk (to, from, count) { reads(from, wide(from, count)), writes(to, 4 * count), returns_into(to) };
        wcscat | __wcscat_chk (to, from) { reads(to, wide(to, !0)), reads(from, wide(from, !0)), returns(to) } -> _r => { writes(to, wide(to, !0)) };
        wcsncat | __wcsncat_chk (to, from, most) { reads(to, wide(to, !0)), reads(from, wide(from, most)), returns(to) }
            -> _r => { writes(to, wide(to, !0)) };
        wcscmp(a, b) { reads(a, wide_compared(a, b, !0)), reads(b, wide_compared(a, b, !0)) };
        wcsncmp(a, b, most) { reads(a, wide_compared(a, b, most)), reads(b, wide_compared(a, b, most)) };
        wcscoll | wcscasecmp (a, b) { reads(a, wide(a, !0)), reads(b, wide(b, !0)) };
        wcsncasecmp(a, b, most) { reads(a, wide(a, most)), reads(b, wide(b, most)) };
        wcsxfrm(to, from, count) { reads(from, wide(from, !0)) } -> n => { writes(to, 4 * count.min(n + 1)) };
        wcschr(text) { returns_into(text) } -> found => { reads(text, wide_up_to(text, found)) };
        wcsrchr(text) { reads(text, wide(text, !0)), returns_into(text) };
        wcspbrk | wcsstr (text, other) { reads(other, wide(other, !0)), returns_into(text) } -> found => { reads(text, wide_up_to(text, found)) };
        wcsspn | wcscspn (text, set) { reads(set, wide(set, !0)) } -> n => { reads(text, 4 * (n + 1)) };
        wcstok(text, set, saved) { reads(set, wide(set, !0)), escapes(text), writes_pointers(saved, 8), escapes(saved), returns_unknown() };
        wcstol | wcstoll | wcstoul | wcstoull | wcstoimax | wcstoumax | wcstod | wcstof | wcstold
            | __isoc23_wcstol | __isoc23_wcstoll | __isoc23_wcstoul | __isoc23_wcstoull
            (text, end) { reads(text, 4) } -> _r => { writes_end(end, text), reads(text, word(end).saturating_sub(text)) };
        wcsftime(to, count, format) { reads(format, wide(format, !0)) } -> n => { writes(to, 4 * count.min(n + 1)) };

        wmemcpy | wmemmove | __wmemcpy_chk | __wmemmove_chk (to, from, count) { copies(to, from), returns(to) } by copy_wide;
        wmemset | __wmemset_chk (to, value, count) { writes(to, 4 * count), returns(to) };
        wmemcmp(a, b, count) { reads(a, compared(a, b, 4 * count)), reads(b, compared(a, b, 4 * count)) };
        wmemchr(text, value, count) { returns_into(text) } -> found => { reads(text, if found == 0 { 4 * count } else { found - text + 4 }) };

        mblen(bytes, size) -> n => { reads(bytes, character(n, size)) };
        mbtowc(to, bytes, size) -> n => { reads(bytes, character(n, size)), writes(to, when(ok(n), 4)) };
        mbrlen | __mbrlen (bytes, size, state) { reads(state, 4), writes(state, 8) } -> n => { reads(bytes, character(n, size)) };
        mbrtowc | mbrtoc32 (to, bytes, size, state) { reads(state, 4), writes(state, 8) }
            -> n => { reads(bytes, character(n, size)), writes(to, when(ok(n), 4)) };
        mbrtoc16(to, bytes, size, state) { reads(state, 4), writes(state, 8) }
            -> n => { reads(bytes, when(n as i32 != -3, character(n, size))), writes(to, when(ok(n) || n as i32 == -3, 2)) };
        mbsinit(state) { reads(state, 4) };
        wctomb | __wctomb_chk (to) -> n => { writes(to, int(n)) };
        wcrtomb | c16rtomb | c32rtomb | __wcrtomb_chk (to, value, state) { reads(state, 4), writes(state, 8) } -> n => { writes(to, int(n)) };
        mbstowcs | __mbstowcs_chk (to, from, most) { reads(from, bounded(from, if to == 0 { !0 } else { most })) }
            -> n if ok(n) => { writes(to, 4 * most.min(n + 1)) };
        wcstombs | __wcstombs_chk (to, from, most) { reads(from, wide(from, if to == 0 { !0 } else { most / 4 })) }
            -> n if ok(n) => { writes(to, most.min(n + 1)) };
        mbsrtowcs | mbsnrtowcs | __mbsrtowcs_chk (to, from) { reads(from, 8), all_escape(from) }
            -> n if ok(n) => { writes(to, 4 * (n + when(word(from) == 0, 1))) };
        wcsrtombs | wcsnrtombs | __wcsrtombs_chk (to, from) { reads(from, 8), all_escape(from) }
            -> n if ok(n) => { writes(to, n + when(word(from) == 0, 1)) };
        wctype | wctrans (name) { string(name), returns_library() };
        iconv_open(to, from) { string(to), string(from), returns_library() };
        iconv(converter, from, from_left, to, to_left) { all_escape(from) } by convert_encoding;

        fgetws(to) { returns(to) } -> r if r != 0 => { writes(to, wide(to, !0)) };
        wprintf(format) { prints_wide(format), all_escape(format) };
        fwprintf | __wprintf_chk (stream, format) { prints_wide(format), all_escape(format) };
        __fwprintf_chk(stream, flag, format) { prints_wide(format), all_escape(format) };
        swprintf(to, count, format) { prints_wide(format), all_escape(format) } -> n => { writes(to, wide_printed(n, count)) };
        __swprintf_chk(to, count, flag, room, format) { prints_wide(format), all_escape(format) } -> n => { writes(to, wide_printed(n, count)) };
        vwprintf(format, list) { reads(format, wide(format, !0)), prints_wide_list(list, format) };
        vfwprintf(stream, format, list) { reads(format, wide(format, !0)), prints_wide_list(list, format) };
        vswprintf(to, count, format, list) { reads(format, wide(format, !0)), prints_wide_list(list, format) }
            -> n => { writes(to, wide_printed(n, count)) };
        wscanf | __isoc99_wscanf | __isoc23_wscanf (format) { reads(format, wide(format, !0)), scans(format) } by scan_wide;
        fwscanf | __isoc99_fwscanf | __isoc23_fwscanf (stream, format) { reads(format, wide(format, !0)), scans(format) } by scan_wide;
        swscanf | __isoc99_swscanf | __isoc23_swscanf (text, format)
            { reads(text, wide(text, !0)), reads(format, wide(format, !0)), scans(format) } by scan_wide;
    }
    plain {
        iswalnum iswalpha iswblank iswcntrl iswdigit iswgraph iswlower iswprint iswpunct iswspace iswupper iswxdigit
        iswctype towlower towupper towctrans wcwidth btowc wctob fwide fgetwc getwc getwchar fputwc putwc putwchar
        ungetwc iconv_close
    }
}
