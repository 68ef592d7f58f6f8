import type { Store } from '../scope/store';
import type { DatabaseClient } from './client';
import type { TestDatabase } from './engine';

interface Checkpoint {
  state: unknown;
  settings: DatabaseClient['settings'];
}

/** A test database as a store on the scope stack, with our own client kept in step with it. */
export function databaseStore(database: TestDatabase, client: DatabaseClient): Store<Checkpoint> {
  return {
    checkpoint: () =>
      client.exclusively(async () => ({ settings: client.settings, state: await database.checkpoint() })),
    restore({ state, settings }): Promise<void> {
      const drained = client.drain();
      return client.exclusively(async () => {
        try {
          await drained;
          await database.restore(state);
        } finally {
          await client.restoreSettings(settings);
        }
      });
    },
  };
}
