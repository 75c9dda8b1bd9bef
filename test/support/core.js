import { Core } from '../../src/core.js';
import { Secrets } from '../../src/runtime/secrets.js';

export const rethrow = (error) => {
  throw error;
};

/** The real road of an entry, with nothing around it but what `parts` gives. */
export function coreOf(parts) {
  const all = { secrets: new Secrets(), onError: rethrow, onPosted: () => undefined, ...parts };
  return { ...all, core: new Core(all) };
}
