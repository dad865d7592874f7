//! The limits on input. `docs/limits.md` lists them for users, and `tests/all/limits.rs` tests both sides of each.

/// Bytes in a file, and in a text shader together with all that it includes.
pub const FILE_SIZE: usize = 16 << 20;
/// Instructions and declarations in a shader.
pub const INSTRUCTIONS: usize = 100_000;
/// Instructions once each call is replaced by its subroutine, which is what drivers compile.
pub const INLINED_INSTRUCTIONS: usize = 1_000_000;
/// Tokens in a text shader and all that it includes, before macros are expanded.
pub const TOKENS: usize = 4_000_000;
/// Temporary registers: Direct3D 11's own limit, for `r#` and again for the rows of all `x#` together.
pub const TEMPORARIES: u32 = 4096;
/// Bytes of group memory: twice what Direct3D 11 has.
pub const SHARED_BYTES: u32 = 64 << 10;
/// Levels of `if` and loops; a `switch` counts as three. Tint refuses what nests much deeper.
pub const NESTING: usize = 60;
/// `case` and `default` in one `switch`. Tint has a limit too.
pub const CASES: usize = 4096;
/// Subroutines that are running at once.
pub const CALL_DEPTH: usize = 32;
/// Files that are being included at once.
pub const INCLUDE_DEPTH: usize = 32;
/// `#include` directives that one shader runs.
pub const INCLUDES: usize = 4096;
/// Tokens that macros produce in one shader. A long one counts as several.
pub const MACRO_TOKENS: usize = 2_000_000;
/// Levels of macro arguments, and of brackets in an expression or an index.
pub const BRACKET_DEPTH: usize = 64;
/// Names in a constant table, once its structures are spelled out member by member.
pub const VARIABLES: usize = 16_384;
/// Bytes of a name in a constant table or a signature.
pub const NAME_LENGTH: usize = 1024;
/// Errors or warnings reported for one shader.
pub const DIAGNOSTICS: usize = 100;
/// Bytes in a file that is searched for shaders.
pub const CONTAINER_SIZE: usize = 2 << 30;
/// Shaders in such a file.
pub const CONTAINED_SHADERS: usize = 1 << 18;
/// Bytes in an effect, and in a compressed `.xnb` once it is unpacked.
pub const EFFECT_SIZE: usize = 64 << 20;
/// An effect's parameters, members, annotations, techniques, passes, states and objects, with its shaders' variables.
pub const EFFECT_RECORDS: usize = 500_000;
/// An effect's numbers, the words of its code, and the letters of its names and strings, each as often as it is used.
pub const EFFECT_VALUES: usize = 20_000_000;
/// The passes of an effect that a scene draws.
#[cfg(feature = "scene")]
pub const SCENE_PASSES: usize = 256;
/// Bytes in a scene file. Parsed TOML can take hundreds of times the memory of its text.
#[cfg(feature = "scene")]
pub const SCENE_FILE_SIZE: usize = 4 << 20;
/// The width, height or depth of a scene's texture or target.
#[cfg(feature = "scene")]
pub const IMAGE_SIDE: u32 = 16_384;
/// The texels of a scene's texture, or the pixels of all its targets together.
#[cfg(feature = "scene")]
pub const IMAGE_TEXELS: u64 = 1 << 26;
/// Bytes in a texture's file.
#[cfg(feature = "scene")]
pub const IMAGE_FILE_SIZE: usize = 512 << 20;
/// Bytes in one of a scene's buffers or unordered views.
#[cfg(feature = "scene")]
pub const SCENE_BUFFER_SIZE: u64 = 128 << 20;
/// The vertices of a scene, times its instances.
#[cfg(feature = "scene")]
pub const SCENE_VERTICES: u64 = 1 << 26;

/// Structures within structures, and an effect's samplers within samplers.
pub const STRUCTURE_DEPTH: usize = 16;
