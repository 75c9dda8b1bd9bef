import { dirname, resolve } from 'node:path';
import { askBot } from '../operate/control-socket.js';
import { systemClock, within } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import { SECOND } from '../text/units.js';
import { duration } from '../text/wording.js';
import { type Invocation, print } from './invocation.js';

const PATIENCE = 5 * SECOND;

export async function health({ configPath }: Invocation): Promise<number> {
  const answer = await within(
    systemClock,
    PATIENCE,
    askBot(dirname(resolve(configPath)), { kind: 'health' }),
  );
  if (!answer) throw new UserError(`The bot gave no answer within ${duration(PATIENCE)}`);
  for (const line of answer.lines) print(line);
  return answer.status;
}
