// The module and the command on Node, where they meet the system.

import assert from "node:assert/strict";
import { rtspCamera } from "../sensors/ffmpeg/loopback_streams.ts";
import { orange } from "../sensors/ffmpeg/pictures.ts";
import { testWith } from "../support/environment.ts";
import { BLUE, flatVideo, RED } from "../support/flat_video.ts";
import { assertServesPage, printedUrl } from "./inspector_page.ts";
import { nodeFolder, nodeProject, NODES } from "./node_project.ts";
import { assertPhoto, SMALL_CAPTURE } from "./outcomes.ts";

const OPEN = 'Camera.open({ camera: "1", size: { width: 640, height: 480 }, ...options })';
const SMALL_RECORDING = "record --camera 1 --size 640x480 -o".split(" ");

let project;
Deno.test.beforeAll(async () => void (project = await nodeProject()));
Deno.test.afterAll(() => project?.[Symbol.dispose]());

/** As `node -e`, whose flags a worker must not inherit. */
const evaluate = (code, options) =>
  project.run("node", ["--input-type=module", "-e", code], options);
const printing = (stdout) => ({ code: 0, stdout, stderr: "" });

async function spawn(args) {
  const options = { ...await project.optionsFor(), args, stdout: "piped", stderr: "piped" };
  return new Deno.Command("camhal", options).spawn();
}

testWith(
  { programs: ["ffmpeg"] },
  "a camera left open adds no global, and lets the process exit",
  async () => {
    project.write("clip.y4m", flatVideo([RED, BLUE], 5));
    await project.succeeds("ffmpeg", "-stream_loop 50 -i clip.y4m -s 640x480 long.mp4".split(" "));
    const program = `
    await fetch("data:,"); // Node adds globals of its own when this first loads.
    const before = new Set(Reflect.ownKeys(globalThis));
    const { Camera } = await import("@camhal/camhal");
    const options = { scene: { source: "long.mp4" }, workers: 12 };
    const camera = await ${OPEN};
    await camera.burst([{ metadata: { "android.statistics.faceDetectMode": "SIMPLE" } }]);
    await camera.frames()[Symbol.asyncIterator]().next();
    console.log(Reflect.ownKeys(globalThis).filter((key) => !before.has(key)));`;
    for (const node of [NODES.first, NODES.oldest, NODES.newest]) {
      assert.deepEqual(await evaluate(program, { node }), printing("[]\n"), node);
    }
  },
);

Deno.test("import and require give the same classes, and metadata prints its entries", async () => {
  const program = `
    import { createRequire } from "node:module";
    import { Metadata } from "@camhal/camhal";
    console.log(createRequire(import.meta.url)("@camhal/camhal").Metadata === Metadata);
    console.log(new Metadata({ "android.jpeg.quality": 42 }));`;
  assert.deepEqual(
    await evaluate(program),
    printing("true\nMetadata { 'android.jpeg.quality': 42 }\n"),
  );
});

Deno.test("the browser entry has its page's script, and the main entry's classes", async () => {
  const program = `
    import { createRequire } from "node:module";
    import { CameraProvider } from "@camhal/camhal";
    import { attachCamera } from "@camhal/camhal/browser";
    let script;
    const context = { exposeBinding() {}, addInitScript: (text) => script = text, on() {}, off() {} };
    const phone = await attachCamera({ ...context, pages: () => [] });
    console.log(phone.provider instanceof CameraProvider, script.includes("getUserMedia"));
    await phone.close();
    console.log(createRequire(import.meta.url)("@camhal/camhal/browser").attachCamera === attachCamera);`;
  assert.deepEqual(await evaluate(program), printing("true true\ntrue\n"));
});

Deno.test("real cameras say that they need Deno, and by default none is found", async () => {
  for (const sensor of ["sensor.so", "video99"]) {
    const { code, stderr } = await project.run("camhal", ["info", "0", "--sensor", sensor]);
    assert.equal(code, 1);
    assert.match(
      stderr,
      /^camhal: Cannot use sensor \S+: it needs native code; run it on Deno.*\n$/,
    );
  }
  const { stdout } = await evaluate(`
    import { Camera } from "@camhal/camhal";
    await Camera.open({ hardware: true }).catch(({ message }) => console.log(message));`);
  assert.match(stdout, /^Cannot list V4L2 cameras: .* run it on Deno/);
  assert.match(await project.succeeds("camhal", ["list"]), /^1 /m);
});

testWith(
  { programs: ["ffmpeg"] },
  "ffmpeg's inputs stream, and their end is a disconnect",
  async () => {
    await using server = await rtspCamera(orange());
    const program = `
    import { Camera } from "@camhal/camhal";
    const stream = await Camera.open({ sensor: "${server.url()}" });
    for await (const frame of stream.frames({ count: 2 })) console.log(frame.width);
    const clip = await Camera.open({ sensor: "ffmpeg:lavfi:${orange()}:d=0.2" });
    try {
      for await (const _ of clip.frames());
    } catch ({ status }) {
      console.log(status);
    }`;
    // Neither is closed, and the program still ends.
    assert.deepEqual(await evaluate(program), printing("64\n64\nCAMERA_DISCONNECTED\n"));
    await Promise.all(server.hangUps);
  },
);

