//! The largest input that is lowered. Past a limit, [`lower`](crate::lower()) gives an error that says so.

/// Bytes in the source file.
pub const SOURCE_BYTES: u64 = 256 << 20;
/// Tokens that the preprocessor handles, with those of headers and macro expansions.
pub const TOKENS: u64 = 50_000_000;
/// Levels of nested statements and expressions.
pub const NESTING: u32 = 10_000;
/// Instructions that clang generates for one function.
pub const FUNCTION_INSTRUCTIONS: usize = 1_000_000;
