# shellcheck shell=bash
# Outside readline, this stands in for the part that completes paths.
compopt() {
    local word=${COMP_LINE##*[ =]}
    if [[ $2 == default && ${#COMPREPLY[@]} == 0 ]]; then compgen -f -- "$word"; fi
}
# shellcheck disable=SC1091
source ../usher.bash
COMP_LINE=$1
# shellcheck disable=SC2034
COMP_POINT=${#1}
_usher
if ((${#COMPREPLY[@]})); then printf '%s\n' "${COMPREPLY[@]}"; fi
