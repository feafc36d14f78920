// Finds the optional package that holds this machine's command and addon.

import path from "node:path";

function folderOf(platform: string): string | undefined {
  try {
    return path.dirname(require.resolve(`@gen-schemas/${platform}/package.json`));
  } catch {
    return undefined;
  }
}

function libc(): "gnu" | "musl" {
  const report = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  return report.header.glibcVersionRuntime === undefined ? "musl" : "gnu";
}

export function nativeFile(name: string): string {
  let platform = `${process.platform}-${process.arch}`;
  if (process.platform === "linux") {
    // Asking Node is slow, and is needed only where the package manager did not choose.
    const [only, other] = ["gnu", "musl"].filter((one) => folderOf(`${platform}-${one}`));
    platform += `-${only && !other ? only : libc()}`;
  }
  const folder = folderOf(platform);
  if (folder === undefined) {
    throw new Error(
      `gen-schemas cannot find its native part, the package @gen-schemas/${platform}. ` +
        "Install again on this machine, with optional dependencies. " +
        "If there is no such package, the command can be built with cargo.",
    );
  }
  return path.join(folder, name);
}
