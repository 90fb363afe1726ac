// deno task bench [PART...].

import { loading } from "./loading/loading.ts";
import { timeChain } from "./isp/opencv.ts";
import { measure, printMachine, report } from "./report.ts";
import { FULL_HD } from "./streaming.ts";

const TWELVE_MP = { width: 4032, height: 3024 };

/** What camera3.h says that each call should take, and must. */
const LIMITS: Record<string, [should: number, must: number, unit: string]> = {
  open: [200, 500, "ms"],
  configureStreams: [500, 1000, "ms"],
  registerStreamBuffers: [1, 5, "ms"],
  constructDefaultRequestSettings: [1, 5, "ms"],
  processCaptureRequest: [1, 4, "frames"],
  "pipeline latency": [4, 8, "frames"],
  dump: [1, 10, "ms"],
  flush: [100, 1000, "ms"],
  close: [200, 500, "ms"],
};

async function isp(): Promise<void> {
  for (const [size, min] of [[FULL_HD, 2], [TWELVE_MP, 3]] as const) {
    for (const threads of [1, 2]) {
      const { chain, reusing } = await timeChain(size, threads);
      const { ours, copy } = await measure("./isp/plain_isp.ts", [
        size.width,
        size.height,
        threads,
      ]);
      report(
        `${size.width}x${size.height}, ${threads === 1 ? "one thread" : "two threads"}`,
        ours,
        "ms",
      );
      report(`  speed over OpenCV's ${chain.toFixed(1)} ms`, chain / ours, "times", { min });
      report(`  over its ${reusing.toFixed(1)} ms when it reuses buffers`, reusing / ours, "times");
      report(`  time over a copy's ${copy.toFixed(2)} ms on one thread`, ours / copy, "times");
    }
  }
}

async function camera(): Promise<void> {
  const perPixel: number[] = [];
  for (
    const [width, height, frames, reference, max, maxMegabytes] of [
      [1920, 1080, 400, FULL_HD, 2, 300],
      [4000, 3000, 60, TWELVE_MP, 0.8, undefined],
      [8000, 6000, 10, undefined, undefined, undefined],
    ] as const
  ) {
    const chain = reference && (await timeChain(reference, 2)).chain;
    const preview = await measure("./preview.ts", [width, height, frames]);
    report(`${width}x${height} preview`, preview.settled, "ms");
    if (chain) {
      report(
        `  time over OpenCV's ${chain.toFixed(1)} ms on two threads`,
        preview.settled / chain,
        "times",
        { max },
      );
    }
    report("  its first 30 frames, while 3A searches", preview.whileFocusing, "ms");
    report("  peak memory", preview.peakMegabytes, "MB", maxMegabytes && { max: maxMegabytes });
    report("  growth of the pixel heap", preview.heapGrowth, "bytes", { max: 0 });
    report("  new pages for each frame", preview.newPages * 4.096, "kB");
    perPixel.push(preview.settled / width / height);
  }
  report("Time for a pixel at 48 MP over that at 12 MP", perPixel[2] / perPixel[1], "times");
  report(
    "8000x6000 from quad Bayer, remosaiced",
    (await measure("./preview.ts", [8000, 6000, 4, "quad"])).settled,
    "ms",
  );
  report("1080p preview with a shaking camera", (await measure("./shaken.ts")).frameMs, "ms");

  const { chain } = await timeChain(TWELVE_MP, 2);
  const still = await measure("./still.ts");
  report("12 MP still, all HIGH_QUALITY, to JPEG", still.best, "ms");
  report(
    `  time over OpenCV's ${chain.toFixed(1)} ms on two threads`,
    still.best / chain,
    "times",
    { max: 4 },
  );
  report("  the first of a process", still.first, "ms");
  report("  peak memory, with preview and RAW", still.peakMegabytes, "MB", { max: 800 });
}

async function night(): Promise<void> {
  for (const lux of [20, 3]) {
    const { single, merged, frames, peakMegabytes } = await measure("./night.ts", [lux]);
    report(`${frames} frames at ${lux} lux`, merged, "ms");
    report(`  time over one frame's ${single.toFixed(0)} ms`, merged / single, "times", { max: 8 });
    report("  peak memory", peakMegabytes, "MB", { max: 1200 });
  }
}

