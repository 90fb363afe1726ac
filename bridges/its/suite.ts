// A CameraITS folder: its tests, and the stage that each scene needs.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { refusal } from "./programs.ts";
import type { Stage } from "./rig/stage.ts";

const NEEDED = ["tests/its_base_test.py", "utils/its_session_utils.py"];
const CHECKERBOARD_SCENES = ["sensor_fusion", "feature_combination", "scene_flash"];
const DIFFUSER_SCENE = "scene5";
/** Tests that Android has not finished, and does not run. */
const UNFINISHED = "inprog/";
export const CHECKERBOARD = "tests/sensor_fusion/checkerboard.pdf";

export function checkSuite(root: string): void {
  if (!existsSync(root)) throw refusal(`there is no folder ${root}`);
  const missing = NEEDED.find((file) => !existsSync(join(root, file)));
  if (missing) throw refusal(`${root} is not a CameraITS folder: it has no ${missing}`);
}

export const pathOfTest = (root: string, test: string): string => join(root, "tests", `${test}.py`);

/**
 * Tests such as `scene1_1/test_jpeg`, in order. A name may be a test's, with or without `tests/` and
 * `.py`, or a scene's, and `scene1` is `scene1_1` and `scene1_2`. With no names, they are all.
 */
export function findTests(root: string, names: readonly string[]): string[] {
  const all = readdirSync(join(root, "tests"), { recursive: true, encoding: "utf8" })
    .map((file) => file.replaceAll("\\", "/")).filter((file) => /\/test_\w+\.py$/.test(file))
    .map((file) => file.slice(0, -".py".length)).sort();
  if (names.length === 0) return all.filter((test) => !test.startsWith(UNFINISHED));
  return [
    ...new Set(names.flatMap((given) => {
      const name = given.replace(/^tests\/|\.py$|\/$/g, "");
      const found = all.filter((test) =>
        test === name || test.startsWith(`${name}/`) ||
        (!name.includes("/") && test.startsWith(`${name}_`))
      );
      if (found.length > 0) return found;
      const alike = all.filter((test) => posix.basename(test) === posix.basename(name));
      throw refusal(
        `${root} has no test or scene ${given}${
          alike.length > 0 ? `; it has ${alike.join(", ")}` : ""
        }`,
      );
    })),
  ];
}

export function stageKindOf(scene: string): Stage["kind"] {
  return CHECKERBOARD_SCENES.includes(scene)
    ? "print"
    : scene === DIFFUSER_SCENE
    ? "diffuser"
    : "tablet";
}

/** Such a test taps the buttons of a camera app, and there is none here. */
export function drivesAnApp(root: string, test: string): boolean {
  return /uiautomator/i.test(readFileSync(pathOfTest(root, test), "utf8"));
}
