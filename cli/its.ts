// camhal its: Android's CameraITS, from the user's own folder, against a simulated phone in a simulated rig.

import { type Command, InvalidArgumentError } from "../deps/commander.ts";
import type { TestOutcome } from "../bridges/its/test_run.ts";
import { parseNumber } from "./flag_values.ts";
import { untilInterrupted } from "./long_work.ts";
import { type CommonFlags, PROFILE_HELP } from "./options.ts";

interface ItsFlags extends Pick<CommonFlags, "profile" | "seed" | "workers"> {
  readonly root: string;
  readonly camera: string;
  readonly python: string;
  readonly firstApiLevel: number;
  readonly chartDistance: number;
  readonly jobs: number;
  readonly logs?: string;
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  camhal its --root CameraITS scene0 scene1_1/test_jpeg
  camhal its --root CameraITS --profile flagship --camera 1 --json

It exits 1 if a test fails.`;

function within(min: number, max: number, isWhole = true): (text: string) => number {
  return (text) => {
    const value = parseNumber(text);
    if (value >= min && value <= max && (!isWhole || Number.isInteger(value))) return value;
    throw new InvalidArgumentError(
      `It takes a ${isWhole ? "whole " : ""}number from ${min} to ${max}.`,
    );
  };
}

function lineOf({ test, result, reason, seconds }: TestOutcome): string {
  return `${result}  ${test} (${Math.round(seconds)} s)${reason ? `: ${reason}` : ""}`;
}

async function runIts(names: string[], flags: ItsFlags): Promise<void> {
  const { root, camera, python, jobs, logs, json, profile, seed, workers } = flags;
  // Loaded here, so that the other commands do not pay for it.
  const { runSuite } = await import("../bridges/its/run_suite.ts");
  using stack = new DisposableStack();
  const outcomes = await runSuite({
    ...{ root, names, camera, python, jobs, logs },
    provider: { profile, seed, workers },
    apiLevel: flags.firstApiLevel,
    chartDistance: flags.chartDistance / 100,
    signal: untilInterrupted(stack),
    onStart: (tests, folder) =>
      console.error(`Tests to run: ${tests.length}. Logs and pictures: ${folder}`),
    onOutcome: (outcome) => (json ? console.error : console.log)(lineOf(outcome)),
  });
  const [passed, failed, skipped] = ["PASS", "FAIL", "SKIP"].map((wanted) =>
    outcomes.filter(({ result }) => result === wanted).length
  );
  console.log(
    json
      ? JSON.stringify(outcomes, null, 2)
      : `${passed} passed, ${failed} failed, ${skipped} skipped`,
  );
  if (failed > 0) throw new Error(`${failed} of ${outcomes.length} tests failed`);
}

export function addItsCommand(program: Command): void {
  program.command("its")
    .description("run Android's CameraITS from your own folder, with no phone and no light box")
    .argument("[tests...]", "tests such as scene1_1/test_jpeg, or scenes (default: all)")
    .requiredOption("--root <folder>", "the CameraITS folder")
    .option("--python <program>", "the Python that has the suite's packages", "python3")
    .option("--camera <id>", "which camera; 0.2 is camera 0's hidden camera 2", "0")
    .option("--profile <file|name>", PROFILE_HELP)
    .option(
      "--first-api-level <level>",
      "the Android that the phone claims to have launched with",
      within(21, 99),
      35,
    )
    .option("--chart-distance <cm>", "from the camera to the tablet", within(5, 300, false), 22)
    .option("--jobs <count>", "tests to run at once", within(1, 16), 2)
    .option(
      "--logs <folder>",
      "where the tests' logs and pictures go (default: a new temporary one)",
    )
    .option("--seed <number>", "picks the sensor noise (default: 1)", parseNumber)
    .option("--workers <count>", "threads for pixel work (default: one a core)", parseNumber)
    .option("--json", "print an array of { test, result, reason, seconds }")
    .addHelpText("after", EXAMPLES)
    .action(runIts);
}
