//! Symbols that the linker or the loader resolves between usher's code and the system compiler's.

use crate::folder::Folder;

const SETTINGS: [&str; 3] = ["-O0", "-O2 -g", "-O2 -fno-sanitize=memory"];

const LIBRARY: &str = "
    _Thread_local int exported = 40;
    extern _Thread_local int imported;
    static _Thread_local _Alignas(64) long counter;
    __attribute__((weak)) int replaced(void) { return 1000; }
    double step(double kept) {
        if ((long)&counter % 64) return -1;
        return kept + ++counter + exported++ + imported + replaced();
    }";

const USER: &str = "
    #include <pthread.h>
    extern _Thread_local int exported;
    _Thread_local int imported = 300;
    int replaced(void) { return 5000; }
    double step(double);
    static void *fails(void *yes) {
        if (step(0.5) != 5341.5 || exported != 41) return yes;
        imported = 0;
        return step(0.25) != 5043.25 ? yes : 0;
    }
    int main(void) {
        pthread_t thread;
        void *failed = fails(&thread);
        if (failed) return 1;
        pthread_create(&thread, 0, fails, &thread);
        pthread_join(thread, &failed);
        return failed != 0;
    }";

#[test]
fn a_shared_library_has_thread_locals_and_can_be_overridden() {
    let folder = Folder::with(&[("library.c", LIBRARY), ("user.c", USER)]);
    for flags in SETTINGS {
        folder.run(&format!(
            "usher {flags} -fPIC -shared library.c -o library.so
             usher {flags} user.c ./library.so -pthread; ./a.out
             usher {flags} -fPIC -c library.c
             usher {flags} user.c library.o -pthread; ./a.out
             cc -fPIC -shared library.c -o library.so
             usher {flags} user.c ./library.so -pthread; ./a.out"
        ));
    }
}

#[test]
fn common_symbols_merge() {
    let main = "int table[2], set; int fill(void);
                int main(void) { return fill() + table[1] + set; }";
    let other = "_Alignas(64) int table[100]; int set = 30;
                 int fill(void) { table[1] = 3; table[99] = 1; return (long)table % 64 + 10; }";
    let folder = Folder::with(&[("main.c", main), ("other.c", other)]);
    for flags in SETTINGS {
        for compiler in ["usher", "cc"] {
            let build = format!("{compiler} -fcommon -c other.c; usher {flags} -fcommon main.c");
            folder.expect(&format!("{build} other.o; ./a.out"), 43);
        }
    }
}
