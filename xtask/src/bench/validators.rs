//! Generated validators beside those of other libraries, in one warm process.

use std::fmt::Write;

use anyhow::Result;
use camino::Utf8Path;
use serde_json::Value;

use super::table;
use crate::{modules, tools};

const US: &str = "gen-schemas";
const LIBRARIES: [&str; 6] = [US, "typia", "TypeBox", "Ajv", "arktype", "zod"];
const WORKLOADS: [&str; 4] = ["a flat object", "an order with lines", "a union of 50", "a recursive tree"];

pub fn measure(binary: &Utf8Path) -> Result<Value> {
    // The suite lays out Vega-Lite's sources.
    tools::output(&mut tools::conformance_of(binary, &["--module".to_owned(), "vega-lite".to_owned()]))?;
    let vega_lite = tools::conformance_home()?.join("cases/vega-lite-module/TopLevelSpec");
    let mut script = modules::script("bench", binary.as_str())?;
    Ok(serde_json::from_str(&tools::output(
        script.arg(vega_lite).arg(tools::shared("data/vega-lite-examples.jsonl")),
    )?)?)
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn time_text(nanoseconds: f64) -> String {
    if nanoseconds < 1000.0 { format!("{nanoseconds:.0} ns") } else { format!("{:.1} µs", nanoseconds / 1000.0) }
}

pub fn tables(results: &Value) -> String {
    let mut text = String::new();
    for (key, title) in [("guards", "the guard, on a valid value"), ("issues", "the issues of a wrong value")] {
        let row = |(at, workload): (usize, &str)| {
            let times = LIBRARIES.map(|library| number(&results["rows"][at][key][library]));
            let fastest_peer = times[1..].iter().copied().fold(f64::INFINITY, f64::min);
            let cells = [workload.to_owned()].into_iter().chain(times.map(time_text));
            cells.chain([format!("{:.2}×", fastest_peer / times[0])]).collect()
        };
        let head = [&[title][..], &LIBRARIES, &["our speed beside the fastest"]].concat();
        text += &table(&head, &Vec::from_iter(WORKLOADS.into_iter().enumerate().map(row)));
        text.push('\n');
    }
    let large = &results["vegaLite"];
    let row = |name: &str, ours: f64, (peer, theirs): (&str, f64), show: fn(f64) -> String| {
        vec![name.to_owned(), show(ours), format!("{peer}: {}", show(theirs)), format!("{:.2}", ours / theirs)]
    };
    let beside =
        |name, figures: &Value, peer, show| row(name, number(&figures[US]), (peer, number(&figures[peer])), show);
    let rows = [
        beside("the guard on one of Vega-Lite's charts", &large["nanoseconds"], "Ajv", time_text),
        beside("that guard, minified", &large["bytes"], "Ajv", |bytes| format!("{:.0} kB", bytes / 1000.0)),
        beside("a bundle of the order's guard alone", &results["oneGuard"], "typia", |bytes| format!("{bytes} bytes")),
        row(
            "writing Vega-Lite's module",
            number(&large["milliseconds"]["module"]),
            ("its schema", number(&large["milliseconds"]["schema"])),
            super::measure::time_text,
        ),
    ];
    text + &table(&["work", US, "beside", "ratio"], &rows)
}

/// Valid values checked in a second, as bars on which the fastest of each workload has the full width.
pub fn chart(results: &Value) -> String {
    const LEFT: f64 = 250.0;
    const LONGEST_BAR: f64 = 340.0;
    const BAR: usize = 17;
    let group = BAR * LIBRARIES.len() + 12;
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="680" height="{}" font-family="sans-serif" font-size="13" fill="#24292f">
<rect width="100%" height="100%" rx="6" fill="#fff"/>
<text x="12" y="24" font-weight="bold">Valid values checked in a second, in millions (longer is better)</text>
"##,
        44 + group * WORKLOADS.len()
    );
    for (at, workload) in WORKLOADS.into_iter().enumerate() {
        let speeds = LIBRARIES.map(|library| 1000.0 / number(&results["rows"][at]["guards"][library]));
        let (best, top) = (speeds.into_iter().fold(0.0, f64::max), 42 + group * at);
        let _ = writeln!(svg, r#"<text x="12" y="{}">{workload}</text>"#, top + 12);
        for (line, (library, speed)) in LIBRARIES.into_iter().zip(speeds).enumerate() {
            let (y, width) = (top + BAR * line, (speed / best * LONGEST_BAR).max(1.0));
            let colour = if library == US { "#d9480f" } else { "#adb5bd" };
            let _ = writeln!(svg, r#"<text x="{}" y="{}" text-anchor="end">{library}</text>"#, LEFT - 6.0, y + 12);
            let _ = writeln!(svg, r#"<rect x="{LEFT}" y="{y}" width="{width:.1}" height="14" fill="{colour}"/>"#);
            let _ = writeln!(svg, r#"<text x="{:.1}" y="{}">{speed:.2}</text>"#, LEFT + width + 6.0, y + 12);
        }
    }
    svg + "</svg>\n"
}