Deno.test("an older Node gets one sentence, from import, require and the command", async () => {
  const options = { node: NODES.tooOld };
  const sentence = `camhal needs Node 22 or later, and this is Node ${NODES.tooOld}.`;
  assert.deepEqual(await project.run("camhal", ["list"], options), {
    code: 1,
    stdout: "",
    stderr: `${sentence}\n`,
  });
  project.write("old.mjs", 'import { Camera } from "@camhal/camhal";');
  project.write("old.cjs", 'require("@camhal/camhal");');
  for (const file of ["old.mjs", "old.cjs"]) {
    const { code, stderr } = await project.run("node", [file], options);
    // The last line is Node's own.
    const said = stderr.trim().split(/\n+/).slice(0, -1);
    assert.deepEqual([code, said], [1, [`[Error: ${sentence}]`]], file);
  }
  const { stderr } = await project.run("node", ["old.cjs"], { node: NODES.first });
  assert.match(stderr, /^\s*\[Error: camhal needs import, or Node 22.12 or later for require/);
});

Deno.test("the command runs on Deno where there is one, also with no Node", async () => {
  const options = { env: { PATH: project.path("only") } };
  Deno.mkdirSync(project.path("only"));
  Deno.symlinkSync(Deno.execPath(), project.path("only/deno"));
  const args = ["info", "0", "--sensor", "sensor.so"];
  const { stderr } = await project.run(project.path("node_modules/.bin/camhal"), args, options);
  assert.match(stderr, /^camhal: .*sensor\.so/);
  assert.doesNotMatch(stderr, /run it on Deno/);
});

Deno.test("the command takes a photo, and refuses bad paths in the user's terms", async () => {
  await project.succeeds("camhal", [...SMALL_CAPTURE, "photo.jpg"]);
  await assertPhoto(project.path("photo.jpg"));
  const refusals = [
    [[...SMALL_CAPTURE, "no/a.jpg"], "Cannot write no/a.jpg: no such file or folder"],
    [["check", "node_modules"], "Cannot read trace node_modules: it is a folder"],
  ];
  for (const [args, message] of refusals) {
    const { code, stderr } = await project.run("camhal", args);
    assert.deepEqual([code, stderr], [2, `camhal: ${message}\n`]);
  }
  const env = { PATH: await nodeFolder(NODES.oldest) };
  const command = project.path("node_modules/.bin/camhal");
  const { stderr } = await project.run(command, [...SMALL_RECORDING, "a.mp4"], { env });
  assert.match(stderr, /^camhal: Cannot write a.mp4: it needs ffmpeg, which is not on PATH.*\n$/);
});

Deno.test("a pipe gets all of a long text, and a reader that leaves is no failure", async () => {
  const text = await project.succeeds("sh", [
    "-c",
    "camhal info 0 --profile flagship --json | cat",
  ]);
  assert.ok(JSON.parse(text));
  const child = await spawn([...SMALL_RECORDING, "-", "--seconds", "inf"]);
  for await (const chunk of child.stdout) {
    assert.match(new TextDecoder().decode(chunk), /^YUV4MPEG2 /);
    break;
  }
  assert.deepEqual([await child.stderr.text(), (await child.status).code], ["", 0]);
});

Deno.test("Ctrl-C ends a recording whose reader has stalled", async () => {
  const child = await spawn([...SMALL_RECORDING, "-", "--seconds", "inf"]);
  const reader = child.stdout.getReader();
  await reader.read();
  child.kill("SIGINT");
  assert.equal((await child.status).signal, null);
  await Promise.all([reader.cancel(), child.stderr.cancel()]);
});

Deno.test("the inspector serves its page, frames, uploads and feed, and ends on Ctrl-C", async () => {
  await assertServesPage("camhal", { ...await project.optionsFor(), args: ["inspect"] });
  // No browser opens the page that would embed this address.
  await using child = await spawn(["inspect", "--camera", "1", "--stately", "http://127.0.0.1:9/"]);
  const url = await printedUrl(child.stdout);
  const socket = new WebSocket(`${url.replace("http", "ws")}stately/feed`);
  const closed = new Promise((resolve) => socket.onclose = resolve);
  const { data } = await Promise.race([
    closed,
    new Promise((resolve) => socket.onmessage = resolve),
  ]);
  assert.equal(JSON.parse(data).type, "@xstate.actor");
  const post = async (route, body) => {
    const reply = await fetch(url + route, { method: "POST", body });
    return [reply.status, (await reply.bytes()).length > 1000];
  };
  assert.deepEqual(await post("video", flatVideo([RED, BLUE])), [200, false]);
  assert.deepEqual(await post("command", new Blob([" ".repeat(5000)]).stream()), [413, false]);
  assert.deepEqual(await post("still"), [200, true]);
  child.kill("SIGINT");
  const { code, stderr } = await child.output();
  assert.deepEqual([code, new TextDecoder().decode(stderr)], [0, ""]);
  await closed;
});
