import { TO_FORMAT_1 } from './format-1.js';
import { TO_FORMAT_2 } from './format-2.js';
import { TO_FORMAT_3 } from './format-3.js';
import { TO_FORMAT_4 } from './format-4.js';

/** `user_version` counts how many of these have run. Add to the end; never edit one that was released. */
export const MIGRATIONS: readonly string[] = [TO_FORMAT_1, TO_FORMAT_2, TO_FORMAT_3, TO_FORMAT_4];
