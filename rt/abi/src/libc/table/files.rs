//! File descriptors, files, directories and terminals.

table! {
    modelled {
        read | pread | pread64 | __read_chk | __pread_chk | __pread64_chk (file, buffer) -> n if ok(n) => { writes_pointers(buffer, n) };
        write | pwrite | pwrite64 (file, buffer, size) { reads(buffer, size), exports(buffer) };
        readv | preadv | preadv64 | preadv2 | preadv64v2 (file, vectors, count) { reads(vectors, 16 * int(count)) }
            -> n if ok(n) => { writes_vectors(vectors, int(count), n) };
        writev | pwritev | pwritev64 | pwritev2 | pwritev64v2 (file, vectors, count) { reads_vectors(vectors, int(count)) };
        sendfile | sendfile64 (to, from, offset) { reads(offset, 8), writes(offset, 8) };
        splice | copy_file_range (from, from_offset, to, to_offset)
            { reads(from_offset, 8), writes(from_offset, 8), reads(to_offset, 8), writes(to_offset, 8) };
        pipe | pipe2 (ends) -> r if zero(r) => { writes(ends, 8) };
        eventfd_read(file, value) -> r if zero(r) => { writes(value, 8) };
        fcntl | fcntl64 (file, command, argument) { reads(argument, 0), writes(argument, 0) } by control_file;
        ioctl(file, request, argument) { escapes(argument) } -> r if ok(r) => { writes_pointers(argument, ioctl_output(request)) };

        open | open64 | __open_2 | __open64_2 | creat | creat64 | access | euidaccess | eaccess | unlink | remove | mkdir | rmdir
            | chdir | chroot | chmod | lchmod | chown | lchown | truncate | truncate64 | mkfifo | mknod | pathconf
            (path) { string(path) };
        openat | openat64 | __openat_2 | __openat64_2 | faccessat | unlinkat | mkdirat | fchmodat | fchownat | mkfifoat
            | mknodat | inotify_add_watch (file, path) { string(path) };
        rename | link | symlink (old, new) { string(old), string(new) };
        renameat | renameat2 | linkat (old_folder, old, new_folder, new) { string(old), string(new) };
        symlinkat(old, folder, new) { string(old), string(new) };
        mkstemp | mkstemp64 | mkostemp | mkostemp64 | mkstemps | mkstemps64 | mkostemps (template) { string(template), writes(template, 0) };
        mkdtemp | mktemp (template) { string(template), writes(template, 0), returns(template) };
        readlink | __readlink_chk (path, buffer) { string(path) } -> n if ok(n) => { writes(buffer, n) };
        readlinkat | __readlinkat_chk (folder, path, buffer) { string(path) } -> n if ok(n) => { writes(buffer, n) };
        realpath | __realpath_chk (path, buffer) { string(path), returns(buffer), returns_unknown() } -> r if r != 0 => { writes_string(buffer) };
        canonicalize_file_name(path) { string(path), allocates_defined() };
        getcwd | __getcwd_chk (buffer) { returns(buffer), returns_unknown() } -> r if r != 0 => { writes_string(buffer) };

        stat | stat64 | lstat | lstat64 (path, status) { string(path) } -> r if zero(r) => { writes(status, STAT) };
        fstat | fstat64 (file, status) -> r if zero(r) => { writes(status, STAT) };
        fstatat | fstatat64 (folder, path, status) { string(path) } -> r if zero(r) => { writes(status, STAT) };
        statx(folder, path, flags, mask, status) { string(path) } -> r if zero(r) => { writes(status, 256) };
        statfs | statfs64 (path, status) { string(path) } -> r if zero(r) => { writes(status, 120) };
        fstatfs | fstatfs64 (file, status) -> r if zero(r) => { writes(status, 120) };
        statvfs | statvfs64 (path, status) { string(path) } -> r if zero(r) => { writes(status, 112) };
        fstatvfs | fstatvfs64 (file, status) -> r if zero(r) => { writes(status, 112) };
        utime(path, times) { string(path), reads(times, 16) };
        utimes | lutimes (path, times) { string(path), reads(times, 32) };
        futimes(file, times) { reads(times, 32) };
        futimesat(folder, path, times) { string(path), reads(times, 32) };
        futimens(file, times) { reads_file_times(times) };
        utimensat(folder, path, times) { string(path), reads_file_times(times) };
        getxattr | lgetxattr (path, name, value, size) { string(path), string(name) } -> n if ok(n) => { writes(value, n.min(size)) };
        fgetxattr(file, name, value, size) { string(name) } -> n if ok(n) => { writes(value, n.min(size)) };
        setxattr | lsetxattr (path, name, value, size) { string(path), string(name), reads(value, size) };
        fsetxattr(file, name, value, size) { string(name), reads(value, size) };
        removexattr | lremovexattr (path, name) { string(path), string(name) };
        fremovexattr(file, name) { string(name) };
        listxattr | llistxattr (path, names, size) { string(path) } -> n if ok(n) => { writes(names, n.min(size)) };
        flistxattr(file, names, size) -> n if ok(n) => { writes(names, n.min(size)) };

        opendir(path) { string(path), returns_library() };
        readdir_r | readdir64_r (folder, entry, found) -> r if zero(r)
            => { writes(entry, when(word(found) != 0, DIRENT_NAME + 1 + length(entry + DIRENT_NAME))), writes_pointers(found, 8), escapes(entry) };
        getdents64(file, buffer) -> n if ok(n) => { writes(buffer, n) };
        scandir | scandir64 (path, entries) { string(path), all_escape(entries) } -> n if ok(n) => { writes_pointers(entries, 8) };
        ftw | ftw64 | nftw | nftw64 (path, visit) { string(path), escapes(visit) };
        glob | glob64 (pattern, flags, on_error, found) { string(pattern), all_escape(on_error) } -> _r => { writes_pointers(found, 28) };
        wordexp(text, words) { string(text), escapes(words) } -> r if zero(r) => { writes_pointers(words, 24) };

        tcgetattr(file, settings) -> r if zero(r) => { writes(settings, 60) };
        tcsetattr(file, when, settings) { reads(settings, 16) };
        // `c_cflag` is at 8, `c_cc[VTIME]` and `c_cc[VMIN]` at 22, and the two speeds at 52.
        cfsetispeed(settings) { reads_at(settings, 8, 4) } -> r if zero(r) => { writes_at(settings, 52, 4) };
        cfsetospeed(settings) { reads_at(settings, 8, 4) } -> r if zero(r) => { writes_at(settings, 56, 4) };
        cfsetspeed(settings) { reads_at(settings, 8, 4) } -> r if zero(r) => { writes_at(settings, 52, 8) };
        cfgetispeed | cfgetospeed (settings) { reads_at(settings, 8, 4) };
        cfmakeraw(settings) { writes_at(settings, 22, 2) };
        setmntent(path, mode) { string(path), string(mode), returns_library() };
        ttyname_r | ptsname_r (file, buffer) -> r if zero(r) => { writes_string(buffer) };
        openpty(leader, follower, name, settings, window) { reads(settings, 16), reads(window, 4) }
            -> r if zero(r) => { writes(leader, 4), writes(follower, 4), writes_string(name) };
    }
    unwrapped {
        fdopendir | readdir | readdir64 | ttyname | ptsname | getmntent () { returns_library() };
        get_current_dir_name() { returns_unknown() };
        globfree | globfree64 | wordfree | alphasort | alphasort64 | versionsort (first) { all_escape(first) };
    }
    plain {
        close close_range closefrom dup dup2 dup3 lseek lseek64 fsync fdatasync sync syncfs ftruncate ftruncate64
        fchmod fchown fchdir umask flock lockf lockf64 fpathconf posix_fadvise posix_fadvise64 posix_fallocate
        posix_fallocate64 fallocate fallocate64 readahead sync_file_range closedir rewinddir seekdir telldir dirfd
        eventfd eventfd_write inotify_init inotify_init1 inotify_rm_watch isatty tcdrain tcflush tcflow tcgetpgrp
        tcsetpgrp posix_openpt grantpt unlockpt gnu_dev_major gnu_dev_minor gnu_dev_makedev
        endmntent tcsendbreak tcgetsid
    }
}
