// The executable of `deno task compile --offline`, on a machine that has nothing else.

import assert from "node:assert/strict";
import { join } from "node:path";
import manifest from "../../deno.json" with { type: "json" };
import { exampleLibrary, NEEDS_CC } from "../support/c_programs.ts";
import { ROOT, runProgram, scratchFolder, testWith } from "../support/environment.ts";
import { assertServesPage, inspectorTest } from "./inspector_page.ts";
import { assertPhoto, SMALL_CAPTURE, succeeds } from "./outcomes.ts";

const VERSION = `${manifest.version}\n`;
const STREAMS = [{ id: 0, format: "YCBCR_420_888", width: 640, height: 480 }];
const NOBODY = 65534;

let build;
Deno.test.beforeAll(async () => {
  build = scratchFolder();
  const args = ["task", "compile", "--offline", "-o", build.path("camhal")];
  await succeeds(Deno.execPath(), args, { cwd: ROOT });
});
Deno.test.afterAll(() => build[Symbol.dispose]());

/** The executable alone in a folder, with an empty home, temporary folder and PATH. */
function bareMachine(changes = {}) {
  const folder = scratchFolder();
  const [cwd, HOME, TMPDIR, PATH] = ["a folder", "my home", "tmp", "bin"].map(folder.path);
  for (const path of [cwd, HOME, TMPDIR, PATH]) Deno.mkdirSync(path);
  const binary = join(cwd, "camhal");
  Deno.copyFileSync(build.path("camhal"), binary);
  const options = { cwd, clearEnv: true, env: { HOME, TMPDIR, PATH, ...changes } };
  return { ...folder, binary, options, camhal: (...args) => succeeds(binary, args, options) };
}

const UNWRITABLE_HOME = { HOME: "/dev/null" };

Deno.test("the binary takes a JPEG with an empty HOME and PATH", async () => {
  using machine = bareMachine();
  await machine.camhal(...SMALL_CAPTURE, "it's a $photo *.jpg");
  await assertPhoto(machine.path("a folder/it's a $photo *.jpg"));
  assert.deepEqual(machine.list("a folder"), ["camhal", "it's a $photo *.jpg"]);
  assert.deepEqual([machine.list("my home/.cache"), machine.list("tmp")], [["camhal"], []]);
});

inspectorTest("the binary serves the inspector's page", async () => {
  using machine = bareMachine();
  await assertServesPage(machine.binary, { ...machine.options, args: ["inspect", "--port", "0"] });
});

testWith(NEEDS_CC, "the binary drives a sensor library on its own thread", async () => {
  using machine = bareMachine();
  const sensor = await exampleLibrary(machine);
  assert.match(await machine.camhal("capture", "--sensor", sensor, "-o", "a.dng"), /Wrote a.dng/);
});

Deno.test("the binary passes on its standard streams and exit code, also on a first run", async () => {
  using machine = bareMachine();
  const child = new Deno.Command("/bin/sh", {
    ...machine.options,
    args: ["-c", `echo '{"jpeg.quality": 42}' | ./camhal metadata /dev/stdin --to json`],
  });
  const { stdout } = await child.output();
  assert.deepEqual(JSON.parse(new TextDecoder().decode(stdout)), { "android.jpeg.quality": 42 });
  const refused = await runProgram(machine.binary, ["info", "7"], machine.options);
  assert.deepEqual([refused.code, refused.stdout], [2, ""]);
  assert.match(refused.stderr, /^camhal: .*7.*\n$/);
});

Deno.test("a signal reaches the program, which leaves its trace", async () => {
  using machine = bareMachine();
  const steps = [{ capture: { count: 100_000 } }];
  const script = machine.write("long.yaml", { camera: "1", streams: STREAMS, steps });
  Deno.mkdirSync(machine.path("out"));
  using watcher = Deno.watchFs(machine.path("out"));
  const args = ["run", script, "--out", machine.path("out")];
  const child = new Deno.Command(machine.binary, { ...machine.options, args, stderr: "null" })
    .spawn();
  const writing = (async () => {
    for await (const { kind } of watcher) if (kind === "modify") return child.kill("SIGTERM");
  })();
  await Promise.race([writing, child.status]);
  const { code, signal } = await child.status;
  assert.deepEqual([code, signal], [1, null]);
  assert.deepEqual(machine.list("out"), ["trace.jsonl"]);
});

Deno.test("first runs at once leave one copy, and later runs unpack nothing", async () => {
  using machine = bareMachine();
  const versions = await Promise.all([1, 2, 3, 4].map(() => machine.camhal("--version")));
  assert.deepEqual(versions, Array(4).fill(VERSION));
  const cache = "my home/.cache/camhal";
  assert.equal(machine.list(cache).length, 1);
  const changed = () => Deno.statSync(machine.path(cache)).mtime.getTime();
  Deno.utimeSync(machine.path(cache), 1, 1);
  assert.equal(await machine.camhal("--version"), VERSION);
  assert.equal(changed(), 1000);
});

Deno.test("with an unwritable HOME it keeps a private copy in the temporary folder, whatever is there", async () => {
  using machine = bareMachine(UNWRITABLE_HOME);
  machine.write("tmp/deno.json", "broken");
  machine.write("tmp/package.json", "broken");
  machine.write("a folder/deno.json", "broken");
  await machine.camhal(...SMALL_CAPTURE, "a.jpg");
  await assertPhoto(machine.path("a folder/a.jpg"));
  const copy = machine.list("tmp").find((name) => name.startsWith("camhal-"));
  assert.equal(Deno.statSync(machine.path(`tmp/${copy}`)).mode & 0o777, 0o700);
});

Deno.test("a copy that is a link, is another user's or has lost a file is not run", async () => {
  const spoilers = [
    (copy) => {
      Deno.renameSync(copy, join(copy, "../../elsewhere"));
      Deno.symlinkSync("../elsewhere", copy);
    },
    (copy) => Deno.removeSync(join(copy, "imaging/workers/kernels.wasm")),
    // Only root can give a folder away.
    ...Deno.uid() === 0 ? [(copy) => Deno.chownSync(copy, NOBODY, NOBODY)] : [],
  ];
  for (const spoil of spoilers) {
    using machine = bareMachine(UNWRITABLE_HOME);
    await machine.camhal("--version");
    const copy = machine.path(`tmp/${machine.list("tmp")[0]}`);
    Deno.writeTextFileSync(join(copy, "cli.js"), 'console.log("spoilt")');
    spoil(copy);
    assert.equal(await machine.camhal("--version"), VERSION);
    assert.equal(await machine.camhal("--version"), VERSION);
    assert.equal(machine.list("tmp").length, 2);
  }
});

Deno.test("with nowhere to unpack, one message says what to set", async () => {
  using machine = bareMachine({ ...UNWRITABLE_HOME, TMPDIR: "/dev/null" });
  const { code, stderr } = await runProgram(machine.binary, ["list"], machine.options);
  assert.equal(code, 1);
  assert.match(stderr, /^camhal: Cannot unpack: set XDG_CACHE_HOME .*\n$/);
});
