import assert from "node:assert/strict";
import { join } from "node:path";
import { readSource } from "../../../imaging/sources/read_source.ts";
import { ROOT, runProgram, scratchFolder, testWith } from "../../support/environment.ts";
import { assertAllNear, range } from "../../support/numbers.ts";
import { assertRefused, cameraTimes, colourAt, ffmpeg, readScene, watch } from "./playing.ts";

const test = (name, fn) => testWith({ programs: ["ffmpeg"] }, name, fn);

/** Frame N has a luma of 20 + 5 (N mod 40). */
const numbered = (count, filters = "") =>
  `-f lavfi -i color=s=16x16:r=30,trim=end_frame=${count},geq=20+5*mod(N\\,40):128:128${filters}`;
const numberOf = ({ bytes }) => Math.round((bytes[0] - 20) / 5);
const MPEG4 = "-c:v mpeg4 -q:v 2 -bf 2";

/** Runs `code` with `video` read from `path`. */
const runWith = (path, code, options) =>
  runProgram(Deno.execPath(), [
    "eval",
    `import { readSource } from "${join(ROOT, "imaging/sources/read_source.ts")}";
    const video = await readSource("scene", Deno.args[0]); ${code}`,
    path,
  ], options);

test("Matroska's rounded times give each frame in turn, also after many loops", async () => {
  using folder = scratchFolder();
  const video = await readScene(await ffmpeg(`${numbered(31)} ${MPEG4}`, folder.path("-a:b.mkv")));
  const times = [...cameraTimes(33), ...cameraTimes(31, { from: 31 * 10_000 })];
  assert.deepEqual(await watch(video, times, numberOf), [...range(31), 0, 1, ...range(31)]);
});

test("at a variable rate a frame shows until the next one's time", async () => {
  using folder = scratchFolder();
  const options = `${numbered(4, ",setpts=30+3*N*N")} -vsync passthrough -c:v ffv1`;
  const video = await readScene(await ffmpeg(options, folder.path("a.mkv")));
  const times = [0, 0.099, 0.1, 0.399, 0.4, 0.899, 0.9, 0.932, 0.934];
  assert.deepEqual(await watch(video, times, numberOf), [0, 0, 1, 1, 2, 2, 3, 3, 0]);
});

test("a jump lands on the right frame, and decodes nothing on the way", async () => {
  using folder = scratchFolder();
  const path = await ffmpeg(`${numbered(400)} ${MPEG4} -g 30`, folder.path("a.mp4"));
  // A frame in the middle gets a header that no decoder takes.
  const bytes = Deno.readFileSync(path);
  const headers = range(bytes.length)
    .filter((at) => [0, 0, 1, 0xb6].every((byte, next) => bytes[at + next] === byte));
  Deno.writeFileSync(path, bytes.fill(0xff, headers[150], headers[152]));
  const video = await readScene(path);
  const frames = [0, 298, 299, 300, 399, 400 + 77];
  const seen = await watch(video, frames.map((frame) => frame / 30), numberOf);
  assert.deepEqual(seen, frames.map((frame) => frame % 40));
  await assertRefused(
    watch(video, cameraTimes(20, { from: 140 })),
    /a\.mp4: at .* s, it is damaged/,
  );
});

test("a rotation flag turns the picture, and wide pixels stretch it", async () => {
  using folder = scratchFolder();
  const corner = "-f lavfi -i color=s=32x16:d=0.04,drawbox=w=8:h=8:c=white:t=fill,setsar=2";
  const stored = await ffmpeg(`${corner} ${MPEG4}`, folder.path("a.mp4"));
  const turn = ["-c", "copy", "-metadata:s:v", "rotate=90", folder.path("b.mp4")];
  const video = await readScene(await ffmpeg("-i", stored, ...turn));
  assert.deepEqual([video.width, video.height], [16, 64]);
  const corners = (image) =>
    [[1, 1], [14, 1], [1, 62], [14, 62]].map((at) => colourAt(image, ...at)[1]);
  assertAllNear((await watch(video, [0], corners))[0], [0, 0, 255, 0], 4);
});

test("a colour is the same in any range, matrix, depth and layout", async () => {
  using folder = scratchFolder();
  const kinds = [
    ["smpte170m", "pc", "yuv422p"],
    ["bt2020nc", "tv", "yuv444p10le"],
    ["bt709", "tv", "yuva420p"],
  ].map(([matrix, range, layout], at) => [
    ...["-vf", `scale=out_color_matrix=${matrix.replace("nc", "")}:out_range=${range}`],
    ...["-colorspace", matrix, "-color_range", range, "-pix_fmt", layout],
    ...["-c:v", "ffv1", folder.path(`${at}.mkv`)],
  ]);
  await ffmpeg("-f lavfi -i color=0xc83c28:s=16x16:d=0.04,format=rgb24", ...kinds.flat());
  for (const kind of kinds) {
    const [colour] = await watch(await readScene(kind.at(-1)), [0], colourAt);
    assertAllNear(colour, [200, 60, 40], 3, kind.join(" "));
  }
});

test("a cut file, a sound file and a playlist are refused with the cause", async () => {
  using folder = scratchFolder();
  const [mkv, sound] = [folder.path("a.mkv"), folder.path("a.m4a")];
  await ffmpeg(`${numbered(60)} -f lavfi -i sine=d=0.1 -an ${MPEG4}`, mkv, "-vn", sound);
  folder.write("list", "ffconcat version 1.0\nfile a.mkv\n");
  await assertRefused(readScene(folder.path("list")), /not a JPEG.*not one that ffmpeg reads/);
  await assertRefused(readSource("background", mkv), /Matroska or WebM file, and a background/);
  Deno.truncateSync(mkv, Math.floor(Deno.statSync(mkv).size * 0.6));
  await assertRefused(readScene(mkv), /damaged or cut short/);
  await assertRefused(readScene(sound), /it holds no video/);
});

test("a playback that is left open does not keep the program alive", async () => {
  using folder = scratchFolder();
  const path = await ffmpeg(`-f lavfi -i color=s=320x240:d=1 ${MPEG4}`, folder.path("a.avi"));
  const { code, stdout } = await runWith(
    path,
    "const playback = video.play(); await playback.imageAt(0);" +
      "console.log((await playback.imageAt(0.6)).width)",
  );
  assert.deepEqual([code, stdout], [0, "320\n"]);
});

Deno.test("without ffmpeg, a video says that it needs it", async () => {
  using folder = scratchFolder();
  const path = folder.write("a.flv", "FLV\x01");
  const { stderr } = await runWith(path, "", { env: { PATH: folder.path() } });
  assert.match(stderr, /a\.flv: it needs ffmpeg, which is not on PATH/);
});
