#!/bin/sh
# Writes the C source of assets.h's table to standard output.
# Usage: embed.sh FILE...
set -eu

echo '#include "cli/dashboard/assets.h"'
number=0
for file in "$@"; do
    number=$((number + 1))
    echo "static const unsigned char file_${number}[] = {"
    od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    echo '};'
done

echo 'const struct asset assets[] = {'
number=0
for file in "$@"; do
    number=$((number + 1))
    echo "{\"${file##*/}\", file_$number, sizeof file_$number},"
done
echo '{0}};'
