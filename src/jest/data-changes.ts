import { memoryChanges } from '../data-store/changes';
import type { Store } from '../scope/store';
import type { Changes } from '../support/changes';
import type { Session } from './session';

type Reporting = Store & { changesSince?(checkpoint: unknown): Changes };

/** What has changed in `dataStore` and the mock databases since the current scope began. */
export function dataChanges({ scopes, memory }: Session): Changes {
  const { start } = scopes.current;
  const snapshot = start.of(memory);
  const fromMocks = start.entries().map(([store, checkpoint]) => (store as Reporting).changesSince?.(checkpoint));
  const all: Changes = Object.create(null) as Changes;
  for (const [name, changes] of [snapshot && memoryChanges(memory, snapshot), ...fromMocks].flatMap((part) =>
    Object.entries(part ?? {}),
  )) {
    const { inserted = [], updated = [], deleted = [] } = all[name] ?? {};
    all[name] = {
      inserted: [...inserted, ...changes.inserted],
      updated: [...updated, ...changes.updated],
      deleted: [...deleted, ...changes.deleted],
    };
  }
  return { ...all };
}
