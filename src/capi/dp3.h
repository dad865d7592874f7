// dp3 translates Direct3D shaders to WGSL. This file is generated from mod.rs.

#ifndef DP3_H
#define DP3_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// An error or a warning.
typedef struct dp3_diagnostic {
  // False for a warning.
  bool is_error;
  // The name of the shader or include, or NULL.
  const char *file;
  // The line, from 1, or 0 where there is none.
  uint32_t line;
  // The character in that line, from 1. Where there is no line, the offset in the bytecode, or 0.
  uint32_t column;
  // What is wrong, in one line.
  const char *message;
  // What would be right, or NULL.
  const char *help;
  // The whole report: the place, the message, the line with a caret, and what would be right.
  const char *text;
} dp3_diagnostic;

// One of the shaders that a file holds.
typedef struct dp3_shader {
  // Where it came from, such as "Technique.Pass.pixel" or "byte-4096". Empty where the file is the shader.
  const char *name;
  // Its bytecode or assembly.
  const void *bytes;
  // How many bytes those are.
  size_t size;
} dp3_shader;

// What `dp3_translate` and `dp3_list` give. All text is NUL-terminated UTF-8, and lives until `dp3_free`.
// Later versions may add members at the end.
typedef struct dp3_result {
  // The WGSL, or NULL after an error.
  const char *wgsl;
  // The reflection as JSON, or NULL after an error.
  const char *reflection;
  // The errors, or else the warnings.
  const struct dp3_diagnostic *diagnostics;
  // How many there are.
  size_t diagnostic_count;
  // What `dp3_list` has found.
  const struct dp3_shader *shaders;
  // How many there are.
  size_t shader_count;
} dp3_result;

// One option. The names and values are those of the flags of `dp3 translate`, such as "dimension" with "0=cube".
// An option may be repeated, and a switch such as "fast" takes NULL. There are also:
//
//   "name"          the shader's name in diagnostics
//   "shader"        which to take of a file that holds several: its name or number in `dp3_list`
//   "comments"      a switch: quotes each instruction in the WGSL, as the program does
//   "link"          the bytes of a neighbouring stage
//   "include:NAME"  the bytes of the file that `#include "NAME"` reads
typedef struct dp3_option {
  // NUL-terminated.
  const char *name;
  // Text or bytes.
  const void *value;
  // The bytes of the value. But for "link" and "include:NAME", 0 stands for NUL-terminated text.
  size_t size;
} dp3_option;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Translates assembly, bytecode or a C header. It never returns NULL, and may be called from any thread.
//
// # Safety
//
// `bytes` points to `size` bytes, and `options` to `option_count` options. Either may be NULL if its count is 0.
struct dp3_result *dp3_translate(const void *bytes,
                                 size_t size,
                                 const struct dp3_option *options,
                                 size_t option_count);

// Lists the shaders in a file of any kind, with word of what else it holds. `wgsl` is NULL, and `reflection` describes
// the file's parameters and techniques if it is an effect. Options of translation have no effect here.
//
// # Safety
//
// As for `dp3_translate`.
struct dp3_result *dp3_list(const void *bytes,
                            size_t size,
                            const struct dp3_option *options,
                            size_t option_count);

// Frees a result and all its text.
//
// # Safety
//
// `result` is NULL, or came from `dp3_translate` or `dp3_list`, and has not been freed.
void dp3_free(struct dp3_result *result);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* DP3_H */
