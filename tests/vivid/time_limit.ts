/** In the guest's own time, which a busy host does not use up. */
const LIMIT_MS = 40_000;

export const guestTest = (name, fn) => Deno.test({ name, fn, timeout: LIMIT_MS });
