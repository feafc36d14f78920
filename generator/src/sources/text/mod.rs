//! From bytes to text, and searches through that text.

mod decode;
pub mod regex;
pub mod scanner;
pub mod search;
pub mod surrogates;

pub use decode::decode;
