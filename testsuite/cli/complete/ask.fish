source ../usher.fish
# fish adds fuzzy matches, which do not start with the word.
set -l word (string split ' ' -- $argv[1])[-1]
for offer in (complete -C $argv[1] | string split -f1 \t)
    if string match -q -- "$word*" $offer
        printf '%s\n' $offer
    end
end
exit 0
