//! How much reading is put off or skipped. It changes no answer, and the tests hold us to that.

use std::sync::LazyLock;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Laziness {
    /// Every file is parsed whole, and no scanner stands in for the parser.
    Never,
    /// Where a file is large enough for it to pay.
    Usual,
    /// Also where it is not.
    Always,
}

/// `GEN_SCHEMAS_LAZY` may say `never` or `always`.
pub fn laziness() -> Laziness {
    static CHOSEN: LazyLock<Laziness> = LazyLock::new(|| match std::env::var("GEN_SCHEMAS_LAZY").as_deref() {
        Ok("never") => Laziness::Never,
        Ok("always") => Laziness::Always,
        _ => Laziness::Usual,
    });
    *CHOSEN
}
