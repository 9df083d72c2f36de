//! The allocator, mappings, blocks of bytes, sorting and jumps.

table! {
    modelled {
        mempcpy | __mempcpy | __mempcpy_chk (to, from, size) { copies(to, from), returns_into(to) } by copy_to_end;
        bcopy(from, to, size) { copies(to, from) } by copy_reversed;
        memccpy(to, from, byte, size) { reads(from, through(from, byte, size)), exports(from), returns_into(to) }
            -> end => { writes_pointers(to, if end == 0 { size } else { end - to }) };
        bzero | explicit_bzero | __explicit_bzero_chk (to, size) { writes(to, size) };
        memrchr(bytes, byte, size) { returns_into(bytes) }
            -> found => { reads_at(bytes, found.saturating_sub(bytes), bytes + size - found.max(bytes)) };
        rawmemchr(bytes) { returns_into(bytes) } -> found => { reads(bytes, found - bytes + 1) };
        memmem(bytes, size, needle, length) { reads(needle, length), returns_into(bytes) }
            -> found => { reads(bytes, if found == 0 { size } else { found - bytes + length }) };
        swab(from, to, size) { copies(to, from) } by copy_swapped;

        qsort | qsort_r (base) { all_escape(base) } by sort;
        tsearch | tfind | tdelete (key, root) { reads(root, 8), all_escape(key), returns_unknown() };

        mprotect(start, size, protection) { escapes(start) }
            -> r if zero(r) && protection & 1 == 0 => { writes(start, size) };
        madvise(start, size, advice) -> r if zero(r) && discards(advice) => { writes(start, pages(size)) };
        mincore(start, size, states) -> r if zero(r) => { writes(states, pages(size) / 4096) };
        shm_open | shm_unlink | memfd_create (name) { string(name) };

        getcontext(context) { writes_pointers(context, UCONTEXT), escapes(context) };
        makecontext(context) { prepares_context(context), all_escape(context) };
        swapcontext(saved, next) { writes_pointers(saved, UCONTEXT), all_escape(saved) };
        setcontext(next) { enters_context(next) };
    }
    direct {
        malloc | valloc | pvalloc | memalign | aligned_alloc () { allocates() };
        calloc() { allocates_defined() };
        realloc | reallocarray (block) { allocates_like(block), frees(block) };
        posix_memalign(out) { writes_pointers(out), escapes(out) };
        free(block) { frees(block) };

        memcpy | memmove | __memcpy_chk | __memmove_chk (to, from) { copies(to, from), returns(to) };
        memset | __memset_chk (to) { writes(to), returns(to) };
        memcmp | bcmp | __memcmpeq (a, b) { reads(a), reads(b) };
        memchr(bytes) { reads(bytes), returns_into(bytes) };
    }
    unwrapped {
        // The runtime replaces these for every caller.
        mmap | mmap64 | mremap (start) { all_escape(start), returns_unknown() };
        munmap(start) { escapes(start) };

        bsearch | lfind (key) { all_escape(key), returns_unknown() };
        twalk | twalk_r | tdestroy (root) { all_escape(root) };
    }
    plain {
        malloc_usable_size malloc_trim mallopt msync mlock munlock mlockall munlockall posix_madvise
        getpagesize setjmp _setjmp sigsetjmp __sigsetjmp longjmp _longjmp siglongjmp __longjmp_chk
    }
}
