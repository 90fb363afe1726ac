import assert from "node:assert/strict";
import { Network } from "../../../imaging/faces/network/network.ts";
import { heap, kernels } from "../../support/kernels.ts";
import { assertAllNear, randomIntegers } from "../../support/numbers.ts";
import { runNetwork } from "../twins/network.ts";

const random = (length) =>
  Float32Array.from(randomIntegers(length, length, -500, 500), (value) => value / 1000);

const filters = (kind, side, stride, channelsIn, channelsOut) => ({
  kind,
  side,
  stride,
  biases: random(channelsOut),
  weights: random(side * side * channelsIn * channelsOut),
});

/** Every kind of layer, with counts of channels that do not fill their vectors. */
const MODEL = {
  input: 0,
  layers: [
    { ...filters("convolve", 3, 2, 3, 12), inputs: [0], isRectified: true },
    { ...filters("depthwise", 3, 1, 1, 12), inputs: [1] },
    { ...filters("depthwise", 3, 2, 1, 12), inputs: [2], isRectified: true },
    { ...filters("convolve", 1, 1, 12, 20), inputs: [3] },
    { kind: "pool", inputs: [2] },
    { kind: "add", inputs: [5, 4], isRectified: true },
    { kind: "double", inputs: [6] },
    { kind: "add", inputs: [7, 2] },
    { ...filters("depthwise", 3, 1, 1, 20), inputs: [8] },
    { ...filters("convolve", 1, 1, 20, 1), inputs: [9] },
  ].map((layer, at) => ({ ...layer, output: at + 1 })),
  outputs: [6, 9, 10],
};

Deno.test("a network is within 0.0001 of its twin at any size, and keeps only its weights", () => {
  const network = new Network(MODEL, kernels, heap), bytes = new Set();
  for (const [width, height] of [[20, 12], [4, 4], [16, 8]]) {
    const input = { width, height, channels: 3, values: random(3 * width * height) };
    const expected = runNetwork(MODEL, input);
    network.run(input).forEach(({ values }, at) => {
      assert.equal(values.length, expected[at].values.length);
      assertAllNear([...values], expected[at].values, 0.0001);
    });
    bytes.add(heap.bytesInUse);
  }
  assert.equal(bytes.size, 1);
});
