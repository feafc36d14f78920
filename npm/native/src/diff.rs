//! Comparisons of two versions of a schema.

use gen_schemas::{Direction, Project};
use napi_derive::napi;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{Step, refusal, reports};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Versions {
    Schemas(Value, Value),
    Files(String, String),
    Against { config: String, revision: String },
}

/// The result has `json` unless the comparison could not be made.
#[napi(catch_unwind)]
pub fn compare(request: String) -> napi::Result<Step> {
    let (versions, direction): (Versions, Option<Direction>) = serde_json::from_str(&request).map_err(refusal)?;
    let result = match versions {
        Versions::Schemas(old, new) => gen_schemas::diff(&old, &new, direction.unwrap_or_default()),
        Versions::Files(old, new) => gen_schemas::diff_files(old, new, direction.unwrap_or_default()),
        Versions::Against { config, revision } => match direction {
            Some(direction) => Project::new(config).diff(&revision, direction),
            None => Project::new(config).diff_as_configured(&revision),
        },
    };
    Ok(match result {
        Ok(comparison) => {
            let rest = json!({
                "isBreaking": comparison.is_breaking(),
                "summary": comparison.summary(),
                "compatible": comparison.compatible,
                "uncommitted": comparison.uncommitted,
            });
            Step { json: Some(rest.to_string()), reports: reports(&comparison.reports), ..Step::default() }
        }
        Err(error) => Step { reports: reports(error.diagnostics()), ..Step::default() },
    })
}
