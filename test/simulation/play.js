// node play.js FIRST LAST: plays these seeds up to the first that fails, and prints the result as JSON.
import { range } from '../support/documents.js';
import { simulate } from './run.js';

const result = { entries: 0 };
for (const seed of range(...process.argv.slice(2).map(Number))) {
  try {
    result.entries += (await simulate(seed)).length;
  } catch (error) {
    result.failure = error.message.split('\n')[0];
    break;
  }
}
console.log(JSON.stringify(result));
