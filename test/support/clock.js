/** A clock that moves only when a test says so. */
export class DrivenClock {
  time = 0;
  calendarOffset = Date.UTC(2030, 0, 1);
  timers = new Set();

  /** Before each timer, work that needs no time gets this many turns of the event loop. */
  constructor(turns = 30) {
    this.turns = turns;
  }

  now() {
    return this.time + this.calendarOffset;
  }

  steady() {
    return this.time;
  }

  /** Sets the calendar ahead or back, while no time passes. */
  step(by) {
    this.calendarOffset += by;
  }

  after(delay, action) {
    const timer = { at: this.time + Math.max(delay, 0), action };
    this.timers.add(timer);
    return () => this.timers.delete(timer);
  }

  async advance(by) {
    const end = this.time + by;
    for (;;) {
      for (let turn = 0; turn < this.turns; turn++) await new Promise((resolve) => setImmediate(resolve));
      const [next] = [...this.timers].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at);
      if (!next) break;
      this.time = next.at;
      this.timers.delete(next);
      next.action();
    }
    this.time = end;
  }
}
