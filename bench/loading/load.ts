// Loads one file, and prints the time, the memory that it took, and the longest wait for a signal.

import { readTrace } from "../../inspector/saved_trace.ts";
import { checkTraceFile, readMetadataFile, readProfiles, runScript } from "../../mod.ts";
import { peakMegabytes } from "../streaming.ts";
import { INPUTS, type Loader } from "./inputs.ts";

const [name, warmUpPath, path] = Deno.args;
const { loader, mistake } = INPUTS[name];

/** The results go to a folder that cannot be made, so the run ends just after its load. */
async function loadScript(path: string): Promise<void> {
  const { signal } = new AbortController();
  await runScript(path, { out: `${path}/out`, workers: 1, hardware: false, signal }).catch(
    (error) => error.message.startsWith("Cannot write") || Promise.reject(error),
  );
}

const LOADERS: Record<Loader, (path: string) => Promise<unknown>> = {
  script: loadScript,
  trace: checkTraceFile,
  inspector: readTrace,
  metadata: readMetadataFile,
  profile: readProfiles,
};

async function load(path: string): Promise<void> {
  const ending = await LOADERS[loader](path).then(() => "", (error) => error.message);
  if (!(mistake ?? /^$/).test(ending)) throw new Error(`${name} ended in "${ending}"`);
}

await load(warmUpPath);
const [startMs, startMegabytes] = [performance.now(), Deno.memoryUsage().rss / 1e6];
let [lastTurnMs, longestWaitMs] = [startMs, 0];
const noteTurn = () => {
  longestWaitMs = Math.max(longestWaitMs, performance.now() - lastTurnMs);
  lastTurnMs = performance.now();
};
const timer = setInterval(noteTurn, 5);
await load(path);
noteTurn();
clearInterval(timer);
const megabytes = peakMegabytes() - startMegabytes;
console.log(JSON.stringify({ ms: lastTurnMs - startMs, megabytes, longestWaitMs }));
