// Each folder here is one release's record, written by `deno task record-release COMMIT`.
// A record is never edited: when a test of it fails, it is today's code that must change.

import assert from "node:assert/strict";
import { join } from "node:path";

export const RELEASES = [...Deno.readDirSync(import.meta.dirname)]
  .filter(({ isDirectory }) => isDirectory)
  .map(({ name }) => ({
    name,
    stored: join(import.meta.dirname, name, "stored"),
    read: (file) => JSON.parse(Deno.readTextFileSync(join(import.meta.dirname, name, file))),
  }));

assert.ok(RELEASES.length > 0, "No release has a record, so nothing is guarded");
