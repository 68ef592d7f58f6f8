import { resolve } from 'node:path';

interface Native {
  open: boolean;
  inTransaction: boolean;
  exec(sql: string): unknown;
}

interface Addon {
  Database: new (...args: unknown[]) => Native;
  isInitialized?: boolean;
}

interface Watched {
  native: Native;
  lastStatement: string;
}

/** The position of the `verbose` callback among the native constructor's arguments. */
const LOGGER = 6;

/**
 * The better-sqlite3 connections that a test file opens to its database. SQLite has no server to ask, so a transaction
 * that was left open can only be found, and ended, through the connection that holds it.
 */
export class OpenConnections {
  private readonly watched: Set<Watched> = new Set();
  private readonly stopWatching: () => void;

  constructor(path: string) {
    // The sandbox loads its own copy of the driver's JavaScript, but shares the native addon with us.
    const file = Object.keys(require.cache).find((name) => /better[-_]sqlite3.*\.node$/.test(name));
    const addon = (require.cache[file ?? '']?.exports ?? {}) as Addon;
    const original = addon.Database;
    this.stopWatching = (): void => void (addon.Database = original);
    if (!original) return;
    // The first copy to open a database registers its error class for all. That should be the application's.
    addon.isInitialized = false;
    addon.Database = new Proxy(original, {
      construct: (target, args: unknown[]): Native => {
        if (resolve(String(args[0]).replace(/^file:|\?.*$/g, '')) !== path) return new target(...args);
        const theirs = args[LOGGER] as ((sql: string) => void) | null;
        const logger = (sql: string): void => {
          entry.lastStatement = sql;
          theirs?.(sql);
        };
        const entry: Watched = { native: new target(...args.with(LOGGER, logger)), lastStatement: '' };
        this.watched.add(entry);
        return entry.native;
      },
    });
  }

  inTransaction(): Set<object> {
    for (const entry of this.watched) if (!entry.native.open) this.watched.delete(entry);
    return new Set([...this.watched].filter(({ native }) => native.inTransaction));
  }

  /** Rolls back every transaction but these, and returns the last statement of each. */
  rollBackExcept(spared: Set<object>): string[] {
    return ([...this.inTransaction()] as Watched[])
      .filter((entry) => !spared.has(entry))
      .map(({ native, lastStatement }) => {
        native.exec('ROLLBACK');
        return lastStatement;
      });
  }

  close(): void {
    this.stopWatching();
  }
}
