// Run by boot.ts against v4l2loopback, with ffmpeg at its other end.

import assert from "node:assert/strict";
import { join } from "node:path";
import { Camera, CameraProvider } from "../../mod.ts";
import { openCheckedCamera, SMALL, smallProfile, yuv } from "../support/cameras.ts";
import { barColours, BARS } from "../support/colour_bars.ts";
import { ROOT, scratchFolder } from "../support/environment.ts";
import { pictureOf } from "../support/measures.ts";
import { guestTest } from "./time_limit.ts";

const [SHARED, EXCLUSIVE] = ["/dev/video20", "/dev/video21"];
const SHARED_ID = "platform:v4l2loopback-000";
const [WIDTH, HEIGHT] = [320, 240];
const SIZE = `${WIDTH}x${HEIGHT}`;
/** In 8-bit codes. A wrong range would be off by 16 or more. */
const TOLERANCE = 4;

const attribute = (path, name) =>
  Deno.readTextFileSync(`/sys/class/video4linux/${path.slice("/dev/".length)}/${name}`).trim();

function assertBars(image, [off, on]) {
  const colours = barColours(image);
  assert.ok(
    colours.every((colour, bar) =>
      colour.every((value, at) => Math.abs(value - (BARS[bar][at] ? on : off)) <= TOLERANCE)
    ),
    JSON.stringify(colours.map((colour) => colour.map(Math.round))),
  );
}

/** Resolves once the program has printed `sign`. `stop` is Ctrl-C, and gives its exit code. */
async function running(program, args, sign) {
  const child = new Deno.Command(program, { args, stdin: "null", stdout: "piped" }).spawn();
  const [seen, decoder] = [Promise.withResolvers(), new TextDecoder()];
  let printed = "";
  const ended = (async () => {
    for await (const bytes of child.stdout) {
      if (sign.test(printed += decoder.decode(bytes))) seen.resolve();
    }
    seen.reject(new Error(`${program} ended early: ${printed}`));
    return (await child.status).code;
  })();
  await seen.promise;
  let stopped;
  const stop = () => stopped ??= (child.kill("SIGINT"), ended);
  return { stop, [Symbol.asyncDispose]: stop };
}

guestTest(
  "camhal finds a producer that starts later, reads ffmpeg's pixels, and leaves the ring whole",
  async () => {
    using folder = scratchFolder();
    const levels = [32, 192];
    const bars = Uint8Array.from(
      { length: WIDTH * HEIGHT * 3 },
      (_, at) => levels[BARS[Math.floor(at / 3 % WIDTH / WIDTH * 8)][at % 3]],
    );
    await using provider = await CameraProvider.create({ workers: 1 });
    const isListed =
      async () => (await provider.rescan(), provider.getCameraIdList().includes(SHARED_ID));
    assert.ok(!await isListed());
    await using ffmpeg = await running("ffmpeg", [
      ...`-v error -progress - -f rawvideo -pix_fmt rgb24 -s ${SIZE} -r 30 -i`.split(" "),
      folder.write("bars.rgb", bars),
      ...`-vf format=yuv420p,loop=-1:1,realtime -f v4l2 ${SHARED}`.split(" "),
    ], /frame=[1-9]/);
    assert.ok(await isListed());
    {
      await using camera = await openCheckedCamera({
        sensor: SHARED,
        workers: 1,
        streams: [yuv(WIDTH, HEIGHT)],
      });
      const captures = await camera.burst(new Array(5).fill({}));
      assert.equal(captures[0].result.get("camhal.v4l2.wireFormat"), `YU12 ${SIZE}@30`);
      for (const capture of captures) assertBars(pictureOf(capture), levels);
    }
    assert.equal(attribute(SHARED, "buffers"), "8");

    await using second = await Camera.open({ ...SMALL, clock: "real", workers: 1 });
    await assert.rejects(second.record(SHARED), /video20 is in use by ffmpeg/);
    await assert.rejects(second.record("/dev/video0"), /it is vivid, and only a v4l2loopback node/);
    await ffmpeg.stop();
    assert.ok(!await isListed());
  },
);

guestTest(
  "ffmpeg reads the simulated camera from camhal record, which leaves the node fit for the next",
  async () => {
    using folder = scratchFolder();
    const profile = folder.write("small.json", smallProfile().characteristics.toJSON());
    await using camhal = await running(Deno.execPath(), [
      ...["run", "-A", "--cached-only", join(ROOT, "cli/main.ts"), "record", "-o", EXCLUSIVE],
      ...["--profile", profile, "--size", SIZE, "--fps", "15", "--workers", "1"],
      ...["--set", "sensor.testPatternMode=COLOR_BARS"],
    ], /is a webcam/);
    assert.equal(attribute(EXCLUSIVE, "format"), `YU12:${SIZE}@15000/1000`);
    const FRAMES = 8;
    const { stdout, stderr } = await new Deno.Command("ffmpeg", {
      args:
        `-f v4l2 -i ${EXCLUSIVE} -frames:v ${FRAMES} -vsync passthrough -vf showinfo -pix_fmt rgb24 -f rawvideo -`
          .split(" "),
    }).output();
    const [log, bytes] = [new TextDecoder().decode(stderr), WIDTH * HEIGHT * 3];
    assert.equal(stdout.length, FRAMES * bytes, log);
    for (let frame = 0; frame < FRAMES; frame++) {
      assertBars({ width: WIDTH, height: HEIGHT, rgb: stdout.subarray(frame * bytes) }, [0, 255]);
    }
    const seconds = [...log.matchAll(/pts_time:([\d.]+)/g)].map(([, time]) => Number(time));
    // The median, as the first frame was there before ffmpeg came.
    const gaps = seconds.slice(1).map((time, at) => time - seconds[at]).sort((a, b) => a - b);
    const fps = 1 / gaps[gaps.length >> 1];
    assert.ok(fps > 10 && fps < 20, `${seconds}`);
    assert.equal(await camhal.stop(), 0);

    await using next = await Camera.open({
      ...SMALL,
      clock: "real",
      workers: 1,
      size: { width: 176, height: 144 },
    });
    assert.ok((await next.record(EXCLUSIVE, { seconds: 0.1 })).frames > 0);
  },
);
