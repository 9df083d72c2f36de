# shellcheck shell=bash
# Written by `usher completions bash`.
_usher() {
    local words flags operands offered
    local -A values
    # COMP_WORDS would split a flag at its `=`.
    read -ra words <<<"${COMP_LINE:0:COMP_POINT}_"
    local word=${words[-1]%_} previous=${words[-2]}
    case ${words[1]} in
    # @ARMS@
    esac

    if [[ -n ${values[$previous]-} && $previous != *= ]]; then
        offered=${values[$previous]}
    elif [[ $word == -*=* ]]; then
        offered=${values[${word%%=*}=]-TEXT}
        word=${word#*=}
    elif [[ $word == -* ]]; then
        offered=$flags
    else
        offered=$operands
    fi

    COMPREPLY=()
    case $offered in
    TEXT) ;;
    FOLDER) compopt -o dirnames ;;
    FILE)
        if ((${#words[@]} == 2)); then
            mapfile -t COMPREPLY < <(compgen -W '@COMMANDS@' -f -- "$word")
            compopt -o filenames
        fi
        compopt -o default
        ;;
    *)
        mapfile -t COMPREPLY < <(compgen -W "$offered" -- "$word")
        if [[ ${COMPREPLY[*]} == *= ]]; then compopt -o nospace; fi
        ;;
    esac
}
complete -F _usher usher
