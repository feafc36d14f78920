// Notices a file that appears in a folder of the program, since it may add to a type.
//
// Rollup and webpack can watch a folder only with all that is below it, which would take in `node_modules` and their own
// output. So the folders are polled, one `stat` each.

import { type Dirent, readdirSync, statSync } from "node:fs";
import path from "node:path";

import type { Inputs } from "../native.js";

const POLL_MILLISECONDS = 300;

interface Listing {
  modified: number | undefined;
  names: Set<string>;
}

function modifiedAt(folder: string): number | undefined {
  try {
    return statSync(folder).mtimeMs;
  } catch {
    return undefined;
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

const namesOf = (entries: Dirent[]): Set<string> => new Set(entries.map(({ name }) => name));

export class FolderWatch {
  /** The inputs of each module that no new file has outdated. */
  private readonly modules = new Map<string, Inputs>();
  private readonly listings = new Map<string, Listing>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly rebuild: () => void) {}

  add(id: string, inputs: Inputs | undefined): void {
    if (!inputs) return;
    this.modules.set(id, inputs);
    for (const folder of inputs.folders()) {
      if (this.listings.has(folder)) continue;
      this.listings.set(folder, { modified: modifiedAt(folder), names: namesOf(entriesOf(folder)) });
    }
    this.timer ??= setInterval(() => this.poll(), POLL_MILLISECONDS).unref();
  }

  isCurrent(id: string): boolean {
    return this.modules.has(id);
  }

  close(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.modules.clear();
    this.listings.clear();
  }

  private poll(): void {
    if (!this.hasNewNames()) return;
    const outdated = [...this.modules].filter(([, inputs]) => !inputs.areCurrent());
    outdated.forEach(([id]) => this.modules.delete(id));
    if (outdated.length > 0) this.rebuild();
  }

  private hasNewNames(): boolean {
    let hasNew = false;
    // A folder that is added on the way is visited too.
    for (const [folder, last] of this.listings) {
      const modified = modifiedAt(folder);
      if (modified === last.modified) continue;
      const entries = entriesOf(folder);
      this.listings.set(folder, { modified, names: namesOf(entries) });
      for (const entry of entries.filter(({ name }) => !last.names.has(name))) {
        hasNew = true;
        if (entry.isDirectory() && entry.name !== "node_modules" && !entry.name.startsWith(".")) {
          this.listings.set(path.join(folder, entry.name), { modified: undefined, names: new Set() });
        }
      }
    }
    return hasNew;
  }
}
