//! Digests the sources that define what an object holds, so that a link can refuse an object
//! whose IR or calls to the runtime follow other rules.

use std::hash::{DefaultHasher, Hash, Hasher};

const FORMAT_FOLDERS: [&str; 2] = ["midend/ir/src", "rt/abi/src"];
/// They define the flags that an object records.
const FORMAT_FILES: [&str; 2] = ["midend/src/settings.rs", "src/pipeline.rs"];

fn main() -> std::io::Result<()> {
    let mut digest = DefaultHasher::new();
    for file in FORMAT_FILES {
        println!("cargo::rerun-if-changed={file}");
        std::fs::read(file)?.hash(&mut digest);
    }
    for folder in FORMAT_FOLDERS {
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
