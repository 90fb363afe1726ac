// Runs tests from the user's own CameraITS folder, a few at a time.

import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, posix, resolve } from "node:path";
import { CameraProvider, physicalIdsOf, type ProviderOptions } from "../../mod.ts";
import { readAsset } from "../../platform/files.ts";
import { IS_WINDOWS } from "../../platform/runtime.ts";
import { checkPrograms, refusal, runProgram } from "./programs.ts";
import type { Stage } from "./rig/stage.ts";
import { CHECKERBOARD, checkSuite, findTests, stageKindOf } from "./suite.ts";
import { runTest, type TestOutcome } from "./test_run.ts";

export interface SuiteOptions {
  readonly root: string;
  /** Tests or scenes. With none, all. */
  readonly names: readonly string[];
  readonly python: string;
  readonly provider: ProviderOptions;
  /** An id, or `0.2` for a logical camera's hidden one. */
  readonly camera: string;
  readonly apiLevel: number;
  /** Metres to the tablet. */
  readonly chartDistance: number;
  readonly jobs: number;
  /** Default: a new temporary folder. It is kept. */
  readonly logs?: string;
  readonly signal?: AbortSignal;
  onStart?(tests: readonly string[], logs: string): void;
  onOutcome?(outcome: TestOutcome): void;
}

const SCRIPTS = {
  "adb.py": new URL("./assets/adb.py", import.meta.url),
  "launch_test.py": new URL("./assets/launch_test.py", import.meta.url),
  "rig_link.py": new URL("./assets/rig_link.py", import.meta.url),
};
const ADB = '#!/bin/sh\nexec "$CAMHAL_PYTHON" -S "$(dirname "$0")/adb.py" "$@"\n';
/** The whole checkerboard is then in a usual camera's view. */
const PRINT_METRES = 0.31;
const PRINT_DOTS_PER_INCH = 100;

async function checkCamera(options: ProviderOptions, camera: string): Promise<void> {
  await using provider = await CameraProvider.create({ ...options, hardware: false });
  const ids = provider.getCameraIdList().flatMap((
    id,
  ) => [id, ...physicalIdsOf(provider.getCameraCharacteristics(id)).map((own) => `${id}.${own}`)]);
  if (!ids.includes(camera)) {
    throw refusal(`there is no camera ${camera}; the cameras are ${ids.join(", ")}`);
  }
}

async function writeTools(folder: string): Promise<void> {
  for (const [name, url] of Object.entries(SCRIPTS)) {
    writeFileSync(join(folder, name), await readAsset(url));
  }
  writeFileSync(join(folder, "adb"), ADB, { mode: 0o755 });
}

/** Gives the path of the suite's checkerboard as a picture. */
async function printCheckerboard(root: string, folder: string): Promise<string> {
  const [pdf, stem] = [join(root, CHECKERBOARD), join(folder, "checkerboard")];
  if (!existsSync(pdf)) throw refusal(`there is no ${pdf}`);
  const { code, errors } = await runProgram("pdftoppm", [
    "-r",
    String(PRINT_DOTS_PER_INCH),
    "-png",
    "-singlefile",
    pdf,
    stem,
  ], {
    advice: "install poppler-utils, which draws the suite's checkerboard",
  });
  if (code !== 0) throw refusal(`pdftoppm cannot draw ${pdf}: ${errors}`);
  return `${stem}.png`;
}

/** The outcomes are in the tests' order. */
export async function runSuite(options: SuiteOptions): Promise<TestOutcome[]> {
  if (IS_WINDOWS) throw refusal("the suite needs a POSIX shell; use Linux, macOS or WSL");
  const root = resolve(options.root),
    python = options.python.includes("/") ? resolve(options.python) : options.python;
  checkSuite(root);
  const tests = findTests(root, options.names);
  await checkCamera(options.provider, options.camera);
  await checkPrograms(python);
  using stack = new DisposableStack();
  const tools = mkdtempSync(join(tmpdir(), "camhal-its-tools-"));
  stack.defer(() => rmSync(tools, { recursive: true, force: true }));
  await writeTools(tools);
  const needsPrint = tests.some((test) => stageKindOf(posix.dirname(test)) === "print");
  const picture = needsPrint ? await printCheckerboard(root, tools) : "";
  const stageOf = (scene: string): Stage => {
    const kind = stageKindOf(scene);
    if (kind === "tablet") {
      return { kind, folder: join(root, "tests", scene), distance: options.chartDistance };
    }
    return kind === "print" ? { kind, picture, distance: PRINT_METRES } : { kind };
  };

  const logs = options.logs ? resolve(options.logs) : mkdtempSync(join(tmpdir(), "camhal-its-"));
  mkdirSync(logs, { recursive: true });
  options.onStart?.(tests, logs);
  // The first provider has already told of what the profile has and cannot be simulated.
  const setup = {
    ...options,
    root,
    python,
    tools,
    logs,
    provider: { ...options.provider, onNotice: () => {} },
  };
  const [outcomes, waiting] = [[] as TestOutcome[], tests.entries()];
  const ends = await Promise.allSettled(Array.from({ length: options.jobs }, async () => {
    for (const [at, test] of waiting) {
      outcomes[at] = await runTest(test, stageOf(posix.dirname(test)), setup);
      options.onOutcome?.(outcomes[at]);
    }
  }));
  for (const end of ends) if (end.status === "rejected") throw end.reason;
  return outcomes;
}
