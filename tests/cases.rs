//! What types mean. Each file in `fixtures/cases` is a case; `docs/contributing.md` describes their lines.

use gen_schemas::{Generated, Generator, Project, schema_accepts};
use serde_json::Value;

use crate::support::{Sandbox, for_each_fixture, split_files};

const DIALECTS: [&str; 6] = ["draft-07", "draft-04", "2019-09", "2020-12", "openapi-3.0", "openapi-3.1"];

struct Case<'t> {
    sandbox: Sandbox,
    settings: String,
    /// Each type, with the marks and the texts of the lines that are about it.
    checks: Vec<(&'t str, Vec<(char, &'t str)>)>,
}

impl<'t> Case<'t> {
    fn parse(text: &'t str) -> Self {
        let (mut settings, mut checks) = (String::new(), vec![("Root", Vec::new())]);
        for line in text.lines() {
            let declared =
                line.trim_start_matches("export ").strip_prefix("type ").and_then(|rest| rest.split(' ').next());
            match (line.split_once(" //~ "), line.strip_prefix("//").and_then(|rest| rest.split_once(' '))) {
                (Some((_, expanded)), _) => checks.insert(0, (declared.unwrap(), vec![('~', expanded)])),
                (_, Some((":", setting))) => settings += &format!("{setting}\n"),
                (_, Some(("#", name))) => checks.push((name, Vec::new())),
                (_, Some((mark @ ("+" | "-" | "="), rest))) => {
                    checks.last_mut().unwrap().1.push((mark.parse().unwrap(), rest))
                }
                _ => {}
            }
        }
        checks.retain(|(_, lines)| !lines.is_empty());
        assert!(!checks.is_empty(), "a case checks nothing");
        Self { sandbox: Sandbox::new(split_files(text)), settings, checks }
    }

    fn project(&self, name: &str, more: &str) -> Project {
        let config = format!(
            "[defaults]\n{more}\n[[schema]]\nroots = [\"main.ts\"]\ntypes = [{name:?}]\nout = \"out.json\"\n{}",
            self.settings
        );
        self.sandbox.write("schemas.toml", config);
        Project::new(self.sandbox.path.join("schemas.toml"))
    }

