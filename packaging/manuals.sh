#!/usr/bin/env bash
# Writes a man page for each program and each command of ofcnet, from its own --help.
# Usage: packaging/manuals.sh PROGRAMS_FOLDER OUT_FOLDER
set -euo pipefail

programs=$1
out=$2
version=$("$programs/ofcnet" --version)
date=$(date --utc --date "@${SOURCE_DATE_EPOCH:-$EPOCHSECONDS}" +%F)

# Takes a summary, the pages to refer to, and the command's words.
write_page() {
    local summary=$1 others=$2 words=("${@:3}")
    local page=${words[*]}
    page=${page// /-}
    "$programs/${words[0]}" "${words[@]:1}" --help |
        awk -v page="$page" -v summary="$summary" -v others="$others" -v version="${version#* }" \
            -v date="$date" -f "$(dirname "$0")/manual.awk" >"$out/$page.1"
}

mkdir -p "$out"
pages="ofcnet gridsim bus-agent"
write_page "simulate a power grid in real time" "$pages" gridsim
write_page "control the frequency at one bus" "$pages" bus-agent
while read -r command summary; do
    write_page "$summary" ofcnet ofcnet "$command"
    pages+=" ofcnet-$command"
done < <("$programs/ofcnet" --help | sed -n '/^Commands:/,/^$/{/^  /p}')
write_page "a testbed for distributed optimal frequency control" "$pages" ofcnet
