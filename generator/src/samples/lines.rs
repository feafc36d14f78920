//! Checks a stream of JSON Lines a block at a time, so that memory does not grow with the file.

use std::io::{self, BufRead, Read};

use camino::Utf8Path;

use super::{DataFormat, Findings, Validator, data, with_paths};
use crate::diagnostics::limits::FILE_BYTES;
use crate::diagnostics::{Diagnostic, SourceText};
use crate::sources::{Disk, decode, unreadable};

const BLOCK_BYTES: u64 = 64 * 1024;
/// It stands before each block but the first, where `decode` must not look for a byte order mark.
const PADDING: &[u8] = b"\n\n";

/// The next whole lines. Empty at the end.
fn next_block(stream: &mut dyn BufRead, is_first: bool) -> io::Result<Vec<u8>> {
    let mut block = Vec::new();
    stream.take(BLOCK_BYTES).read_to_end(&mut block)?;
    // UTF-16 cannot be cut at a line feed's byte.
    if is_first && block.iter().take(2).any(|byte| matches!(byte, 0 | 0xfe | 0xff)) {
        return Disk::read_all(block.chain(stream), 0);
    }
    stream.take(FILE_BYTES).read_until(b'\n', &mut block)?;
    Disk::read_all(&block[..], block.len() as u64)
}

impl Validator {
    /// The reports for a stream whose lines must all fit.
    pub(crate) fn check_lines(&self, path: &Utf8Path, stream: &mut dyn BufRead) -> Vec<Diagnostic> {
        with_paths(self.check_blocks(path, stream).unwrap_or_else(|errors| errors))
    }

    fn check_blocks(&self, path: &Utf8Path, stream: &mut dyn BufRead) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let (mut findings, mut has_value) = (Findings::default(), false);
        let (mut padding, mut lines_read) = (&[][..], 0);
        loop {
            let block = next_block(stream, padding.is_empty()).map_err(|error| vec![unreadable(path, &error)])?;
            if block.is_empty() {
                break;
            }
            let offset = lines_read - padding.len() as isize;
            let in_file = |report: Diagnostic| report.moved_down(path, offset);
            let source = decode(path, [padding, &block].concat()).map_err(|error| vec![in_file(error)])?;
            (padding, lines_read) = (PADDING, offset + source.text.matches('\n').count() as isize);
            if source.text.trim_matches([' ', '\t', '\n']).is_empty() {
                continue;
            }
            has_value = true;
            let reported = findings.reports.len();
            data::for_each_value(&source, Some(DataFormat::Jsonl), |value| {
                self.check_value(&source, value, &mut findings)
            })
            .map_err(|errors| Vec::from_iter(errors.into_iter().map(in_file)))?;
            let new_reports = findings.reports.split_off(reported);
            findings.reports.extend(new_reports.into_iter().map(in_file));
            if let Some(undecided) = findings.undecided.take() {
                findings.undecided = Some(in_file(undecided));
                break;
            }
        }
        Ok(if has_value {
            findings.into_reports(path)
        } else {
            self.check(&SourceText::new(path, ""), Some(DataFormat::Jsonl))
        })
    }
}
