import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { UploadedVideos } from "../../inspector/uploaded_videos.ts";
import { limitedBody } from "../../platform/http_requests.ts";
import { dirname } from "node:path";
import { Readable } from "node:stream";
import { exists, runProgram, scratchFolder, testWith } from "../support/environment.ts";
import { BLUE, flatVideo, RED } from "../support/flat_video.ts";
import { colourOf, decode, pngOf } from "../support/images.ts";
import { deadline, spawnInspector } from "./inspectors.ts";

testWith(
  { programs: ["ffmpeg"] },
  "an uploaded video plays, and its file goes once it is replaced",
  async () => {
    using folder = scratchFolder();
    using temporary = scratchFolder();
    const y4m = folder.write("clip.y4m", flatVideo([RED, BLUE], 5));
    await runProgram("ffmpeg", ["-i", y4m, "-vf", "scale=64:48", folder.path("clip.mp4")]);
    const mp4 = Deno.readFileSync(folder.path("clip.mp4"));
    await using inspector = await spawnInspector(["--camera", "1", "--workers", "1"], {
      TMPDIR: temporary.path(),
    });
    const post = async (route, body) => {
      const response = await fetch(inspector.url + route, { method: "POST", body });
      return [response.status, await response.text()];
    };
    const kept = () =>
      readdirSync(temporary.path(), { recursive: true }).filter((name) => name.includes("/"));
    let revision = 0, recordingId;
    /** Follows the frames, none of which may fail, until `holds` of one's middle. */
    async function until(holds) {
      for (const isInTime = deadline(); isInTime();) {
        const update =
          await (await fetch(`${inspector.url}update?recording=${recordingId}&after=${revision}`))
            .json();
        ({ revision, recordingId } = update);
        assert.deepEqual(update.frames.flatMap(({ incidents }) => incidents), []);
        assert.ok(!JSON.stringify(update).includes(temporary.path()));
        const frame = update.frames.findLast(({ hasPicture }) => hasPicture);
        if (!frame) continue;
        const picture = await (await fetch(`${inspector.url}frames/${frame.index}.jpg`)).bytes();
        if (holds(colourOf(await decode(picture)))) return;
      }
    }
    const [isRed, isBlue] = [([red, , blue]) => red > 2 * blue, ([red, , blue]) => blue > 2 * red];

    assert.deepEqual(await post("video", mp4), [200, "{}"]);
    for (const holds of [isRed, isBlue, isRed]) await until(holds);

    const [status, message] = await post("video", mp4.subarray(0, mp4.length / 2));
    assert.deepEqual([status, message.includes(temporary.path()), kept().length], [400, false, 1]);
    assert.match(message, /^Cannot read scene upload: /);
    assert.match((await post("background", mp4))[1], /a background is a still picture/);

    await Promise.all([mp4, flatVideo([BLUE]), mp4].map((video) => post("video", video)));
    await until(() => kept().length === 1);
    await post("picture", await pngOf(8, 6, () => [0, 200, 0]));
    await until(([red, green]) => green > 2 * red && kept().length === 0);

    await post("video", mp4);
    assert.deepEqual(await inspector.interrupt(), { code: 0, stderr: "" });
    assert.deepEqual(temporary.list(), []);
  },
);

Deno.test("a video that goes over its limit on the way leaves no file", async () => {
  const videos = new UploadedVideos();
  const upload = (text) =>
    limitedBody(
      Object.assign(Readable.from([new TextEncoder().encode(text)]), { headers: {} }),
      4,
    );
  const folder = dirname(await videos.save(upload("four")));
  await assert.rejects(videos.save(upload("too long")), { httpStatus: 413 });
  assert.equal(readdirSync(folder).length, 1);
  videos[Symbol.dispose]();
  assert.ok(!exists(folder));
});
