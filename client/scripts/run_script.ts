// Runs a capture script from its file to its folder of results.

import { CameraProvider } from "../../actors/provider/camera_provider.ts";
import type { ProviderOptions } from "../../actors/provider/provider_options.ts";
import { HalError, inContext } from "../../hal/errors.ts";
import { readUserFile } from "../../hal/input/files.ts";
import { decodeText } from "../../hal/input/text_files.ts";
import { isBuiltInProfile } from "../../sensors/phones/named_profiles.ts";
import { CaptureSession } from "../session/capture_session.ts";
import { parseDocument } from "./document.ts";
import { besideScript, type LoadedScript, planSteps, sceneBesideScript } from "./plan.ts";
import { RunOutput } from "./run_output.ts";
import { ScriptRun } from "./script_run.ts";

/** Where a run's files go. The other options overrule the script's own. */
export interface RunOptions extends ProviderOptions {
  /** The folder for the trace and the saved buffers. It is made if need be. */
  readonly out: string;
  readonly camera?: string;
  /** Ends the run early. It then rejects with the signal's reason, and leaves its trace. */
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

const MAX_SCRIPT_BYTES = 16 * 2 ** 20;

async function loadScript(path: string): Promise<LoadedScript> {
  const bytes = await readUserFile("script", path, MAX_SCRIPT_BYTES);
  const document = await parseDocument(inContext(path, () => decodeText(bytes)), path);
  // Loaded here, so that a program that runs no script does not pay for the schema library.
  const { readScript } = await import("./schema.ts");
  return { path, document, script: readScript(document) };
}

function providerOptions(
  { path, script }: LoadedScript,
  overrides: ProviderOptions,
): ProviderOptions {
  const sensor = overrides.sensor ?? (script.sensor && besideScript(path, script.sensor));
  const named = script.profile &&
    (isBuiltInProfile(script.profile) ? script.profile : besideScript(path, script.profile));
  const written = script.scene && sceneBesideScript(path, script.scene);
  const scene = (written ?? overrides.scene) && { ...written, ...overrides.scene };
  return {
    ...overrides,
    clock: overrides.clock ?? script.clock,
    seed: overrides.seed ?? script.seed,
    quirks: { ...script.quirks, ...overrides.quirks },
    sensor,
    profile: overrides.profile ?? named,
    scene,
  };
}

/**
 * Runs the capture script at `path`. Bad input rejects with `ILLEGAL_ARGUMENT` before anything is
 * written. A run that fails rejects too, and leaves its trace.
 */
export async function runScript(path: string, options: RunOptions): Promise<RunSummary> {
  const { out, camera, signal, onProgress, ...overrides } = options;
  const loaded = await loadScript(path);
  const setup = providerOptions(loaded, overrides);
  using output = new RunOutput(out);
  let [errors, requests] = [0, 0];
  await using provider = await CameraProvider.create(setup);
  await using session = await CaptureSession.open(provider, camera ?? loaded.script.camera ?? "0", {
    trace(event) {
      if (event.event === "error") errors++;
      output.record(event);
      if (event.event === "request") onProgress?.(++requests);
    },
  });
  const steps = await planSteps(loaded, session.device, provider, setup.sensor === undefined);
  const run = new ScriptRun(provider, session, output, steps, signal);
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
