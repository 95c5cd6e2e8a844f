# Bash completion for ofcnet, gridsim and bus-agent. It reads their --help, so it is never stale.

# The names of the shipped files that an operand, SCENARIO or STUDY, may be.
_ofcnet_shipped() {
    local configs path prefix=
    configs=$(dirname "$(readlink -f "$(type -P "$1")")")
    [[ -d $configs/configs ]] && configs+=/configs || configs+=/../share/ofcnet/configs
    [[ $2 == STUDY ]] && prefix=studies/
    for path in "$configs/$prefix"*.json; do
        [[ -f $path && $path != *.schema.json ]] && basename "$path" .json
    done
}

_ofcnet_choices() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 command=() help
    if [[ $program == *ofcnet ]]; then
        if ((COMP_CWORD == 1)); then
            "$program" --help | sed -n '/^Commands:/,/^$/s/^  \([^ ]*\).*/\1/p'
            echo --help --version
            return
        fi
        command=("${COMP_WORDS[1]}")
    fi

    help=$("$program" "${command[@]}" --help 2>/dev/null)
    if [[ $previous == --* && $help == *$'\n'"  $previous "[[:upper:]]* ]]; then
        return
    elif [[ $word == -* ]]; then
        sed -n '/^Options:/,/^$/s/^  \(--[^ ]*\).*/\1/p' <<<"$help"
    elif [[ ${help%%$'\n'*} =~ SCENARIO|STUDY ]]; then
        _ofcnet_shipped "$program" "${BASH_REMATCH[0]}"
    fi
}

# Files go beside the shipped names, and bash offers them by itself when nothing else fits.
_ofcnet() {
    local choices
    choices=$(_ofcnet_choices "$@")
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$2")
    if ((${#COMPREPLY[@]} > 0)) && [[ $choices != *--help* ]]; then
        compopt -o filenames 2>/dev/null
        mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$2")
    fi
}

complete -o default -F _ofcnet ofcnet gridsim bus-agent
