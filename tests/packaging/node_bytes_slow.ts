// The same seed gives the same bytes from the package on Node as from the source on Deno.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { ROOT, testWith } from "../support/environment.ts";
import { copyStoredInputs, DIGESTS, makePictureInputs } from "./digest_inputs.ts";
import { nodeProject, NODES } from "./node_project.ts";
import { succeeds } from "./outcomes.ts";

let project;
Deno.test.beforeAll(async () => {
  project = await nodeProject();
  copyStoredInputs(project.path("inputs"));
});
Deno.test.afterAll(() => project?.[Symbol.dispose]());

const onDeno = (...args) => succeeds(Deno.execPath(), ["run", "-A", ...args], { cwd: ROOT });

testWith({ programs: ["ffmpeg"] }, "frames, metadata and files are the same", async () => {
  const inputs = project.path("inputs");
  await makePictureInputs(inputs);
  cpSync(DIGESTS, project.path("digests.js"));
  const wanted = await onDeno(DIGESTS, join(ROOT, "mod.ts"), inputs);
  assert.ok(wanted.trim().split("\n").length >= 11);
  for (const node of [NODES.oldest, NODES.newest]) {
    const outcome = await project.run("node", ["digests.js", "@camhal/camhal", inputs], { node });
    assert.deepEqual(outcome, { code: 0, stdout: wanted, stderr: "" }, node);
  }
});

Deno.test("a script's trace and frames are the same, from the first Node 22 on", async () => {
  const script = project.path("inputs/script.yaml");
  const digests = (folder) =>
    project.list(folder).map((name) => [
      name,
      createHash("sha256").update(Deno.readFileSync(project.path(`${folder}/${name}`))).digest(
        "hex",
      ),
    ]);
  await onDeno(join(ROOT, "cli/main.ts"), "run", script, "--out", project.path("deno"));
  assert.ok(project.list("deno").includes("trace.jsonl"));
  for (const node of [NODES.first, NODES.oldest, NODES.newest]) {
    await project.succeeds("camhal", ["run", script, "--out", node], { node });
    assert.deepEqual(digests(node), digests("deno"), node);
    await project.succeeds("camhal", ["check", `${node}/trace.jsonl`], { node });
  }
});
