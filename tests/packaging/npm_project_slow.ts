// mod.ts by path from a project that has a package.json, in each way that docs/install.md gives.

import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, scratchFolder, sharedPath, testWith } from "../support/environment.ts";
import { assertPhoto, succeeds } from "./outcomes.ts";

const ASTRONAUT = "samples/photos/astronaut.png";
const DENO = Deno.execPath();
const INSTALL_PAGE = Deno.readTextFileSync(join(ROOT, "docs/install.md"));

const PROGRAM = `
  import { distance } from "fastest-levenshtein";
  import { Camera } from "${pathToFileURL(join(ROOT, "mod.ts"))}";
  const source = Deno.env.get("PICTURE");
  await using camera = await Camera.open({ camera: "1", ...source && { scene: { source } } });
  camera.set({ metadata: { "android.statistics.faceDetectMode": "SIMPLE" } });
  let faces;
  for await (const { metadata } of camera.frames({ count: 15 })) {
    faces = metadata.get("android.statistics.faceScores")?.length;
  }
  const photo = await camera.takePhoto({ size: { width: 640, height: 480 } });
  Deno.writeFileSync("photo.jpg", photo.bytes);
  console.log(JSON.stringify({ faces, ownDependency: distance("ab", "b") }));`;

/** With a dependency of its own, which npm has installed. */
async function npmProject() {
  const project = scratchFolder();
  project.write("package.json", { type: "module" });
  const install = "install --prefer-offline --no-audit --no-fund fastest-levenshtein@1.0.16";
  await succeeds("npm", install.split(" "), { cwd: project.path() });
  project.write("main.ts", PROGRAM);
  return project;
}

/** Runs a line of the install page, as it is written there. */
function runDocumented(project, line, env = {}) {
  assert.ok(INSTALL_PAGE.includes(`\n${line}\n`), `docs/install.md does not give: ${line}`);
  const options = { cwd: project.path(), env, signal: AbortSignal.timeout(120_000) };
  return succeeds(DENO, line.split(" ").slice(1), options);
}

async function assertWorks(project, line, { env, faces = 0 } = {}) {
  const printed = JSON.parse(await runDocumented(project, line, env));
  assert.deepEqual(printed, { faces, ownDependency: 1 });
  await assertPhoto(project.path("photo.jpg"));
}

const WITH_FACE = { env: { PICTURE: sharedPath(ASTRONAUT) }, faces: 1 };

Deno.test("a deno.json beside package.json makes the import work, and spares node_modules", async () => {
  using project = await npmProject();
  const before = project.list("node_modules");
  project.write("deno.json", INSTALL_PAGE.match(/```json\n([^`]+)```/)[1]);
  await assertWorks(project, "deno run -A main.ts");
  assert.deepEqual(project.list("node_modules"), before);
});

testWith({ shared: [ASTRONAUT] }, "the flag does the same, also for faces", async () => {
  using project = await npmProject();
  await assertWorks(project, "deno run -A --node-modules-dir=none main.ts", WITH_FACE);
});

testWith(
  { shared: [ASTRONAUT] },
  "deno install puts all that photos and faces need in node_modules",
  async () => {
    using project = await npmProject();
    project.write("deno.json", {});
    await runDocumented(project, "deno install --entrypoint main.ts");
    await assertWorks(project, "deno run -A main.ts", WITH_FACE);
  },
);
