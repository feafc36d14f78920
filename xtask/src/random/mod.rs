//! Seeded random types, values near their edges, and function bodies.

mod bodies;
mod types;
mod values;

pub use bodies::{BODY_HELPERS, body};
pub use types::{HELPERS, Types};
pub use values::values_near;
