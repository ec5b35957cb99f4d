// Which solve runs when. The newest job wins, and each preset's baseline is solved once.

const PATIENCE = 1000; // milliseconds that a newer job waits before the running one is ended

export class Solver {
  // `ready` promises an engine that has passed its check. A job is {preset, base, values}, with no
  // values if it is the preset itself. `listener` has `progress(count)` and `answered`.
  constructor(ready, stored, listener) {
    Object.assign(this, { ready, listener, baselines: new Map(stored), patience: PATIENCE });
  }

  submit(job) {
    this.waiting = job;
    if (!this.isBusy) return this.work();
    clearTimeout(this.timer);
    const left = this.began + this.patience - performance.now();
    this.timer = setTimeout(() => this.interrupt(), left);
  }

  cancel() {
    this.waiting = null;
    this.interrupt();
  }

  interrupt() {
    if (this.running) this.running.stop();
  }

  async work() {
    this.isBusy = true;
    const engine = await this.ready;
    while (this.waiting) {
      const job = this.waiting;
      this.waiting = null;
      clearTimeout(this.timer);
      this.running = engine;
      const baseline = await this.baseline(engine, job);
      const answer = baseline && job.values ? await this.timed(engine, job.values) : baseline;
      this.running = null;
      if (answer) this.listener.answered(job, baseline, answer);
    }
    this.isBusy = false;
  }

  async baseline(engine, job) {
    if (!this.baselines.has(job.preset)) {
      const answer = await this.timed(engine, job.base);
      if (!answer) return null;
      // On a slow device every solve is long, and ending each one would show nothing.
      this.patience = Math.max(PATIENCE, Math.min(3 * answer.milliseconds, 3 * PATIENCE));
      this.baselines.set(job.preset, answer);
    }
    return this.baselines.get(job.preset);
  }

  async timed(engine, values) {
    this.began = performance.now();
    const answer = await engine.solve(values, this.listener.progress);
    return answer && { ...answer, milliseconds: performance.now() - this.began };
  }
}
