// A table of a FlatBuffers file, whose fields go by their numbers in the schema.

/** Reading past the file's end throws a RangeError. */
export class FlatTable {
  readonly #file: DataView;
  readonly #start: number;

  /** The table that the offset at `pointer` leads to. The file's root is at 0. */
  constructor(file: DataView, pointer: number = 0) {
    this.#file = file;
    this.#start = this.#follow(pointer);
  }

  /** A small whole number of any width, by its low byte. An absent one is 0. */
  byte(field: number): number {
    const at = this.#find(field);
    return at ? this.#file.getUint8(at) : 0;
  }

  integer(field: number): number {
    const at = this.#find(field);
    return at ? this.#file.getInt32(at, true) : 0;
  }

  table(field: number): FlatTable {
    return new FlatTable(this.#file, this.#find(field));
  }

  integers(field: number): number[] {
    return this.#words(field).map((at) => this.#file.getInt32(at, true));
  }

  tables(field: number): FlatTable[] {
    return this.#words(field).map((at) => new FlatTable(this.#file, at));
  }

  /** A copy. */
  bytes(field: number): ArrayBuffer {
    const [first, count] = this.#vector(field, 1);
    return new Uint8Array(this.#file.buffer, this.#file.byteOffset + first, count).slice().buffer;
  }

  #follow(pointer: number): number {
    return pointer + this.#file.getUint32(pointer, true);
  }

  /** Where the field is, or 0. */
  #find(field: number): number {
    const index = this.#start - this.#file.getInt32(this.#start, true), entry = 4 + 2 * field;
    if (entry >= this.#file.getUint16(index, true)) return 0;
    const offset = this.#file.getUint16(index + entry, true);
    return offset && this.#start + offset;
  }

  #vector(field: number, itemBytes: number): [first: number, count: number] {
    const at = this.#find(field);
    if (!at) return [0, 0];
    const first = this.#follow(at) + 4, count = this.#file.getUint32(first - 4, true);
    if (first + count * itemBytes > this.#file.byteLength) throw new RangeError("it is cut short");
    return [first, count];
  }

  #words(field: number): number[] {
    const [first, count] = this.#vector(field, 4);
    return Array.from({ length: count }, (_, index) => first + 4 * index);
  }
}
