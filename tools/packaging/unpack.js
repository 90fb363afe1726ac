// The part of launcher.sh that Deno runs. It is quoted there, so it may hold no apostrophe.

import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";

const [launcher, start, length, draft, home] = Deno.args.slice(-5);
const archive = gunzipSync(Deno.readFileSync(launcher).subarray(+start, +start + +length));
let at = archive.indexOf("\n") + 1;
for (const [name, size] of JSON.parse(archive.subarray(0, at))) {
  Deno.mkdirSync(dirname(join(draft, name)), { recursive: true });
  Deno.writeFileSync(join(draft, name), archive.subarray(at, at += size));
}
// Unlike mv, this fails if another run got there first.
Deno.renameSync(draft, home);
