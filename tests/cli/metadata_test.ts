import assert from "node:assert/strict";
import { join } from "node:path";
import { encodeMetadata, Metadata } from "../../mod.ts";
import { camhal, ROOT, runProgram, scratchFolder, testWith } from "../support/environment.ts";

const SETTINGS = {
  "android.control.afMode": "AUTO",
  "android.info.version": "v1",
  "camhal.stats.mode": "ON",
};
const BLOCK = encodeMetadata(Metadata.fromJSON(SETTINGS));

Deno.test("metadata converts between the three forms, whatever the files are called", async () => {
  using folder = scratchFolder();
  const loose = `// Raw values.
    { "control.afMode": [1], "info.version": [118, 49, 0], "camhal.stats.mode": "on", }`;
  await camhal(["metadata", folder.write("a.txt", loose), "--to", "bin", "-o", folder.path("b")]);
  assert.deepEqual(Deno.readFileSync(folder.path("b")), BLOCK);
  const text = await camhal(["metadata", folder.path("b"), "--to", "text"]);
  assert.match(text.stdout, /^Dumping camera metadata array: 3 \/ 3 entries/);
  const json = await camhal(["metadata", folder.write("c.json", text.stdout), "--to", "json"]);
  assert.deepEqual([json.code, JSON.parse(json.stdout)], [0, SETTINGS]);
});

Deno.test("bad metadata gets one message and exit 2, and leaves the output alone", async () => {
  using folder = scratchFolder();
  const out = folder.write("out", "before");
  const refusals = [
    [BLOCK.subarray(0, 60), /in: bad metadata block: truncated/],
    ['{\n"android.control.afMod": 1}', /in:2:1: .* did you mean android\.control\.afMode\?/],
    ['{"control.afMode": "MAKRO"}', /in:1:2: .* did you mean MACRO\?/],
    ['{"com.acme.mode": 1}', /write a vendor's tag as/],
    ["hello", /it is not a JSON object/],
  ];
  for (const [contents, message] of refusals) {
    const args = ["metadata", folder.write("in", contents), "--to", "json", "-o", out];
    const { code, stderr } = await camhal(args);
    assert.deepEqual([code, stderr.split("\n").length], [2, 2], stderr);
    assert.match(stderr, message);
  }
  assert.deepEqual([folder.list(), Deno.readTextFileSync(out)], [["in", "out"], "before"]);
});

testWith({ programs: ["script"] }, "a block goes to a pipe, but not to a terminal", async () => {
  using folder = scratchFolder();
  const args = ["metadata", folder.write("in", SETTINGS), "--to", "bin"];
  assert.equal((await camhal(args)).stdout, new TextDecoder().decode(BLOCK));
  const line = [Deno.execPath(), "run", "-A", join(ROOT, "cli/main.ts"), ...args]
    .map((word) => `'${word}'`).join(" ");
  const { code, stdout } = await runProgram("script", ["-qec", line, folder.path("log")]);
  assert.equal(code, 2);
  assert.match(stdout, /Cannot print a block to a terminal/);
});
