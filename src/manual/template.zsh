#compdef usher
# Written by `usher completions zsh`.
_usher_first_or_file() {
    local -a subcommands=(
        # @COMMANDS@
    )
    if ((CURRENT == 2)); then _describe command subcommands; fi
    _files
}

_usher() {
    case ${${words[1,CURRENT-1]}[2]} in
    # @ARMS@
    esac
}

if [[ $funcstack[1] == _usher ]]; then _usher "$@"; else compdef _usher usher; fi
