// Runs a convolutional network on this thread, with camhal's own kernels.

import type { Block, Heap } from "../../../hal/buffers/heap.ts";
import { clamp, roundUp, type Size } from "../../../hal/geometry.ts";
import type { Kernels } from "../../workers/kernel_exports.ts";
import type { Filters, Layer, Model } from "./tflite.ts";

/** Floats by row, column and channel. */
export interface Tensor extends Size {
  readonly channels: number;
  readonly values: Float32Array;
}

/** A tensor as the kernels take it, with zeros all round. Sizes are in bytes. */
interface HeapTensor extends Size {
  readonly channels: number;
  readonly block: Block;
  readonly pixel: number;
  readonly rowStride: number;
  /** The address of a row's first pixel, from row -1 to `height`. */
  row(y: number): number;
}

const FLOAT_BYTES = 4;
/** What `convolveRow` works on at a time. */
const CHANNEL_GROUP = 8, PIXEL_GROUP = 4;

/** The `weights` of `convolveRow`, for an input whose pixels are `pitch` floats long. */
function packConvolution({ side, biases, weights }: Filters, pitch: number): Float32Array {
  const taps = side * side, channelsIn = weights.length / biases.length / taps;
  const groupLength = CHANNEL_GROUP * (1 + taps * pitch);
  const packed = new Float32Array(Math.ceil(biases.length / CHANNEL_GROUP) * groupLength);
  biases.forEach((bias, out) => {
    const first = Math.floor(out / CHANNEL_GROUP) * groupLength + out % CHANNEL_GROUP;
    packed[first] = bias;
    for (let tap = 0; tap < taps; tap++) {
      for (let channel = 0; channel < channelsIn; channel++) {
        packed[first + CHANNEL_GROUP * (1 + tap * pitch + channel)] =
          weights[(out * taps + tap) * channelsIn + channel];
      }
    }
  });
  return packed;
}

/** The `weights` of `filterChannelsRow`. */
function packDepthwise({ side, biases, weights }: Filters, pitch: number): Float32Array {
  const packed = new Float32Array((1 + side * side) * pitch), channels = biases.length;
  packed.set(biases);
  for (let tap = 0; tap < side * side; tap++) {
    packed.set(weights.subarray(tap * channels, (tap + 1) * channels), (1 + tap) * pitch);
  }
  return packed;
}

/** Where the first window of a row starts. Of an odd padding, the greater part comes last. */
function windowOf({ side, stride }: Filters, from: HeapTensor, y: number): number {
  const padding = (side - stride) >> 1;
  return from.row(y * stride - padding) - padding * from.pixel;
}

export class Network {
  readonly #model: Model;
  readonly #kernels: Kernels;
  readonly #heap: Heap;
  readonly #weights = new Map<Filters, Block>();
  /** The last layer that needs each tensor. */
  readonly #lastReaders = new Map<number, Layer>();

  /** `kernels` work on `heap`, where the weights stay for good. */
  constructor(model: Model, kernels: Kernels, heap: Heap) {
    this.#model = model;
    this.#kernels = kernels;
    this.#heap = heap;
    for (const layer of model.layers) {
      for (const input of layer.inputs) this.#lastReaders.set(input, layer);
    }
    for (const output of model.outputs) this.#lastReaders.delete(output);
  }

