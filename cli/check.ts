// camhal check: a trace against the HAL contract.

import type { Command } from "../deps/commander.ts";
import { checkTraceFile, CONTRACT_RULES, TraceChecker, type Violation } from "../mod.ts";

// One fault in a HAL tends to show on every frame.
const LISTED_FOR_EACH_RULE = 5;

const amount = (count: number, noun: string): string =>
  count === 1 ? `1 ${noun}` : `${count} ${noun}s`;

function listing(path: string, violations: readonly Violation[]): string {
  return [...Map.groupBy(violations, ({ rule }) => rule)].flatMap(([rule, all]) => {
    const unlisted = all.length - LISTED_FOR_EACH_RULE;
    return [
      `${rule}: ${CONTRACT_RULES.find(({ id }) => id === rule)?.statement}`,
      ...all.slice(0, LISTED_FOR_EACH_RULE).map(({ frameNumber, line, message }) =>
        `  ${path}:${line}: ${frameNumber === undefined ? "" : `frame ${frameNumber}: `}${message}`
      ),
      ...unlisted > 0 ? [`  and ${unlisted} more; --json lists them all`] : [],
    ];
  }).join("\n");
}

export function addCheckCommand(program: Command): void {
  program.command("check").description("check a trace against the HAL contract")
    .argument("<trace>", "one JSON event a line, as `camhal run` writes")
    .option("--json", "print every violation as JSON")
    .action(async (path: string, flags: { json?: boolean }) => {
      const checker = new TraceChecker();
      const violations = await checkTraceFile(path, checker);
      const [ok, requests] = [violations.length === 0, checker.requestCount];
      if (flags.json) console.log(JSON.stringify({ ok, requests, violations }, null, 2));
      else if (ok) console.log(`${path}: ${amount(requests, "request")}, no violations`);
      else console.log(listing(path, violations));
      if (ok) return;
      const rules = new Set(violations.map(({ rule }) => rule)).size;
      throw new Error(
        `${path} has ${amount(violations.length, "violation")} of ${amount(rules, "rule")}`,
      );
    });
}
