// The same seed gives the same bytes from the package on Node as from the source on Deno.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { exists, ROOT, sharedPath, testWith } from "../support/environment.ts";
import { nodeProject, NODES } from "./node_project.ts";
import { succeeds } from "./outcomes.ts";

const STORED = join(ROOT, "tests/released/695cccd/stored");
const SAMPLES = {
  "face.png": "samples/photos/astronaut.png",
  "phone.txt": "samples/dumpsys/redmi_k30_idle.txt",
};

let project;
Deno.test.beforeAll(async () => {
  project = await nodeProject();
  cpSync(STORED, project.path("inputs"), { recursive: true });
});
Deno.test.afterAll(() => project?.[Symbol.dispose]());

const onDeno = (...args) => succeeds(Deno.execPath(), ["run", "-A", ...args], { cwd: ROOT });

testWith({ programs: ["ffmpeg"] }, "frames, metadata and files are the same", async () => {
  const inputs = project.path("inputs");
  for (const [name, sample] of Object.entries(SAMPLES)) {
    if (exists(sharedPath(sample))) cpSync(sharedPath(sample), join(inputs, name));
  }
  Deno.mkdirSync(join(inputs, "pictures"));
  const outputs = "-t 0.2 a.mp4 -frames:v 3 pictures/%d.jpg -frames:v 1 a.png " +
    "-frames:v 1 -format half a.exr";
  await succeeds("ffmpeg", `-f lavfi -i testsrc2=320x240:d=1 ${outputs}`.split(" "), {
    cwd: inputs,
  });
  const program = join(import.meta.dirname, "programs/digests.js");
  cpSync(program, project.path("digests.js"));
  const wanted = await onDeno(program, join(ROOT, "mod.ts"), inputs);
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
