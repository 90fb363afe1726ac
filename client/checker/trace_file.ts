// A trace on disk can be gigabytes long, so it is checked as it is read.

import { illegalArgument, messageOf, quote } from "../../hal/errors.ts";
import { fileErrorCause, pathOf } from "../../hal/input/files.ts";
import { isNestedTooDeep, TOO_DEEP } from "../../hal/input/nesting.ts";
import { encodingOf } from "../../hal/input/text_files.ts";
import { chunksOf } from "../../platform/files.ts";
import type { TraceEvent } from "../trace/trace.ts";
import { isFields, listOf } from "./fields.ts";
import type { Violation } from "./rules/rules.ts";
import { inLineOrder, kindOf, TraceChecker } from "./trace_checker.ts";

const MAX_LINE_LENGTH = 16 * 2 ** 20;
// Each callback looks through its frame's buffers. No camera has nearly so many streams.
const MAX_BUFFERS_PER_EVENT = 256;
const TELLTALE_EVENTS = ["open", "configure", "request", "shutter", "result"];

/** Lines, a chunk's worth at a time. One that is over the limit is given as soon as it is. */
async function* linesOf(path: string): AsyncGenerator<string[]> {
  let decoder: TextDecoder | undefined;
  let rest = "";
  let endedInReturn = false;
  for await (const chunk of chunksOf(path)) {
    decoder ??= new TextDecoder(encodingOf(chunk));
    const text = decoder.decode(chunk, { stream: true });
    const lines = text.slice(endedInReturn && text[0] === "\n" ? 1 : 0).split(/\r\n?|\n/);
    endedInReturn = text.endsWith("\r");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    yield rest.length > MAX_LINE_LENGTH ? [...lines, rest] : lines;
  }
  yield [rest];
}

function parseLine(text: string, line: number): TraceEvent | undefined {
  if (text.length > MAX_LINE_LENGTH) throw new Error(`line ${line} is too long to be an event`);
  // This also drops the byte-order mark of a file that was joined on.
  const json = text.trim();
  if (json === "") return undefined;
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    // The quotation is cut short, so it may not show the fault.
    const fault = json.startsWith("[")
      ? "take the events out of their list"
      : messageOf(error).replace(/ in JSON| \(line .*| is not valid JSON/g, "");
    throw new Error(
      `line ${line} is not JSON, with one whole event on it: ${quote(json)}; ${fault}`,
    );
  }
  if (isNestedTooDeep(value)) throw new Error(`line ${line}: ${TOO_DEEP}`);
  if (!isFields(value) || typeof value.event !== "string") {
    throw new Error(`line ${line} is not an object with an "event": ${quote(value)}`);
  }
  if (listOf(value.outputBuffers).length > MAX_BUFFERS_PER_EVENT) {
    throw new Error(`line ${line} has over the limit of ${MAX_BUFFERS_PER_EVENT} buffers`);
  }
  return value as TraceEvent;
}

/**
 * Every violation in a trace file, in the order of their lines. A file that cannot be read, or is no
 * trace, is an `ILLEGAL_ARGUMENT`. Pass a new `checker` to read its count of requests afterwards.
 */
export async function checkTraceFile(
  file: string | URL,
  checker: TraceChecker = new TraceChecker(),
): Promise<Violation[]> {
  const path = pathOf("checkTraceFile's trace", file);
  if (typeof checker?.record !== "function") {
    throw illegalArgument(
      `checkTraceFile's second argument is a TraceChecker, not ${quote(checker)}`,
    );
  }
  const violations: Violation[] = [];
  let line = 0;
  let isTrace = false;
  try {
    for await (const lines of linesOf(path)) {
      for (const text of lines) {
        const event = parseLine(text, ++line);
        if (!event) continue;
        isTrace ||= TELLTALE_EVENTS.includes(kindOf(event));
        for (const found of checker.record(event, line)) violations.push(found);
      }
    }
    if (!isTrace) throw new Error("no line of it is a camera event");
  } catch (error) {
    throw illegalArgument(`Cannot read trace ${path}: ${fileErrorCause(error)}`, error);
  }
  return inLineOrder(violations.concat(checker.end()));
}
