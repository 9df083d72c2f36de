//! Reads the arguments from left to right. Of two flags that disagree, the later counts.

use super::{
    Action, Command, Input, Language, Lto, Product, Source, StatsFormat, response, tuning,
};
use crate::dependencies::Headers;
use crate::error::{Error, Result};
use crate::files;
use crate::pipeline::Emit;
use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use usher_backend::Isa;
use usher_frontend::{MacroOption, Standard};
use usher_ir::Visibility;
use usher_midend::{Guidance, Partition};

/// Flags whose value is the rest of the argument, or else the next argument.
const VALUED: &str = "-o -x -D -U -I -include -imacros -isystem -iquote -idirafter -MF -MT -MQ -L -l \
                      -B -u -z -T -Xlinker -Xassembler -Xpreprocessor --param";

/// Stops a response file that names itself.
const MAX_RESPONSE_FILES: usize = 2000;

pub fn parse(arguments: impl Iterator<Item = OsString>) -> Result<Command> {
    let mut parser = Parser { pending: arguments.collect(), ..Parser::default() };
    let mut response_files = 0;
    while let Some(word) = parser.pending.pop_front() {
        match word.as_bytes() {
            [b'@', path @ ..] => {
                let path = Path::new(OsStr::from_bytes(path));
                response_files += 1;
                if response_files > MAX_RESPONSE_FILES {
                    return Err(Error::in_file(path)("too many response files"));
                }
                parser.put_back(response::split(&files::read(path)?));
            }
            [b'-', _, ..] => parser.flag(&word)?,
            _ => parser.file(word.into())?,
        }
    }
    parser.finish()
}

/// Whether the word after `flag` is its value.
pub fn takes_next_word(flag: &str) -> bool {
    VALUED.split_whitespace().any(|name| name == flag)
}

#[derive(Default)]
struct Parser {
    pending: VecDeque<OsString>,
    command: Command,
    /// `-x`
    language: Option<Language>,
    /// `-ffat-lto-objects`
    fat_objects: bool,
    ignorelists: Vec<PathBuf>,
}

impl Parser {
    fn put_back(&mut self, words: Vec<OsString>) {
        words.into_iter().rev().for_each(|word| self.pending.push_front(word));
    }

    fn file(&mut self, path: PathBuf) -> Result<()> {
        let mut language =
            self.language.map_or_else(|| Language::of_file(&path), |l| Ok(Some(l)))?;
        let runs = self.command.action == Action::Run;
        // A script seldom has an extension.
        let is_object = path.extension().is_some_and(|kind| kind == "o");
        if path == *"-" || runs && !is_object {
            language.get_or_insert(Language::C);
        }
        if runs {
            self.command.program_arguments.push(path.clone().into());
            self.command.program_arguments.extend(self.pending.drain(..));
        }
        if path != *"-" {
            path.metadata().map_err(Error::in_file(&path))?;
        }
        self.command.inputs.push(match language {
            Some(language) => Input::Source(Source { path, language }),
            None => Input::Linker(path.into()),
        });
        Ok(())
    }

    fn flag(&mut self, word: &OsStr) -> Result<()> {
        let flag = &*word.to_string_lossy();
        // The kernel passes all that follows the program on a `#!` line as one argument.
        if flag.starts_with("-run ") {
            self.put_back(response::split(word.as_bytes()));
            return Ok(());
        }
        if self.mode_switch(flag) || self.language_switch(flag) || self.linker_switch(flag) {
            return Ok(());
        }
        if let Some((name, value)) = flag.split_once('=')
            && self.assignment(name, value)?
        {
            return Ok(());
        }
        let valued = VALUED.split_whitespace().find(|name| flag.starts_with(name));
        if let Some(name) = valued.filter(|_| flag != "-undef") {
            let value = match &word.as_bytes()[name.len()..] {
                [] => self.pending.pop_front(),
                joined => Some(OsStr::from_bytes(joined).into()),
            };
            return self
                .valued(name, value.ok_or(Error::new(format!("missing argument to '{name}'")))?);
        }
        self.prefixed(flag, word)
    }

