// Each use works with the flags that docs/install.md gives, and names any one of them that is missing.

import assert from "node:assert/strict";
import { join } from "node:path";
import { Camera } from "../mod.ts";
import { assertServesPage, inspectorTest } from "./packaging/inspector_page.ts";
import { CAPTURES, standInFolder } from "./sensors/v4l2/stand_in_nodes.ts";
import { exampleLibrary, NEEDS_CC } from "./support/c_programs.ts";
import { ROOT, runProgram, scratchFolder, testWith } from "./support/environment.ts";

const MAIN = join(ROOT, "cli/main.ts");
const CODE = `--allow-read=${ROOT}`;
const FFI = "--allow-ffi";
const SHARP = [
  FFI,
  "--allow-env=npm_package_config_libvips,MALLOC_ARENA_MAX",
  "--allow-read=/usr/bin/ldd",
];

const argumentsOf = (flags, command) => ["run", "--quiet", "--no-prompt", ...flags, ...command];
const deno = (folder, flags, command) =>
  runProgram(Deno.execPath(), argumentsOf(flags, command), { cwd: folder.path() });

/** `given` is what an earlier test has shown to be needed. */
async function assertNeeds(folder, { given = [], flags, command }) {
  for (const flag of flags) {
    const others = flags.filter((other) => other !== flag);
    const { code, stderr } = await deno(folder, [...given, ...others], command);
    assert.notEqual(code, 0, `${flag} is not needed`);
    assert.ok(stderr.includes(flag.split("=")[0]), `without ${flag}: ${stderr}`);
  }
  const { code, stdout, stderr } = await deno(folder, [...given, ...flags], command);
  assert.equal(code, 0, stderr);
  return stdout;
}

const GREY = { scene: { source: "grey" } };
const MODULE = import.meta.resolve("../mod.ts");

/** A program that takes one small frame, or a photo in `format`, and prints its width. */
function program(folder, options, format) {
  const take = format
    ? `console.log((await camera.takePhoto({ size, format: "${format}" })).width);`
    : "for await (const frame of camera.frames({ count: 1 })) console.log(frame.width);";
  return [folder.write(
    "program.ts",
    `import { Camera } from "${MODULE}";
     const size = { width: 640, height: 480 };
     await using camera = await Camera.open({ size, workers: 1, ...${JSON.stringify(options)} });
     ${take}`,
  )];
}

async function writePhoto(folder, name, options) {
  await using camera = await Camera.open({ camera: "1", ...GREY });
  folder.write(name, (await camera.takePhoto(options)).bytes);
}

Deno.test("simulated frames need only to read camhal's own files", async () => {
  using folder = scratchFolder();
  assert.equal(
    await assertNeeds(folder, { flags: [CODE], command: program(folder, GREY) }),
    "640\n",
  );
});

Deno.test("JPEG and PNG need FFI, two variables and ldd, and one message lists all that is missing", async () => {
  using folder = scratchFolder();
  const jpeg = program(folder, GREY, "jpeg");
  assert.equal(await assertNeeds(folder, { given: [CODE], flags: SHARP, command: jpeg }), "640\n");
  const png = program(folder, GREY, "png");
  assert.ok((await deno(folder, [CODE], png)).stderr.includes(`run Deno with ${SHARP.join(" ")}`));
  assert.equal((await deno(folder, [CODE, ...SHARP], png)).stdout, "640\n");
});

Deno.test("a scene picture needs to be read, and what JPEG needs", async () => {
  using folder = scratchFolder();
  await writePhoto(folder, "picture", { size: { width: 640, height: 480 } });
  const command = program(folder, { scene: { source: "picture" } });
  const flags = ["--allow-read=picture", ...SHARP];
  assert.equal(await assertNeeds(folder, { given: [CODE], flags, command }), "640\n");
});

Deno.test("DNG replay needs only to read the file", async () => {
  using folder = scratchFolder();
  await writePhoto(folder, "raw.dng", { format: "dng" });
  const command = program(folder, { sensor: "raw.dng" });
  const flags = ["--allow-read=raw.dng"];
  assert.equal(await assertNeeds(folder, { given: [CODE], flags, command }), "640\n");
});

testWith(NEEDS_CC, "a sensor library needs only FFI", async () => {
  using folder = scratchFolder();
  const command = program(folder, { sensor: await exampleLibrary(folder) });
  assert.equal(await assertNeeds(folder, { given: [CODE], flags: [FFI], command }), "640\n");
});

Deno.test("a V4L2 node that is named needs FFI", async () => {
  using folder = standInFolder();
  const frame = folder.write("grey.yuyv", new Uint8Array(640 * 480 * 2).fill(128));
  folder.plug("video0", {
    name: "Webcam",
    bus: "usb-1",
    capabilities: CAPTURES,
    controls: [],
    formats: [{ fourcc: "YUYV", sizes: [{ width: 640, height: 480, frame, rates: [30] }] }],
  });
  const command = program(folder, { sensor: folder.path("video0"), standIn: folder.standIn });
  // The stand-in kernel keeps its state in the folder.
  const given = [CODE, "--allow-read=.", "--allow-write=."];
  assert.equal(await assertNeeds(folder, { given, flags: [FFI], command }), "640\n");
});

Deno.test("finding V4L2 cameras needs every permission, and says so if it was asked for", async () => {
  using folder = scratchFolder();
  const command = program(folder, { hardware: true });
  const { code, stderr } = await deno(folder, ["--allow-read", "--allow-write", FFI], command);
  assert.equal(code, 1);
  assert.match(stderr, /Cannot list V4L2 cameras: run Deno with --allow-all/);
});

Deno.test("writing needs to read and write the folder", async () => {
  using folder = scratchFolder();
  folder.write("script.yaml", {
    ...GREY,
    camera: "1",
    streams: [{ id: 0, format: "YCBCR_420_888", width: 640, height: 480 }],
    steps: [{ capture: { save: "last" } }],
  });
  await assertNeeds(folder, {
    given: [CODE, "--allow-read=script.yaml"],
    flags: ["--allow-write=out", "--allow-read=out"],
    command: [MAIN, "run", "script.yaml", "--out", "out"],
  });
  assert.deepEqual(folder.list("out"), ["f0_s0.yuv", "trace.jsonl"]);
});

inspectorTest(
  "the inspector needs the loopback address, one variable, and what JPEG needs",
  async () => {
    using folder = scratchFolder();
    const command = [MAIN, "inspect", "--port", "0"];
    const given = [CODE, ...SHARP, "--allow-env=WS_NO_BUFFER_UTIL"];
    const refused = await deno(folder, given, command);
    assert.notEqual(refused.code, 0);
    assert.match(refused.stderr, /--allow-net/);
    const flags = [...given, "--allow-net=127.0.0.1"];
    await assertServesPage(Deno.execPath(), { args: argumentsOf(flags, command) });
  },
);
