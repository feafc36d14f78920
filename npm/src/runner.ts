// `npx` and `npm run` start a command through a shell. When they are killed, no signal gets past it.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

const POLL_MILLISECONDS = 500;

interface Status {
  name: string;
  parent: number;
}

function statusOf(pid: number): Status | undefined {
  try {
    if (process.platform === "win32") return undefined;
    const found =
      process.platform === "linux"
        ? /\((.*)\) \S (\d+)/s.exec(readFileSync(`/proc/${pid}/stat`, "utf8"))
        : /^(.*?) +(\d+)$/.exec(
            execFileSync("ps", ["-o", "ucomm=", "-o", "ppid=", `${pid}`], { encoding: "utf8" }).trim(),
          );
    return found ? { name: found[1] ?? "", parent: Number(found[2]) } : undefined;
  } catch {
    return undefined;
  }
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Calls `stop` once the package manager that started us has gone. Started in any other way, we may outlive our parent. */
export function whenRunnerEnds(stop: () => void): void {
  if (process.env.npm_config_user_agent === undefined) return;
  const parent = process.ppid;
  const first = statusOf(parent);
  const shell = first && /^(a|ba|da|k|z)?sh$/.test(first.name) ? first : undefined;
  const timer = setInterval(() => {
    // An orphan gets another parent, except on Windows.
    const isOrphan = process.ppid !== parent || !exists(parent);
    if (!isOrphan && (!shell || statusOf(parent)?.parent === shell.parent)) return;
    clearInterval(timer);
    stop();
  }, POLL_MILLISECONDS).unref();
}
