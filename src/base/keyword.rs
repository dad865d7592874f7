//! Enums whose variants have one spelling, shared by flags, scene files and JSON.

/// Declares a public enum with `Display`, `FromStr` and serde's traits, all from one word per variant.
macro_rules! keyword_enum {
    ($(#[$meta:meta])* pub enum $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_meta])* #[cfg_attr(feature = "json", serde(rename = $word))] $variant,)+
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $word,)+
                })
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::base::diagnostic::Error;

            fn from_str(word: &str) -> Result<Self, $crate::base::diagnostic::Error> {
                match word.to_ascii_lowercase().as_str() {
                    $($word => Ok(Self::$variant),)+
                    _ => Err($crate::base::diagnostic::Error::new(format!("`{word}` is not one of: {}", [$($word),+].join(", ")))),
                }
            }
        }
    };
}

pub(crate) use keyword_enum;
