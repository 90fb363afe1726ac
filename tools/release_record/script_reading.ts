// What a capture script made the camera do, from its trace and its saved files.

import { basename } from "node:path";
import type * as Library from "../../mod.ts";

type Json = Record<string, unknown>;

/** An `until` step in the samples has a count far above this. */
const FEW_FRAMES = 100;

const mean = (bytes: Uint8Array): number => bytes.reduce((sum, one) => sum + one, 0) / bytes.length;

/** The settings that the script gives. The rest are a template's, which may improve. */
const givenIn = (script: string, settings: unknown): Json =>
  Object.fromEntries(
    Object.entries(settings ?? {}).filter(([key, value]) =>
      key.endsWith("captureIntent") ||
      script.replaceAll('"', "").includes(`${key.replace("android.", "")}: ${value}`)
    ),
  );

export async function readScriptRun(
  camhal: typeof Library,
  path: string,
  out: string,
): Promise<unknown> {
  const { frames, tracePath, savedPaths } = await camhal.runScript(path, { out, workers: 1 });
  const script = Deno.readTextFileSync(path);
  const trace: Library.TraceEvent[] = Deno.readTextFileSync(tracePath).trim().split("\n")
    .map((line) => JSON.parse(line));
  const events = (name: string) => trace.filter(({ event }) => event === name) as Json[];
  const saved = savedPaths.map((file) => basename(file)).sort();
  // How many frames an `until` or a flush catches depends on timing, so they come after this one.
  const lastSaved = Math.max(...saved.map((name) => parseInt(name.slice(1))));
  const certain = (name: string) =>
    events(name).filter(({ frameNumber }) => Number(frameNumber) <= lastSaved);
  const resultOf = (frame: unknown): Json =>
    Object.assign(
      {},
      ...events("result").filter((one) => one.frameNumber === frame)
        .map(({ result }) => result),
    );
  let settings: unknown;
  return {
    camera: events("open")[0].camera,
    calls: trace.map(({ event }) => event).filter((name) =>
      /^(configure|offline|flush)$/.test(name)
    )
      .join(" "),
    configurations: events("configure").map(({ operationMode, streams }) => ({
      operationMode,
      streams: (streams as Json[]).map(({ maxBuffers: _, overrideFormat: __, ...asked }) => asked),
    })),
    requests: certain("request").map((request) => ({
      frameNumber: request.frameNumber,
      streams: (request.outputBuffers as Json[]).map(({ streamId }) => streamId).join(" "),
      input: (request.inputBuffer as Json | undefined)?.streamId,
      settings: givenIn(script, settings = request.settings ?? settings),
      physical: (request.physicalCameraSettings as Json[] | undefined)
        ?.map((lens) => ({ ...lens, settings: givenIn(script, lens.settings) })),
      lens: resultOf(request.frameNumber)["android.logicalMultiCamera.activePhysicalId"],
    })),
    faults: events("fault"),
    errors: certain("error").map((error) => `${error.frameNumber} ${error.errorCode}`).sort().join(
      ", ",
    ),
    hasReleaseFences: events("result").some(({ outputBuffers }) =>
      (outputBuffers as Json[] | undefined)?.some(({ releaseFence }) => releaseFence)
    ),
    hasFewFrames: frames < FEW_FRAMES,
    saved,
    // The trace does not show a scene step, but frames of one exposure do.
    darkestFirst: savedPaths.filter((file) => file.endsWith(".y8"))
      .sort((a, b) => mean(Deno.readFileSync(a)) - mean(Deno.readFileSync(b)))
      .map((file) => basename(file)).join(" "),
  };
}
