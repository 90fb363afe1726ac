// Compiles the .kernel.ts files of imaging/ to one kernels.wasm, and writes its exports as a type.
// With --check it writes nothing, and fails if either file differs from what the source gives.

import asc from "assemblyscript/asc";
import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { posix } from "node:path";
import { hoistConstants } from "./hoist_constants.ts";

const IMAGING = new URL("../imaging/", import.meta.url);
const ENTRY = "workers/exports.kernel.ts";
// Relaxed SIMD is used only where all processors agree: q15mulr never on -1 times -1, swizzle on indices
// under 16, and the dot product of bytes with weights under 128.
const FLAGS = "-O3 --noAssert --runtime stub --enable simd,relaxed-simd,threads --importMemory " +
  "--sharedMemory --noExportMemory --initialMemory 1 --maximumMemory 65536";

const sources = new Map(
  readdirSync(IMAGING, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".kernel.ts")).map((name) => name.replaceAll("\\", "/"))
    .sort().map((name) => [name, Deno.readTextFileSync(new URL(name, IMAGING))]),
);

async function compile(): Promise<Uint8Array> {
  let wasm: Uint8Array = new Uint8Array();
  const { error, stderr } = await asc.main([ENTRY, "-o", "out.wasm", ...FLAGS.split(" ")], {
    // A decorator on a function is not TypeScript, so the source marks inlining in a comment that
    // the formatter and linter accept.
    readFile: (name: string) =>
      sources.get(posix.normalize(name))?.replaceAll(/ @inline \*\//g, " */ @inline") ?? null,
    writeFile: (_: string, contents: string | Uint8Array) => void (wasm = contents as Uint8Array),
    listFiles: () => [],
  });
  if (error) throw new Error(`${stderr}\n${error.message}`);
  return hoistConstants(wasm);
}

function describeExports(wasm: Uint8Array): Uint8Array {
  const allSource = [...sources.values()].join("\n");
  const methods = WebAssembly.Module.exports(new WebAssembly.Module(wasm as BufferSource))
    .map(({ name }) => {
      const parameters = allSource.match(`export function ${name}\\(([^)]*)\\)`)![1];
      const names = [...parameters.matchAll(/(\w+):/g)].map((match) => `${match[1]}: number`);
      return `  ${name}(${names.join(", ")}): void;`;
    });
  return new TextEncoder().encode(
    "// The functions of kernels.wasm. Written by tools/build_kernels.ts.\n\n" +
      `// deno-fmt-ignore\nexport interface Kernels {\n${methods.join("\n")}\n}\n`,
  );
}

const wasm = await compile();
const outputs = {
  "workers/kernels.wasm": wasm,
  "workers/kernel_exports.ts": describeExports(wasm),
};
for (const [name, bytes] of Object.entries(outputs)) {
  const file = new URL(name, IMAGING);
  if (!Deno.args.includes("--check")) {
    Deno.writeFileSync(file, bytes);
  } else if (Buffer.compare(Deno.readFileSync(file), bytes) !== 0) {
    console.error(`imaging/${name} does not match its source; run: deno task kernels`);
    Deno.exitCode = 1;
  }
}
