// Runs opencv_chain.py, whose times the targets are ratios of.

import { fileURLToPath } from "node:url";
import type { Size } from "../../mod.ts";

/** Debian's python3-opencv is for the system's Python, which may not be the first on the path. */
const PYTHONS = ["python3", "/usr/bin/python3"];

/** In ms a frame: as the calls are usually written, and with every output buffer used again. */
export async function timeChain(
  { width, height }: Size,
  threads: number,
): Promise<{ chain: number; reusing: number }> {
  const args = [
    fileURLToPath(import.meta.resolve("./opencv_chain.py")),
    ...[width, height, threads].map(String),
  ];
  for (const python of PYTHONS) {
    try {
      const { success, stdout } = await new Deno.Command(python, { args }).output();
      if (success) return JSON.parse(new TextDecoder().decode(stdout));
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }
  console.error("The benchmark needs OpenCV for Python. On Debian: apt install python3-opencv");
  Deno.exit(2);
}