    fn mode_switch(&mut self, flag: &str) -> bool {
        let command = &mut self.command;
        let mut action = command.action;
        match flag {
            "-c" => action = Action::Compile,
            "-S" => action = Action::WriteAssembly,
            "-E" => action = Action::Preprocess,
            "-fsyntax-only" => action = Action::CheckSyntax,
            "-run" => action = Action::Run,
            "-M" | "-MM" | "-MD" | "-MMD" => {
                let headers = if flag.starts_with("-MM") { Headers::User } else { Headers::All };
                command.dependencies.headers = Some(headers);
                if !flag.ends_with('D') {
                    command.dependencies.replace_output = true;
                    action = Action::Preprocess;
                }
            }
            "-MP" => command.dependencies.phony_targets = true,
            "-MG" => command.frontend.missing_headers_are_generated = true,
            "-dM" => command.dump_macros = true,
            "-dD" => command.frontend.keep_defines = true,
            "-C" => command.frontend.keep_comments = true,
            "-P" => command.frontend.no_line_markers = true,
            "-v" | "--verbose" => command.verbose = true,
            "--stats" => command.stats = Some(StatsFormat::Text),
            "-flto" => command.lto = Lto::InPlaceOfCode,
            "-fno-lto" => command.lto = Lto::Never,
            "-ffat-lto-objects" | "-fno-fat-lto-objects" => self.fat_objects = is_on(flag),
            "-fsanitize-memory-track-origins" => command.config.settings.origins = 2,
            "-fno-sanitize-memory-track-origins" => command.config.settings.origins = 0,
            "-fsanitize-recover" | "-fno-sanitize-recover" => {
                command.config.settings.recover = is_on(flag);
            }
            "-fsanitize-memory-param-retval" | "-fno-sanitize-memory-param-retval" => {
                command.config.settings.param_retval = is_on(flag);
            }
            "-frefine-points-to" | "-fno-refine-points-to" => {
                command.config.settings.refine = is_on(flag);
            }
            "-fno-sanitize-ignorelist" | "-fno-sanitize-blacklist" => self.ignorelists.clear(),
            _ if crate::query::is_query(flag) => command.query = Some(flag.into()),
            _ => return false,
        }
        command.action = command.action.min(action);
        true
    }

    fn language_switch(&mut self, flag: &str) -> bool {
        let options = &mut self.command.frontend;
        match flag {
            "-ansi" => options.standard = Standard::from_name("c89").unwrap_or_default(),
            "-trigraphs" => options.trigraphs = true,
            "-nostdinc" => options.no_standard_includes = true,
            "-fpreprocessed" => options.preprocessed = true,
            "-w" => options.warnings.silent = true,
            "-Werror" => options.warnings.all_errors = true,
            "-Wno-error" => options.warnings.all_errors = false,
            "-pthread" => options.pthread = true,
            "-fomit-frame-pointer" => self.command.config.frame_pointers = false,
            "-fno-omit-frame-pointer" => self.command.config.frame_pointers = true,
            "-fPIC" | "-fpic" => options.pic = true,
            "-fPIE" | "-fpie" | "-fno-PIC" | "-fno-pic" => options.pic = false,
            "-fno-PIE" | "-fno-pie" => {}
            "-ffreestanding" => options.freestanding = true,
            "-fbuiltin" | "-fno-builtin" => options.no_builtins = !is_on(flag),
            "-fcommon" | "-fno-common" => options.common = is_on(flag),
            "-fgnu89-inline" | "-fno-gnu89-inline" => options.gnu89_inline = is_on(flag),
            "-funsigned-char" | "-fno-unsigned-char" => options.unsigned_char = is_on(flag),
            "-fsigned-char" | "-fno-signed-char" => options.unsigned_char = !is_on(flag),
            _ => return false,
        }
        true
    }

    fn linker_switch(&mut self, flag: &str) -> bool {
        let linking = &mut self.command.linking;
        match flag {
            "-shared" | "--shared" => linking.product = Product::SharedLibrary,
            "-r" => linking.product = Product::Object,
            "-static" | "--static" | "-static-pie" => linking.is_static = true,
            "-no-pie" | "-nopie" => linking.no_pie = true,
            "-rdynamic" | "-export-dynamic" => self.linker_words(["--export-dynamic"]),
            "-s" | "-nostdlib" | "-nostartfiles" | "-nodefaultlibs" | "-static-libgcc"
            | "-shared-libgcc" => linking.cc_flags.push(flag.into()),
            _ if flag.starts_with("-fuse-ld=") => linking.cc_flags.push(flag.into()),
            _ => return false,
        }
        true
    }

