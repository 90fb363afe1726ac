// What stands in for the parts of the language that Node 22 lacks, beside Deno's real ones.

import assert from "node:assert/strict";
import { halfFloatsOf } from "../../platform/half_floats.ts";
import { PlainAsyncStack, PlainStack } from "../../platform/node/disposable_stacks.ts";

Deno.test("every half float reads as Float16Array's does", () => {
  const { buffer } = Uint16Array.from({ length: 2 ** 16 }, (_, bits) => bits);
  const valueAt = halfFloatsOf(buffer);
  new Float16Array(buffer).forEach((value, at) => assert.equal(valueAt(at), value));
});

async function historyOf(Stack, dispose) {
  const history = [];
  async function note(action) {
    try {
      history.push(await action());
    } catch (error) {
      history.push([
        error.name,
        error.error,
        error.suppressed?.error,
        error.suppressed?.suppressed,
      ]);
    }
  }
  const stack = new Stack();
  await note(() => stack.use(null));
  await note(() => stack.use({}));
  await note(() => stack.adopt("adopted", (value) => history.push(value)));
  for (const thrown of [1, undefined, 3]) {
    stack.defer(() => {
      throw thrown;
    });
  }
  stack.use({
    name: "used",
    [Symbol.dispose]() {
      history.push(this.name);
    },
  });
  const moved = stack.move();
  await note(() => [stack.disposed, moved.disposed]);
  await note(() => stack.defer(() => {}));
  for (const each of [stack, moved, moved]) await note(() => each[dispose]());
  return history;
}

Deno.test("the stacks dispose, move and fail as the real ones do", async () => {
  assert.deepEqual(
    await historyOf(PlainStack, Symbol.dispose),
    await historyOf(DisposableStack, Symbol.dispose),
  );
  assert.deepEqual(
    await historyOf(PlainAsyncStack, Symbol.asyncDispose),
    await historyOf(AsyncDisposableStack, Symbol.asyncDispose),
  );
});
