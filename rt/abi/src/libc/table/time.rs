//! Clocks, calendars, sleeping and timers.

table! {
    modelled {
        time(seconds) { writes(seconds, 8) };
        gettimeofday(now, zone) -> r if zero(r) => { writes(now, TIME), writes(zone, 8) };
        clock_gettime | clock_getres (clock, now) -> r if zero(r) => { writes(now, TIME) };
        clock_settime(clock, now) { reads(now, TIME) };
        clock_getcpuclockid | pthread_getcpuclockid (owner, clock) -> r if zero(r) => { writes(clock, 4) };
        timespec_get | timespec_getres (now) -> r if !zero(r) => { writes(now, TIME) };
        times(used) { writes(used, 32) };

        localtime | gmtime | ctime (seconds) { reads(seconds, 8), returns_library() };
        localtime_r | gmtime_r (seconds, parts) { reads(seconds, 8), returns(parts) } -> r if r != 0 => { writes_library(parts, TM) };
        ctime_r(seconds, text) { reads(seconds, 8), returns(text) } -> r if r != 0 => { writes_string(text) };
        // The date and the time of day are the first six members. `tm_wday` is at 24, and `tm_isdst` at 32.
        mktime | timelocal (parts) { reads(parts, 24), reads_at(parts, 32, 4) } -> _r => { writes_library(parts, TM) };
        timegm(parts) { reads(parts, 24) } -> _r => { writes_library(parts, TM) };
        asctime(parts) { reads(parts, 28), returns_library() };
        asctime_r(parts, text) { reads(parts, 28), returns(text) } -> r if r != 0 => { writes_string(text) };
        strftime | strftime_l (to, size, format, parts) { string(format), formats_time(parts, format) }
            -> n => { writes(to, size.min(n + 1)) };
        strptime(text, format, parts) { string(text), string(format), returns_into(text) } -> r if r != 0 => { parses_time(parts, format) };

        nanosleep(duration, left) { reads(duration, TIME) } -> r if !zero(r) && interrupted() => { writes(left, TIME) };
        thrd_sleep(duration, left) { reads(duration, TIME) } -> r if r as i32 == -1 => { writes(left, TIME) };
        clock_nanosleep(clock, flags, duration, left) { reads(duration, TIME) }
            -> r if int(r) == EINTR && flags & TIMER_ABSTIME == 0 => { writes(left, TIME) };
        getitimer | timer_gettime | timerfd_gettime (timer, setting) -> r if zero(r) => { writes(setting, 2 * TIME) };
        setitimer(timer, new, old) { reads(new, 2 * TIME) } -> r if zero(r) => { writes(old, 2 * TIME) };
        timer_settime | timerfd_settime (timer, flags, new, old) { reads(new, 2 * TIME) } -> r if zero(r) => { writes(old, 2 * TIME) };
        timer_create(clock, event, timer) { escapes(event) } -> r if zero(r) => { writes(timer, 8) };
    }
    plain {
        clock difftime tzset sleep usleep alarm ualarm pause timer_delete timer_getoverrun timerfd_create
    }
}
