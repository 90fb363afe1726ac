// The compiler's view of the tag table: which keys exist, and what each one holds.

import type { TAG_TABLE } from "./tag_table.ts";
import type { VENDOR_TAG_TABLE } from "./vendor_tags.ts";

type Table = typeof TAG_TABLE & typeof VENDOR_TAG_TABLE;

/** The full name of a tag. Keys that exist only in the Java framework are left out. */
export type TagName = { [K in keyof Table]: Table[K]["id"] extends null ? never : K }[keyof Table];

/** Numerator and denominator. */
export type Rational = readonly [number, number];

type Numeric<Row> = Row extends { type: "int64" } ? bigint
  : Row extends { type: "rational" } ? Rational
  : number;

// An enumerator such as LEVEL 3's "3" is a numeric key to the compiler, but a name to us.
type Enumerator<Row> = Row extends { enum: infer Names } ? `${keyof Names & (string | number)}`
  : never;

type Element<Row> = Row extends { form: "boolean" } ? boolean
  : Row extends { form: "string" } ? string
  : Row extends { form: "numbers" } ? Numeric<Row>
  : Row extends { form: "openEnum" | "configurations" } ? Enumerator<Row> | Numeric<Row>
  : Row extends { enum: object } ? Enumerator<Row>
  : Numeric<Row>;

type Shaped<Row, E> = Row extends { shape: readonly [2] } ? readonly [E, E]
  : Row extends { shape: readonly [3] } ? readonly [E, E, E]
  : Row extends { shape: readonly [4] } ? readonly [E, E, E, E]
  : Row extends { shape: readonly unknown[] } ? readonly E[]
  : E;

/** What reading a tag gives: enums by name, int64 as `bigint`, several values as a flat array. */
export type TagValue<K extends TagName> = K extends unknown ? Shaped<Table[K], Element<Table[K]>>
  : never;

// Computed arrays seldom have a tuple type, so a count is checked at run time only.
type Listed<Row, E> = Row extends { shape: readonly unknown[] } ? readonly E[] : E;

/** What writing a tag takes: its value, with a plain number allowed for an int64 or a rational. */
export type TagInput<K extends TagName> = K extends unknown ? Listed<
    Table[K],
    Table[K] extends { type: "int64" | "rational" } ? Element<Table[K]> | number
      : Element<Table[K]>
  >
  : never;

/** Tags and their values, as an object literal. `undefined` leaves a tag out. */
export type MetadataEntries = { readonly [K in TagName]?: TagInput<K> | undefined };
