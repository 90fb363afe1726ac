import assert from "node:assert/strict";
import { PassThrough } from "node:stream";
import { pathToFileURL } from "node:url";
import * as camhal from "../../../mod.ts";
import { SMALL, smallProfile, yuv } from "../../support/cameras.ts";
import { PREVIEW_SIZE, TINY, withCamera } from "../../support/easy_camera.ts";
import { scratchFolder } from "../../support/environment.ts";

const { Camera, CameraProvider, CaptureSession, HalError } = camhal;
const QUICK = { size: PREVIEW_SIZE, controls: { focusMetres: 1 } };

async function assertRefused(rows) {
  for (const [call, message] of rows) {
    await assert.rejects(
      async () => await call(),
      { status: "ILLEGAL_ARGUMENT", message },
      String(call),
    );
  }
}

Deno.test("an option in the wrong place is ignored, with one notice that names the right place", () => {
  const notices = [];
  return withCamera({ ...QUICK, onNotice: (notice) => notices.push(notice) }, async (camera) => {
    const photo = await camera.takePhoto({ flash: "on", lux: 1, path: "a.jpg", extra: undefined });
    assert.equal(photo.metadata.get("android.flash.state"), "READY");
    await camera.takePhoto({ flash: "on", quality: 50, format: "png" });
    await camera.record(new WritableStream(), { duration: 1, seconds: 0.1 });
    camera.frames({ fps: 5, width: 9, cuont: 1, seconds: 1 });
    await camera.burst([{}], { controls: { iso: 1 } });
    await camera.settle(100);
    assert.deepEqual(notices, [
      'takePhoto ignores the option "flash"; it is a control: write controls: { flash: ... }',
      'takePhoto ignores the option "lux"; it is part of the scene: call camera.setScene({ lux: ... })',
      'takePhoto ignores the option "path"; to write a file, call save(path) on what it gives',
      "takePhoto ignores quality for a png, which loses nothing",
      'record ignores the option "duration"; write seconds: ...',
      'frames ignores the option "fps"; it is a control: call camera.set({ fps: ... })',
      'frames ignores the option "width"; write size: { width: 640, height: 480 }',
      'frames ignores the option "cuont"; did you mean count? Use one of size, mode, count, zeroCopy, signal',
      'frames ignores the option "seconds"; give seconds: ... to record',
      'burst ignores the option "controls"; give controls: ... to Camera.open or takePhoto',
      "settle ignores 100; its options are an object of signal, maxFrames",
    ]);
  });
});

Deno.test("a bad value for an option that the first release ignored gets a notice, and false is no value", () => {
  const notices = [];
  const options = { ...QUICK, ...TINY, signal: false, onNotice: (notice) => notices.push(notice) };
  return withCamera(options, async (camera) => {
    using folder = scratchFolder();
    const photo = await camera.takePhoto({ quality: 0.9, signal: false, maxFrames: false });
    await photo.save(folder.path("a.jpg"), { quality: 10 });
    const size = { width: 129, height: 96 };
    const [frame] = await Array.fromAsync(camera.frames({ size, count: 1, signal: false }));
    assert.equal(frame.width, 128);
    await frame.toJpeg({ quality: "best" });
    await frame.save(folder.path("a.png"), { quality: 10 });
    await camera.record(new WritableStream(), { size: "720p", seconds: 0.01, onProgress: false });
    const expected = [
      /^takePhoto ignores the option "quality"; .* from 1 to 100, not 0.9/,
      /^a photo's save ignores the option "quality"; .* takePhoto/,
      /^frames ignores the option "size"; .* nearest is 128x96/,
      /^toJpeg ignores the option "quality"/,
      /^save ignores quality for a png/,
      /^record ignores the option "size"; size takes whole numbers/,
    ];
    assert.equal(notices.length, expected.length);
    expected.forEach((pattern, at) => assert.match(notices[at], pattern));
  });
});

