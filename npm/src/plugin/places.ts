// Our labels count characters. Bundlers count UTF-16 units or bytes, and want the line's text.

import { readFileSync } from "node:fs";
import path from "node:path";

import type { Diagnostic, Label } from "../diagnostics.js";

export interface Place {
  /** Absolute. */
  file: string;
  line: number;
  lineText: string;
  /** The line's text before the span. */
  before: string;
  marked: string;
}

function lineOf(file: string, line: number): string | undefined {
  try {
    return readFileSync(file, "utf8")
      .replace(/^\uFEFF/, "")
      .split(/\r?\n/, line)[line - 1];
  } catch {
    return undefined;
  }
}

export function placeOf({ file: relative, line, column, endColumn }: Label): Place {
  const file = path.resolve(relative);
  // A source in memory has no line to show, but keeps its column.
  const lineText = lineOf(file, line) ?? " ".repeat(endColumn);
  const characters = Array.from(lineText);
  const between = (from: number, to: number): string => characters.slice(from - 1, to - 1).join("");
  return { file, line, lineText, before: between(1, column), marked: between(column, endColumn) };
}

export function firstPlace({ labels: [label] }: Diagnostic): Place | undefined {
  return label && placeOf(label);
}
