//! The library's entry points.

use gen_schemas::miette::Diagnostic;
use gen_schemas::schemars::Schema;
use gen_schemas::{Generator, NumberType, Options, Project, Reading};
use serde_json::json;

use crate::support::{CONFIG, Sandbox};

#[test]
fn sources_in_memory_import_each_other_and_list_their_members() {
    let main = "import { Base } from \"./lib/base\";\nexport type Root = Partial<Base> & { readonly id: 1 };";
    let base = "export interface Base {\n  /** The name. */\n  name: string;\n}";
    let members = Generator::from_sources([("main.ts", main), ("lib/base.ts", base)]).expand("Root").unwrap().members;
    let summary = |member: &gen_schemas::Member| {
        let place = member.location.as_ref().unwrap();
        format!(
            "{} {} {} {} {:?} {}:{}",
            member.name,
            member.type_text,
            member.optional,
            member.readonly,
            member.docs,
            place.path().file_name().unwrap(),
            place.line()
        )
    };
    assert_eq!(
        members.iter().map(summary).collect::<Vec<_>>(),
        ["name string true false Some(\"The name.\") base.ts:3", "id 1 false true None main.ts:2"]
    );
}

#[test]
fn errors_are_miette_diagnostics() {
    let error = Generator::from_sources([("main.ts", "export type Root = [A1, B2];")]).generate(&["Root"]).unwrap_err();
    let related: Vec<_> =
        error.related().unwrap().map(|report| (report.to_string(), report.labels().unwrap().count())).collect();
    assert_eq!(related, [("cannot find the type `A1`".to_owned(), 1), ("cannot find the type `B2`".to_owned(), 1)]);
}

#[test]
fn a_project_writes_its_schemas_through_the_transforms() {
    let sandbox = Sandbox::new([("schemas.toml", CONFIG), ("main.ts", "export type Root = 1;")]);
    let project = Project::new(sandbox.path.join("schemas.toml"))
        .transform(|schema: &mut Schema| _ = schema.insert("x-team".to_owned(), "a".into()));
    let generated = project.generate().unwrap().remove(0);
    assert_eq!(
        (generated.path, sandbox.read("out/root.json")),
        (Some(sandbox.path.join("out/root.json")), String::new())
    );
    assert_eq!(project.write().unwrap(), []);
    assert_eq!(sandbox.read("out/root.json"), generated.text);
    assert_eq!(sandbox.json("out/root.json")["x-team"], "a");
}

#[test]
fn one_validator_serves_many_threads() {
    let validator = Generator::from_sources([("main.ts", "export type Root = 0 | 2;")]).validator("Root").unwrap();
    let verdicts = std::thread::scope(|scope| {
        [0, 1, 2]
            .map(|number| (number, &validator))
            .map(|(number, validator)| scope.spawn(move || validator.is_valid(&number.into())))
            .map(|thread| thread.join().unwrap())
    });
    assert_eq!(verdicts, [true, false, true]);
}

#[test]
fn a_long_union_is_judged_like_a_short_one() {
    let members: Vec<_> = (0..200).map(|kind| format!("{{ kind: {kind}; parent?: Root }}")).collect();
    let pointed = "{ /** @ref #/definitions/Root/anyOf/150 */ only: unknown; any: Root }";
    let source = format!("export type Root = {};\nexport type Pointed = {pointed};", members.join(" | "));
    let generator = Generator::from_sources([("main.ts", source)]);
    let (root, pointed) = (generator.validator("Root").unwrap(), generator.validator("Pointed").unwrap());
    let fits = |kind| root.is_valid(&json!({ "kind": 0, "parent": { "kind": kind } }));
    assert_eq!([63, 64, 199, 200].map(fits), [true, true, true, false]);
    let fits = |kind| pointed.is_valid(&json!({ "only": { "kind": kind }, "any": { "kind": 1 } }));
    assert_eq!([149, 150].map(fits), [false, true]);
}

#[test]
fn a_panic_is_reported_with_the_type_in_hand() {
    let generator = Generator::from_sources([("main.ts", "export type A = 1; export type B = 2;")]);
    let error = generator
        .hook(|ty| (ty.name.as_deref() == Some("B")).then(|| panic!("on purpose")))
        .generate(&["*"])
        .unwrap_err();
    let expected = "gen-schemas found 1 error\nerror[internal]\n  × a bug in gen-schemas stopped the work on `B`: on purpose\n  help: please \
                    report it, with the smallest input that shows it\n\n";
    assert_eq!(format!("{error:?}"), expected);
}