Deno.test("a mistake in opening a camera says what to write", () =>
  assertRefused([
    [
      () => Camera.open({ size: "640x480" }),
      /size takes .* \{ width: 640, height: 480 \}, not "640x480"/,
    ],
    [() => Camera.open({ width: 640 }), /unknown option "width"; write size: \{ width: 640/],
    [() => Camera.open({ fps: 25 }), /it is a control: write controls: \{ fps:/],
    [() => Camera.open({ lux: 25 }), /write scene: \{ lux:/],
    [() => Camera.open("1"), /is an object such as \{ camera: "1" \}, not "1"/],
    [() => Camera.open({ ...SMALL, camera: 0 }), /write "0", not 0/],
    [() => Camera.open({ provider: Promise.resolve() }), /is an await missing/],
    [() => Camera.open({ sensor: new URL("https://example.com/a.dng") }), /a path or a file URL/],
    [() => CameraProvider.create({ width: 1 }), /unknown option "width"; use one of clock, /],
    [() => new Camera(), /use await Camera.open/],
    [() => new CameraProvider({}), /use await CameraProvider.create/],
  ]));

Deno.test("a mistake in a call says what the call takes", () =>
  withCamera({ onNotice: () => {} }, (camera) =>
    assertRefused([
      [() => camera.takePhoto({ size: [640, 480] }), /size takes .*, not \[640,480\]/],
      [() => camera.takePhoto({ signal: new AbortController() }), /such as controller.signal/],
      [() => camera.takePhoto({ controls: { torch: true } }), /write flash:/],
      [() => camera.set("iso", 400), /an object such as \{ iso: 400 \}/],
      [() => camera.set({ size: PREVIEW_SIZE }), /give size: .* to Camera.open, takePhoto, frames/],
      [() => camera.set({ mirror: "yes" }), /expected true or false/],
      [() => camera.burst(5), /a list such as/],
      [() => camera.bracket(3), /a list of stops/],
      [() => camera.focusAt(10, 20), /such as \{ x: 320, y: 240 \}, not 10/],
      [() => camera.record(new WritableStream(), 5), /such as \{ seconds: 5 \}, not 5/],
      [() => camera.record({ seconds: 5 }), /takes a path, a file URL or a WritableStream/],
      [() => camera.record(new PassThrough()), /Writable.toWeb/],
      [() => camera.wait("a minute"), /a number of seconds/],
    ])));

Deno.test("a call on a closed camera, or one that closing cuts short, says that it is closed", () =>
  withCamera({}, async (camera) => {
    const calls = {
      "take a photo": () => camera.takePhoto(),
      "settle 3A": () => camera.settle(),
      "take a burst": () => camera.burst([{ exposureSeconds: 1 }]),
      "record": () => camera.record(new WritableStream()),
      "wait": () => camera.wait(9),
    };
    const assertAllFail = () =>
      Promise.all(
        Object.entries(calls).map(([action, call]) =>
          assert.rejects(call, {
            status: "OPERATION_NOT_SUPPORTED",
            message: `Cannot ${action} on camera 0: it is closed`,
          })
        ),
      );
    await Promise.all([assertAllFail(), camera.wait(0.1).then(() => camera.close())]);
    await assertAllFail();
    assert.throws(() => camera.set({}), /Cannot set controls on camera 0: it is closed/);
  }));

Deno.test("any path may be a file URL", () =>
  withCamera(QUICK, async (camera) => {
    using folder = scratchFolder();
    const url = (name) => pathToFileURL(folder.path(name));
    const [frame] = await camera.burst([{}], { format: "raw" });
    await frame.save(url("a #1.dng"));
    await (await camera.takePhoto()).save(url("b.jpg").href);
    await camera.record(url("c.y4m"), { seconds: 0.1 });
    await camhal.writeWholeFile(
      url("d.json"),
      new TextEncoder().encode(JSON.stringify(camera.characteristics)),
    );
    assert.deepEqual(folder.list(), ["a #1.dng", "b.jpg", "c.y4m", "d.json"]);
    await camera.setScene(url("b.jpg"));
    assert.equal(camera.provider.getScene().source, folder.path("b.jpg"));
    for (const options of [{ sensor: url("a #1.dng") }, { profile: url("d.json") }]) {
      await using provider = await CameraProvider.create({ ...options, onNotice: () => {} });
      assert.deepEqual(provider.getCameraIdList(), ["0"]);
    }
  }));

Deno.test("no public call answers a wrong kind of argument with anything but a HalError", async () => {
  const tiny = { array: { width: 128, height: 96 }, sizes: [{ width: 64, height: 48 }] };
  const profiles = ["0", "1"].map((id) => ({ ...smallProfile(tiny, id), resourceCost: 10 }));
  await using provider = await CameraProvider.create({ profiles, onNotice: () => {} });
  await using session = await CaptureSession.open(provider, "0");
  await using camera = await Camera.open({ provider, camera: "1" });
  await session.configure([yuv(64, 48)]);
  const [[frame], photo] = [await camera.burst([{}]), await camera.takePhoto()];
  const queue = session.device.getCaptureRequestMetadataQueue();
  const methods = [provider, session, session.device, queue, camera, frame, photo].flatMap((
    object,
  ) =>
    Object.entries(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(object)))
      .filter(([name, { value }]) => value?.length > 0 && name !== "constructor")
      .map(([name, { value }]) => [name, value.bind(object)])
  );
  const functions = Object.entries(camhal).filter(([name]) => /^[a-z]/.test(name));
  assert.ok(methods.length > 30 && functions.length > 20);
  const failures = [];
  for (const [name, call] of [...methods, ...functions]) {
    for (const junk of [undefined, null, 5, "/no/such/thing", {}, [], [1], Promise.resolve()]) {
      for (const args of call.length > 1 ? [[junk], ["0", junk]] : [[junk]]) {
        await (async () => await call(...args))().catch((error) =>
          error instanceof HalError || failures.push(`${name}(${args}): ${error.message}`)
        );
      }
    }
  }
  assert.deepEqual(failures, []);
});
