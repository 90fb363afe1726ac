// Runs a capture script from its file to its folder of results.

import { CameraProvider } from "../../actors/provider/camera_provider.ts";
import type { ProviderOptions } from "../../actors/provider/provider_options.ts";
import { HalError, illegalArgument, inContext, quote } from "../../hal/errors.ts";
import { expectFunction, expectObject } from "../../hal/input/arguments.ts";
import { pathOf, readUserFile } from "../../hal/input/files.ts";
import { decodeText } from "../../hal/input/text_files.ts";
import { isBuiltInProfile } from "../../sensors/phones/named_profiles.ts";
import { isSource } from "../../sensors/simulated/scene_change.ts";
import { CaptureSession } from "../session/capture_session.ts";
import { parseDocument } from "./document.ts";
import { type LoadedScript, planSteps } from "./plan.ts";
import { RunOutput } from "./run_output.ts";
import { nameOrPathIn, sceneBesideScript, sensorBesideScript } from "./script_paths.ts";
import { ScriptRun } from "./script_run.ts";
import { MAX_DOCUMENT_BYTES } from "./syntax.ts";

/** Where a run's files go. The other options overrule the script's own. */
export interface RunOptions extends ProviderOptions {
  /** The folder for the trace and the saved buffers. It is made if need be. */
  readonly out: string | URL;
  readonly camera?: string;
  /** Ends the run early. It then rejects with the signal's reason, and leaves its trace if it had begun. */
  readonly signal?: AbortSignal;
  /** Called with the count of requests after each is made. */
  readonly onProgress?: (frames: number) => void;
}

/** What a run did. */
export interface RunSummary {
  readonly frames: number;
  /** The error messages that the camera sent, flushed requests included. */
  readonly errors: number;
  readonly tracePath: string;
  readonly savedPaths: readonly string[];
}

async function loadScript(path: string, signal?: AbortSignal): Promise<LoadedScript> {
  const bytes = await readUserFile("script", path, MAX_DOCUMENT_BYTES);
  const document = await parseDocument(inContext(path, () => decodeText(bytes)), path, signal);
  // Loaded here, so that a program that runs no script does not pay for the schema library.
  const { readScript } = await import("./schema.ts");
  const places = { placeOf: document.placeOf };
  return { path, places, script: await readScript(document, signal) };
}

/** An override of the wrong shape is passed on as it is, for the provider to say what it takes. */
function overlaid<Fields>(written: Fields | undefined, override: Fields | undefined) {
  const isFields = Object.prototype.toString.call(override) === "[object Object]";
  return written && isFields ? { ...written, ...override } : override ?? written;
}

/** A source alone is short for `{ source }`, so it leaves the script's other fields as they are. */
function sceneFieldsOf(scene: ProviderOptions["scene"]): ProviderOptions["scene"] {
  return isSource(scene) ? { source: scene } : scene;
}

function providerOptions(
  { path, script }: LoadedScript,
  overrides: ProviderOptions,
): ProviderOptions {
  const sensor = overrides.sensor ?? (script.sensor && sensorBesideScript(path, script.sensor));
  const named = script.profile && nameOrPathIn(path, script.profile, isBuiltInProfile);
  const written = script.scene && sceneBesideScript(path, script.scene);
  return {
    ...overrides,
    clock: overrides.clock ?? script.clock,
    seed: overrides.seed ?? script.seed,
    quirks: overlaid(script.quirks, overrides.quirks),
    sensor,
    profile: overrides.profile ?? named,
    scene: overlaid(written, sceneFieldsOf(overrides.scene)),
  };
}

/**
 * Runs the capture script at `path`. Bad input rejects with `ILLEGAL_ARGUMENT` before anything is
 * written. A run that fails rejects too, and leaves its trace.
 */
export async function runScript(path: string | URL, options: RunOptions): Promise<RunSummary> {
  const scriptPath = pathOf("runScript's script", path);
  const { out, camera, signal, onProgress, ...overrides } = expectObject(
    "runScript's second argument",
    options,
    '{ out: "results" }',
  );
  const folder = pathOf("out, the folder for the results,", out);
  if (onProgress) expectFunction("onProgress", onProgress);
  if (signal && typeof signal.throwIfAborted !== "function") {
    throw illegalArgument(
      `signal is an AbortSignal, such as controller.signal, not ${quote(signal)}`,
    );
  }
  const loaded = await loadScript(scriptPath, signal);
  const setup = providerOptions(loaded, overrides);
  using output = new RunOutput(folder);
  let [errors, requests] = [0, 0];
  const id = camera ?? loaded.script.camera ?? "0";
  await using provider = await CameraProvider.createFor(id, setup);
  await using session = await CaptureSession.open(provider, id, {
    trace(event) {
      if (event.event === "error") errors++;
      output.record(event);
      if (event.event === "request") onProgress?.(++requests);
    },
  });
  const steps = await planSteps(
    loaded,
    session.device,
    provider,
    setup.sensor === undefined,
    signal,
  );
  const run = new ScriptRun(provider, session, output, steps, loaded.places, signal);
  output.begin();
  try {
    await run.perform(loaded.script.operationMode);
  } finally {
    await session.close();
    output.end();
  }
  const { deviceError } = session;
  if (deviceError) {
    throw new HalError(
      "INTERNAL_ERROR",
      `Camera ${session.device.id} was lost: ${deviceError.reason}`,
    );
  }
  return { frames: run.frames, errors, tracePath: output.tracePath, savedPaths: output.savedPaths };
}
