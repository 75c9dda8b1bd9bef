import { describe, expect } from 'vitest';
import { Upkeep } from '../../src/operate/upkeep.js';
import { BARE_ROW } from '../../src/store/seen.js';
import { plainMessage } from '../../src/text/message.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/text/units.js';
import { startDelivery } from '../support/delivery.js';
import { range } from '../support/documents.js';
import { test } from '../support/test.js';

describe('delivery', () => {
  test('replies go first, then alerts, then posts by priority, with channels taking turns', async ({
    world,
  }) => {
    const { queue, alerts, delivery, clock, sent } = await startDelivery(world);
    queue('#a', 'low', 'low');
    queue('#a', 'normal', 'a1', 'a2', 'a3');
    queue('#b', 'normal', 'b1', 'b2');
    queue('#b', 'high', 'high');
    queue('#b', 'urgent', 'urgent');
    alerts.raise({ kind: 'test', subject: '', text: 'alert' });
    delivery.reply('terminal', { to: '#a', message: plainMessage('reply'), kind: 'public' });
    await clock.advance(3 * SECOND);
    expect(sent).toEqual(['reply', 'alert']);
    await clock.advance(MINUTE);
    expect(sent).toEqual(['reply', 'alert', 'urgent', 'high', 'a1', 'b1', 'a2', 'b2', 'a3', 'low']);
  });

  test('talk in the middle of a batch holds that channel for 15 minutes, also across a restart', async ({
    world,
  }) => {
    const first = await startDelivery(world);
    const { clock } = first;
    first.queue('#a', 'normal', 'a1', 'a2');
    await clock.advance(SECOND);
    first.events.heard('#a');
    first.queue('#b', 'low', 'b1');
    first.queue('#a', 'urgent', 'urgent');
    await clock.advance(10 * MINUTE);
    expect(first.sent).toEqual(['a1', 'urgent', 'b1']);
    await first.stop();

    const { sent } = await startDelivery(world, clock);
    await clock.advance(5 * MINUTE - SECOND);
    expect(sent).toEqual([]);
    await clock.advance(2 * SECOND);
    expect(sent).toEqual(['a2']);
  });

  test.for([-DAY, DAY])(
    'a step of the clock by %i ms changes neither the pace nor the wait for quiet',
    async (step, { world }) => {
      const { queue, clock, sent, events } = await startDelivery(world);
      events.heard('#a');
      queue('#a', 'normal', 'quiet');
      queue('#b', 'urgent', 'u1', 'u2', 'u3');
      await clock.advance(SECOND);
      clock.step(step);
      queue('#b', 'urgent', 'u4');
      await clock.advance(2 * SECOND);
      expect(sent).toEqual(['u1', 'u2']);
      await clock.advance(14 * MINUTE);
      expect(sent).toEqual(['u1', 'u2', 'u3', 'u4']);
      await clock.advance(MINUTE);
      expect(sent.at(-1)).toBe('quiet');
    },
  );

  test('talk that was stored under a clock that ran ahead holds a channel no longer than `idle`', async ({
    world,
  }) => {
    const first = await startDelivery(world);
    first.events.heard('#a');
    first.queue('#a', 'normal', 'a1');
    await first.stop();
    first.clock.step(-DAY);
    const { clock, sent } = await startDelivery(world, first.clock);
    await clock.advance(15 * MINUTE + SECOND);
    expect(sent).toEqual(['a1']);
  });

  test('a clock that jumps years ahead for a while costs no history', async ({ world }) => {
    const rig = await startDelivery(world);
    const { queue, clock, store, log } = rig;
    new Upkeep(rig, rig).start();
    queue('#a', 'urgent', 'words');
    await clock.advance(MINUTE);
    clock.step(3650 * DAY);
    await clock.advance(HOUR);
    expect(await store.history.find({ limit: 5 })).toHaveLength(1);
    expect(log.lines).toContainEqual(expect.stringContaining('stepped ahead by 3650d'));
  });

  test('a long wait raises an entry above a stream of more urgent ones', async ({ world }) => {
    const { queue, clock, sent, pauses, config, delivery } = await startDelivery(world);
    pauses.pause('all');
    queue('#a', 'low', 'old');
    await clock.advance(90 * MINUTE);
    queue('#a', 'urgent', 'u1', 'u2', 'u3');
    pauses.resume('all', config());
    delivery.rescan();
    await clock.advance(MINUTE);
    expect(sent).toEqual(['u1', 'old', 'u2', 'u3']);
  });

  test.for([
    ['low', 5],
    ['urgent', 1],
  ])('a stream of public replies cannot starve %s posts', async ([priority, place], { world }) => {
    const { queue, clock, sent, delivery } = await startDelivery(world);
    queue('#a', priority, 'post');
    for (const n of range(1, 10))
      delivery.reply('terminal', { to: '#a', message: plainMessage(`${n}`), kind: 'public' });
    await clock.advance(MINUTE);
    expect(sent.indexOf('post')).toBe(place);
  });

  test('a refusing channel is tried ever more rarely, alerts once, and once more after six hours', async ({
    world,
  }) => {
    const rig = await startDelivery(world);
    const { queue, clock, sent, tries, delivery, events } = rig;
    rig.refuses = (channel) => channel === '#a';
    queue('#a', 'normal', 'a1', 'a2');
    for (const _hour of range(1, 8)) {
      await clock.advance(HOUR);
      delivery.checkBacklogs();
    }
    await clock.advance(10 * SECOND);
    expect(sent).toEqual([
      expect.stringMatching(/^Cannot post to #a: moderated/),
      expect.stringMatching(/^In #a, 2 entries have waited for up to 7h/),
    ]);
    expect(tries.length).toBeLessThan(8 * 12 * 2 + 20);
    rig.refuses = () => false;
    events.opened('#a');
    await clock.advance(5 * SECOND);
    expect(sent.slice(2)).toEqual(['a1', 'a2']);
  });

  test.for([20, 60, 200])(
    'a limit of one line in %i seconds gets no entry set aside, though it is not named as one',
    async (seconds, { world }) => {
      const rig = await startDelivery(world);
      rig.refuses = (channel) => channel === '#a' && rig.clock.steady() < rig.lastSentAt + seconds * SECOND;
      rig.queue('#a', 'urgent', 'a1', 'a2', 'a3', 'a4', 'a5');
      await rig.clock.advance(HOUR);
      expect(rig.sent.filter((text) => !text.startsWith('Cannot post')).sort()).toEqual([
        'a1',
        'a2',
        'a3',
        'a4',
        'a5',
      ]);
    },
  );

  test('a channel that refuses stays a trouble while its next try is due', async ({ world }) => {
    const rig = await startDelivery(world);
    rig.refuses = (channel) => channel === '#a';
    rig.queue('#a', 'urgent', 'held');
    for (let second = 0; second < 20; second++) {
      await rig.clock.advance(SECOND);
      expect(rig.delivery.waiting()).toContainEqual(
        expect.objectContaining({ label: '#a', nature: 'trouble' }),
      );
      rig.queue('#b', 'urgent', 'other');
    }
  });

  test('history is pruned, and seen hashes are not', async ({ world }) => {
    const rig = await startDelivery(world);
    const { queue, clock, store } = rig;
    store.seen.record(1, new Map([[7, BARE_ROW]]));
    queue('#a', 'urgent', 'old words');
    await clock.advance(31 * DAY);
    queue('#a', 'urgent', 'new words');
    new Upkeep(rig, rig).start();
    await clock.advance(MINUTE);
    expect(await store.history.find({ words: 'word', limit: 5 })).toMatchObject([{ title: 'new words' }]);
    expect(store.seen.hasAny(1)).toBe(true);
  });

  test('old links are pruned, and so is a feed that was removed long ago', async ({ world }) => {
    const rig = await startDelivery(world);
    const { clock, store } = rig;
    const ids = ['low', 'high'].map((name) => store.feeds.idOf(rig.feed('#a', name)));
    await rig.reload({ low: { url: './x', priority: 'low' } });
    for (const id of ids) store.seen.record(id, new Map([[7, BARE_ROW]]));
    store.links.set('short', 'long', 'short');
    const runUpkeepAfter = async (days) => {
      clock.step(days * DAY);
      const upkeep = new Upkeep(rig, rig);
      upkeep.start();
      await clock.advance(MINUTE);
      upkeep.stop();
      return [store.links.get('short', 'long'), ...ids.map((id) => store.seen.hasAny(id))];
    };
    expect(await runUpkeepAfter(29)).toEqual(['short', true, true]);
    expect(await runUpkeepAfter(179)).toEqual([undefined, true, true]);
    expect(await runUpkeepAfter(2)).toEqual([undefined, true, false]);
  });
});