    fn check_expansion(&self, name: &str, expected: &str) -> Result<(), String> {
        let text = Generator::from_paths([self.sandbox.path.join("main.ts")])
            .expand(name)
            .map_err(|error| format!("{error:?}"))?
            .text;
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ").replace("; }", " }").replace("export ", "");
        let found = text.trim_start_matches(&format!("type {name} = ")).trim_end_matches(';');
        if found == expected { Ok(()) } else { Err(format!("expands to {found}")) }
    }

    fn check_schema(&self, name: &str, lines: &[(char, &str)], layout: &str, dialect: &str) -> Result<(), String> {
        let project = self.project(name, &format!("layout = {layout:?}\ndialect = {dialect:?}"));
        let generated = project.generate().map_err(|error| format!("{error:?}"))?.remove(0);
        check_well_formed(&generated, dialect)?;
        let validator = project.validator(name).map_err(|error| format!("{error:?}"))?;
        let is_loosened =
            dialect != DIALECTS[0] && generated.warnings.iter().any(|warning| warning.code() == "loosened");
        // What counts is the file that a user gets. Our validator must give the same verdicts.
        let values: Vec<_> = lines.iter().filter(|(mark, _)| *mark != '=').map(|(_, text)| *text).collect();
        let file_verdicts = schema_accepts(&generated.text, serde_json::from_value(dialect.into()).unwrap(), &values);
        let mut file_verdicts = file_verdicts.map_err(|error| format!("{error:?}"))?.into_iter();
        for &(mark, text) in lines {
            if mark == '=' && (layout, dialect) == ("declared", DIALECTS[0]) {
                let (pointer, expected) = text.split_once(" is ").unwrap();
                let found = generated.schema.as_value().pointer(pointer);
                if found != (expected != "absent").then(|| serde_json::from_str::<Value>(expected).unwrap()).as_ref() {
                    return Err(format!(
                        "{pointer} is {}",
                        found.map_or_else(|| "absent".to_owned(), Value::to_string)
                    ));
                }
            } else if mark != '=' {
                let verdict = validator.validate("value.json", text);
                if file_verdicts.next() != Some(verdict.is_ok()) {
                    return Err(format!("has a file and a validator that disagree on {text}"));
                }
                match (verdict, mark) {
                    // A loosened schema may accept more than the type, and never less.
                    (Ok(()), '-') if !is_loosened => return Err(format!("accepts {text}")),
                    (Err(error), '+') => return Err(format!("refuses {text}\n{error:?}")),
                    (Err(error), _) if error.diagnostics()[0].code() == "malformed-data" => {
                        return Err(format!("{error:?}"));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}

/// The schema passes its meta-schema, and each of its references resolves.
fn check_well_formed(generated: &Generated, dialect: &str) -> Result<(), String> {
    let mut schema = generated.schema.as_value().clone();
    if let Some(schemas) = schema.pointer("/components/schemas").cloned() {
        let (draft, key) = if dialect == "openapi-3.0" {
            ("http://json-schema.org/draft-04/schema#", "definitions")
        } else {
            ("https://json-schema.org/draft/2020-12/schema", "$defs")
        };
        (schema["$schema"], schema[key]) = (draft.into(), schemas);
    }
    if dialect.starts_with("openapi") {
        let mut components = schema["components"]["schemas"].as_object().into_iter().flatten();
        components.try_for_each(|(_, component)| check_openapi(component, dialect == "openapi-3.0"))?;
    }
    jsonschema::meta::validate(&schema).map_err(|error| format!("fails its meta-schema: {error}"))?;
    let has_remote_reference = generated.text.contains("\"$ref\": \"http");
    if has_remote_reference {
        Ok(())
    } else {
        jsonschema::validator_for(&without_patterns(schema))
            .map(drop)
            .map_err(|error| format!("does not compile: {error}"))
    }
}

/// The crate's own engine lacks some of JavaScript's forms.
fn without_patterns(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_patterns).collect(),
        Value::Object(entries) => entries
            .into_iter()
            .filter(|(name, value)| !(name == "pattern" && value.is_string()))
            .map(|(name, value)| (name, without_patterns(value)))
            .collect(),
        other => other,
    }
}

/// What OpenAPI demands of a schema beyond its draft.
fn check_openapi(schema: &Value, is_30: bool) -> Result<(), String> {
    const ABSENT_FROM_30: &str =
        "const examples prefixItems additionalItems patternProperties propertyNames contains if definitions $defs $id";
    let members = || ["oneOf", "anyOf", "allOf"].into_iter().filter_map(|name| schema[name].as_array()).flatten();
    let has_unnamed_member = || members().any(|member| member.get("$ref").is_none());
    let breaks_30 = ABSENT_FROM_30.split(' ').any(|name| schema.get(name).is_some())
        || schema.get("type").is_some_and(|name| name == "null" || !name.is_string())
        || (schema["type"] == "array" && !schema["items"].is_object())
        || (schema.get("$ref").is_some() && schema.as_object().is_some_and(|keywords| keywords.len() > 1));
    if (is_30 && breaks_30) || (schema.get("discriminator").is_some() && has_unnamed_member()) {
        return Err(format!("is no OpenAPI: {schema}"));
    }
    let properties = schema["properties"].as_object().into_iter().flat_map(|properties| properties.values());
    let others = ["items", "additionalProperties", "not"].into_iter().filter_map(|name| schema.get(name));
    members().chain(properties).chain(others).try_for_each(|inner| check_openapi(inner, is_30))
}

#[test]
fn each_case_holds_in_every_layout_and_dialect() {
    for_each_fixture("cases", |_, text| {
        let case = Case::parse(text);
        let check = |(name, lines): &(&str, Vec<(char, &str)>)| {
            let mut variants =
                ["declared", "compact"].into_iter().flat_map(|layout| DIALECTS.map(|dialect| (layout, dialect)));
            let result = match lines[..] {
                [('~', expected)] => case.check_expansion(name, expected),
                _ => variants.try_for_each(|(layout, dialect)| {
                    case.check_schema(name, lines, layout, dialect)
                        .map_err(|fault| format!("({layout}, {dialect}) {fault}"))
                }),
            };
            result.err().map(|fault| format!("{name} {fault}"))
        };
        case.checks.iter().filter_map(check).collect()
    });
}
