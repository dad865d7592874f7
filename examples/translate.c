// Translates a shader through the C API, and prints its WGSL and reflection.
//
//   ./dev capi
//   cc examples/translate.c -I target/capi target/capi/libdp3.a -lm -o translate
//   ./translate shaders/bump.psh alpha-test greater

#include <stdio.h>
#include <stdlib.h>

#include "dp3.h"

enum { MOST_BYTES = 1 << 20, MOST_OPTIONS = 32 };

int main(int argc, char **argv) {
    static char bytes[MOST_BYTES];
    FILE *file = argc > 1 ? fopen(argv[1], "rb") : NULL;
    if (!file || argc % 2 != 0 || argc / 2 > MOST_OPTIONS) {
        fputs("usage: translate SHADER [OPTION VALUE]...\n", stderr);
        return 2;
    }
    size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);

    dp3_option options[MOST_OPTIONS] = {{"name", argv[1], 0}};
    size_t count = 1;
    for (int at = 2; at < argc; at += 2) {
        options[count++] = (dp3_option){argv[at], argv[at + 1], 0};
    }

    dp3_result *result = dp3_translate(bytes, size, options, count);
    for (size_t at = 0; at < result->diagnostic_count; at++) {
        fprintf(stderr, "%s\n", result->diagnostics[at].text);
    }
    int status = result->wgsl ? EXIT_SUCCESS : EXIT_FAILURE;
    if (result->wgsl) {
        printf("%s%s\n", result->wgsl, result->reflection);
    }
    dp3_free(result);
    return status;
}
