import type { Feed } from '../config/config.js';
import { lookOf } from '../deliver/compose.js';
import { laneSettings } from '../deliver/timing.js';
import type { PostingSettings } from '../store/staged.js';
import { SECOND } from '../text/units.js';

const SHORTENING_TIME = 30 * SECOND;
/** A notification is wanted at once. */
const HOOK_SHORTENING_TIME = 2 * SECOND;

export function postingSettingsOf(feed: Feed): PostingSettings {
  const shorteningTime = feed.settings.hook ? HOOK_SHORTENING_TIME : SHORTENING_TIME;
  return { look: lookOf(feed), lane: laneSettings(feed), ...(feed.shorten && { shorteningTime }) };
}
