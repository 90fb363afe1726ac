// camhal as another project gets it: by path, as a tarball, and from git.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { dirname, join } from "node:path";
import manifest from "../../deno.json" with { type: "json" };
import npmManifest from "../../package.json" with { type: "json" };
import { exists, ROOT, runProgram, scratchFolder } from "../support/environment.ts";
import { assertServesPage, inspectorTest } from "./inspector_page.ts";
import {
  copyRepository,
  INSTALL,
  pathWithoutDeno,
  tarball as builtTarball,
} from "./node_project.ts";
import { assertPhoto, SMALL_CAPTURE, succeeds } from "./outcomes.ts";

const DENO = Deno.execPath();
const PATH = Deno.env.get("PATH");
const WITH_DENO = { PATH: `${dirname(DENO)}:${PATH}` };

let scratch, repository, tarball;

Deno.test.beforeAll(async () => {
  scratch = scratchFolder();
  repository = scratch.path("camhal");
  await copyRepository(repository);
  tarball = await builtTarball();
  // What a build leaves in a checkout.
  for (const folder of ["dist", "out"]) cpSync(tarball, join(repository, folder, "camhal.tgz"));
});
Deno.test.afterAll(() => scratch[Symbol.dispose]());

async function assertProgramTakesPhoto(project, specifier, flags = ["-A"]) {
  project.write(
    "photo.ts",
    `import { Camera, type Photo } from "${specifier}";
     await using camera = await Camera.open({ camera: "1" });
     const photo: Photo = await camera.takePhoto({ size: { width: 640, height: 480 } });
     Deno.writeFileSync("program.jpg", photo.bytes);`,
  );
  await succeeds(DENO, ["run", "--no-prompt", ...flags, "photo.ts"], { cwd: project.path() });
  await assertPhoto(project.path("program.jpg"));
}

async function assertCommandTakesPhoto(project, command) {
  const options = { cwd: project.path(), env: WITH_DENO };
  await succeeds(project.path(command), [...SMALL_CAPTURE, "command.jpg"], options);
  await assertPhoto(project.path("command.jpg"));
}

async function projectWith(source, env) {
  const project = scratchFolder();
  project.write("package.json", { type: "module" });
  await succeeds("npm", [...INSTALL, source], { cwd: project.path(), env });
  return project;
}

Deno.test("deno publish accepts the package, with its kernels and without build outputs", async () => {
  const { code, stderr } = await runProgram(DENO, ["publish", "--dry-run"], { cwd: repository });
  assert.equal(code, 0, stderr);
  assert.match(stderr, /imaging\/workers\/kernels\.wasm/);
  assert.doesNotMatch(stderr, /camhal\/(dist|out)\//);
});

Deno.test("package.json agrees with deno.json and deps/", () => {
  for (const key of ["name", "version", "license"]) assert.equal(npmManifest[key], manifest[key]);
  const { optionalDependencies, peerDependencies } = npmManifest;
  for (const [name, range] of Object.entries({ ...optionalDependencies, ...peerDependencies })) {
    const source = Deno.readTextFileSync(join(ROOT, `deps/${name}.ts`));
    assert.ok(source.includes(`"npm:${name}@${range.replace("^", "")}"`), name);
  }
});

Deno.test("package.json changes nothing that Deno resolves or installs in a checkout", async () => {
  const options = { cwd: repository };
  await succeeds(DENO, ["install", "--frozen"], options);
  assert.ok(!exists(join(repository, "node_modules")));
  const { stderr } = await runProgram(DENO, ["eval", 'import "sharp"'], options);
  assert.match(stderr, /"sharp" not a dependency/);
  assert.equal(await succeeds("git", ["status", "--porcelain"], options), "");
});

Deno.test("a program elsewhere imports mod.ts by path, and deno install gives the command", async () => {
  using project = scratchFolder();
  await assertProgramTakesPhoto(project, join(repository, "mod.ts"));
  const args = ["install", "-gA", "--root", ".", "-n", "camhal", join(repository, "cli/main.ts")];
  await succeeds(DENO, args, { cwd: project.path() });
  await assertCommandTakesPhoto(project, "bin/camhal");
});

Deno.test("the tarball gives the import, its types and the command", async () => {
  using project = await projectWith(tarball);
  await assertProgramTakesPhoto(project, manifest.name, [
    "--allow-read=node_modules,/usr/bin/ldd",
    "--allow-write=program.jpg",
    "--allow-ffi",
    "--allow-env=npm_package_config_libvips,MALLOC_ARENA_MAX",
  ]);
  await assertCommandTakesPhoto(project, "node_modules/.bin/camhal");
  project.write(
    "types.ts",
    `import { CameraProvider, Metadata } from "${manifest.name}";
     // @ts-expect-error
     await CameraProvider.create({ clock: "sundial" });
     // @ts-expect-error
     await CameraProvider.create({ inspect: (event) => event.noSuchField });
     // @ts-expect-error
     export const wrong = (result: Metadata): string | undefined => result.get("android.jpeg.quality");`,
  );
  await succeeds(DENO, ["check", "photo.ts", "types.ts"], { cwd: project.path() });
});

Deno.test("the tarball installs globally", async () => {
  using project = scratchFolder();
  await succeeds("npm", [...INSTALL, "--global", "--prefix", project.path("global"), tarball]);
  await assertCommandTakesPhoto(project, "global/bin/camhal");
});

inspectorTest("the installed command serves the inspector's page", async () => {
  using project = await projectWith(tarball);
  const options = { args: ["inspect", "--port", "0"], cwd: project.path(), env: WITH_DENO };
  await assertServesPage(project.path("node_modules/.bin/camhal"), options);
});

Deno.test("a git URL gives the import and the command, and builds with only Node", async () => {
  using project = await projectWith(`git+file://${repository}`, { PATH: await pathWithoutDeno() });
  await assertProgramTakesPhoto(project, manifest.name);
  await assertCommandTakesPhoto(project, "node_modules/.bin/camhal");
});
