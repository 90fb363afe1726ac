// Builds the camhal executable: `deno task compile [--offline] [-o FILE]`.
// `deno compile` downloads a runtime. With --offline, the running Deno is packed instead.

import { dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { bundle } from "./packaging/bundle.ts";
import { outputOf, ROOT, temporaryFolder } from "./packaging/commands.ts";
import { copyPackagesOf } from "./packaging/npm_packages.ts";
import { selfExtracting } from "./packaging/self_extracting.ts";

async function compile(output: string, isOffline: boolean): Promise<void> {
  using program = temporaryFolder();
  await Promise.all([bundle(program.path), copyPackagesOf("deps/sharp.ts", program.path)]);
  Deno.writeTextFileSync(join(program.path, "package.json"), '{ "type": "module" }\n');
  Deno.mkdirSync(dirname(output), { recursive: true });
  if (isOffline) {
    Deno.writeFileSync(`${output}.part`, selfExtracting(program.path), { mode: 0o755 });
    return Deno.renameSync(`${output}.part`, output);
  }
  // The system's loader looks for libvips beside sharp, so both must be real files.
  const flags = "-A --no-check --self-extracting --node-modules-dir=manual --include .".split(" ");
  await outputOf(Deno.execPath(), ["compile", ...flags, "-o", output, "cli.js"], program.path)
    .catch(({ message }) => {
      throw new Error(`${message}\nWhere Deno cannot download its runtime, add --offline.`);
    });
}

try {
  const { values: { output, offline } } = parseArgs({
    options: {
      output: { type: "string", short: "o", default: join(ROOT, "out/camhal") },
      offline: { type: "boolean", default: false },
    },
  });
  await compile(resolve(output), offline);
  console.log(`Wrote ${output}`);
} catch (error) {
  console.error((error as Error).message);
  Deno.exitCode = 1;
}
