//! Comparing two versions of a schema.

use std::collections::BTreeMap;
use std::sync::Arc;

use camino::Utf8Path;
use serde_json::Value;

use super::Project;
use crate::diagnostics::{Error, SourceText, on_large_stack};
use crate::diff::{Comparison, Direction, compare_files, compare_texts};
use crate::project::{Revision, current_folder};
use crate::sources::{Disk, Sources, join};

/// Tells whether the change from `old` to `new` breaks existing data. The schemas may be anyone's, in any dialect.
///
/// ```
/// use gen_schemas::Direction;
/// use serde_json::json;
///
/// let old = json!({ "title": "Order", "type": "object", "properties": { "note": { "type": "string" } } });
/// let mut new = old.clone();
/// new["required"] = json!(["note"]);
///
/// let comparison = gen_schemas::diff(&old, &new, Direction::Narrowing)?;
/// assert_eq!(comparison.reports[0].message(), "`Order.note` is now required");
/// assert_eq!(comparison.reports[0].witness(), Some(json!({})));
/// assert!(!gen_schemas::diff(&old, &new, Direction::Widening)?.is_breaking());
/// # Ok::<(), gen_schemas::Error>(())
/// ```
///
/// # Errors
/// One of the two is no schema. A break is no error, but one of the comparison's reports.
pub fn diff(old: &Value, new: &Value, direction: Direction) -> Result<Comparison, Error> {
    let text = |name, schema| Arc::new(SourceText::new(name, format!("{schema:#}")));
    on_large_stack(|| compare_texts(text("old.json", old), text("new.json", new), direction))?.map_err(Error)
}

/// The same as [`diff`] for two files, in JSON or YAML, which the reports point into. References into the files
/// beside them are followed.
///
/// # Errors
/// One of the files cannot be read, or is no schema.
pub fn diff_files(
    old: impl AsRef<Utf8Path>,
    new: impl AsRef<Utf8Path>,
    direction: Direction,
) -> Result<Comparison, Error> {
    let folder = current_folder()?;
    let (old, new) = (join(&folder, old.as_ref()), join(&folder, new.as_ref()));
    on_large_stack(|| compare_files(&Sources::new(Disk).unrecorded(), &old, &new, direction))?.map_err(Error)
}

impl Project {
    /// Compares the schemas that the sources give now with those that were committed at a git revision. The reports point
    /// into the TypeScript. `direction` overrides the config's.
    ///
    /// # Errors
    /// An unknown revision, or a fault in the config, in the sources or in a committed schema.
    pub fn diff(&self, revision: &str, direction: Direction) -> Result<Comparison, Error> {
        self.compare(revision, Some(direction))
    }

    /// The same as [`Self::diff`], in the `direction` that the config gives each schema.
    ///
    /// # Errors
    /// As for [`Self::diff`].
    pub fn diff_as_configured(&self, revision: &str) -> Result<Comparison, Error> {
        self.compare(revision, None)
    }

    fn compare(&self, revision: &str, direction: Option<Direction>) -> Result<Comparison, Error> {
        let folder = current_folder()?;
        self.extensions.run(BTreeMap::new(), |workspace| {
            let config = self.load(workspace.sources, &folder)?;
            let revision = Revision::open(&join(&folder, &self.config), revision).map_err(|error| vec![error])?;
            revision.compare(&config, workspace, Some(&self.extensions.transforms), direction)
        })
    }
}