    /// `NAME=VALUE`. Gives false if `name` is not such a flag.
    fn assignment(&mut self, name: &str, value: &str) -> Result<bool> {
        let invalid =
            |choices| Error::new(format!("invalid value '{value}' in '{name}='; use {choices}"));
        let Command { frontend, config, .. } = &mut self.command;
        let names_memory = value.split(',').any(|each| each == "memory" || each == "all");
        match name {
            "-std" | "--std" => {
                frontend.standard =
                    Standard::from_name(value).ok_or(invalid("c89 to c23, or gnu89 to gnu23"))?;
            }
            "-fsanitize" if value == "memory" => {
                config.settings.sanitize = true;
                self.command.asks_for_sanitizer = true;
            }
            "-fsanitize" => return Err(tuning::unsupported(&format!("{name}={value}"))),
            "-fno-sanitize" => config.settings.sanitize &= !names_memory,
            "-fsanitize-recover" => config.settings.recover |= names_memory,
            "-fno-sanitize-recover" => config.settings.recover &= !names_memory,
            "-fsanitize-memory-track-origins" => {
                let level = value.parse().ok().filter(|&level| level <= 2);
                config.settings.origins = level.ok_or(invalid("0, 1 or 2"))?;
            }
            "-fsanitize-ignorelist" | "-fsanitize-blacklist" => self.ignorelists.push(value.into()),
            "-fguidance" => {
                let level = Guidance::from_name(value);
                config.settings.guidance =
                    level.ok_or(invalid("none, tl, tl+at, opt1, opt2 or all"))?;
            }
            "-fmemory-regions" => {
                let partition = Partition::from_name(value);
                config.settings.regions = partition.ok_or(invalid("fields, objects or single"))?;
            }
            "-fvisibility" => {
                frontend.visibility = Some(match value {
                    "default" => Visibility::Default,
                    "protected" => Visibility::Protected,
                    "hidden" | "internal" => Visibility::Hidden,
                    _ => return Err(invalid("default, protected or hidden")),
                });
            }
            "-march" => {
                config.isa = match value {
                    "native" => Isa::Native,
                    "x86-64-v2" => Isa::V2,
                    "x86-64-v3" | "x86-64-v4" => Isa::V3,
                    _ => Isa::Baseline,
                };
            }
            "-ffile-prefix-map" | "-fmacro-prefix-map" | "-fdebug-prefix-map" => {
                let (old, new) = value.split_once('=').ok_or(invalid("OLD=NEW"))?;
                if name != "-fdebug-prefix-map" {
                    frontend.macro_prefix_map.push((old.into(), new.into()));
                }
                if name != "-fmacro-prefix-map" {
                    self.command.debug_prefix_map.push((old.into(), new.into()));
                }
            }
            "-flto" => self.command.lto = Lto::InPlaceOfCode,
            "--emit" => {
                let stage = Emit::from_name(value);
                self.command.emit =
                    Some(stage.ok_or(invalid("ir, pta, mssa, vfg, gamma, plan, clif or asm"))?);
            }
            "--stats" if value == "json" => self.command.stats = Some(StatsFormat::Json),
            "--stats" => return Err(invalid("json")),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn valued(&mut self, name: &str, value: OsString) -> Result<()> {
        let Command { frontend, dependencies, linking, .. } = &mut self.command;
        let text = value.to_string_lossy().into_owned();
        match name {
            "-o" => self.command.output = Some(value.into()),
            "-x" => self.language = Language::named(&text)?,
            "-D" => frontend.macros.push(MacroOption::Define(text)),
            "-U" => frontend.macros.push(MacroOption::Undefine(text)),
            "-I" => frontend.include_dirs.push(value.into()),
            "-include" => frontend.forced_includes.push(value.into()),
            "-imacros" => frontend.macro_files.push(value.into()),
            "-isystem" => frontend.system_dirs.push(value.into()),
            "-iquote" => frontend.quote_dirs.push(value.into()),
            "-idirafter" => frontend.after_dirs.push(value.into()),
            "-MF" => dependencies.file = Some(value.into()),
            "-MT" => dependencies.targets.push(text),
            "-MQ" => dependencies.targets.push(crate::dependencies::quote(value.as_ref())),
            "-L" => linking.folders.push(value.into()),
            "-B" => linking.cc_flags.extend([name.into(), value]),
            "-l" | "-u" | "-z" | "-T" => self.linker_words([name.into(), value]),
            "-Xlinker" => self.linker_words([value]),
            "-Xassembler" => self.command.assembler_flags.extend([name.into(), value]),
            "-Xpreprocessor" => self.pending.push_front(value),
            _ => {}
        }
        Ok(())
    }

    fn prefixed(&mut self, flag: &str, word: &OsStr) -> Result<()> {
        let listed =
            word.as_bytes().split(|&byte| byte == b',').skip(1).filter(|part| !part.is_empty());
        let mut listed: Vec<OsString> = listed.map(|part| OsStr::from_bytes(part).into()).collect();
        if flag.starts_with("-Wl,") {
            self.linker_words(listed);
        } else if flag.starts_with("-Wa,") {
            self.command.assembler_flags.push(word.into());
        } else if flag.starts_with("-Wp,") {
            // The preprocessor's own `-MD` takes the file's name.
            if listed.first().is_some_and(|first| first == "-MD" || first == "-MMD") {
                listed.insert(1, "-MF".into());
            }
            self.put_back(listed);
        } else if let Some(warning) = flag.strip_prefix("-W") {
            self.warning(warning);
        } else if let Some(level) = flag.strip_prefix("-O") {
            self.optimization(level)?;
        } else if let Some(kind) = flag.strip_prefix("-g") {
            // The others choose a format, which does not ask for any information.
            let level = kind.trim_start_matches("gdb");
            if matches!(level, "" | "0" | "1" | "2" | "3" | "line-tables-only")
                || kind.starts_with("dwarf")
            {
                self.command.config.debug_info = level != "0";
            }
        } else if let Some(function) = flag.strip_prefix("-fno-builtin-") {
            self.command.frontend.disabled_builtins.push(function.into());
        } else {
            tuning::ignore(flag)?;
        }
        Ok(())
    }

    /// Any name is accepted, since a warning changes no meaning.
    fn warning(&mut self, flag: &str) {
        let warnings = &mut self.command.frontend.warnings;
        let remove = |list: &mut Vec<String>, name: &str| list.retain(|other| other != name);
        if let Some(name) = flag.strip_prefix("error=").or(flag.strip_prefix("error-")) {
            remove(&mut warnings.disabled, name);
            remove(&mut warnings.not_errors, name);
            warnings.errors.push(name.into());
        } else if let Some(name) = flag.strip_prefix("no-error=") {
            remove(&mut warnings.errors, name);
            warnings.not_errors.push(name.into());
        } else if let Some(name) = flag.strip_prefix("no-") {
            warnings.disabled.push(name.into());
        } else {
            remove(&mut warnings.disabled, flag);
        }
    }

    fn optimization(&mut self, level: &str) -> Result<()> {
        let invalid = |_| Error::new(format!("invalid optimization level '-O{level}'"));
        self.command.frontend.optimize_size = matches!(level, "s" | "z");
        self.command.config.settings.optimize = match level {
            "" | "g" => 1,
            "s" | "z" => 2,
            "fast" => 3,
            number => number.parse::<u8>().map_err(invalid)?.min(3),
        };
        Ok(())
    }

    fn linker_words(&mut self, words: impl IntoIterator<Item = impl Into<OsString>>) {
        self.command.inputs.extend(words.into_iter().map(|word| Input::Linker(word.into())));
    }

    /// Tells each stage what it needs to know of the others' flags.
    fn finish(self) -> Result<Command> {
        let mut command = self.command;
        command.share_settings();
        let Command { frontend, config, linking, .. } = &mut command;
        frontend.pic |= linking.product == Product::SharedLibrary;
        frontend.debug_info = config.debug_info;
        frontend.source_date_epoch =
            std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|text| text.parse().ok());
        frontend.include_dirs.extend(folders_in_variable("CPATH"));
        frontend.system_dirs.extend(folders_in_variable("C_INCLUDE_PATH"));
        config.settings.keep_variables = config.debug_info && !frontend.optimize;
        config.pic = frontend.pic;
        if self.fat_objects && command.lto == Lto::InPlaceOfCode {
            command.lto = Lto::BesideCode;
        }
        for path in self.ignorelists {
            command.ignorelist.load(path)?;
        }
        Ok(command)
    }
}

fn is_on(flag: &str) -> bool {
    !flag.starts_with("-fno-")
}

fn folders_in_variable(name: &str) -> Vec<PathBuf> {
    let list = std::env::var_os(name).filter(|list| !list.is_empty());
    list.map(|list| std::env::split_paths(&list).collect()).unwrap_or_default()
}
