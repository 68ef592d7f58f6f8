import type { ScopeStack } from '../scope/scope-stack';
import type { Store } from '../scope/store';
import { messageOf, seedbedError, stackOf } from '../support/errors';
import { andThen, inOrder, isThenable, orElse, type MaybePromise } from '../support/maybe-async';
import { tagOf } from '../support/objects';
import type { SeedCatalog } from './catalog';
import { dataOf, describeSeed, isMisuse, misuse, UNNAMED, type NamedSeed } from './seed';
import type { SeedContext, SeedFunction } from './types';

export interface SeedHost {
  scopes: ScopeStack;
  failOnError: boolean;
  createContext(params: unknown, hasFailed: () => boolean): SeedContext;
  noteNewcomers(): void;
  applyData(data: Record<string, unknown>): void;
  clearData(): void;
  timeoutMs(): number;
  noteTime(name: string, ms: number): void;
  mask(text: string): string;
  logError(message: string): void;
}

export interface SeedOutcome {
  seed: NamedSeed;
  /** Why the seed did not apply, if it did not. */
  failure?: string;
}

/** TypeScript and Babel compile async functions to plain ones for older targets. */
function looksAsync(run: NamedSeed['run']): boolean {
  return tagOf(run) === 'AsyncFunction' || /__awaiter\(|_async_?to_?generator/i.test(String(run));
}

/** Runs seeds with their dependencies, and remembers, scope by scope, how each one went. */
export class SeedRunner implements Store<readonly SeedOutcome[]> {
  outcomes: readonly SeedOutcome[] = [];
  /** True while a seed's function is on the call stack. */
  isExecuting: boolean = false;

  constructor(
    private readonly catalog: SeedCatalog,
    private readonly host: SeedHost,
  ) {}

  checkpoint(): readonly SeedOutcome[] {
    return this.outcomes;
  }

  restore(outcomes: readonly SeedOutcome[]): void {
    this.outcomes = outcomes;
  }

  /** The seed and all that it needs, in the order to run them. Throws on an unknown name or a cycle. */
  plan(seed: NamedSeed, path: readonly NamedSeed[] = [], order: NamedSeed[] = []): NamedSeed[] {
    if (path.includes(seed)) {
      const cycle = [...path.slice(path.indexOf(seed)), seed].map(({ name }) => name).join(' -> ');
      throw misuse(`these seeds need each other in a cycle: ${cycle}. Remove one of the "needs".`);
    }
    if (order.includes(seed)) return order;
    for (const name of seed.needs) this.plan(this.catalog.find(name, seed), [...path, seed], order);
    order.push(seed);
    return order;
  }

  /** `nobodyWaits` is for seeds that we start ourselves, which need not begin in this tick. */
  apply(seed: NamedSeed, params?: unknown, nobodyWaits: boolean = false): MaybePromise<void> {
    return inOrder(this.plan(seed), (step) => {
      if (step === seed) return this.runOne(step, params, nobodyWaits);
      return this.outcomeOf(step) ? undefined : this.runOne(step, undefined, nobodyWaits);
    });
  }

  isAsync(seed: NamedSeed): boolean {
    return this.plan(seed).some((step) => looksAsync(step.run) && (step === seed || !this.outcomeOf(step)));
  }

  outcomeOf(seed: NamedSeed): SeedOutcome | undefined {
    return this.outcomes.findLast((outcome) => outcome.seed === seed);
  }

  private runOne(seed: NamedSeed, params: unknown, nobodyWaits: boolean): MaybePromise<void> {
    const failedNeed = seed.needs.find((name) => this.outcomeOf(this.catalog.find(name))?.failure !== undefined);
    if (failedNeed) {
      this.host.logError(`seed ${describeSeed(seed)} was skipped, because it needs "${failedNeed}", which failed.`);
      return this.record({ seed, failure: `was skipped, because it needs "${failedNeed}"` });
    }
    if (seed.clearsStore) this.host.clearData();
    const work = (): unknown => {
      const began = performance.now();
      return andThen(this.execute(seed, params), () => this.host.noteTime(seed.name, performance.now() - began));
    };
    return orElse(
      () =>
        andThen(seed.run ? this.host.scopes.attempt(work, nobodyWaits || looksAsync(seed.run)) : work(), () =>
          this.record({ seed }),
        ),
      (error) => this.fail(seed, error),
    );
  }

  private execute(seed: NamedSeed, params: unknown): unknown {
    const { host } = this;
    const { run } = seed;
    if (seed.data) {
      host.noteNewcomers();
      host.applyData(seed.data);
    }
    if (!run) return undefined;
    let hasFailed = false;
    const outcome = orElse(
      () =>
        this.withTimeout(
          this.call(
            run,
            host.createContext(params, () => hasFailed),
          ),
        ),
      (error) => {
        hasFailed = true;
        throw error;
      },
    );
    return andThen(outcome, (result) => {
      host.noteNewcomers();
      const data = seed.name === UNNAMED && Array.isArray(result) ? undefined : dataOf(result, seed.name);
      if (data) host.applyData(data);
    });
  }

  private call(run: SeedFunction, context: SeedContext): unknown {
    const wasExecuting = this.isExecuting;
    this.isExecuting = true;
    try {
      return run(context, context.params);
    } finally {
      this.isExecuting = wasExecuting;
    }
  }

  private withTimeout(result: unknown): unknown {
    if (!isThenable(result)) return result;
    const limit = this.host.timeoutMs();
    return new Promise((resolve, reject) => {
      const message = `it timed out after ${limit} ms. Make it settle, or raise Jest's testTimeout.`;
      const timer = setTimeout(() => reject(seedbedError(message)), Math.min(limit, 2 ** 31 - 1));
      void Promise.resolve(result)
        .then(resolve, reject)
        .finally(() => clearTimeout(timer));
    });
  }

  private fail(seed: NamedSeed, error: unknown): void {
    if (isMisuse(error)) throw error;
    const report = this.host.mask(`seed ${describeSeed(seed)} failed: ${stackOf(error)}`);
    if (this.host.failOnError) throw seedbedError(report);
    this.host.logError(report);
    this.record({ seed, failure: `failed: ${messageOf(error)}` });
  }

  private record(outcome: SeedOutcome): void {
    this.outcomes = [...this.outcomes, outcome];
  }
}
