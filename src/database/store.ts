import type { Store } from '../scope/store';
import type { DatabaseClient } from './client';
import type { TestDatabase } from './engine';

interface Checkpoint {
  state: unknown;
  settings: DatabaseClient['settings'];
}

/** A test database as a store on the scope stack, with our own client kept in step with it. */
export function databaseStore(database: TestDatabase, client: DatabaseClient): Store<Checkpoint> {
  const inTurn = <T>(work: () => Promise<T>): Promise<T> => {
    const result = client.barrier.then(work);
    client.barrier = result.catch(() => undefined);
    return result;
  };
  return {
    checkpoint: () => inTurn(async () => ({ settings: client.settings, state: await database.checkpoint() })),
    restore: ({ state, settings }) =>
      inTurn(async () => {
        try {
          await database.restore(state);
        } finally {
          await client.restoreSettings(settings);
        }
      }),
  };
}
