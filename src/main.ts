#!/usr/bin/env node
import { main } from './cli/index.js';

const status = await main(process.argv);
// A pipe takes its data a piece at a time, and exiting drops what is left.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
);
process.exit(status);
