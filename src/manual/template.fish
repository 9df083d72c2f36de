# Written by `usher completions fish`.
function __usher_is_first
    test (count (commandline -opc)) -eq 1
end

# Whether the line is of this command, or else of `compiler`.
function __usher_is
    set -l first (commandline -opc)[2]
    contains -- "$first" @COMMANDS@; or set first compiler
    test $first = $argv[1]
end

# A flag that ends in `=`, and once that is typed, the flag with each of its values.
function __usher_joined
    switch (commandline -ct)
        case "$argv[1]*"
            string join \n -- $argv[1]$argv[2..]
        case '-*'
            string join \n -- $argv[1]
    end
end

complete -c usher -e
