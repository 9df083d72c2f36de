//! Digests the sources that define what an object holds, so that a link can refuse an object
//! whose IR or calls to the runtime follow other rules.

use std::hash::{DefaultHasher, Hash, Hasher};

const FORMAT_SOURCES: [&str; 2] = ["midend/ir/src", "rt/abi/src"];

fn main() -> std::io::Result<()> {
    let mut digest = DefaultHasher::new();
    for folder in FORMAT_SOURCES {
        println!("cargo::rerun-if-changed={folder}");
        let mut files: Vec<_> =
            std::fs::read_dir(folder)?.flatten().map(|file| file.path()).collect();
        files.sort();
        for file in files.iter().filter(|file| file.is_file()) {
            std::fs::read(file)?.hash(&mut digest);
        }
    }
    println!("cargo::rustc-env=USHER_FORMAT={:08x}", digest.finish() as u32);
    Ok(())
}
