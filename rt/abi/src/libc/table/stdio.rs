//! Streams, `printf` and `scanf`. In a `printf` or `scanf` entry, the format is the last parameter.

table! {
    modelled {
        fopen | fopen64 | freopen | freopen64 | popen (name, mode) { string(name), string(mode), returns_library() };
        fdopen(file, mode) { string(mode), returns_library() };
        open_memstream(text, size) { writes_pointers(text, 8), writes(size, 8), all_escape(text), returns_library() };
        // libc fills the buffer whenever it likes.
        setvbuf(stream, buffer, mode, size) { writes(buffer, size), escapes(buffer) };
        setbuffer(stream, buffer, size) { writes(buffer, size), escapes(buffer) };
        setbuf(stream, buffer) { writes(buffer, 8192), escapes(buffer) };
        fgetpos | fgetpos64 (stream, position) -> r if zero(r) => { writes(position, 16) };
        fsetpos | fsetpos64 (stream, position) { reads(position, 8) };

        fread | fread_unlocked (buffer, size) -> n => { writes_pointers(buffer, size * n) };
        __fread_chk | __fread_unlocked_chk (buffer, room, size) -> n => { writes_pointers(buffer, size * n) };
        fwrite | fwrite_unlocked (buffer, size, count) { reads(buffer, size.saturating_mul(count)), exports(buffer) };
        fgets | fgets_unlocked (buffer, size) { returns(buffer) } -> r if r != 0 => { writes(buffer, line(buffer, size)) };
        __fgets_chk | __fgets_unlocked_chk (buffer, room, size) { returns(buffer) }
            -> r if r != 0 => { writes(buffer, line(buffer, size)) };
        getline | getdelim | __getdelim (text, size) { reads(text, 8), reads(size, when(word(text) != 0, 8)) }
            -> n => { writes_allocated(text, when(ok(n), n.wrapping_add(1))), writes(size, 8) };
        puts | fputs | fputs_unlocked | perror (text) { string(text) };
        psignal(number, text) { string(text) };
        tmpnam | tmpnam_r | ctermid (buffer) { returns(buffer), returns_library() } -> r if r != 0 => { writes_string(buffer) };

        printf | warn | warnx (format) { string(format), prints(format) };
        fprintf | dprintf | syslog | err | errx | __printf_chk (to, format) { string(format), prints(format) };
        __fprintf_chk | __dprintf_chk | __syslog_chk | error (to, flag, format) { string(format), prints(format) };
        error_at_line(status, error, file, line, format) { string(file), string(format), prints(format) };
        sprintf(to, format) { string(format), prints(format) } -> n => { writes_formatted(to, n, !0) };
        snprintf(to, size, format) { string(format), prints(format) } -> n => { writes_formatted(to, n, size) };
        __sprintf_chk(to, flag, room, format) { string(format), prints(format) } -> n => { writes_formatted(to, n, !0) };
        __snprintf_chk(to, size, flag, room, format) { string(format), prints(format) } -> n => { writes_formatted(to, n, size) };
        asprintf(text, format) { string(format), prints(format) } -> n if ok(n) => { writes_pointers(text, 8) };
        __asprintf_chk(text, flag, format) { string(format), prints(format) } -> n if ok(n) => { writes_pointers(text, 8) };

        vprintf | vwarn | vwarnx (format, list) { string(format), prints_list(list, format) };
        vfprintf | vdprintf | vsyslog | verr | verrx | __vprintf_chk (to, format, list) { string(format), prints_list(list, format) };
        __vfprintf_chk | __vdprintf_chk | __vsyslog_chk (to, flag, format, list) { string(format), prints_list(list, format) };
        vsprintf(to, format, list) { string(format), prints_list(list, format) } -> n => { writes_formatted(to, n, !0) };
        vsnprintf(to, size, format, list) { string(format), prints_list(list, format) } -> n => { writes_formatted(to, n, size) };
        __vsprintf_chk(to, flag, room, format, list) { string(format), prints_list(list, format) } -> n => { writes_formatted(to, n, !0) };
        __vsnprintf_chk(to, size, flag, room, format, list) { string(format), prints_list(list, format) }
            -> n => { writes_formatted(to, n, size) };
        vasprintf(text, format, list) { string(format), prints_list(list, format) } -> n if ok(n) => { writes_pointers(text, 8) };
        __vasprintf_chk(text, flag, format, list) { string(format), prints_list(list, format) } -> n if ok(n) => { writes_pointers(text, 8) };

        scanf | __isoc99_scanf | __isoc23_scanf (format) { string(format), scans(format) } by scan;
        fscanf | __isoc99_fscanf | __isoc23_fscanf (stream, format) { string(format), scans(format) } by scan;
        sscanf | __isoc99_sscanf | __isoc23_sscanf (text, format) { string(text), string(format), scans(format) } by scan;
        vscanf | __isoc99_vscanf | __isoc23_vscanf (format, list) { string(format), escapes(list) } by scan_list;
        vfscanf | __isoc99_vfscanf | __isoc23_vfscanf (stream, format, list) { string(format), escapes(list) } by scan_list;
        vsscanf | __isoc99_vsscanf | __isoc23_vsscanf (text, format, list) { string(text), string(format), escapes(list) } by scan_list;
    }
    unwrapped {
        tmpfile | tmpfile64 () { returns_library() };
        openlog(name) { escapes(name) };
    }
    plain {
        fclose pclose fflush fflush_unlocked fileno fileno_unlocked feof feof_unlocked ferror ferror_unlocked
        clearerr clearerr_unlocked fseek fseeko fseeko64 ftell ftello ftello64 rewind setlinebuf
        getc fgetc getchar getc_unlocked fgetc_unlocked getchar_unlocked ungetc __uflow __overflow
        putc fputc putchar putc_unlocked fputc_unlocked putchar_unlocked flockfile ftrylockfile funlockfile
        __fpending __fpurge __freading __fwriting __fsetlocking closelog setlogmask
    }
}
