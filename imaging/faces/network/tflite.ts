// Reads a TensorFlow Lite file as a list of layers that suit a picture of any size. It knows only
// the operators of the face network, and those only with the options that they have there.

import { halfFloatsOf } from "../../../platform/half_floats.ts";
import { FlatTable } from "./flat_table.ts";

/** A layer's filters, with "same" padding. */
export interface Filters {
  readonly side: number;
  readonly stride: number;
  /** One for each channel out. */
  readonly biases: Float32Array;
  /** By channel out, row, column and channel in. "depthwise" has no channel out. */
  readonly weights: Float32Array;
}

export type Operation =
  | Filters & { readonly kind: "convolve" | "depthwise" }
  /** Channels that one input lacks count as 0. */
  | { readonly kind: "add" }
  /** The largest of each 2x2 pixels, and bilinear enlargement by 2. */
  | { readonly kind: "pool" | "double" };

export type Layer = Operation & {
  /** Tensors, by number. */
  readonly inputs: readonly number[];
  readonly output: number;
  /** Whether values below 0 become 0. */
  isRectified: boolean;
};

export interface Model {
  readonly input: number;
  readonly layers: readonly Layer[];
  readonly outputs: readonly number[];
}

// The numbers of fields and operators in the format's schema.
const MODEL = { operatorCodes: 1, graphs: 2, buffers: 4 };
const GRAPH = { tensors: 0, inputs: 1, outputs: 2, operators: 3 };
const TENSOR = { shape: 0, buffer: 2 };
const OPERATOR = { codeIndex: 0, inputs: 1, outputs: 2, options: 4 };
const CODE = 0, DATA = 0, STRIDE = 1;
const OPERATOR_NAMES: Record<number, string> = {
  0: "ADD",
  3: "CONV_2D",
  4: "DEPTHWISE_CONV_2D",
  6: "DEQUANTIZE",
  17: "MAX_POOL_2D",
  19: "RELU",
  22: "RESHAPE",
  23: "RESIZE_BILINEAR",
  34: "PAD",
};

export function readTflite(bytes: Uint8Array): Model {
  const root = new FlatTable(new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
  const [codes, buffers] = [root.tables(MODEL.operatorCodes), root.tables(MODEL.buffers)];
  const [graph] = root.tables(MODEL.graphs), tensors = graph.tables(GRAPH.tensors);
  const layers: Layer[] = [];
  /** An operator that needs no work makes its output another name for its input. */
  const aliases = new Map<number, number>();
  const sourceOf = (tensor: number) => aliases.get(tensor) ?? tensor;

  function floatsOf(tensor: number): Float32Array {
    const data = buffers[tensors[tensor].integer(TENSOR.buffer)].bytes(DATA);
    const halfAt = halfFloatsOf(data);
    return new Float32Array(data.byteLength / 2).map((_, index) => halfAt(index));
  }

  for (const operator of graph.tables(GRAPH.operators)) {
    const code = codes[operator.integer(OPERATOR.codeIndex)].byte(CODE);
    const [first, second, third] = operator.integers(OPERATOR.inputs).map(sourceOf);
    const [output] = operator.integers(OPERATOR.outputs);
    const add = (operation: Operation, inputs = [first]) =>
      layers.push({ ...operation, inputs, output, isRectified: false });
    const filters = (): Filters => ({
      side: tensors[second].integers(TENSOR.shape)[1],
      stride: operator.table(OPERATOR.options).integer(STRIDE),
      biases: floatsOf(third),
      weights: floatsOf(second),
    });
    switch (OPERATOR_NAMES[code]) {
      case "CONV_2D":
        add({ kind: "convolve", ...filters() });
        break;
      case "DEPTHWISE_CONV_2D":
        add({ kind: "depthwise", ...filters() });
        break;
      case "ADD":
        add({ kind: "add" }, [first, second]);
        break;
      case "MAX_POOL_2D":
        add({ kind: "pool" });
        break;
      case "RESIZE_BILINEAR":
        add({ kind: "double" });
        break;
      case "RELU":
        layers.find((layer) => layer.output === first)!.isRectified = true;
        aliases.set(output, first);
        break;
      // The padding is of channels, before an addition.
      case "PAD":
      case "DEQUANTIZE":
      case "RESHAPE":
        aliases.set(output, first);
        break;
      default:
        throw new Error(`it has the unknown operator ${code}`);
    }
  }
  const [input] = graph.integers(GRAPH.inputs);
  return { input, layers, outputs: graph.integers(GRAPH.outputs).map(sourceOf) };
}
