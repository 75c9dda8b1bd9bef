// The thread or process in which documents are parsed.
import { runJob } from './job.js';
import { serveJobs } from './job-host.js';

// Standard output carries the bot's results, so what a parser module prints goes beside the log.
process.stdout.write = process.stderr.write.bind(process.stderr);

serveJobs(runJob);
