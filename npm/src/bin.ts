#!/usr/bin/env node
// Runs the native command, and ends as it does.

import { spawn } from "node:child_process";
import { constants } from "node:os";

import { nativeFile } from "./platform.js";
import { whenRunnerEnds } from "./runner.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

function fail(error: unknown): void {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 2;
}

function run(): void {
  const isWindows = process.platform === "win32";
  const program = nativeFile(isWindows ? "gen-schemas.exe" : "gen-schemas");
  const args = process.argv.slice(2);
  // With this, a watcher ends even if we are killed outright.
  const env = { ...process.env, GEN_SCHEMAS_LAUNCHER: String(process.pid) };
  const child = spawn(program, args, { stdio: "inherit", env });
  if (args.includes("--watch")) whenRunnerEnds(() => child.kill());
  // Windows gives Ctrl-C to the child itself, and `kill` there would end it abruptly.
  const forward = (signal: NodeJS.Signals): unknown => isWindows || child.kill(signal);
  SIGNALS.forEach((signal) => process.on(signal, forward));
  child.on("error", fail);
  child.on("exit", (status, signal) => {
    SIGNALS.forEach((one) => process.off(one, forward));
    process.exitCode = signal ? 128 + constants.signals[signal] : (status ?? 1);
    if (signal && !isWindows) process.kill(process.pid, signal);
  });
}

try {
  run();
} catch (error) {
  fail(error);
}
