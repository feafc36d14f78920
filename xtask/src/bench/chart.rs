//! The README's chart.

use std::fmt::Write;

use super::peers::Measured;

const LEFT: f64 = 170.0;
const LONGEST_BAR: f64 = 400.0;
const ROW: usize = 50;

pub fn draw(results: &[Measured]) -> String {
    let compared: Vec<_> =
        results.iter().filter_map(|result| Some((result.name, result.ours, result.native?))).collect();
    let longest = compared.iter().map(|(_, _, peer)| peer.milliseconds).fold(0.0, f64::max);
    let height = 44 + ROW * compared.len();
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="680" height="{height}" font-family="sans-serif" font-size="13" fill="#24292f">
<rect width="100%" height="100%" rx="6" fill="#fff"/>
<text x="12" y="24" font-weight="bold">Time for one schema</text>
<text x="{LEFT}" y="24"><tspan fill="#d9480f">■</tspan> gen-schemas <tspan dx="12" fill="#adb5bd">■</tspan> ts-json-schema-generator 3.0 (native)</text>
"##
    );
    for (index, (name, ours, peer)) in compared.into_iter().enumerate() {
        let top = 42 + ROW * index;
        let _ = writeln!(svg, r#"<text x="12" y="{}">{name}</text>"#, top + 22);
        let ratio = format!(", {:.0} times as fast", peer.milliseconds / ours.milliseconds);
        for (y, cost, colour, note) in [(top, ours, "#d9480f", ratio.as_str()), (top + 19, peer, "#adb5bd", "")] {
            let width = (cost.milliseconds / longest * LONGEST_BAR).max(1.0);
            let _ = writeln!(svg, r#"<rect x="{LEFT}" y="{y}" width="{width:.1}" height="16" fill="{colour}"/>"#);
            let _ = writeln!(svg, r#"<text x="{:.1}" y="{}">{}{note}</text>"#, LEFT + width + 6.0, y + 13, cost.time());
        }
    }
    svg + "</svg>\n"
}