  /** The input's sides must stay whole each time that the network halves them. */
  run(input: Tensor): Tensor[] {
    const tensors = new Map([[this.#model.input, this.#store(input)]]);
    try {
      for (const layer of this.#model.layers) {
        tensors.set(layer.output, this.#apply(layer, layer.inputs.map((id) => tensors.get(id)!)));
        for (const id of layer.inputs) {
          if (this.#lastReaders.get(id) === layer) tensors.get(id)!.block[Symbol.dispose]();
        }
      }
      return this.#model.outputs.map((id) => this.#load(tensors.get(id)!));
    } finally {
      for (const { block } of tensors.values()) block[Symbol.dispose]();
    }
  }

  #apply(layer: Layer, inputs: HeapTensor[]): HeapTensor {
    const kernels = this.#kernels, floor = layer.isRectified ? 0 : -Infinity;
    const [from, other] = inputs.sort((a, b) => b.channels - a.channels);
    const { pixel, rowStride } = from;
    const scaled = (scale: number) => ({ width: from.width * scale, height: from.height * scale });
    switch (layer.kind) {
      case "convolve": {
        const { side, stride, biases: { length: channels } } = layer, size = scaled(1 / stride);
        const weights = this.#weightsOf(layer, packConvolution, pixel);
        return this.#make(
          size,
          channels,
          (out, y, outPixel) =>
            kernels.convolveRow(
              out,
              outPixel,
              windowOf(layer, from, y),
              rowStride,
              stride * pixel,
              side,
              side * pixel,
              weights,
              floor,
              size.width,
            ),
        );
      }
      case "depthwise": {
        const { stride } = layer, size = scaled(1 / stride);
        const weights = this.#weightsOf(layer, packDepthwise, pixel);
        return this.#make(
          size,
          from.channels,
          (out, y) =>
            kernels.filterChannelsRow(
              out,
              pixel,
              windowOf(layer, from, y),
              rowStride,
              stride,
              weights,
              floor,
              size.width,
            ),
        );
      }
      case "add":
        return this.#make(
          from,
          from.channels,
          (out, y) =>
            kernels.addChannelsRow(
              out,
              pixel,
              from.row(y),
              other.row(y),
              other.pixel,
              floor,
              from.width,
            ),
        );
      case "pool":
        return this.#make(
          scaled(1 / 2),
          from.channels,
          (out, y) =>
            kernels.poolChannelsRow(out, pixel, from.row(2 * y), rowStride, from.width / 2),
        );
      case "double":
        return this.#make(scaled(2), from.channels, (out, y) => {
          const far = clamp((y >> 1) + (y & 1 ? 1 : -1), 0, from.height - 1);
          kernels.doubleChannelsRow(out, pixel, from.row(y >> 1), from.row(far), from.width);
        });
    }
  }

  #weightsOf(filters: Filters, pack: typeof packConvolution, pixel: number): number {
    if (!this.#weights.has(filters)) {
      this.#weights.set(filters, this.#heap.store(pack(filters, pixel / FLOAT_BYTES)));
    }
    return this.#weights.get(filters)!.address;
  }

  #make(
    { width, height }: Size,
    channels: number,
    writeRow: (out: number, y: number, pixel: number) => void,
    pixel: number = roundUp(channels, CHANNEL_GROUP) * FLOAT_BYTES,
  ): HeapTensor {
    // The gap after a row is also the zero before the next.
    const rowStride = (roundUp(width, PIXEL_GROUP) + 1) * pixel;
    const block = this.#heap.allocate((height + 3) * rowStride);
    const row = (y: number) => block.address + pixel + (y + 1) * rowStride;
    const bytes = new Uint8Array(this.#heap.memory.buffer).fill(0, block.address, row(0));
    for (let y = 0; y < height; y++) {
      writeRow(row(y), y, pixel);
      bytes.fill(0, row(y) + width * pixel, row(y + 1));
    }
    bytes.fill(0, row(height), row(height + 1));
    return { width, height, channels, block, pixel, rowStride, row };
  }

  /** Its pixels are not widened, since only a convolution reads them. */
  #store(tensor: Tensor): HeapTensor {
    const { width, channels, values } = tensor, length = width * channels;
    return this.#make(tensor, channels, (out, y) => {
      new Float32Array(this.#heap.memory.buffer, out, length)
        .set(values.subarray(y * length, (y + 1) * length));
    }, channels * FLOAT_BYTES);
  }

  #load({ width, height, channels, pixel, row }: HeapTensor): Tensor {
    const floats = new Float32Array(this.#heap.memory.buffer);
    const values = new Float32Array(width * height * channels);
    for (let y = 0, to = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const first = (row(y) + x * pixel) / FLOAT_BYTES;
        for (let channel = 0; channel < channels; channel++) values[to++] = floats[first + channel];
      }
    }
    return { width, height, channels, values };
  }
}
