//! Yarn's Plug'n'Play, on an install that is made up here. The npm package's tests have a real one.

use std::io::Write;

use serde_json::{Value, json};

use crate::support::{CONFIG, Sandbox};

/// The bytes of a package's zip file.
pub fn zip(name: &str, files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (file, text) in files {
        let path = format!("node_modules/{name}/{file}");
        let file = archive.new_file(path.as_str()).compression_method(rawzip::CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().unwrap();
        let mut writer = config.wrap(flate2::write::DeflateEncoder::new(&mut entry, flate2::Compression::fast()));
        writer.write_all(text.as_bytes()).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

fn unit(text: &str) -> Vec<u8> {
    zip("unit", &[("index.d.ts", &format!("export type Unit = {text:?};"))])
}

/// `box` has the peer `unit`, and is installed once with each release of that. So is the workspace `shelf`, with one.
fn manifest() -> Value {
    let package = |location: &str, dependencies: Value| json!({ "packageLocation": location, "packageDependencies": dependencies });
    let of_app = json!([
        ["box", "virtual:1"],
        ["old-box", ["box", "virtual:2"]],
        ["unit", "npm:2"],
        ["shelf", "virtual:3"],
        ["@types/site", "npm:1"],
    ]);
    let instance = |id: u8| format!("./.yarn/__virtual__/box-{id}/1/.cache/box.zip/node_modules/box/");
    json!({
        "enableTopLevelFallback": true,
        "fallbackPool": [],
        "fallbackExclusionList": [["app", ["workspace:."]]],
        "packageRegistryData": [
            [null, [[null, package("./", of_app.clone())]]],
            ["app", [["workspace:.", package("./", of_app)]]],
            ["box", [
                ["virtual:1", package(&instance(1), json!([["unit", "npm:2"]]))],
                ["virtual:2", package(&instance(2), json!([["unit", "npm:1"]]))],
            ]],
            ["unit", [
                ["npm:1", package("./.cache/unit-1.zip/node_modules/unit/", json!([]))],
                ["npm:2", package("./.cache/unit-2.zip/node_modules/unit/", json!([]))],
            ]],
            ["shelf", [
                ["virtual:3", package("./.yarn/__virtual__/shelf-3/1/shelf/", json!([["unit", "npm:1"]]))],
                ["workspace:shelf", package("./shelf/", json!([]))],
            ]],
            ["@types/site", [["npm:1", package("./.cache/site.zip/node_modules/@types/site/", json!([]))]]],
        ],
    })
}

fn install() -> Sandbox {
    let main = "import { Box } from 'box'; import { Box as Old } from 'old-box'; import { Shelf } from 'shelf';
        import { Shelf as Same } from './shelf'; export type Root = [Box, Old, Site, Shelf, Same];";
    let script = format!("const RAW_RUNTIME_STATE =\n'{}';", format!("{:#}", manifest()).replace('\n', "\\\n"));
    let sandbox = Sandbox::new([
        ("schemas.toml", CONFIG),
        ("main.ts", main),
        ("tsconfig.json", r#"{ "files": ["main.ts"], "compilerOptions": { "types": ["*"] } }"#),
        ("shelf/index.ts", "export interface Shelf { of: import('unit').Unit }"),
        (".pnp.cjs", &script),
    ]);
    let package =
        r#"{ "name": "box", "version": "1.0.0", "types": "lib/box.d.ts", "peerDependencies": { "unit": "*" } }"#;
    let files = [("package.json", package), ("lib/box.d.ts", "export { Unit as Box } from 'unit';")];
    sandbox.write(".cache/box.zip", zip("box", &files));
    for (release, text) in [(1, "inch"), (2, "metre")] {
        let package = format!(r#"{{ "name": "unit", "version": "{release}.0.0" }}"#);
        let types = format!("export type Unit = {text:?};");
        sandbox.write(
            &format!(".cache/unit-{release}.zip"),
            zip("unit", &[("package.json", &package), ("index.d.ts", &types)]),
        );
    }
    sandbox.write(".cache/site.zip", zip("@types/site", &[("index.d.ts", "type Site = 'global';")]));
    sandbox
}

#[track_caller]
fn expect_root(sandbox: &Sandbox, unit: &str) {
    sandbox.write("value.json", json!([unit, "inch", "global", { "of": "inch" }, { "of": "inch" }]).to_string());
    sandbox.run("validate -t Root value.json").expect(0, &[]);
    sandbox.run("").expect(0, &[]);
    assert!(sandbox.read("out/root.json").contains(unit));
}

#[test]
fn each_package_gets_the_dependencies_that_the_manifest_gives_it() {
    let sandbox = install();
    expect_root(&sandbox, "metre");
    let schema = sandbox.json("out/root.json");
    let items = &schema["definitions"]["Root"]["items"];
    assert_eq!([&items[3]["$ref"], &items[4]["$ref"]], ["#/definitions/Shelf"; 2], "a workspace is one module");
}

#[test]
fn entries_that_share_the_manifest_each_give_a_workspace_their_own_peers() {
    let sandbox = install();
    let mut manifest = manifest();
    let registry = manifest["packageRegistryData"].as_array_mut().unwrap();
    let mut config = String::new();
    for (app, release) in [("old", "npm:1"), ("new", "npm:2")] {
        let instance = format!("virtual:{app}");
        let shelf = json!({
            "packageLocation": format!("./.yarn/__virtual__/shelf-{app}/1/shelf/"),
            "packageDependencies": [["unit", release]],
            "packagePeers": ["unit"],
        });
        let user = json!({ "packageLocation": format!("./{app}/"), "packageDependencies": [["shelf", instance]] });
        registry.extend([json!(["shelf", [[instance, shelf]]]), json!([app, [["workspace:app", user]]])]);
        sandbox.write(&format!("{app}/main.ts"), "export { Shelf } from 'shelf';");
        config += &format!("[[schema]]\nroots = ['{app}/main.ts']\nout = 'out/{app}.json'\n");
    }
    sandbox.write("schemas.toml", config);
    sandbox.write(".pnp.cjs", "require('./.pnp.data.json');");
    let units =
        || ["old", "new"].map(|app| sandbox.json(&format!("out/{app}.json"))["definitions"]["Unit"]["const"].clone());

    sandbox.write(".pnp.data.json", manifest.to_string());
    sandbox.run("").expect(0, &[]);
    assert_eq!(units(), ["inch", "metre"]);
    sandbox.write(".pnp.data.json", manifest.to_string().replace("unit-1.zip", "unit-2.zip"));
    sandbox.run("").expect(0, &[]);
    assert_eq!(units(), ["metre", "metre"]);
}

#[test]
fn the_manifest_may_be_in_a_file_of_its_own() {
    let sandbox = install();
    sandbox.write(".pnp.cjs", "require('./.pnp.data.json');");
    sandbox.write(".pnp.data.json", manifest().to_string());
    expect_root(&sandbox, "metre");
}

#[test]
fn the_cache_and_the_depfile_know_of_the_manifest_and_the_zip_files() {
    let sandbox = install();
    expect_root(&sandbox, "metre");
    sandbox.write(".cache/unit-2.zip", unit("mile"));
    expect_root(&sandbox, "mile");
    sandbox.write(".cache/unit-3.zip", unit("league"));
    sandbox.write(".pnp.cjs", sandbox.read(".pnp.cjs").replace("unit-2", "unit-3"));
    expect_root(&sandbox, "league");

    sandbox.run("--depfile out/root.d").expect(0, &[]);
    let depfile = sandbox.read("out/root.d");
    assert!([".pnp.cjs", "box.zip", "unit-3.zip"].iter().all(|name| depfile.contains(name)), "{depfile}");
    assert!(!depfile.contains(".zip/") && !depfile.contains("__virtual__"), "{depfile}");
}

#[test]
fn a_project_with_its_own_node_modules_keeps_them() {
    let sandbox = install();
    sandbox.write("other/main.ts", "export { Unit as Root } from 'unit';");
    sandbox.write("other/node_modules/unit/index.d.ts", "export type Unit = 'own';");
    assert!(sandbox.run("-p other/main.ts -t Root").expect(0, &[]).stdout.contains("own"));
}

#[test]
fn damage_is_named() {
    let sandbox = install();
    sandbox.write(".cache/unit-2.zip", &unit("metre")[..40]);
    sandbox.run("").expect(1, &["unit-2.zip", "damaged"]);
    sandbox.write(".pnp.cjs", "const RAW_RUNTIME_STATE = '<<<<<<< HEAD';");
    sandbox.run("").expect(1, &["cannot read Yarn's .pnp.cjs", "yarn install"]);
}
