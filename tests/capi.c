// The C API's edges: null pointers, each option, and the fields of a diagnostic.

#include <assert.h>
#include <string.h>

#include "dp3.h"

static const char PIXEL[] = "#include \"Sub\\Head.inl\"\ntex t0\nmul r0, t0, TINT\n";
static const dp3_option READS[] = {{"include:sub/head.inl", "ps.1.1", 6}, {"define", "TINT=c3", 0}};

// Whether the option succeeds and shows in the WGSL, or else fails with a message that has `wanted`.
static bool gives(const char *source, const char *name, const char *value, bool succeeds, const char *wanted) {
    dp3_option options[] = {READS[0], READS[1], {name, value, value ? strlen(value) : 0}};
    dp3_result *result = dp3_translate(source, strlen(source), options, 3);
    bool holds = (result->wgsl != NULL) == succeeds && (result->reflection != NULL) == succeeds &&
                 strstr(succeeds ? result->wgsl : result->diagnostics[0].text, wanted) != NULL;
    dp3_free(result);
    return holds;
}

static void options(void) {
    const char *vertex = "vs_3_0\ndcl_position v0\ndcl_position o0\nmul o0, v0, c0";
    assert(gives(PIXEL, "name", "a.psh", true, "c[3]"));
    assert(gives(PIXEL, "group", "3", true, "@group(3)"));
    assert(gives(PIXEL, "comments", NULL, true, "// tex t0"));
    assert(gives(PIXEL, "dimension", "0=cube", true, "texture_cube"));
    assert(gives(PIXEL, "shadow", "0", true, "texture_depth_2d"));
    assert(gives(PIXEL, "projected", "0", true, "texcoord0.w"));
    assert(gives(PIXEL, "channels", "0=l", true, "t0_"));
    assert(gives(PIXEL, "alpha-test", "less", true, "discard"));
    assert(gives(PIXEL, "clip-plane", "2", true, "clip0"));
    assert(gives(PIXEL, "fog", "vertex", true, "fog_color"));
    assert(gives(vertex, "fast", NULL, true, "v0 * c0"));
    assert(gives(vertex, "attribute", "0=uint", true, "vec4u"));
    assert(gives(vertex, "link", "ps_3_0\ndcl_normal v0\nmov oC0, v0", true, "normal0"));
    assert(gives("mov r0, c0", "profile", "ps_1_4", true, "@fragment"));
    assert(gives("ps_4_0\nloop\nendloop", "loop-budget", "77", true, "77u"));
    assert(gives(PIXEL, "fats", NULL, false, "the option `fats`: there is no such option"));
    assert(gives(PIXEL, NULL, NULL, false, "no such option"));
    assert(gives(PIXEL, "fast", "0", false, "takes no value"));
    assert(gives(PIXEL, "clip-plane", "8", false, "0 to 7"));
    assert(gives(PIXEL, "dimension", "0=round", false, "is not one of"));
}

static void diagnostics(void) {
    const char text[] = "ps_1_1\n  dp3 r0, v0\n  mvo r0, v0";
    dp3_result *result = dp3_translate(text, sizeof text, NULL, 0);
    assert(result->diagnostic_count == 2 && result->diagnostics[1].is_error);
    assert(result->diagnostics[1].line == 3 && result->diagnostics[1].column == 3);
    assert(strcmp(result->diagnostics[1].message, "unknown instruction `mvo`") == 0);
    assert(strcmp(result->diagnostics[1].file, "<shader>") == 0 && strstr(result->diagnostics[1].help, "`mov`"));
    dp3_free(result);

    const uint32_t words[] = {0xffff0101, 0x4b, 0xffff};
    result = dp3_translate(words, sizeof words, NULL, 0);
    assert(!result->wgsl && result->diagnostics[0].line == 0 && result->diagnostics[0].column == 4);
    dp3_free(result);
}

static void null_pointers(void) {
    dp3_result *results[] = {dp3_translate(NULL, 0, NULL, 0), dp3_translate(NULL, 9, NULL, 0),
                             dp3_translate(PIXEL, 3, NULL, 1), dp3_translate(PIXEL, (size_t)-1, NULL, 0)};
    for (size_t at = 0; at < 4; at++) {
        assert(!results[at]->wgsl && results[at]->diagnostic_count == 1);
        dp3_free(results[at]);
    }
    dp3_free(NULL);

    // An empty file is not text to look for the end of.
    dp3_option empty[] = {{"include:sub/head.inl", "#error", 0}, {"profile", "ps_1_1", 0}, READS[1]};
    dp3_result *result = dp3_translate(PIXEL, strlen(PIXEL), empty, 3);
    assert(result->wgsl);
    dp3_free(result);
}

static void lists(void) {
    const char source[] = "a = \"ps.1.1\\n mov r0, c1\";\nb = \"ps.1.4\\n mov r0, c2\";\n";
    dp3_result *result = dp3_list(source, strlen(source), NULL, 0);
    assert(!result->wgsl && result->shader_count == 2 && strcmp(result->shaders[1].name, "line-2") == 0);
    assert(memcmp(result->shaders[1].bytes, "ps.1.4", 6) == 0);
    dp3_free(result);
    assert(gives(source, "shader", "line-2", true, "c[2]"));
    assert(gives(source, "shader", "2", false, "there is no shader"));
}

int main(void) {
    options();
    diagnostics();
    null_pointers();
    lists();
    return 0;
}
