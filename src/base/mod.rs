//! What every stage shares: diagnostics and spans, limits, profiles, and the words of a shader's interface.
//! Nothing comes in: it imports from no other folder.

pub(crate) mod bindings;
pub(crate) mod components;
pub(crate) mod diagnostic;
pub(crate) mod format;
#[cfg(feature = "json")]
pub(crate) mod json;
pub(crate) mod keyword;
pub(crate) mod kinds;
pub(crate) mod limits;
pub(crate) mod names;
pub(crate) mod profile;
pub(crate) mod sampler;
pub(crate) mod sort;
pub(crate) mod source;
pub(crate) mod variable;
pub(crate) mod version;
