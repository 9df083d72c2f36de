//! The objects of a link's programs in; the system's `cc` joins them with the other inputs and the
//! runtime.

use super::resolve::Findings;
use crate::cli::{Action, Command, Product};
use crate::error::{Error, Result};
use crate::files::{self, Scratch};
use crate::{dependencies, system};
use std::ffi::OsString;
use std::path::Path;
use usher_rt_embed::Link;

/// What `cc` is to link.
pub struct Line {
    pub(super) parts: Vec<Part>,
    pub(super) findings: Findings,
}

pub(super) enum Part {
    Argument(OsString),
    /// The object of the program with this index.
    Program(usize),
}

impl Line {
    /// `objects` are those of the plan's programs.
    pub fn link(
        &self,
        command: &Command,
        objects: &[Vec<u8>],
        scratch: &Scratch,
        output: &Path,
    ) -> Result<()> {
        let linking = &command.linking;
        let needs_runtime = self.needs_runtime(command);
        let plain = linking.no_pie && !needs_runtime;
        let (flag, kind) = match linking.product {
            Product::SharedLibrary => ("-shared", Link::Shared),
            Product::Object => ("-r", Link::Shared),
            Product::Executable if linking.is_static => ("-static-pie", Link::Static),
            Product::Executable => (if plain { "-no-pie" } else { "-pie" }, Link::Executable),
        };
        let mut cc = system::cc();
        cc.arg(flag).arg("-o").arg(output).args(&linking.cc_flags);
        if self.is_plain_run(command) && system::has_tool("ld.gold") {
            // It exports by name only, and a library that the program opens needs the runtime.
            cc.args(["-fuse-ld=gold", "-rdynamic"]);
        }
        cc.args(command.verbose.then_some("-v"))
            .args(command.frontend.pthread.then_some("-pthread"));
        cc.args(linking.folders.iter().flat_map(|folder| ["-L".as_ref(), folder.as_os_str()]));
        for part in &self.parts {
            match *part {
                Part::Argument(ref word) => cc.arg(word),
                Part::Program(index) => {
                    cc.arg(scratch.write(format!("program-{index}.o"), &objects[index])?)
                }
            };
        }
        if needs_runtime {
            let folder = scratch.path("");
            let runtime =
                usher_rt_embed::link_arguments(kind, &folder).map_err(Error::in_file(&folder))?;
            // The runtime's stubs call into the libraries, so those come once more.
            cc.args(runtime).args(&self.findings.shared_libraries);
        }
        system::run(&mut cc)?;
        self.write_dependencies(command, scratch)
    }

    /// Linking is most of a `-run`, and gold is the faster linker where no flag asks for more.
    fn is_plain_run(&self, command: &Command) -> bool {
        let is_flag = |part: &Part| matches!(part, Part::Argument(word) if word == "-Xlinker");
        let has_flags = command.linking.is_static || !command.linking.cc_flags.is_empty();
        command.action == Action::Run && !has_flags && !self.parts.iter().any(is_flag)
    }

    /// The objects decide, since build systems seldom repeat their flags in the link.
    fn needs_runtime(&self, command: &Command) -> bool {
        let Findings { has_our_code, has_sanitized_code, .. } = self.findings;
        let asked =
            command.config.settings.sanitize && (command.asks_for_sanitizer || !has_our_code);
        command.linking.product != Product::Object && (has_sanitized_code || asked)
    }

    fn write_dependencies(&self, command: &Command, scratch: &Scratch) -> Result<()> {
        let Some(file) = &self.findings.dependency_file else { return Ok(()) };
        let lasting =
            self.findings.files_read.iter().filter(|path| !path.starts_with(scratch.path("")));
        let rule = dependencies::rule(&dependencies::quote(command.linked_file()), lasting);
        files::write(file, rule.as_bytes())
    }
}
