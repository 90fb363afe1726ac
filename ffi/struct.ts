// C structs over bytes. Fields are named as C would reach them, so that a test can ask the compiler.

/** A number is the length of a text. */
export type FieldType = "u8" | "u16" | "u32" | "i32" | "f32" | "i64" | number;

export interface Layout<Field extends string = string> {
  readonly name: string;
  readonly size: number;
  readonly fields: Readonly<Record<Field, readonly [offset: number, type: FieldType]>>;
}

export function layout<Field extends string>(
  name: string,
  size: number,
  fields: Layout<Field>["fields"],
): Layout<Field> {
  return { name, size, fields };
}

/** Little-endian and 64-bit, as everything that Deno runs on is. */
export class Struct<Field extends string> {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly #layout: Layout<Field>;
  readonly #view: DataView;

  constructor(
    layout: Layout<Field>,
    values: Partial<Record<NoInfer<Field>, number>> = {},
    bytes = new Uint8Array(new ArrayBuffer(layout.size)),
  ) {
    this.bytes = bytes;
    this.#layout = layout;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, layout.size);
    for (const [field, value] of Object.entries(values)) this.set(field as Field, value as number);
  }

  get(field: Field): number {
    const [[offset, type], view] = [this.#layout.fields[field], this.#view];
    if (type === "i64") return Number(view.getBigInt64(offset, true));
    if (type === "f32") return view.getFloat32(offset, true);
    if (type === "u8") return view.getUint8(offset);
    if (type === "u16") return view.getUint16(offset, true);
    return type === "i32" ? view.getInt32(offset, true) : view.getUint32(offset, true);
  }

  set(field: Field, value: number | bigint): void {
    const [[offset, type], view] = [this.#layout.fields[field], this.#view];
    if (type === "i64") view.setBigInt64(offset, BigInt(value), true);
    else if (type === "u8") view.setUint8(offset, Number(value));
    else if (type === "u16") view.setUint16(offset, Number(value), true);
    else view.setUint32(offset, Number(value), true);
  }

  text(field: Field): string {
    const [offset, length] = this.#layout.fields[field];
    return new TextDecoder().decode(this.bytes.subarray(offset, offset + Number(length))).split(
      "\0",
    )[0].trim();
  }

  /** One of an array of structs that starts at `field`. It shares these bytes. */
  element<Inner extends string>(field: Field, inner: Layout<Inner>, index: number): Struct<Inner> {
    return new Struct(
      inner,
      {},
      this.bytes.subarray(this.#layout.fields[field][0] + index * inner.size),
    );
  }
}

export function addressOf(bytes: Uint8Array): bigint {
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(bytes as Uint8Array<ArrayBuffer>));
}
