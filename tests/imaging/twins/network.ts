// A network's layers in plain floating point. A tensor here has its size, `channels` and `at`.

import { range } from "../../support/numbers.ts";
import { clamp } from "./isp.ts";
import { bilinear } from "./isp_geometry.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);

function filtered(from, { side, stride, biases, weights }, isDepthwise) {
  const padding = Math.floor((side - stride) / 2);
  const at = (x, y, out) =>
    biases[out] + sum(
      range(side * side).flatMap((tap) => {
        const valueOf = (channel) =>
          from.at(
            x * stride - padding + tap % side,
            y * stride - padding + Math.floor(tap / side),
            channel,
          );
        return isDepthwise
          ? valueOf(out) * weights[tap * from.channels + out]
          : range(from.channels).map((channel) =>
            valueOf(channel) * weights[(out * side * side + tap) * from.channels + channel]
          );
      }),
    );
  return { scale: 1 / stride, channels: biases.length, at };
}

const LAYERS = {
  convolve: ([from], layer) => filtered(from, layer, false),
  depthwise: ([from], layer) => filtered(from, layer, true),
  add: ([a, b]) => ({
    channels: Math.max(a.channels, b.channels),
    at: (...place) => a.at(...place) + b.at(...place),
  }),
  pool: ([from]) => ({
    scale: 1 / 2,
    at: (x, y, channel) =>
      Math.max(...range(4).map((site) => from.at(2 * x + site % 2, 2 * y + (site >> 1), channel))),
  }),
  double: ([from]) => ({
    scale: 2,
    at: (x, y, channel) =>
      bilinear(
        (column, row) =>
          from.at(clamp(column, 0, from.width - 1), clamp(row, 0, from.height - 1), channel),
        (x - 0.5) / 2,
        (y - 0.5) / 2,
      ),
  }),
};

/** Anything outside it is 0. */
function readable(tensor) {
  const { width, height, channels, values } = tensor;
  const at = (x, y, channel) =>
    x < 0 || y < 0 || x >= width || y >= height || channel >= channels
      ? 0
      : values[(y * width + x) * channels + channel];
  return { ...tensor, at };
}

export function runNetwork({ input, layers, outputs }, picture) {
  const tensors = new Map([[input, readable(picture)]]);
  for (const layer of layers) {
    const inputs = layer.inputs.map((id) => tensors.get(id));
    const { scale = 1, channels = inputs[0].channels, at } = LAYERS[layer.kind](inputs, layer);
    const [width, height] = [inputs[0].width * scale, inputs[0].height * scale];
    const values = range(width * height).flatMap((pixel) =>
      range(channels).map((channel) => at(pixel % width, Math.floor(pixel / width), channel))
    ).map((value) => layer.isRectified ? Math.max(value, 0) : value);
    tensors.set(layer.output, readable({ width, height, channels, values }));
  }
  return outputs.map((id) => tensors.get(id));
}
