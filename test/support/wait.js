export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Resolves to the first truthy result of `check`. `describe` says what was there instead, on a timeout. */
export async function until(check, describe = () => check.toString(), timeout = 40_000) {
  for (const deadline = Date.now() + timeout; Date.now() < deadline; await pause(15)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Timed out waiting for ${describe()}`);
}
