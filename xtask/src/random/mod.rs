//! Seeded random types, and values near their edges.

mod types;
mod values;

pub use types::{HELPERS, Types};
pub use values::values_near;
