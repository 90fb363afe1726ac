import assert from "node:assert/strict";
import { Heap } from "../../../hal/buffers/heap.ts";
import { randomIntegers } from "../../support/numbers.ts";

Deno.test("blocks never overlap, and freeing all of them makes the heap whole again", () => {
  const heap = new Heap();
  const first = heap.allocate(1);
  first[Symbol.dispose]();
  const live = [];
  for (const size of randomIntegers(1, 2000, 1, 90_000)) {
    if (size % 5 < 2 && live.length > 0) live.splice(size % live.length, 1)[0][Symbol.dispose]();
    else live.push(heap.allocate(size));
  }
  live.toSorted((a, b) => a.address - b.address).reduce((before, block) => {
    assert.ok(block.address % 64 === 0 && before.address + before.byteLength <= block.address);
    return block;
  });
  for (const block of live) block[Symbol.dispose]();
  assert.equal(heap.bytesInUse, 0);
  assert.equal(heap.allocate(50e6).address, first.address);
});

Deno.test("a block keeps its contents when the heap grows, and cannot be read once freed", () => {
  const heap = new Heap();
  const block = heap.store(Uint8Array.of(1, 2, 3));
  heap.allocate(10e6);
  assert.deepEqual([...block.view(Uint8Array)], [1, 2, 3]);
  block[Symbol.dispose]();
  assert.throws(() => block.view(Uint8Array), /was freed/);
});

Deno.test("past its limit the heap refuses, and says how much is in use", () => {
  const heap = new Heap(8 * 2 ** 20);
  using _kept = heap.allocate(5e6);
  assert.throws(() => heap.allocate(5e6), {
    errno: "ENOMEM",
    message: /5 MiB of the heap's 8 MiB/,
  });
  assert.ok(heap.allocate(1e6));
});
