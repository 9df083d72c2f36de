//! The flags with which people and build tools ask what this compiler is.

use crate::cli::{self, Command};
use crate::error::{Error, Result};
use crate::{files, system};
use usher_frontend::{Input, Options};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const TARGET: &str = "x86_64-linux-gnu";

/// Build tools choose a compiler's flags by what it says of itself: Meson looks for the
/// Foundation's name in `--version`, and many `configure` scripts for `gcc` in `-v`.
const KINSHIP: &str = "It takes the flags of gcc, but is not the Free Software Foundation's work.";

pub fn is_query(flag: &str) -> bool {
    matches!(
        flag,
        "--help" | "-h" | "--version" | "-dumpmachine" | "-dumpversion" | "-dumpfullversion"
    ) || flag.starts_with("-print-")
        || flag.starts_with("--print-")
}

pub fn answer(flag: &str) -> Result<()> {
    files::print(match flag.trim_start_matches('-') {
        "help" | "h" => cli::HELP.into(),
        "version" => format!("usher {VERSION}\n{KINSHIP}\n"),
        "dumpmachine" | "print-target-triple" => format!("{TARGET}\n"),
        "dumpversion" | "dumpfullversion" => gnu_version()? + "\n",
        // The others ask about the linker and its libraries, which are those of the system's `cc`.
        _ => return system::run(system::cc().arg(flag)),
    })
}

/// Scripts compare this with gcc's versions, so it is the one that the predefined macros claim.
fn gnu_version() -> Result<String> {
    let options = Options { no_line_markers: true, ..Options::default() };
    let input =
        Input::Bytes { name: "version", bytes: b"__GNUC__ __GNUC_MINOR__ __GNUC_PATCHLEVEL__" };
    let text = usher_frontend::preprocess(&options, input).map_err(Error::new)?.text;
    Ok(String::from_utf8_lossy(&text).split_whitespace().collect::<Vec<_>>().join("."))
}

/// What `-v` prints. CMake reads the list of folders, in gcc's wording.
pub fn verbose_banner(command: &Command) -> String {
    let options = &command.frontend;
    let list = |folders: &[std::path::PathBuf]| -> String {
        folders.iter().map(|folder| format!(" {}\n", folder.display())).collect()
    };
    let mut standard = usher_frontend::STANDARD_DIRECTORIES.map(Into::into).to_vec();
    standard.retain(|_| !options.no_standard_includes);
    let angled = [&options.include_dirs, &options.system_dirs, &standard, &options.after_dirs];
    let mut banner =
        format!("usher version {VERSION}\n{KINSHIP}\nTarget: {TARGET}\nThread model: posix\n");
    if command.sources().next().is_some() {
        banner += &format!(
            "#include \"...\" search starts here:\n{}#include <...> search starts here:\n{}End of search list.\n",
            list(&options.quote_dirs),
            angled.map(|folders| list(folders)).concat(),
        );
    }
    banner
}
