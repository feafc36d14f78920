//! Sets up the jsonschema crate so that its verdicts are Ajv's.

use jsonschema::{Draft, Keyword, ValidationError};
use serde_json::Value;

use super::formats::FORMATS;
use super::patterns::{self, Pattern, Undecided, decided};
use super::representation::OnTape;
use crate::schema::json::keywords::{has_reference, walk};
use crate::schema::json::{self, Schema, add_to_all_of, allow_null, upgrade};
use crate::sources::json::{Cursor, Tape};

/// A schema, ready to check values. Its verdicts count only inside [`decided`].
pub struct Compiled(jsonschema::Validator<OnTape>);

impl Compiled {
    pub fn fits(&self, value: Cursor<'_>) -> bool {
        self.0.is_valid(value)
    }

    pub fn first_error<'t>(&self, value: Cursor<'t>) -> Option<ValidationError<'t>> {
        self.0.validate(value).err()
    }

    /// The verdict on a value in memory, which needs no [`decided`] around it.
    pub fn accepts(&self, value: &Value) -> Result<bool, Undecided> {
        decided(|| self.fits(Tape::of_value(value).root()))
    }

    /// The same, where undecided counts as refused.
    pub fn is_valid(&self, value: &Value) -> bool {
        self.accepts(value).unwrap_or(false)
    }
}

/// Compiles a schema offline, with formats checked.
pub fn compile(schema: &Value, draft: Draft) -> Result<Compiled, ValidationError<'static>> {
    let mut schema = schema.clone();
    if !has_reference(&mut schema, |target| target.contains("Of/")) {
        walk(&mut schema, &mut nest_lists);
    }
    walk(&mut schema, &mut |schema| align_with_ajv(schema, draft));
    let whole = |number: &serde_json::Number| number.as_f64().filter(|number| number.fract() == 0.0);
    let options = jsonschema::options_for::<OnTape>()
        .offline()
        .with_draft(if draft == Draft::Draft4 { Draft::Draft7 } else { draft })
        .should_validate_formats(true)
        .with_number_format("int32", move |number| whole(number).is_some_and(|n| f64::from(n as i32) == n))
        .with_number_format("int64", move |number| whole(number).is_some())
        .with_keyword(PATTERN, |_, source, _| {
            let source = source.as_str().unwrap_or_default();
            let pattern = Pattern::new(source).map_err(|error| {
                ValidationError::custom(format!("/{source}/ is not a valid regular expression: {error}"))
            })?;
            Ok(rule(format!("match /{source}/"), move |value| {
                value.as_str().is_none_or(|text| pattern.is_found_in(text))
            }))
        })
        .with_keyword("multipleOf", |_, step, _| {
            let size = step.as_f64().unwrap_or(1.0);
            Ok(rule(format!("be a multiple of {step}"), move |value| {
                value.as_number().and_then(|number| number.as_f64()).is_none_or(|n| is_multiple(n, size))
            }))
        });
    FORMATS
        .into_iter()
        .fold(options, |options, (name, check)| options.with_format(name, check))
        .build(&schema)
        .map(Compiled)
}

/// What `pattern` is renamed to, so that no shortcut of the crate's reads it.
const PATTERN: &str = "x-javascript-pattern";

/// Ajv divides in floating point, and takes no quotient that JavaScript prints with an exponent.
pub fn is_multiple(number: f64, step: f64) -> bool {
    let quotient = number / step;
    quotient.fract() == 0.0 && quotient.abs() < 1e21
}

/// The crate takes time and memory for each pair of members in a list, so a longer list is nested.
pub const LONGEST_LIST: usize = 64;

fn nest_lists(schema: &mut Schema) {
    for keyword in ["allOf", "anyOf"] {
        while let Some(Value::Array(members)) = schema.get_mut(keyword)
            && members.len() > LONGEST_LIST
        {
            let groups = members.chunks_mut(LONGEST_LIST).map(|group| group.iter_mut().map(Value::take).collect());
            *members = groups.map(|group: Value| Value::from_iter([(keyword, group)])).collect();
        }
    }
}

/// Works around each place where the crate reads a schema otherwise than Ajv. In draft 7, `1e20` is an integer.
fn align_with_ajv(schema: &mut Schema, draft: Draft) {
    schema.retain(|name, _| !matches!(name.as_str(), "contentEncoding" | "contentMediaType" | "discriminator"));
    if let Some(source) = schema.shift_remove("pattern") {
        schema.insert(PATTERN.to_owned(), source);
    }
    if let Some(Value::Object(rules)) = schema.get_mut("patternProperties") {
        *rules = std::mem::take(rules).into_iter().map(|(source, rule)| (patterns::for_keys(&source), rule)).collect();
    }
    if schema.get("nullable") == Some(&Value::Bool(true)) {
        allow_null(schema);
    }
    if draft == Draft::Draft4 {
        schema.shift_remove("$schema");
        if let Some(id) = schema.shift_remove("id") {
            schema.insert("$id".to_owned(), id);
        }
        upgrade(schema, json::Draft::Seven);
    }
    // Ajv honours what stands beside a `$ref` in every draft.
    if matches!(draft, Draft::Draft4 | Draft::Draft6 | Draft::Draft7)
        && schema.len() > 1
        && let Some(target) = schema.shift_remove("$ref")
    {
        add_to_all_of(schema, serde_json::json!({ "$ref": target }));
    }
}

struct Rule<F> {
    demand: String,
    is_met: F,
}

fn rule(
    demand: String,
    is_met: impl Fn(Cursor<'_>) -> bool + Send + Sync + 'static,
) -> Box<dyn for<'i> Keyword<'i, OnTape>> {
    Box::new(Rule { demand, is_met })
}

impl<'i, F: Fn(Cursor<'_>) -> bool + Send + Sync> Keyword<'i, OnTape> for Rule<F> {
    fn validate(&self, value: Cursor<'i>) -> Result<(), ValidationError<'i>> {
        if self.is_valid(value) {
            Ok(())
        } else {
            Err(ValidationError::custom(format!("{} must {}", value.to_value(), self.demand)))
        }
    }

    fn is_valid(&self, value: Cursor<'i>) -> bool {
        (self.is_met)(value)
    }
}
