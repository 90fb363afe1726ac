// Runs the other programs that the suite needs, and says which are missing.

import { HalError } from "../../mod.ts";
import { startProgram } from "../../platform/programs.ts";
import { hasCode } from "../../platform/runtime.ts";

export interface Finished {
  readonly code: number;
  readonly output: string;
  readonly errors: string;
}

/** What the suite imports, and the name to install each by. */
const PYTHON_PACKAGES = {
  numpy: "numpy",
  scipy: "scipy",
  matplotlib: "matplotlib",
  cv2: "opencv-python",
  PIL: "Pillow",
  yaml: "PyYAML",
  serial: "pyserial",
  colour: "colour-science",
  mobly: "mobly",
  snippet_uiautomator: "snippet-uiautomator",
};
const LIST_MISSING =
  "import sys, importlib.util as u; print(*(n for n in sys.argv[1:] if not u.find_spec(n)))";

export function refusal(why: string): HalError {
  return new HalError("ILLEGAL_ARGUMENT", `Cannot run CameraITS: ${why}`);
}

/** `advice` says what to do if there is no such program. */
export async function runProgram(
  name: string,
  args: string[],
  { advice, env, signal }: { advice: string; env?: Record<string, string>; signal?: AbortSignal },
): Promise<Finished> {
  signal?.throwIfAborted();
  let program;
  try {
    program = startProgram(name, { args, env, stdin: "null", stdout: "piped" });
  } catch (error) {
    throw hasCode(error, "ENOENT") ? refusal(`there is no program ${name}; ${advice}`) : error;
  }
  const kill = () => program.kill("SIGKILL");
  signal?.addEventListener("abort", kill);
  const [{ code }, output, errors] = await Promise.all([
    program.status.finally(() => signal?.removeEventListener("abort", kill)),
    new Response(program.stdout).text(),
    new Response(program.stderr).text(),
  ]);
  signal?.throwIfAborted();
  return { code, output, errors };
}

export const PYTHON_ADVICE = "name a Python 3 with --python";

export async function checkPrograms(python: string): Promise<void> {
  const { code, output, errors } = await runProgram(python, [
    "-c",
    LIST_MISSING,
    ...Object.keys(PYTHON_PACKAGES),
  ], { advice: PYTHON_ADVICE });
  if (code !== 0) {
    throw refusal(`${python} failed: ${errors.trim().split("\n").at(-1)}; ${PYTHON_ADVICE}`);
  }
  const missing = Object.entries(PYTHON_PACKAGES).filter(([module]) =>
    output.split(/\s+/).includes(module)
  );
  if (missing.length > 0) {
    throw refusal(
      `${python} lacks ${missing.map(([module]) => module).join(", ")}; pip install ${
        missing.map(([, name]) => name).join(" ")
      }`,
    );
  }
  await runProgram("ffmpeg", ["-version"], { advice: "the suite needs it for video" });
}