async function scenes(): Promise<void> {
  const { fixed, pixels, y4m, mp4, placed } = await measure("./moving_scene.ts");
  report("720p from a fixed picture", fixed, "ms");
  report("  new RGBA pixels on every frame", pixels, "times", { max: 1.5 });
  report("  a Y4M video", y4m, "times", { max: 1.5 });
  report("  an MP4, with ffmpeg's decoding", mp4, "times");
  report("  a Y4M video on a tilted subject", placed, "times");
  const { second, last } = await measure("./moving_scene.ts", [10]);
  report("Peak memory in an MP4's second minute", second, "MB");
  report("  in its tenth", last / second, "times", { max: 1.1 });
}

async function browser(): Promise<void> {
  for (const held of ["landscape", "portrait"]) {
    const { fps, firstFrameMs, attachMs } = await measure("./browser.ts", [held]);
    report(`720p in a page, ${held}`, Math.round(fps), "fps", { min: 30 });
    report("  from getUserMedia to its first frame", firstFrameMs, "ms", { max: 1000 });
    report("  attachCamera, the first of a process", attachMs, "ms");
  }
}

async function realTime(): Promise<void> {
  for (
    const [template, isTarget] of [["VIDEO_SNAPSHOT", true], ["STILL_CAPTURE", false]] as const
  ) {
    const { dropped, latency } = await measure("./recording.ts", [template, 60]);
    report(
      `Preview, video and a ${template} a second`,
      dropped,
      "dropped",
      isTarget ? { max: 0 } : undefined,
    );
    report("  longest latency", latency, "frames", isTarget ? { max: 4 } : undefined);
  }
  const { dropped, latencyMs } = await measure("./high_speed.ts");
  report("720p at 240 frames a second", dropped, "dropped", { max: 0 });
  report("  longest latency, in batches of 8", latencyMs * 30 / 1000, "batches");
  for (const [name, value] of Object.entries(await measure("./frame_durations.ts"))) {
    if (name.endsWith("latency")) report("  longest latency", value, "frames");
    else report(name, value, "dropped", { max: 0 });
  }
  const times = [];
  for (let run = 0; run < 5; run++) {
    const startMs = Date.now();
    times.push((await measure("./start_up.ts")).dateMs - startMs);
  }
  report("Process start to first 1080p frame, median", times.sort((a, b) => a - b)[2], "ms", {
    max: 500,
  });
}

async function profile(): Promise<void> {
  for (const [part, ms] of Object.entries(await measure("./main_thread.ts"))) {
    report(`Main thread: ${part}`, ms, "ms", part.startsWith("actors") ? { max: 0.5 } : undefined);
  }
  const table: Record<string, Record<string, number>> = {};
  for (const [key, ms] of Object.entries(await measure("./isp/stages.ts"))) {
    const [stage, column] = key.split("/");
    (table[stage] ??= {})[column] = Number(ms.toFixed(1));
  }
  console.table(table);
}

async function calls(): Promise<void> {
  const times = await measure("./calls.ts");
  for (const [name, [should, must, unit]] of Object.entries(LIMITS)) {
    report(`${name}, median`, times[`${name} median`], unit, { max: should });
    report(`  slowest (must be within ${must})`, times[`${name} slowest`], unit, { max: should });
  }
}

const PARTS: Record<string, [title: string, run: () => Promise<void>]> = {
  isp: ["The ISP with the stages of the OpenCV chain", isp],
  camera: ["The whole camera on the virtual clock", camera],
  night: ["A hand-held 12 MP NIGHT still, to JPEG", night],
  scenes: ["Scenes that change on every frame", scenes],
  browser: ["A phone in Chromium", browser],
  "real-time": ["The real clock", realTime],
  profile: ["Where a frame's time goes, in ms", profile],
  calls: ["Calls on the real clock, against what they should and must take", calls],
  loading: ["Loading files of 16 MiB, and of a tenth of that", loading],
};

const unknown = Deno.args.find((name) => !Object.hasOwn(PARTS, name));
if (unknown !== undefined) {
  console.error(`There is no benchmark ${unknown}. They are ${Object.keys(PARTS).join(", ")}.`);
  Deno.exit(2);
}
printMachine();
for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(PARTS)) {
  const [title, run] = PARTS[name];
  console.log(`\n${title}`);
  await run();
}
