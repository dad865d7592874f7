#!/usr/bin/env bash
# Builds the C example and the C tests against both libraries, and runs them under valgrind.
# usage: tests/capi.sh FOLDER-OF-THE-LIBRARIES PATH-OF-DP3
set -euo pipefail
libraries=$1 dp3=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

compile() { cc -std=c11 -Wall -Wextra -Wpedantic -Werror -I "$libraries" "$@"; }
watch() {
    valgrind --quiet --error-exitcode=99 --leak-check=full --errors-for-leak-kinds=definite,indirect,possible \
        --num-callers=24 --suppressions=tests/naga.supp "$@"
}

compile tests/capi.c "$libraries/libdp3.a" -lm -o "$scratch/tests"
watch "$scratch/tests"
echo "test capi::edges ... ok"

compile examples/translate.c "$libraries/libdp3.a" -lm -o "$scratch/static"
compile examples/translate.c -L "$libraries" -Wl,-rpath,"$libraries" -ldp3 -o "$scratch/shared"
for command in translate reflect; do
    "$dp3" $command shaders/bump.psh --alpha-test greater --no-comments
done >"$scratch/expected"
for kind in static shared; do
    watch "$scratch/$kind" shaders/bump.psh alpha-test greater | diff "$scratch/expected" -
    echo "test capi::example_on_the_${kind}_library ... ok"
done
