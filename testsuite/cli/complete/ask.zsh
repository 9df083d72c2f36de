# zsh completes only on a terminal. The shell in there notes each match, and exits after one Tab.
zmodload zsh/zpty
cat >~/setup.zsh <<'END'
autoload -U compinit
compinit -u -d ~/dump
source ~/usher.zsh
compadd() {
    local -a matches
    if [[ ${@[1,(i)(-|--)]} != *-(O|A|D)\ * ]]; then
        builtin compadd -O matches "$@"
        if (($#matches)); then print -rl -- $matches >>~/offers; fi
    fi
    builtin compadd "$@"
}
ask() { zle complete-word; exit }
zle -N ask
bindkey '^I' ask
PS1=READY
END
: >~/offers
zpty shell zsh -f -i
zpty -w shell 'source ~/setup.zsh'
zpty -r shell screen '*READY*'
zpty -w -n shell "$1"$'\t'
zpty -r shell >/dev/null
cat ~/offers
