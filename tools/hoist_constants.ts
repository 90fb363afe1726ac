// V8 builds a vector constant from integer registers at each use, inside loops too, and the optimiser
// puts constants at their uses. This pass moves each to a local that is set once, as its function starts.

import binaryen from "assemblyscript/binaryen";

const CONSTANT = /\(v128\.const i32x4(?! 0x0{8} 0x0{8} 0x0{8} 0x0{8})[^)]*\)/g;

function hoisted(text: string): string {
  const [head] = text.match(/^ \(func .*\n(?: {2}\(local .*\n)*/) ?? [];
  if (head === undefined) return text;
  const constants = [...new Set(text.match(CONSTANT))];
  const nameOf = (constant: string) => `$constant${constants.indexOf(constant)}`;
  return [
    head,
    ...constants.map((constant) => `(local ${nameOf(constant)} v128)\n`),
    ...constants.map((constant) => `(local.set ${nameOf(constant)} ${constant})\n`),
    text.slice(head.length).replace(CONSTANT, (constant) => `(local.get ${nameOf(constant)})`),
  ].join("");
}

export function hoistConstants(wasm: Uint8Array): Uint8Array {
  const text = binaryen.readBinary(wasm).emitText();
  const module = binaryen.parseText(text.split(/^(?= \(func )/m).map(hoisted).join(""));
  module.setFeatures(
    binaryen.Features.SIMD128 | binaryen.Features.RelaxedSIMD | binaryen.Features.Atomics |
      binaryen.Features.BulkMemory | binaryen.Features.SignExt |
      binaryen.Features.NontrappingFPToInt,
  );
  return module.emitBinary();
}
