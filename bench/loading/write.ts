// Writes one input. It has a process of its own, since a child inherits its parent's peak memory.

import { INPUTS } from "./inputs.ts";

const [name, bytes, path] = Deno.args;
const contents = INPUTS[name].make(Number(bytes));
if (typeof contents === "string") Deno.writeTextFileSync(path, contents);
else Deno.writeFileSync(path, contents);
console.log(JSON.stringify({ bytes: contents.length }));
