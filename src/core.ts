import { Alerts } from './alerts/alerts.js';
import { Staleness } from './alerts/staleness.js';
import { Delivery, type DeliveryParts } from './deliver/delivery.js';
import type { DestinationPlan } from './deliver/destination.js';
import { Pauses } from './deliver/pauses.js';
import { Recorder, type RecorderParts } from './deliver/recorder.js';
import { Intake } from './intake/intake.js';
import { Batches } from './intake/stages/batches.js';
import { type StageParts, stagesOf } from './intake/stages/index.js';
import { StageRunner } from './intake/stages/runner.js';
import { Webhooks } from './intake/webhooks.js';
import { Poller } from './poll/poller.js';
import { Scheduler } from './poll/scheduler.js';
import type { FeedReader } from './read/feed-reader.js';
import type { Log } from './runtime/log.js';
import type { Secrets } from './runtime/secrets.js';

export interface CoreParts
  extends
    StageParts,
    Pick<DeliveryParts, 'onCommand' | 'onChatEvent' | 'onError'>,
    Pick<RecorderParts, 'onPosted'> {
  log: Log;
  secrets: Secrets;
  reader: FeedReader;
}

/** The road of an entry, from the schedule to a destination. All that touches the outside is handed to it. */
export class Core {
  readonly alerts: Alerts;
  readonly pauses: Pauses;
  readonly scheduler: Scheduler;
  readonly poller: Poller;
  readonly webhooks: Webhooks;
  readonly intake: Intake;
  readonly stages: StageRunner;
  readonly delivery: Delivery;
  readonly recorder: Recorder;
  private readonly batches: Batches;
  private readonly staleness: Staleness;
  private readonly steadyStart: number;
  private hasStarted = false;
  private readsOnce = false;

  constructor(private readonly parts: CoreParts) {
    const { clock, config, store } = parts;
    this.steadyStart = clock.steady();
    const alerts = (this.alerts = new Alerts({
      ...parts,
      sayDirectly: (message) => {
        const { destination, channel } = config().alerts;
        this.delivery.reply(destination, { to: channel, message, kind: 'alert' });
      },
    }));
    const storageAlert = (cure: string) => (text: string) =>
      alerts.raise({ kind: 'storage', subject: 'database', text, cure });
    store.onFault = storageAlert('Posting waits until then');
    store.onRescued = storageAlert('To restore or reset it, stop the bot first');

    const pauses = (this.pauses = new Pauses(parts));
    const recorder = (this.recorder = new Recorder({ ...parts, alerts }));
    this.delivery = new Delivery({ ...parts, alerts, recorder, pauses });
    this.staleness = new Staleness({ ...parts, alerts });
    const batches = (this.batches = new Batches({ ...parts, pauses }));
    const stages = (this.stages = new StageRunner(stagesOf(parts), { ...parts, batches }));
    const intake = (this.intake = new Intake({
      ...parts,
      stages,
      batches,
      onNews: (feed) => this.staleness.note(feed),
    }));
    this.webhooks = new Webhooks({ ...parts, intake, alerts });
    const poller = (this.poller = new Poller({ ...parts, intake, alerts }));
    this.scheduler = new Scheduler({
      ...parts,
      idOf: (feed) => store.feeds.idOf(feed),
      stateOf: (feed) => poller.stateOf(feed),
      poll: (feeds) => poller.poll(feeds, { freshFor: this.readsOnce ? this.uptime() : undefined }),
    });
  }

  uptime(): number {
    return this.parts.clock.steady() - this.steadyStart;
  }

  /** Call when `config` gives a new one, whose feeds the store has identified. With `once`, each feed is read once. */
  async apply(destinations: DestinationPlan[], once: boolean): Promise<void> {
    if (!this.hasStarted) this.parts.store.largeWrites.resume();
    this.hasStarted = true;
    this.readsOnce = once;
    this.batches.releaseFinished();
    this.stages.retryAll();
    this.scheduler.schedule(this.parts.config().feeds, once);
    await this.delivery.apply(destinations);
    this.staleness.review();
  }

  /** Nothing more is read or admitted. The delivery is stopped apart, since it lets its last line finish. */
  stopReading(): void {
    for (const part of [this.scheduler, this.poller, this.intake, this.stages, this.staleness]) part.stop();
  }
}
