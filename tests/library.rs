//! The library's entry points.

use gen_schemas::miette::Diagnostic;
use gen_schemas::schemars::Schema;
use gen_schemas::{Generator, Project};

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