#[test]
fn an_attempt_knows_when_its_result_is_out_of_date() {
    let sandbox = Sandbox::new([("main.ts", "import { Id } from \"./id\"; export type Root = Id[];")]);
    let generator = Generator::from_paths(["main.ts"]).folder(&sandbox.path);
    let failed = generator.attempt(&["Root"]);
    assert_eq!((failed.text, failed.diagnostics[0].code()), (None, "missing-module"));
    assert!(failed.inputs.missing().any(|path| path == sandbox.path.join("id.ts")));
    assert!(failed.inputs.are_current());

    sandbox.write("id.ts", "export type Id = string;");
    assert!(!failed.inputs.are_current());
    let made = generator.attempt(&["Root"]);
    assert_eq!(made.text, Some(generator.generate(&["Root"]).unwrap().text));
    assert_eq!(made.inputs.files().collect::<Vec<_>>(), ["id.ts", "main.ts"].map(|name| sandbox.path.join(name)));

    sandbox.write("id.ts", "export type Id = number;");
    assert!(!made.inputs.are_current());
    assert!(generator.attempt(&["Root"]).text.unwrap().contains("number"));
}

#[test]
fn inputs_tell_scanned_files_apart_and_await_nothing_below_a_file() {
    let main = "import \"./other.ts/below\"; export type Root = 1;";
    let sandbox = Sandbox::new([("tsconfig.json", "{}"), ("main.ts", main), ("other.ts", "export const a = 1;")]);
    let inputs = Generator::from_paths(["main.ts"]).folder(&sandbox.path).attempt(&["Root"]).inputs;
    let other = sandbox.path.join("other.ts");
    assert!(inputs.files().any(|file| file == other) && inputs.whole_files().all(|file| file != other));
    assert!(inputs.whole_files().any(|file| file.ends_with("main.ts")));
    assert!(!inputs.missing().any(|path| path.starts_with(&other)));
}

#[test]
fn an_overlay_hides_a_file_and_adds_no_root() {
    let sandbox = Sandbox::new([("main.ts", "export type Root = import(\"./id\").Id;"), ("id.ts", "broken {")]);
    let overlay = [("id.ts", "export type Id = 1; export type Other = 2;")];
    let attempt = Generator::from_paths(["main.ts"]).folder(&sandbox.path).overlay(overlay).attempt(&["*"]);
    assert!(!attempt.text.unwrap().contains("Other"));
    assert_eq!(attempt.inputs.files().collect::<Vec<_>>(), [sandbox.path.join("main.ts")]);
}

#[test]
fn a_private_value_is_no_root_for_sharing_its_name_with_an_exported_type() {
    let source = "export interface C<T> { item: T } const C = 1; export type D = 2; const D = 3; type Own = 4;";
    let generator =
        Generator::from_sources([("main.ts", source)]).options(|options| options.expose = gen_schemas::Expose::All);
    let schema: serde_json::Value = serde_json::from_str(&generator.attempt(&["*"]).text.unwrap()).unwrap();
    let definitions = json!({ "D": { "type": "number", "const": 2 }, "Own": { "type": "number", "const": 4 } });
    assert_eq!(schema["definitions"], definitions);
}

#[test]
fn options_come_from_the_keys_of_the_config_in_either_case() {
    let read = |keys: serde_json::Value| Options::from_keys(keys.as_object().unwrap());
    let options = read(json!({ "topRef": false, "additional-properties": true })).unwrap();
    assert!(!options.top_ref && options.additional_properties);
    let error = read(json!({ "out": "a.json", "jsDoc": 1 })).unwrap_err();
    assert_eq!(
        error.diagnostics().iter().map(|one| one.message()).collect::<Vec<_>>(),
        ["unknown option `out`", "`jsDoc` must be one of \"none\", \"basic\", \"extended\", not `1`"]
    );
}

#[test]
fn readings_and_the_type_of_numbers_are_options() {
    let source = "export interface Root { readonly seats: Set<number> }";
    let generator = Generator::from_sources([("main.ts", source)]).options(|options| {
        options.with = vec![Reading::ReadOnly, Reading::Collections];
        options.default_number_type = NumberType::Integer;
    });
    assert_eq!(
        generator.generate(&["Root"]).unwrap().schema.as_value()["definitions"]["Root"]["properties"]["seats"],
        serde_json::json!({ "type": "array", "items": { "type": "integer" }, "uniqueItems": true, "readOnly": true })
    );
}
