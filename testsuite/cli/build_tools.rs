//! Each build tool builds `project/`, whose bug is allocated in one library and used in another.

use crate::folder::{Folder, REPORT, assert_has};
use std::net::{TcpListener, TcpStream};
use std::process::Child;
use std::time::Duration;

fn project() -> Folder {
    let folder = Folder::with(&[]);
    folder.run(&format!("cp '{}'/testsuite/cli/project/* .", env!("CARGO_MANIFEST_DIR")));
    folder
}

#[track_caller]
fn assert_finds_the_bug(folder: &Folder, program: &str) {
    assert_eq!(folder.run(&format!("{program} 3 4")), "area 12\n");
    folder.fails(&format!("{program} 3"), &[REPORT, "in area", "measure.c:5"]);
}

#[test]
fn make() {
    let folder = project();
    folder.run("make -f plain.mk -j2 CC=usher");
    assert_finds_the_bug(&folder, "./shapes");
    assert_has(&folder.run("make -f plain.mk -W shapes.h CC=usher"), &["box.c"]);
}

#[test]
fn cmake() {
    let folder = project();
    for (kind, flags) in [("Release", ""), ("Debug", "-fsanitize-memory-track-origins")] {
        folder.run(&format!("CC=usher CFLAGS={flags} cmake -B {kind} -DCMAKE_BUILD_TYPE={kind}; cmake --build {kind}"));
        assert_finds_the_bug(&folder, &format!("{kind}/shapes"));
    }
    folder.fails("Debug/shapes 3", &["box.c:5"]);
}

#[test]
fn meson() {
    let folder = project();
    folder.run("CC=usher meson setup build --buildtype=debugoptimized; meson compile -C build");
    assert_finds_the_bug(&folder, "build/shapes");
}

#[test]
fn autoconf() {
    let folder = project();
    let log = folder.run("autoreconf --install; ./configure CC=usher; make");
    assert_has(
        &log,
        &["for strtol... yes", "for no_such_function... no", "for no_such_header.h... no"],
    );
    assert_has(&log, &["size of long... 8", "whether no_such_name is declared... no"]);
    assert_finds_the_bug(&folder, "./shapes");
}

#[test]
fn ccache() {
    let folder = project();
    let script = "export CCACHE_DIR=$PWD/cache
                  for round in 1 2; do make -s -B -f plain.mk CC='ccache usher'; done
                  ccache --print-stats | awk '/cache_hit|cache_miss/ && !/direct.*miss|preprocessed.*miss/ \
                      { count[$1 ~ /hit/] += $2 } END { print count[0], count[1] }'";
    assert_eq!(folder.run(script), "3 3\n");
    assert_finds_the_bug(&folder, "./shapes");
}

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn distcc() {
    let folder = project();
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    // Started by root, the server becomes another user, who has to reach the compiler too.
    folder.run("mkdir bin; cp \"$(command -v usher)\" bin; chmod 755 . bin; chmod 777 tmp");
    folder.run("echo \"$PWD/bin/usher\" > commands; chmod 644 commands");
    let start = format!(
        "DISTCC_CMDLIST=$PWD/commands exec distccd --daemon --no-detach --no-fork --log-file tmp/log \
         --listen 127.0.0.1 --allow 127.0.0.1 --port {}",
        address.port()
    );
    let _server = Server(folder.shell(&start).spawn().unwrap());
    let listens = |_| {
        std::thread::sleep(Duration::from_millis(50));
        TcpStream::connect(address).is_ok()
    };
    assert!((0..200).any(listens), "distccd did not start");

    let environment = format!("DISTCC_HOSTS={address} DISTCC_FALLBACK=0 DISTCC_DIR=$PWD");
    folder.run(&format!("{environment} make -f plain.mk CC='distcc usher'"));
    assert_eq!(folder.run("grep -c COMPILE_OK tmp/log"), "3\n");
    assert_finds_the_bug(&folder, "./shapes");
}
