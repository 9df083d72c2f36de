//! Processes, users, limits, signals and raw system calls.

table! {
    modelled {
        system(command) { string(command) };
        execv | execvp (path, arguments) { string(path), reads_strings(arguments, !0) };
        execve | execvpe (path, arguments, environment) { string(path), reads_strings(arguments, !0), reads_strings(environment, !0) };
        fexecve(file, arguments, environment) { reads_strings(arguments, !0), reads_strings(environment, !0) };
        execl | execlp | execle (path) { string(path), reads_listed_strings(path), all_escape(path) };
        posix_spawn | posix_spawnp (child, path, actions, attributes, arguments, environment)
            { string(path), reads(actions, 8), reads(attributes, 2), reads_strings(arguments, !0), reads_strings(environment, !0) }
            -> r if zero(r) => { writes(child, 4) };
        posix_spawn_file_actions_init(actions) { writes_library(actions, 80) };
        posix_spawn_file_actions_addchdir_np(actions, path) { string(path) };
        posix_spawn_file_actions_addopen(actions, file, path) { string(path) };
        posix_spawnattr_init(attributes) { writes(attributes, 336) };
        posix_spawnattr_setsigmask | posix_spawnattr_setsigdefault (attributes, set) { reads(set, 8) };
        wait(status) -> r if int(r) > 0 => { writes(status, 4) };
        waitpid(child, status) -> r if int(r) > 0 => { writes(status, 4) };
        wait3(status, flags, usage) -> r if int(r) > 0 => { writes(status, 4), writes(usage, RUSAGE) };
        wait4(child, status, flags, usage) -> r if int(r) > 0 => { writes(status, 4), writes(usage, RUSAGE) };
        waitid(kind, child, info) -> r if zero(r) => { writes(info, 28) };

        getrusage(who, usage) -> r if zero(r) => { writes(usage, RUSAGE) };
        getrlimit | getrlimit64 (resource, limits) -> r if zero(r) => { writes(limits, 16) };
        setrlimit | setrlimit64 (resource, limits) { reads(limits, 16) };
        prlimit | prlimit64 (process, resource, new, old) { reads(new, 16) } -> r if zero(r) => { writes(old, 16) };
        uname(names) -> r if zero(r) => { writes(names, 390) };
        sysinfo(info) -> r if zero(r) => { writes(info, 112) };
        getloadavg(loads) -> n => { writes(loads, 8 * int(n)) };
        sched_getaffinity | pthread_getaffinity_np (who, size, set) -> r if zero(r) => { writes(set, size) };
        sched_setaffinity | pthread_setaffinity_np (who, size, set) { reads(set, size) };
        __sched_cpucount(size, set) { reads(set, size) };
        sched_getparam(process, priority) -> r if zero(r) => { writes(priority, 4) };
        sched_setparam(process, priority) { reads(priority, 4) };
        getcpu(processor, node) -> r if zero(r) => { writes(processor, 4), writes(node, 4) };
        // A message starts with its type, which its size leaves out.
        msgsnd(queue, message, size) { reads(message, size.saturating_add(8)), exports(message) };
        msgrcv(queue, message) -> n if ok(n) => { writes_pointers(message, n + 8) };
        semop(set, operations, count) { reads(operations, 6 * int(count)) };
        backtrace(addresses) -> n => { writes_library(addresses, 8 * int(n)) };
        dladdr(address, info) -> r if !zero(r) => { writes_pointers(info, 32) };

        getgroups(size, groups) -> n => { writes(groups, 4 * int(n).min(int(size))) };
        setgroups(count, groups) { reads(groups, 4 * int(count)) };
        initgroups | ftok (name) { string(name) };
        getpass(prompt) { string(prompt), returns_library() };
        getresuid | getresgid (real, effective, saved) { writes(real, 4), writes(effective, 4), writes(saved, 4) };
        getpwnam | getgrnam (name) { string(name), returns_library() };
        getpwnam_r(name, entry, buffer, size, found) { string(name), all_escape(entry) } -> _r => { writes_user(found) };
        getpwuid_r(user, entry, buffer, size, found) { all_escape(entry) } -> _r => { writes_user(found) };
        getgrnam_r(name, entry, buffer, size, found) { string(name), all_escape(entry) } -> _r => { writes_group(found) };
        getgrgid_r(group, entry, buffer, size, found) { all_escape(entry) } -> _r => { writes_group(found) };

        sigaction | __sigaction (number, new, old) { escapes(new), writes_pointers(old, 0) } by set_action;
        signal | bsd_signal | sysv_signal | __sysv_signal | sigset (number, handler) { escapes(handler), returns_unknown() } by set_handler;
        sigaltstack(new, old) { escapes(new) } -> r if zero(r) => { sets_signal_stack(new), writes_pointers(old, 24) };
        // The kernel's sets have 8 bytes, and libc leaves the other 120 alone. They count as set.
        sigemptyset | sigfillset | sigpending (set) { writes(set, SIGSET) };
        sigaddset | sigdelset | sigismember | sigisemptyset | sigsuspend (set) { reads(set, 8), writes(set, 0) };
        sigandset | sigorset (set, a, b) { reads(a, 8), reads(b, 8), writes(set, SIGSET) };
        sigprocmask | pthread_sigmask (how, new, old) { reads(new, 8) } -> r if zero(r) => { writes(old, SIGSET) };
        signalfd(file, set) { reads(set, 8) };
        sigwait(set, number) { reads(set, 8) } -> r if zero(r) => { writes(number, 4) };
        sigwaitinfo(set, info) { reads(set, 8) } -> r if ok(r) => { writes_pointers(info, SIGINFO) };
        sigtimedwait(set, info, timeout) { reads(set, 8), reads(timeout, TIME) } -> r if ok(r) => { writes_pointers(info, SIGINFO) };

        syscall(number) { all_escape(number), returns_unknown() } by system_call;
        prctl(option, argument) { all_escape(argument) } -> r if zero(r) && int(option) == PR_GET_NAME => { writes(argument, 16) };
    }
    unwrapped {
        atexit | at_quick_exit | on_exit | __cxa_atexit | pthread_atfork | sigqueue | pthread_sigqueue (first) { all_escape(first) };
        getpwuid | getgrgid | getpwent | getgrent | getlogin | getauxval | dlerror () { returns_library() };
        backtrace_symbols() { returns_unknown() };
    }
    plain {
        exit _exit _Exit quick_exit abort __assert_fail __assert_perror_fail __stack_chk_fail __chk_fail
        fork vfork _Fork daemon getpid getppid gettid getpgrp getpgid setpgid getsid setsid nice getpriority setpriority
        getuid geteuid getgid getegid setuid seteuid setgid setegid setreuid setregid setpwent endpwent setgrent endgrent
        sysconf getdtablesize get_nprocs get_nprocs_conf sched_yield sched_getcpu sched_get_priority_max sched_get_priority_min
        kill killpg raise tgkill siginterrupt __libc_current_sigrtmin __libc_current_sigrtmax backtrace_symbols_fd
        posix_spawn_file_actions_destroy posix_spawn_file_actions_addclose posix_spawn_file_actions_adddup2
        posix_spawnattr_destroy posix_spawnattr_setflags posix_spawnattr_setpgroup
        dlclose setresuid setresgid setpgrp msgget semget shmget personality
    }
}
