// One test file, run by mobly against a new phone in a new rig.

import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join, posix } from "node:path";
import process from "node:process";
import type { ProviderOptions } from "../../mod.ts";
import { startPhone } from "./phone_in_rig.ts";
import { type Finished, PYTHON_ADVICE, runProgram } from "./programs.ts";
import { PHONE_SERIAL, TABLET_SERIAL } from "./rig/adb.ts";
import type { Stage } from "./rig/stage.ts";
import { drivesAnApp, pathOfTest } from "./suite.ts";

export interface TestOutcome {
  readonly test: string;
  readonly result: "PASS" | "FAIL" | "SKIP";
  /** Why it failed or was skipped. */
  readonly reason?: string;
  readonly seconds: number;
}

export interface TestSetup {
  readonly root: string;
  readonly python: string;
  readonly provider: ProviderOptions;
  readonly camera: string;
  readonly apiLevel: number;
  /** The folder of the stand-ins, and the one under which each test gets its own. */
  readonly tools: string;
  readonly logs: string;
  readonly signal?: AbortSignal;
}

const MAX_REASON_LENGTH = 600;

/** mobly reads YAML, of which JSON is a part. The suite wants some of its truths as text. */
function configOf(scene: string, stage: Stage, camera: string, logs: string): unknown {
  const devices = [{ serial: PHONE_SERIAL, label: "dut" }, {
    serial: TABLET_SERIAL,
    label: "tablet",
  }];
  const common = {
    camera,
    scene,
    debug_mode: "False",
    foldable_device: "False",
    lighting_cntl: "arduino",
    lighting_ch: 1,
    ...stage.kind !== "diffuser" && { chart_distance: stage.distance * 100 },
  };
  const forMotion = {
    fps: 30,
    img_size: "640,480",
    test_length: 7,
    rotator_cntl: "arduino",
    rotator_ch: 1,
    tablet_device: "False",
  };
  return {
    TestBeds: [{
      Name: `camhal_${stage.kind}`,
      Controllers: { AndroidDevice: devices.slice(0, stage.kind === "tablet" ? 2 : 1) },
      TestParams: {
        ...common,
        ...stage.kind === "tablet" && { brightness: 192 },
        ...stage.kind === "print" && forMotion,
      },
    }],
    MoblyParams: { LogPath: logs },
  };
}

/** As Android's runner reads it, but that a failure is never hidden by a skip. */
function verdictOf(
  { code, output, errors }: Finished,
  ownErrors: readonly string[],
): Pick<TestOutcome, "result" | "reason"> {
  const lastError = (text: string) =>
    [...text.matchAll(
      /^[\w.]*(?:Error|Exception|Failure|timeout)\b.*(?:\n(?![[\s]|Traceback|root_output).*)*/gm,
    )].at(-1)?.[0];
  if (code !== 0) {
    const reason = [...ownErrors, lastError(output) ?? lastError(errors) ?? `exit code ${code}`]
      .join("; ");
    return {
      result: "FAIL",
      reason: reason.replace(/\s+/g, " ").trim().slice(0, MAX_REASON_LENGTH),
    };
  }
  const [, passed, skipped] = /Passed (\d+), Requested \d+, Skipped (\d+)/.exec(output) ?? [];
  if (Number(skipped) > 0) {
    return { result: "SKIP", reason: "the test does not apply to this camera" };
  }
  return Number(passed) > 0 ? { result: "PASS" } : { result: "FAIL", reason: "mobly ran no test" };
}

export async function runTest(test: string, stage: Stage, setup: TestSetup): Promise<TestOutcome> {
  const { root, tools, provider, apiLevel, signal } = setup;
  if (drivesAnApp(root, test)) {
    return { test, result: "SKIP", reason: "it drives a camera app's screen", seconds: 0 };
  }
  const [startMs, logs] = [performance.now(), join(setup.logs, test)];
  const [config, folder] = [join(logs, "config.yml"), join(logs, "phone")];
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    config,
    JSON.stringify(configOf(posix.dirname(test), stage, setup.camera, logs), null, 2),
  );
  using stack = new DisposableStack();
  stack.defer(() => rmSync(folder, { recursive: true, force: true }));
  await using phone = await startPhone({ provider, stage, folder, apiLevel });
  const before = (name: string, ...paths: string[]) =>
    [...paths, process.env[name] ?? []].flat().join(delimiter);
  const finished = await runProgram(setup.python, [
    join(tools, "launch_test.py"),
    pathOfTest(root, test),
    "-c",
    config,
  ], {
    advice: PYTHON_ADVICE,
    signal,
    env: {
      CAMERA_ITS_TOP: root,
      CAMHAL_RIG_PORT: String(phone.rigPort),
      CAMHAL_PYTHON: setup.python,
      CAMHAL_LOGS: logs,
      PATH: before("PATH", tools),
      PYTHONPATH: before("PYTHONPATH", join(root, "utils"), join(root, "tests")),
      PYTHONDONTWRITEBYTECODE: "1",
      MPLBACKEND: "Agg",
    },
  });
  writeFileSync(
    join(logs, "output.txt"),
    [finished.output, finished.errors, ...phone.errors].join("\n"),
  );
  return {
    test,
    ...verdictOf(finished, phone.errors),
    seconds: Math.round((performance.now() - startMs) / 100) / 10,
  };
}
