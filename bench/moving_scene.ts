// 720p on the virtual clock from a fixed picture, from new pixels on every frame, and from a video.
// With a number of minutes, it plays a video of that length instead, and watches memory.

import { memoryUsage } from "node:process";
import { Camera, type Frame } from "../mod.ts";
import { temporaryFolder } from "../tools/packaging/commands.ts";

const SIZE = { width: 1280, height: 720 };
const [ROUNDS, FRAMES, FPS] = [9, 40, 30];
const minutes = Number(Deno.args[0] ?? 0);

using folder = temporaryFolder();

async function video(name: string, seconds: number, options: string[] = []): Promise<string> {
  const pattern = `testsrc2=size=${SIZE.width}x${SIZE.height}:rate=${FPS}:duration=${seconds}`;
  const args = ["-v", "error", "-f", "lavfi", "-i", pattern, ...options, `${folder.path}/${name}`];
  await new Deno.Command("ffmpeg", { args, stderr: "inherit" }).output();
  return args.at(-1)!;
}

// Focus is held, since a search would blur the fixed picture afresh too.
await using camera = await Camera.open({ size: SIZE, controls: { fps: FPS, focusMetres: 1 } });

async function msEach(
  count: number,
  onFrame?: (frame: Frame) => Promise<void> | void,
): Promise<number> {
  const start = performance.now();
  for await (const frame of camera.frames({ count, zeroCopy: true })) await onFrame?.(frame);
  return (performance.now() - start) / count;
}

async function speeds(): Promise<Record<string, number>> {
  const pictures = [3, 5].map((stride) => ({
    ...SIZE,
    data: Uint8Array.from(
      { length: SIZE.width * SIZE.height * 4 },
      (_, at) => at % 4 === 3 ? 255 : at * stride >> 3,
    ),
  }));
  const cases = {
    fixed: pictures[0],
    pixels: pictures[0],
    y4m: await video("clip.y4m", 2),
    mp4: await video("clip.mp4", 10),
    placed: { source: `${folder.path}/clip.y4m`, width: 0.6, pose: { yaw: 20 } },
  };
  const times: Record<string, number[]> = {};
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, scene] of Object.entries(cases)) {
      await camera.setScene({ width: null });
      await camera.setScene(scene);
      await msEach(5);
      const draw = ({ frameNumber }: Frame) => camera.setScene(pictures[frameNumber % 2]);
      (times[name] ??= []).push(await msEach(FRAMES, name === "pixels" ? draw : undefined));
    }
  }
  // The machine's speed drifts, so each time is set against the fixed picture's in its own round.
  const median = (values: number[]) => values.toSorted((a, b) => a - b)[ROUNDS >> 1];
  const ratios = Object.entries(times).map((
    [name, own],
  ) => [name, median(own.map((ms, round) => ms / times.fixed[round]))]);
  return { ...Object.fromEntries(ratios), fixed: median(times.fixed) };
}

async function memory(): Promise<Record<string, number>> {
  await camera.setScene(await video("long.mp4", minutes * 60, ["-preset", "ultrafast"]));
  const peaks = [];
  for (let minute = 0; minute < minutes; minute++) {
    let peak = 0;
    await msEach(60 * FPS, () => void (peak = Math.max(peak, memoryUsage.rss() / 1e6)));
    peaks.push(peak);
  }
  return { second: peaks[1], last: peaks.at(-1)! };
}

console.log(JSON.stringify(await (minutes > 0 ? memory() : speeds())));
